"""Delimited text as rows of cells. Tables, records and point clouds are all parted here."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.tables.fields import Field, recognised
from stylobate.core.language.phrases import phrase

Row = tuple[int, Sequence[object]]
HEADER_WITHIN = 60
_DELIMITERS = ";\t|, "
"""Where several would serve, the earlier is the likelier: commas and spaces also lie within cells."""
_SEP_LINE = re.compile(r'(?i)\s*"?sep=(.)"?[^\n]*')
_PARTING_COMMA = re.compile(r',\s|",|,[-"]|\.\S*,|,[^\s-]*[.,]')
"""A lone comma, or one inside each of several spaced numbers, is a decimal comma."""


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Without rows that are empty, or only a ruled line."""
    return (row for row in rows if any(cell is not None and str(cell).strip(" \t\xa0-`") for cell in row[1]))


def best_header(rows: Iterable[Row], fields: Sequence[Field]) -> tuple[int, int]:
    """How many fields the likeliest header names, and its place among the filled rows."""
    top = islice(filled_rows(rows), HEADER_WITHIN)
    scores = [len(recognised(cells[: limits.TABLE_COLUMNS], fields)) for _, cells in top]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like further rows of numbers."""
    row = re.compile(rf"\n.*({re.escape(delimiter)}\s*-?[\d.,]+\s*){{2}}({re.escape(delimiter)}|\n|$)")
    return any(row.search(cell[:5000]) for cell in cells)


def text_rows(text: str, delimiter: str, origin: str | None = None) -> Iterator[Row]:
    """Numbered by their lines. Faults are refused in the name of ``origin``, and without one are borne."""
    if stated := _SEP_LINE.match(text):
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip().lstrip("#").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if origin and reader.line_num > start and _swallowed_rows(cells, delimiter):
                raise InputError(
                    phrase(
                        "{file}, row {start}: a quotation mark is opened and not closed.",
                        file=origin,
                        start=start,
                    )
                )
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        if origin:
            raise InputError(
                phrase(
                    "{file}, row {start}: not readable as a table ({error}).",
                    file=origin,
                    start=start,
                    error=error,
                )
            ) from None


def _sniffed(head: str) -> str:
    """From the later rows that have numbers, as titles come first and the last row may be cut."""
    rows = [line.strip() for line in head.split("\n") if re.search(r"\d", line)]
    sample = "\n".join(row[:2000] for row in rows[len(rows) // 2 : -1][-20:] or rows[-1:])
    marks = _DELIMITERS if _PARTING_COMMA.search(sample) else _DELIMITERS.replace(",", "")
    sniffer = csv.Sniffer()
    sniffer.preferred = list(marks)
    try:
        return sniffer.sniff(re.sub(r'"[^"\n]*"|["\']', "x", sample), marks).delimiter
    except csv.Error:  # One column, or ragged ones.
        return next((mark for mark in marks if sample.count(mark) > sample.count("\n")), " ")


def delimiter_of(text: str, fields: Sequence[Field] = ()) -> str:
    """That of a ``sep=`` line; or under which a row names several ``fields``; or else the sniffer's.

    The names go first, as the sniffer is misled where titles and notes outnumber a short table's rows.
    """
    if stated := _SEP_LINE.match(text):
        return stated[1]
    head = text[:65_536]
    sniffed = _sniffed(head)
    named = {mark: best_header(text_rows(head, mark), fields)[0] for mark in _DELIMITERS}
    if sniffed != " ":  # Spaces also part the words of a header, and one of those may name a field.
        named[" "] -= 2
    return max(named, key=lambda mark: (max(named[mark], 1), mark == sniffed))


def first_rows(head: str, fields: Sequence[Field]) -> list[list[str]]:
    """The top of a text, to tell its kind by."""
    top = "\n".join([line for line in head.split("\n") if line.strip(_DELIMITERS)][:12])
    return [[str(cell).strip() for cell in cells] for _, cells in text_rows(top, delimiter_of(top, fields))]
