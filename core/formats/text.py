"""Bytes to text, whichever way the file was saved."""

import re
import unicodedata
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import phrase, term

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGES = {
    "cp1253": phrase("Greek"),
    "iso8859-7": phrase("Greek"),
    "cp1254": phrase("Turkish"),
    "cp1252": phrase("Western"),
}
_OLD_PAGES = {
    **dict.fromkeys(("cp737", "cp869", "mac-greek"), phrase("Greek")),
    "cp857": phrase("Turkish"),
    **dict.fromkeys(("cp850", "mac-roman"), phrase("Western")),
}
"""Those of DOS and the Mac. They are rarer, so they must fit a text clearly better."""
_PAGES = _CODE_PAGES | _OLD_PAGES
_TWIN_LETTERS = {"cp1252": str.maketrans("ÐÝÞðýþ", "ĞİŞğış"), "cp1253": str.maketrans("¶", "Ά")}
_TWIN_LETTERS["cp850"] = str.maketrans("ý", "ì")
"""A few names cannot tell these pages from cp1254, ISO 8859-7 and cp1252, whose letters are likelier here."""
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_ASCII_CELLS = re.compile(rb"(?<![^,;\t\r\n])[\t\r\n -~]{2,}(?:\Z|(?<=[,;\t\r\n]))")


def read_bytes(path: Path, limit: int) -> bytes:
    if not path.is_file():
        raise InputError(phrase("{file}: no such file.", file=path))
    limits.check_bytes(path.name, path.stat().st_size, limit, term("follows MB", "of file"))
    return path.read_bytes()


def _detect(content: bytes) -> str:
    """Cells of ASCII tell nothing, and would outweigh a table's few names, so chardet gets the rest.

    It would take UTF-8 with a stray byte for a code page, and garble the headers. That is to be refused.
    """
    if 2 * (as_utf8 := content.decode("utf-8", "replace")).count("\ufffd") < len(
        _BEYOND_ASCII.findall(as_utf8)
    ):
        return "utf-8"
    import chardet

    telling = _ASCII_CELLS.sub(b"", content.translate(None, b"\x1a\x1b"))  # Nor is a DOS end mark binary.
    fits = chardet.detect_all(
        telling, ignore_threshold=True, include_encodings=(*_UNICODE, *_PAGES), compat_names=False
    )
    found = max(fits, key=lambda fit: fit["confidence"] * (0.6 if fit["encoding"] in _OLD_PAGES else 1))
    return found["encoding"] or "utf-8"  # It names none for binary data, which its reader then refuses.


def _decoded(content: bytes, encoding: str, origin: str, errors: str = "strict") -> str:
    """With "\\n" ending every line."""
    try:
        text = content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            phrase(
                "{file}, line {line}: not readable as {chosen} text. Save the file as UTF-8.",
                file=origin,
                line=line,
                chosen=encoding,
            )
        ) from None
    except (LookupError, UnicodeError):  # Python has codecs that are no code pages.
        raise InputError(
            phrase("{file}: unknown encoding '{encoding}'.", file=origin, encoding=encoding)
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    text = re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text
    return unicodedata.normalize("NFC", text)


def decode(content: bytes, origin: str, encoding: str | None = None) -> tuple[str, list[Note]]:
    """The text, and a note if its code page had to be inferred."""
    chosen = encoding or _detect(content)
    if "\x00" in (text := _decoded(content, chosen, origin)):
        raise InputError(phrase("{file}: a binary file, where text was expected.", file=origin))
    notes: list[Note] = []
    if not encoding and chosen in _PAGES:
        text = text.translate(_TWIN_LETTERS.get(chosen, {}))
        notes.append(
            caution(
                "encoding_inferred",
                "{file} does not state its encoding and was read as {code_pages} ({chosen}). If names look "
                "wrong, save it as UTF-8.",
                file=origin,
                code_pages=_PAGES[chosen],
                chosen=chosen,
            )
        )
    return text, notes


def read_text(path: Path, limit: int = limits.DOCUMENT_BYTES) -> str:
    return decode(read_bytes(path, limit), path.name)[0]


def first_text(path: Path, size: int = 8192, encoding: str | None = None) -> str:
    """The start of a file, to tell its kind or its layout by."""
    with path.open("rb") as file:
        head = file.read(size)
    return _decoded(head, encoding or _detect(head), path.name, "ignore")


def encoding_of(path: Path) -> str:
    """From the start of a file that is too large to hold."""
    with path.open("rb") as file:
        return _detect(file.read(8192))
