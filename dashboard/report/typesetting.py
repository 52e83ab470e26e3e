"""A layout and its content, set as a PDF. The content reaches typst as data, never as markup."""

import datetime
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stylobate.core.formats.files import Scratch
from stylobate.core.language.phrases import ENGLISH, Language, joined, moment
from stylobate.core.storage import product_version
from stylobate.dashboard import theme, words
from stylobate.dashboard.report.layout_words import layout_words


def made() -> str:
    return joined([f"Stylobate {product_version()}", moment(datetime.datetime.now(datetime.UTC))], ", ")


def typeset(
    layout: str, portfolio: str, content: dict[str, Any], language: Language, pictures: Mapping[str, bytes]
) -> bytes:
    """``layout`` is the name of a file beside this one. The content has a ``title`` and ``demonstration``."""
    import typst

    document = {
        "sealed": "",
        **content,
        "portfolio": portfolio,
        "language": language.code,
        "thousands": language.thousands_mark,
        "words": layout_words(portfolio),
        "translated": "" if language is ENGLISH else words.MODEL_MADE,
        "made": made(),
        "colours": theme.PINS,
    }
    scratch = Scratch()
    layouts = {name: Path(__file__).with_name(name).read_bytes() for name in (layout, "paper.typ")}
    for name, data in {**layouts, **pictures}.items():
        (scratch.path / name).write_bytes(data)
    (scratch.path / "content.json").write_text(json.dumps(language.all(document), allow_nan=False), "utf-8")
    return bytes(typst.compile(str(scratch.path / layout), root=str(scratch.path)))
