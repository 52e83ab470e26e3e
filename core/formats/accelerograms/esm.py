"""The DYNA ASCII format of ESM, ITACA and AFAD."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import RecordFile, component, header_number, read_values, to_g

_ENTRY = re.compile(r"\s*([A-Z][A-Z0-9_/^]*):(.*)")


def recognises(lines: list[str]) -> bool:
    return any(line.lstrip().startswith("SAMPLING_INTERVAL_S:") for line in lines[:140])


def read(lines: list[str], name: str, units: str | None) -> RecordFile:
    entries = {index: found for index, line in enumerate(lines[:200]) if (found := _ENTRY.match(line))}
    header = {entry[1]: entry[2].strip() for entry in entries.values()}
    kind = header.get("DATA_TYPE") or "acceleration"
    if "SPECTR" in kind.upper():
        raise InputError(f"{name}: this is a response spectrum, not a time series. Give the ACC file.")
    if not kind.upper().startswith("ACC"):
        raise InputError(f"{name}: this is {kind.lower()}, not acceleration. Give the ACC file.")
    dt = header_number(header.get("SAMPLING_INTERVAL_S"), "SAMPLING_INTERVAL_S", name)
    count = int(header_number(header.get("NDATA"), "NDATA", name))
    values = read_values(lines, max(entries) + 1, count, name) * to_g(header.get("UNITS") or units, name)
    stream = header.get("STREAM", "")
    keys = ("EVENT_ID", "EVENT_DATE_YYYYMMDD", "NETWORK", "STATION_CODE", "LOCATION")
    recording = " ".join(filter(None, [*map(header.get, keys), stream[:2]]))
    is_placed = header.get("STATION_CODE")
    return RecordFile(name, dt, (component(stream, values, name),), recording if is_placed else None)
