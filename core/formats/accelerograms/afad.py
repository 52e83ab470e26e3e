"""AFAD's older text format: three components side by side, in cm/s²."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import RecordFile, component, header_number, read_values, to_g


def recognises(lines: list[str]) -> bool:
    return any(line.strip().startswith("SAMPLING INTERVAL (sec)") for line in lines[:60])


def read(lines: list[str], name: str, units: str | None) -> RecordFile:
    header = {key.strip(): value for key, _, value in (line.partition(":") for line in lines[:60])}
    named = (index for index, line in enumerate(lines[:80]) if re.fullmatch(r"(\s*[NEU]-[SWD]){3}\s*", line))
    columns = next(named, None)
    if columns is None:
        raise InputError(f"{name}: the line that names the columns, 'N-S E-W U-D', is missing.")
    count = int(header_number(header.get("NUMBER OF DATA"), "NUMBER OF DATA", name))
    values = read_values(lines, columns + 1, 3 * count, name).reshape(count, 3) * to_g("gal", name)
    components = (
        component(label, values[:, axis], name) for axis, label in enumerate(lines[columns].split())
    )
    dt = header_number(header.get("SAMPLING INTERVAL (sec)"), "sampling interval", name)
    return RecordFile(name, dt, tuple(components))
