"""K-NET and KiK-net ASCII: counts with a scale factor, about an arbitrary zero."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import (
    NUMBER,
    RecordFile,
    component,
    header_number,
    read_values,
    to_g,
)

_KIK_DIRECTIONS = {"1": "N-S", "2": "E-W", "3": "U-D", "4": "N-S", "5": "E-W", "6": "U-D"}


def recognises(lines: list[str]) -> bool:
    return any(line.strip().startswith("Sampling Freq(Hz)") for line in lines[:40])


def read(lines: list[str], name: str, units: str | None) -> RecordFile:
    head = [line.strip() for line in lines[:40]]

    def entry(key: str) -> str:
        return next((line.removeprefix(key).strip() for line in head if line.startswith(key)), "")

    scale = re.fullmatch(rf"({NUMBER})\s*\((.+)\)\s*/\s*({NUMBER})", entry("Scale Factor"))
    memo = next((index for index, line in enumerate(head) if line.startswith("Memo")), None)
    if not scale or memo is None:
        raise InputError(f"{name}: the header lacks its Scale Factor or its Memo line.")
    full, steps = (header_number(scale[part], "Scale Factor", name) for part in (1, 3))
    frequency = header_number(entry("Sampling Freq(Hz)"), "sampling frequency", name)
    seconds = header_number(entry("Duration Time(s)"), "duration", name)
    counts = read_values(lines, memo + 1, max(round(frequency * seconds), 1), name)
    values = (counts - counts.mean()) * full / steps * to_g(scale[2], name)
    direction = entry("Dir.")
    recording = (
        f"{entry('Origin Time')} {entry('Station Code')}{' borehole' * (direction in ('1', '2', '3'))}"
    )
    only = component(_KIK_DIRECTIONS.get(direction, direction), values, name)
    return RecordFile(name, 1 / frequency, (only,), recording)
