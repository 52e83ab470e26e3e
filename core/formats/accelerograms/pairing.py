"""Joining the files of one recording into a record, by their headers or else their names."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.doubts import doubts
from stylobate.core.formats.accelerograms.parts import RecordFile, is_vertical
from stylobate.core.formats.tables.fields import fold
from stylobate.core.language.notes import Note, about, caution
from stylobate.core.motions.record import Component, Record

_IN_NAME = re.compile(
    r"(.*?)(?:[\W_]+((?i:[HB][NHGL][ENZ12]|[EN]-?[WS]|U-?D|Z?UP|DWN|XTE|YLN|H[12]|[XYZENVLT]|east|north|vert))|[\W_]*(\d{3})|(?<=\d)([XYZEN]|Z?UP|DWN|XTE|YLN))"
)
_DIRECTIONS = {
    "e": 90,
    "ew": 90,
    "east": 90,
    "x": 90,
    "n": 0,
    "ns": 0,
    "north": 0,
    "y": 0,
    "l": 90,
    "t": 0,
    "h1": 90,
    "h2": 0,
}


def _from_name(name: str) -> tuple[str, str]:
    """The recording and the component that a file's name suggests."""
    found = _IN_NAME.fullmatch(name) or _IN_NAME.fullmatch(PurePath(name).stem)
    return (found[1], found[2] or found[3] or found[4]) if found else (name, "")


def labelled(file: RecordFile) -> RecordFile:
    """A lone component that its file does not name takes its label from the file's name."""
    if len(file.components) > 1 or file.components[0].label:
        return file
    label = _from_name(file.name)[1] or "x"
    return replace(file, components=(Component(label, file.components[0].acceleration, is_vertical(label)),))


def _azimuth(label: str) -> int | None:
    key = fold(label)
    if re.fullmatch("[hbe][nhgl][en12]", key):
        key = {"1": "h1", "2": "h2"}.get(key[2], key[2])
    return int(key) if key.isdecimal() else _DIRECTIONS.get(key)


def _belong_together(files: Sequence[RecordFile]) -> bool:
    components = [component for file in files for component in file.components]
    labels = [each.label for each in components if not each.vertical]
    angles = [_azimuth(label) for label in labels]
    square = len(labels) == 1 or (
        len(set(labels)) == len(labels) == 2
        and (None in angles or abs((angles[0] - angles[1]) % 180 - 90) <= 5)  # type: ignore[operator]
    )
    return (
        square
        and len(components) - len(labels) <= 1
        and all(math.isclose(f.dt, files[0].dt, rel_tol=1e-6) for f in files)
    )


def joined(files: Sequence[RecordFile]) -> Record:
    """One record of these files, with horizontal components as x and y in the order given."""
    name = " + ".join(file.name for file in files)
    if not all(math.isclose(file.dt, files[0].dt, rel_tol=1e-6) for file in files):
        raise InputError(f"{name}: their time steps differ, so they are not components of one recording.")
    notes = [
        about(file.name, note)
        for file in files
        for note in (*file.notes, *(doubt for each in file.components for doubt in doubts(each.acceleration)))
    ]
    components = tuple(component for file in files for component in file.components)
    return Record(name, files[0].dt, components, tuple(dict.fromkeys(notes)))


def pair(files: Sequence[RecordFile]) -> tuple[list[Record], list[Note]]:
    """Records, and a note on any component that is left alone."""
    groups: list[list[RecordFile]] = []
    left = list(files)
    keys: tuple[Callable[[RecordFile], str | None], ...] = (
        lambda f: f.recording,
        lambda f: _from_name(f.name)[0],
    )
    for key in keys:
        candidates = defaultdict(list)
        for file in left:
            candidates[key(file)].append(file)
        groups += [g for name, g in candidates.items() if name and len(g) > 1 and _belong_together(g)]
        paired = {id(file) for group in groups for file in group}
        left = [file for file in left if id(file) not in paired]
    records = sorted(
        (joined(group) for group in groups + [[file] for file in left]), key=lambda record: record.name
    )
    notes = [note for record in records for note in record.notes]
    notes += [
        caution("unpaired", "{r}: no second horizontal component was found for it.", r=r.name)
        for r in records
        if len(r.horizontals) == 1
    ]
    notes += [
        caution("vertical_alone", "{r}: a vertical component with no horizontal one; left out.", r=r.name)
        for r in records
        if not r.horizontals
    ]
    return [record for record in records if record.horizontals], notes
