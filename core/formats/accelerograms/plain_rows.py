"""The rows of a plain record: where its numbers start and end, any count above them, and their names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.formats.tables.cells import tidy
from stylobate.core.formats.tables.delimited import Row
from stylobate.core.formats.tables.fields import ACCELERATION, SECONDS, Field, fold
from stylobate.core.formats.tables.grid import read_grid

TIME = Field("time", spellings="t|seconds|sec|χρόνος|zaman", required=True, units=SECONDS)

_NUMERIC = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eEdD][+-]?\d+)?( ?[a-z%/²^2]{1,7})?")
_NO_NUMBER = re.compile(r"(?i)[+-]?(nan|inf\w*)|n/a|#[a-z/0]+[!?]?")
_WORD = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]")
_RULE = re.compile(r"[-+=_*#~|:.\s─━═┼]*")
_LEAST_SAMPLES = 10


@dataclass(frozen=True, eq=False)
class PlainRows:
    """``samples`` and ``dt`` are from a bare count line; ``delimiter`` is None for a workbook."""

    above: list[Row]
    body: list[Row]
    delimiter: str | None
    samples: int | None = None
    dt: float | None = None

    @property
    def preamble(self) -> list[str]:
        return [(self.delimiter or " ").join(map(str, filter(None, cells))) for _, cells in self.above]


def is_number(cell: object) -> bool:
    return isinstance(cell, int | float) or bool(_NUMERIC.fullmatch(tidy(str(cell))))


def has_unit(cells: Sequence[object], column: int) -> bool:
    return column < len(cells) and bool((found := _NUMERIC.fullmatch(tidy(str(cells[column])))) and found[2])


def filled(cells: Sequence[object]) -> list[object]:
    return [cell for cell in cells if cell is not None and str(cell).strip()]


def split_unit(header: str) -> tuple[str, str | None]:
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[](.+)[)\]]", header.strip()):
        return bracketed[1], bracketed[2]
    words = re.split(r"[\s_]+", header.strip())
    for start in range(len(words)):
        if fold("".join(words[start:])) in ACCELERATION:
            return " ".join(words[:start]), "".join(words[start:])
    return header.strip(), None


def headers(rows: PlainRows, used: list[int]) -> list[str]:
    """A row of names, with any row of units under it; empty if the row above the numbers is not one."""
    found: list[list[str]] = []
    unruled = [cells for _, cells in rows.above if not _RULE.fullmatch("".join(map(str, filled(cells))))]
    for cells in reversed(unruled[-2:]):
        text = [str(cell or "").strip().lstrip("# ") for cell in cells]
        if rows.delimiter == " " or len(text) <= max(used):  # Names may be spaced above tabbed numbers.
            words = _WORD.findall(" ".join(text))
            words = [" ".join(words)] if len(used) == 1 else words
            text = words if len(words) == len(used) else []
        else:
            text = [text[column] for column in used]
        if not text or not all(text) or re.search("[=:]", "".join(text)):
            break
        found.insert(0, text)
        if not all(fold(cell) in ("", *ACCELERATION, *SECONDS) for cell in text):
            break
    if len(found) == 2:
        return [
            f"{split_unit(name)[0]} ({unit.strip('()[]')})"
            if fold(unit) and TIME.recognise(name) != fold(unit)
            else name
            for name, unit in zip(*found, strict=True)
        ]
    return found[0] if found else [""] * len(used)


def _is_spoilt_sample(cells: Sequence[object], width: int) -> bool:
    """Whether a row beside the sound ones is data too, which must be reported and not dropped."""
    first, rest = str(cells[0] or "").strip(), cells[1:]
    among_numbers = bool(rest) and all(re.search(r"\d[.,]\d", str(cell)) for cell in rest)
    heading = first.isalpha() or re.search("[=:]|^#", first)
    return len(cells) == width and bool(_NO_NUMBER.fullmatch(first) or (among_numbers and not heading))


def _starts_the_numbers(cells: Sequence[object]) -> bool:
    """A title such as "1999 Athens earthquake" starts with a number too."""
    first, *rest = filled(cells)
    return is_number(first) and sum(str(cell).strip(",.").isalpha() for cell in rest) < 2


def _parted(cells: Sequence[object]) -> Sequence[object]:
    """In fixed widths, a minus sign may touch the number before it."""
    text = " ".join(map(str, cells))
    return (
        re.sub(r"(?<=\d)(?=-\d*[.,])", " ", text).split() if re.fullmatch(r"[\d\s.,eEdD+-]+", text) else cells
    )


def _is_footer(cells: Sequence[object]) -> bool:
    return bool(re.fullmatch(r"(?i)\W*(end\b\D*|eof\W*)?", " ".join(map(str, filled(cells)))))


def _whole(cell: object) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text := str(cell).strip()) else None


def _count_lines(body: list[Row]) -> tuple[int, int | None, float | None]:
    """How many leading rows hold only the number of samples and the step; then those two."""
    later = [cell for _, cells in body[2:200] for cell in filled(cells)]
    among_decimals = sum(bool(_whole(str(cell).lstrip("-"))) for cell in later) <= len(later) / 20
    fallback: tuple[int, int | None, float | None] = 0, None, None
    for taken in (1, 2):
        cells = [part for _, row in body[:taken] for cell in filled(row) for part in str(cell).split()]
        counts = [count for cell in cells if (count := _whole(cell)) and count >= _LEAST_SAMPLES]
        steps = [
            float(c.replace(",", "."))
            for c in cells
            if re.fullmatch(r"0?[.,]\d+|[\d.]{1,9}[eE]-\d+", c) and c.count(".") < 2
        ]
        is_step = len(steps) <= 1 and all(0 < step <= 0.1 for step in steps)
        if len(counts) != 1 or len(cells) != 1 + len(steps) or not is_step:
            continue
        found = taken, counts[0], next(iter(steps), None)
        if counts[0] in (len(body) - taken, sum(len(filled(row)) for _, row in body[taken:])):
            return found
        fallback = found if among_decimals and not fallback[0] else fallback
    return fallback


def plain_rows(path: Path) -> PlainRows:
    grid = read_grid(path, (TIME,))
    rows, delimiter = [*grid.above, (grid.header_line, grid.header), *grid.rows], grid.delimiter
    rows = [(line, _parted(cells) if delimiter == " " else cells) for line, cells in rows if filled(cells)]
    start = next((index for index, (_, cells) in enumerate(rows) if _starts_the_numbers(cells)), len(rows))
    while 0 < start < len(rows) and _is_spoilt_sample(rows[start - 1][1], len(rows[start][1])):
        start -= 1
    body = [row for row in rows[start:] if not str(row[1][0]).startswith("#")]
    while body and _is_footer(body[-1][1]):
        body.pop()
    taken, samples, dt = _count_lines(body)
    if sum(is_number(cell) for _, cells in body[taken:200] for cell in cells) < _LEAST_SAMPLES:
        raise InputError(
            f"{path.name}: not an accelerogram that can be read (PEER AT2, ESM, AFAD, K-NET, SMC, CSMIP V2 "
            "or plain numbers), or too short."
        )
    return PlainRows(rows[:start], body[taken:], delimiter, samples, dt)
