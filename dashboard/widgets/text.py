"""The one way by which text reaches a page. It is said in the visitor's language and escaped here.

Streamlit's own labels, alerts and tables read Markdown, so they are given only fixed words, by ``label``.
"""

import html
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from stylobate.core.errors import InputError, cause_of
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import ENGLISH, Words, joined, phrase, sentence
from stylobate.dashboard.widgets.speech import frame_words, say, spoken


@cache
def asset_text(name: str) -> str:
    """A style sheet or script that lies beside this module."""
    return (Path(__file__).parent / name).read_text("utf-8")


def style() -> None:
    st.html(f"<style>{asset_text('style.css')}</style>")


def scripts() -> None:
    """The last puts Streamlit's own words in the visitor's language."""
    every = ";".join(
        asset_text(f"{name}.js") for name in ("decimal_comma", "typing", "navigation", "frame_words")
    )
    with st.container(key="unseen"):
        st.html(f"<script>{every}({frame_words()})</script>", unsafe_allow_javascript=True)


def escape(words: object) -> str:
    return html.escape(say(words))


def _element(tag: str, classes: str, content: str, attributes: str = "") -> None:
    st.html(f'<{tag} class="sty {classes}" {attributes}>{content}</{tag}>')


def title(words: str) -> None:
    _element("h1", "", escape(words))


def heading(words: str) -> None:
    _element("h2", "", escape(words))


def paragraph(words: str) -> None:
    _element("p", "", escape(words))


def lead(words: str) -> None:
    _element("p", "lead", escape(words))


def answer(first: str, *rest: str) -> None:
    """A lead whose first line stands out."""
    _element("p", "lead answer", "\n".join([f"<b>{escape(first)}</b>", *map(escape, rest)]))


def small(words: str) -> None:
    _element("p", "small", escape(words))


def callout(tone: str, words: str) -> None:
    """``tone`` is "info", "warning", "error" or "success"."""
    _element("div", f"callout {tone}", escape(words), f'role="{"alert" if tone == "error" else "status"}"')


def cautions(notes: Iterable[str | Note]) -> None:
    if distinct := list({str(each): each for each in notes}.values()):
        callout("warning", joined(distinct, "\n"))


def bullets(lines: Iterable[str]) -> None:
    _element("ul", "", "".join(f"<li>{escape(line)}</li>" for line in lines))


def sketch(name: str, described: str, labels: Mapping[str, str]) -> None:
    """One of the drawings that come with the product, with the ``labels`` that it has a place for."""
    labelled = asset_text(f"../static/{name}.svg").format_map(
        {key: escape(each) for key, each in labels.items()}
    )
    drawing = b64encode(labelled.encode()).decode()
    _element("div", "sketch", f'<img src="data:image/svg+xml;base64,{drawing}" alt="{escape(described)}">')


def cards(facts: Iterable[tuple[str, str, str]], least_width: int = 220, plain: bool = False) -> None:
    """Each fact is a label, a value and a line of detail, which is in small type unless ``plain``."""
    cells = (
        f"<div>{escape(label)}<b>{escape(value)}</b><small>{escape(detail)}</small></div>"
        for label, value, detail in facts
    )
    _element("div", "cards plain" if plain else "cards", "".join(cells), f'style="--least: {least_width}px"')


def table(header: Sequence[str], rows: Iterable[Sequence[object]], narrow: bool = False) -> None:
    """On a phone, one with over three columns has each row as a block. A ``narrow`` one is shown whole."""
    titles = [f' data-title="{escape(each)}"' * (len(header) > 3 and not narrow) for each in header]

    def row(tag: str, cells: Sequence[object]) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{t}>{escape(c)}</{tag}>" for t, c in zip(titles, cells, strict=False))
            + "</tr>"
        )

    _element(
        "div",
        "table narrow" if narrow else "table",
        f"<table>{row('th', header)}{''.join(row('td', cells) for cells in rows)}</table>",
    )


class Folded(NamedTuple):
    """A line that opens to show its ``parts``, each with a name, a statement and a line of detail."""

    name: str
    tag: str
    line: str
    colour: str
    parts: Sequence[tuple[str, str, str]]


def folded(items: Iterable[Folded]) -> None:
    def one(item: Folded) -> str:
        parts = "".join(
            f"<p><b>{escape(name)}</b> {escape(said)}<small>{escape(detail)}</small></p>"
            for name, said, detail in item.parts
        )
        head = f"<b>{escape(item.name)}</b><em>{escape(item.tag)}</em><span>{escape(item.line)}</span>"
        return f'<details style="--colour: {item.colour}"><summary>{head}</summary>{parts}</details>'

    _element("div", "folded", "".join(map(one, items)))


def refusal(error: InputError) -> str:
    """The faults of an engineer's files are not in the catalogues, and that is said."""
    first, space, rest = say(error.message).partition(" ")  # A file's or a field's name keeps its own case.
    message = (say(sentence(first)) if first.isalpha() and first.islower() else first) + space + rest
    if isinstance(error.message, Words) or spoken() is ENGLISH:
        return message
    return joined([phrase("This cannot be used. The reason is given in English only:"), message], "\n")


@contextmanager
def errors_shown() -> Iterator[None]:
    """Show bad input, or a disk that is full, in place, and go on after the block."""
    try:
        yield
    except InputError as error:
        callout("error", refusal(error))
    except OSError as error:
        callout("error", phrase("That could not be done: {cause}.", cause=cause_of(error)))
