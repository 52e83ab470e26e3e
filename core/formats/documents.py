"""XML and JSON documents from outside. Entities and outside document types are refused, never followed."""

import json
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

from defusedxml import DefusedXmlException, ElementTree

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.text import decode, read_bytes, read_text
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import phrase

_ELEMENTS = 3_000_000

_PLAIN_DOCTYPE = re.compile(r"<!DOCTYPE\s+[\w:-]+\s*\[(?:\s*+<!(?:ELEMENT|ATTLIST)[^<>]*+>)*+\s*\]\s*>")
"""One that only lists elements and attributes, as ShakeMap's do. It is dropped unread."""


def _damaged(path: Path, form: str, line: int) -> InputError:
    return InputError(
        phrase(
            "{file}, line {line}: the {form} is damaged or cut short.", file=path.name, line=line, form=form
        )
    )


def read_xml(path: Path) -> Element:
    """The root element, with namespaces dropped from every tag."""
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", read_text(path))
    text = _PLAIN_DOCTYPE.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
    limits.check(path.name, text.count("<") / 2, _ELEMENTS, "XML elements")
    try:
        # Entities need a DOCTYPE. Without one the standard parser is as safe, and many times faster.
        root: Element = (
            ElementTree.fromstring(text, forbid_dtd=True) if "<!DOCTYPE" in text else fromstring(text)
        )
    except DefusedXmlException:
        raise InputError(
            phrase(
                "{file}: XML with entities or an outside DOCTYPE is not read. Remove the declaration.",
                file=path.name,
            )
        ) from None
    except ParseError as error:
        raise _damaged(path, "XML", error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def read_json(path: Path, encoding: str | None = None, notes: list[Note] | None = None) -> Any:
    """If the code page had to be inferred, that is added to ``notes``."""
    text, inferred = decode(read_bytes(path, limits.TABLE_BYTES), path.name, encoding)
    if notes is not None:
        notes += inferred
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise _damaged(path, "JSON", error.lineno) from None
    except ValueError:  # A number has thousands of digits.
        raise _damaged(path, "JSON", 1) from None
    except RecursionError:
        raise InputError(phrase("{file}: the JSON is nested too deeply.", file=path.name)) from None
