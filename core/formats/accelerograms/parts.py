"""What the accelerogram readers share."""

import re
from dataclasses import dataclass

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.tables.fields import ACCELERATION, fold
from stylobate.core.language.notes import Note
from stylobate.core.motions.record import STRONGEST_G, Component
from stylobate.core.quantities import Array

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?"
_VERTICAL = re.compile(
    r"[hbe][nhgl][zuv]|z|u|v|(z|v|acc)?(up|ud|updown|dwn|down|dn|vrt|ver|vert|vertical)|κατακορυφ[ηο]|dusey"
)


@dataclass(frozen=True, eq=False)
class RecordFile:
    """One file's components. ``recording`` names the earthquake and the station, if the header does."""

    name: str
    dt: float
    components: tuple[Component, ...]
    recording: str | None = None
    notes: tuple[Note, ...] = ()
    """What was assumed in reading it."""


def is_vertical(label: str) -> bool:
    return bool(_VERTICAL.fullmatch(fold(label)))


def to_g(unit: str | None, origin: str) -> float:
    if unit is None:
        raise InputError(
            f"{origin}: the units are not stated. Name them in the header, as in 'acc (cm/s2)', or with "
            "--units."
        )
    if fold(unit) not in ACCELERATION:
        raise InputError(f"{origin}: unknown units '{unit}' for an acceleration. Use g, cm/s2 or m/s2.")
    return ACCELERATION[fold(unit)]


def component(label: str, values_g: Array, origin: str) -> Component:
    if len(values_g) and np.abs(values_g).max() > STRONGEST_G:
        raise InputError(
            f"{origin}: its peak is {np.abs(values_g).max():.4g} g, which no earthquake reaches. Are the "
            "units right?"
        )
    return Component(label, values_g, is_vertical(label))


def number_of(text: str) -> float:
    """Of a :data:`NUMBER`, whose exponent may be Fortran's."""
    return float(text.upper().replace("D", "E"))


def header_number(text: str | None, what: str, origin: str) -> float:
    found = re.match(NUMBER, (text or "").strip().replace(",", "."))
    if not (found and 1e-9 < number_of(found[0]) < 1e12):
        raise InputError(f"{origin}: the header gives no {what}.")
    return number_of(found[0])


def fixed_width(lines: list[str], width: int) -> list[str]:
    """With a space between fields of ``width`` characters, in lines where a full one touches the next."""
    return [
        " ".join(line[at : at + width] for at in range(0, len(line), width))
        if re.search(r"\.[\dE+-]*\d\.", line) and len(line.rstrip()) % width == 0
        else line
        for line in lines
    ]


def read_values(lines: list[str], first: int, expected: int, origin: str) -> Array:
    """Exactly ``expected`` numbers from line index ``first`` on.

    Negative ones may touch; a footer may follow.
    """
    limits.check(origin, expected, 3 * limits.RECORD_SAMPLES, "samples")
    values: list[float] = []
    for number, line in enumerate(lines[first:], start=first + 1):
        words = re.sub(r"(?<=[\d.])(?=[+-])", " ", line.replace("−", "-")).split()
        if bad := [word for word in words if not re.fullmatch(NUMBER, word)]:
            if len(values) >= expected:
                break
            if not values and not re.search(r"(?i)\d|nan", line):
                continue
            raise InputError(
                f"{origin}, line {number}: "
                f"'{line.split()[0][:30] if len(bad) == len(words) else bad[0][:30]}' is not a number, "
                f"after {len(values):,} of {expected:,} values."
            )
        values += map(number_of, words)
        if len(values) > expected + 100_000:
            break
    if len(values) < expected:
        raise InputError(
            f"{origin}: the record is cut short. Its header states {expected:,} values, and it has "
            f"{len(values):,}."
        )
    if any(values[expected:]):  # Zeros may fill the last line.
        raise InputError(f"{origin}: it has more values than the {expected:,} that its header states.")
    return np.clip(values[:expected], -1e99, 1e99)
