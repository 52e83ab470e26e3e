"""A workbook's sheets as their owner sees them.

Values, formats and dates come from openpyxl's parser of sheets. ``load_workbook`` is not used: it gives
merges only by building every cell, even a million empty ones, and formulas only by a second run.
"""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, iterparse
from zipfile import ZipFile

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.files import open_zip
from stylobate.core.formats.numbers import Shown, currency_of
from stylobate.core.formats.tables.delimited import HEADER_WITHIN
from stylobate.core.formats.tables.fields import LENGTH, SHARE, fold
from stylobate.core.language.phrases import phrase, term

UNCOMPUTED = "#FORMULA!"
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_STYLES = "xl/styles.xml"
_ORNAMENTS = " \xa0\u202f\u200e\u200f+-()*~"
_EMPTY_ROWS = re.compile(rb'(?:<row r="[^>]*+(?:(?<=/)>|>(?:<c [^>]*+(?:(?<=/)>|></c>))*+</row>)\s*+)++')
_FORMAT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|\[[^]]*]|[_*].|General|E[+-]|;.*|([^#?,@/])', re.I)
"""What a number format prints: quoted, escaped, as a currency such as [$€-408], or bare."""


@dataclass
class Sheet:
    """Its filled rows by number. Columns count from 0. Each cell of a merged range has the range's value."""

    title: str
    is_hidden: bool
    rows: dict[int, list[object]] = field(default_factory=dict)
    merged: dict[int, list[range]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def _elements(xml: IO[bytes], *tags: str) -> Iterator[Element]:
    from defusedxml import ElementTree

    next(ElementTree.iterparse(xml, ("start",), forbid_dtd=True))  # Slow, but entities come before the root.
    xml.seek(0)
    wanted = {_MAIN + tag for tag in tags}
    for element in (each for _, each in iterparse(xml) if each.tag in wanted):
        yield element
        element.clear()


class _Strings:
    """The shared strings, parsed only as far as they are asked for."""

    def __init__(self, items: Iterator[Element]) -> None:
        self.items, self.known = items, list[str]()

    def __getitem__(self, index: int) -> str:
        from openpyxl.cell.text import Text

        while len(self.known) <= index:
            item = next(self.items)
            self.known.append(item.findtext(f"{_MAIN}t") or Text.from_tree(item).content)
        return self.known[index]


class _Book(NamedTuple):
    """``is_stale``: a program that writes formulas and cannot calculate them left 0, and asked for that."""

    strings: _Strings
    formats: dict[int, str]
    epoch: Any
    is_stale: bool


@lru_cache(maxsize=256)
def _printed(number_format: str) -> tuple[str, str]:
    """A format's own zeros, point and percent sign; and the unit that it prints, without ornaments."""
    parts = [found.groups("") for found in _FORMAT.finditer(number_format)]
    printed = [quoted + escaped + sign + bare.strip("0.") for quoted, escaped, sign, bare in parts]
    first = next((n for n, (*_, bare) in enumerate(parts) if bare == "0"), 0)
    before, after = ("".join(each).strip(_ORNAMENTS) for each in (printed[:first], printed[first:]))
    if re.search(r"[0#],+(?![,0#])", number_format):  # It shows thousands, so its "k" is not the value's.
        after = after.lstrip("kKM ")
    unit = before + after if fold(before) in (*LENGTH, *SHARE) or currency_of(before) else after
    return "".join(bare for *_, bare in parts if bare in "0.%"), unit


def _shown(value: float, number_format: str) -> object:
    digits, unit = _printed(number_format)
    decimals = digits.partition(".")[2].count("0")
    if unit or decimals == 3:
        return Shown(float(f"{value * 100:.15g}") if "%" in digits else value, unit, decimals)
    return f"{value:0{len(digits)}}" if re.fullmatch("00+", number_format) and value % 1 == 0 else value


def _merge(sheet: Sheet, lines: list[int], cells: str) -> None:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(cells)
    columns = range(left - 1, min(right, limits.TABLE_COLUMNS))
    value = sheet.rows.get(top, [])[left - 1 : left] or [None]
    for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)] if columns else ():
        row = sheet.rows[line]
        row += [None] * (columns.stop - len(row))
        row[columns.start : columns.stop] = value * len(columns)
        sheet.merged.setdefault(line, []).append(columns)


def _formats(archive: ZipFile) -> dict[int, str]:
    """Each style's number format. openpyxl's own reader refuses a workbook for an odd font or colour."""
    from defusedxml import ElementTree
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    styles = ElementTree.fromstring(archive.read(_STYLES) if _STYLES in archive.namelist() else "<none/>")
    own = {int(each.get("numFmtId")): each.get("formatCode") for each in styles.iterfind("{*}numFmts/*")}
    ids = (int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/*"))
    return {n: own.get(each) or BUILTIN_FORMATS.get(each, "") for n, each in enumerate(ids) if each}


def _fill(sheet: Sheet, xml: IO[bytes], book: "_Book", most: int) -> None:
    from openpyxl.styles.numbers import is_date_format
    from openpyxl.worksheet._reader import WorkSheetParser

    formats, lines = book.formats, list[int]()
    dates = {n for n, each in formats.items() if is_date_format(each)}
    parser = WorkSheetParser(None, book.strings, True, book.epoch, dates)
    for element in _elements(xml, "col", "row", "mergeCell"):
        hidden = element.get("hidden") in ("1", "true")
        if element.tag.endswith("mergeCell"):
            _merge(sheet, lines, element.attrib["ref"])
        elif element.tag.endswith("col"):
            last = min(int(element.attrib["max"]), limits.TABLE_COLUMNS)
            sheet.hidden_columns.update(range(int(element.attrib["min"]) - 1, last * hidden))
        else:
            line, cells = parser.parse_row(element)
            row: list[object] = []
            for cell, written in zip(cells, element, strict=True):
                value, is_number = cell["value"], cell["data_type"] == "n"
                if is_number and (value is None or (book.is_stale and not value)):
                    value = value if written.find(f"{_MAIN}f") is None else UNCOMPUTED
                if is_number and cell["style_id"] in formats and isinstance(value, int | float):
                    value = _shown(value, formats[cell["style_id"]])
                if value is not None and len(row) <= limits.TABLE_COLUMNS:
                    row += [None] * (min(cell["column"] - 1, limits.TABLE_COLUMNS) - len(row)) + [value]
            if row:
                sheet.rows[line] = row
                lines.append(line)
                sheet.hidden_rows.update([line] * hidden)
            if len(lines) > most:
                return


def read_sheets(path: Path, most_rows: int | None = None) -> list[Sheet]:
    """The visible sheets, of ``most_rows`` in all, and the tops of the hidden. By default, only tops."""
    from openpyxl.reader.excel import SHARED_STRINGS, ExcelReader

    sheets, count, rows = [], 0, term("follows a large number", "or more rows")
    with open_zip(path, limits.DOCUMENT_BYTES) as archive, warnings.catch_warnings(action="ignore"):
        try:
            reader = ExcelReader(io.BytesIO(path.read_bytes()), keep_links=False)
            reader.read_manifest()
            reader.read_workbook()
            part = reader.package.find(SHARED_STRINGS)
            strings = _Strings(_elements(archive.open(part.PartName[1:]), "si") if part else iter(()))
            about = archive.read(reader.parser.workbook_part_name)
            if b"purl.oclc.org/ooxml" in about:
                raise InputError(
                    phrase(
                        "{file}: Strict Open XML is not read. Save it as an ordinary XLSX.", file=path.name
                    )
                )
            book = _Book(strings, _formats(archive), reader.wb.epoch, b'fullCalcOnLoad="1"' in about)
            for listed, link in reader.parser.find_sheets():
                sheets.append(sheet := Sheet(listed.name, listed.state != "visible"))
                if sheet.is_hidden or not most_rows:
                    with archive.open(link.target) as xml:
                        top = xml.read(limits.MEGABYTE)
                    with suppress(ParseError):  # Where the top is cut.
                        _fill(sheet, io.BytesIO(top), book, HEADER_WITHIN)
                    continue
                filled = _EMPTY_ROWS.sub(b"", archive.read(link.target))
                limits.check(path.name, count + filled.count(b"</row>") - 1, most_rows, rows)
                _fill(sheet, io.BytesIO(filled), book, most_rows + 1)
                limits.check(path.name, count := count + len(sheet.rows) - 1, most_rows, rows)
        except InputError:
            raise
        except Exception:  # openpyxl fails in many ways on a damaged part.
            damaged = phrase(
                "{file}: the workbook is damaged, or holds XML entities. Save it again as XLSX.",
                file=path.name,
            )
            raise InputError(damaged) from None
    return sheets
