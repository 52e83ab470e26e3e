"""CSMIP's Volume 2: for each channel a header, then acceleration, velocity and displacement."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import (
    NUMBER,
    RecordFile,
    component,
    fixed_width,
    header_number,
    read_values,
    to_g,
)
from stylobate.core.motions.record import Component

_ACCELERATION = re.compile(
    rf"(?i)\s*(\d+)\s+points\s+of\s+accel\D*?spaced\s+at\s*({NUMBER})\s*sec\W*(?:units:|in)\s*([\w/^]+)"
)
_CHANNEL = re.compile(r"(?i)\bchan\s*\d+\s*:\s*(\w+)")
_NEXT_PART = re.compile(r"(?i)points of|end of data")


def recognises(lines: list[str]) -> bool:
    return any(_ACCELERATION.match(line) for line in lines[:120])


def read(lines: list[str], name: str, units: str | None) -> RecordFile:
    components: list[Component] = []
    steps, label, headed, spaced = set(), "", 0, fixed_width(lines, 10)
    for index, line in enumerate(lines):
        if channel := _CHANNEL.search(line):
            headed, label = len(components) + 1, channel[1]
        if stated := _ACCELERATION.match(line):
            following = (at for at in range(index + 1, len(lines)) if _NEXT_PART.search(lines[at]))
            values = read_values(spaced[: next(following, None)], index + 1, int(stated[1]), name)
            components.append(component(label, values * to_g(stated[3], name), name))
            steps.add(header_number(stated[2], "time step", name))
    if headed > len(components):
        raise InputError(f"{name}: the record is cut short, in the header of channel {headed}.")
    if len(components) > 3 or len(steps) != 1:
        raise InputError(
            f"{name}: its {len(components)} channels are not the components of one instrument, at one time "
            "step. Keep those of the ground in a file of their own."
        )
    return RecordFile(name, steps.pop(), tuple(components))
