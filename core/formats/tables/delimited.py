"""Delimited text as rows of cells. Tables, records and point clouds are all parted here."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.tables.fields import Field, recognised
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import phrase, term

Row = tuple[int, Sequence[object]]
HEADER_WITHIN = 60
_DELIMITERS = ";\t|, "
"""Where several would serve, the earlier is the likelier: commas and spaces also lie within cells."""
_SEP_LINE = re.compile(r'(?i)\s*"?sep=(.)"?[^\n]*')
_PARTING_COMMA = re.compile(r',\s|",|,[-"]|\.\S*,|,[^\s-]*[.,]')
"""A lone comma, or one inside each of several spaced numbers, is a decimal comma."""


@dataclass
class Grid:
    """Numbered rows under a header. ``above`` it may be titles and comments."""

    origin: str
    header: Sequence[object]
    rows: list[Row]
    header_line: int = 0
    above: Sequence[Row] = ()
    delimiter: str | None = None
    notes: list[Note] = field(default_factory=list)
    sheet: str = ""

    def column(self, index: int) -> list[object]:
        return [cells[index] if index < len(cells) else None for _, cells in self.rows]


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Without rows that are empty, or only a ruled line."""
    return (row for row in rows if any(cell is not None and str(cell).strip(" \t\xa0-`") for cell in row[1]))


def best_header(rows: Iterable[Row], fields: Sequence[Field]) -> tuple[int, int]:
    """How many fields the likeliest header names, and its place among the filled rows."""
    top = islice(filled_rows(rows), HEADER_WITHIN)
    scores = [len(recognised(cells[: limits.TABLE_COLUMNS], fields)) for _, cells in top]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def split_at_header(origin: str, rows: Iterable[Row], place: int) -> Grid:
    filled = filled_rows(rows)
    above = list(islice(filled, place + 1))
    if not above:
        raise InputError(phrase("{file}: the file is empty.", file=origin))
    line, header = above.pop()
    limits.check(origin, len(header), limits.TABLE_COLUMNS, term("follows a large number", "columns"))
    body = list(islice(filled, limits.TABLE_ROWS + 1))
    limits.check(origin, len(body), limits.TABLE_ROWS, term("follows a large number", "or more rows"))
    return Grid(origin, header, body, line, above)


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
                raise csv.Error
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:  # The reader's own is for a cell of over 128 kB, which has the same cause.
        if origin:
            fault = phrase(
                "{file}, row {start}: a quotation mark is opened and not closed.", file=origin, start=start
            )
            raise InputError(fault) from None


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


def grid_from_text(text: str, origin: str, fields: Sequence[Field]) -> Grid:
    longest = max(map(len, text[:2_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]))
    limits.check(origin, longest, 1_000_000, term("follows a large number", "or more characters in one row"))
    delimiter = delimiter_of(text, fields)
    _, place = best_header(text_rows(text[:300_000], delimiter), fields)
    grid = split_at_header(origin, text_rows(text, delimiter, origin), place)
    grid.delimiter = delimiter
    return grid


def first_rows(head: str, fields: Sequence[Field]) -> list[list[str]]:
    """The top of a text, to tell its kind by."""
    top = "\n".join([line for line in head.split("\n") if line.strip(_DELIMITERS)][:12])
    return [[str(cell).strip() for cell in cells] for _, cells in text_rows(top, delimiter_of(top, fields))]
