"""The USGS's SMC format: 11 lines of text, 48 integers, 50 reals, comments, and one component in cm/s²."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import RecordFile, component, fixed_width, read_values, to_g

_TEXT_LINES, _INTEGER_LINES, _REAL_LINES = 11, 6, 10
_FROM_VERTICAL, _AZIMUTH, _COMMENTS, _SAMPLES = 12, 13, 15, 16
_NOT_GIVEN = 1e37


def recognises(lines: list[str]) -> bool:
    return any(re.match(r"\s*2 CORRECTED ACCELEROGRAM", line) for line in lines[:5])


def read(lines: list[str], name: str, units: str | None) -> RecordFile:
    top = next(index for index, line in enumerate(lines) if recognises([line]))
    reals_from = top + _TEXT_LINES + _INTEGER_LINES
    integers = read_values(lines[:reals_from], top + _TEXT_LINES, 48, name).clip(-1e9, 1e9).astype(int)
    rate = read_values(lines[: reals_from + _REAL_LINES], reals_from, 50, name)[1]
    if not 0 < rate < _NOT_GIVEN or integers[_SAMPLES] <= 0 or integers[_COMMENTS] < 0:
        raise InputError(
            f"{name}: its SMC header gives no sampling rate or no count. Resample it to one step."
        )
    first = reals_from + _REAL_LINES + integers[_COMMENTS]
    values = read_values(fixed_width(lines, 10), first, integers[_SAMPLES], name) * to_g("gal", name)
    station, _, direction = lines[top + 5].partition("component=")
    label = "UP" if integers[_FROM_VERTICAL] in (0, 180) else direction.strip() or str(integers[_AZIMUTH])
    recording = " ".join(f"{lines[top + 3]} {station}".split())
    return RecordFile(name, 1 / rate, (component(label, values, name),), recording)
