"""PEER's AT2 files, old and new."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import (
    NUMBER,
    RecordFile,
    component,
    number_of,
    read_values,
    to_g,
)
from stylobate.core.language.notes import in_english

_COUNT_LINES = (
    re.compile(rf"NPTS\s*[=:]?\s*(\d+)[\s,;]*DT\s*[=:]?\s*({NUMBER})", re.IGNORECASE),
    re.compile(rf"^\s*(\d+)[\s,]+({NUMBER})[\s,]+NPTS[\s,]*DT", re.IGNORECASE),
)


def _count_line(lines: list[str]) -> tuple[int, re.Match[str]] | None:
    found = ((index, style.search(line)) for index, line in enumerate(lines[:40]) for style in _COUNT_LINES)
    return next(((index, match) for index, match in found if match), None)


def recognises(lines: list[str]) -> bool:
    return _count_line(lines) is not None


def read(lines: list[str], name: str, units: str | None) -> RecordFile:
    found = _count_line(lines)
    assert found
    index, counts = found
    header = "\n".join(lines[:index])
    other = re.search(r"(?im)^\s*(VELOCITY|DISPLACEMENT)\b|\b(VELOCITY|DISPLACEMENT) TIME", header)
    if other or name.upper().endswith((".VT2", ".DT2")):
        kind = (other[1] or other[2]).lower() if other else "velocity or displacement"
        raise InputError(f"{name}: this is a {kind} history. Give the acceleration (AT2) file.")
    stated = re.search(r"(?i)units\s*(?:of|are|:|=)\s*\(?([a-z]+(?:/[a-z]+(?:\^|\*\*)?[2²]?)*)", header)
    unit = stated[1] if stated else units or ("g" if name.upper().endswith(".AT2") else None)
    values = read_values(lines, index + 1, int(counts[1]), name) * to_g(unit, name)
    titles = [line for line in lines[:index] if line.strip()]
    title = re.fullmatch(r"(.+,.+),\s*([\w-]{1,6})\s*(\(.*\))?\s*", titles[1]) if len(titles) > 1 else None
    assumed = in_english("It states no units, and was taken to be in g, as AT2 files are.")
    only, notes = component(title[2] if title else "", values, name), () if stated or units else (assumed,)
    return RecordFile(name, number_of(counts[2]), (only,), title[1] if title else None, notes)
