"""Bytes to text, whichever way the file was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase, term

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1253": phrase("Greek"),
    "iso8859-7": phrase("Greek"),
    "cp1254": phrase("Turkish"),
    "cp1252": phrase("Western"),
    "latin-1": phrase("Western"),
}


def read_bytes(path: Path, limit: int) -> bytes:
    if not path.is_file():
        raise InputError(phrase("{file}: no such file.", file=path))
    limits.check_bytes(path.name, path.stat().st_size, limit, term("follows MB", "of file"))
    return path.read_bytes()


def _code_page(content: bytes) -> str:
    """Statistical detectors fail on the few names in a table, so this looks at how letters are spread.

    Greek words are all high bytes; Latin ones have them singly. The Turkish page differs from the Western
    only where that has Icelandic letters.
    """
    words = re.findall(rb"[A-Za-z\xc0-\xfe]{3,}", content)
    greek = sum(min(word) >= 0xC0 for word in words)
    latin = sum(min(word) < 0xC0 <= max(word) for word in words)
    if greek > latin:
        return "iso8859-7" if re.search(rb"\xb6[\xc0-\xfe]", content) else "cp1253"
    if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", content):
        return "cp1254"
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        loose = content[:1_000_000].decode("utf-8", errors="replace")
        broken = loose.count("\ufffd")
        # Mostly sound UTF-8 with a stray byte is damaged, and is refused there, not garbled as a code page.
        if len(re.findall("[^\x00-\x7f]", loose)) - broken <= 2 * broken:
            return _code_page(content)
    return "utf-8"


def decode(content: bytes, origin: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with "\\n" ending every line, and a note if the code page had to be inferred."""
    chosen = encoding or _detect(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(
            phrase("{file}: unknown encoding '{encoding}'.", file=origin, encoding=encoding)
        ) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            phrase(
                "{file}, line {line}: not readable as {chosen} text. Save the file as UTF-8.",
                file=origin,
                line=line,
                chosen=chosen,
            )
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(phrase("{file}: a binary file, where text was expected.", file=origin))
    notes: list[str] = []
    if not encoding and chosen in _CODE_PAGES:
        notes.append(
            caution(
                "encoding_inferred",
                "{file} does not state its encoding and was read as {code_pages} ({chosen}). If names look "
                "wrong, save it as UTF-8.",
                file=origin,
                code_pages=_CODE_PAGES[chosen],
                chosen=chosen,
            )
        )
    text = re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text
    return unicodedata.normalize("NFC", text), notes


def read_text(path: Path, limit: int = limits.DOCUMENT_BYTES) -> str:
    return decode(read_bytes(path, limit), path.name)[0]


def encoding_of(path: Path) -> str:
    """From the start of a file that is too large to hold."""
    with path.open("rb") as file:
        return _detect(file.read(8192))


def first_text(path: Path, size: int = 8192) -> str:
    """The start of a file, to tell its kind by; empty if it is not text."""
    with path.open("rb") as file:
        head = file.read(size)
    return head.decode(_detect(head), errors="ignore").lstrip("\ufeff")
