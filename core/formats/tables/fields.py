"""What a table's columns mean, and the spellings by which they are recognised."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

from stylobate.core.quantities import STANDARD_GRAVITY

Units = Mapping[str, float]


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Letters and digits alone, without case or accents: "Ύψος (m)" and "υψος_M" fold alike."""
    plain = unicodedata.normalize(
        "NFKD", text.replace("ı", "i").replace("%", "pct").replace("°", "deg")
    ).casefold()
    return "".join(letter for letter in plain if letter.isalnum())


class _Spelt(dict[str, float]):
    """Factors by folded unit, of which the first is the result's.

    ``spellings`` has each as people write it, since "m/s" folds to "ms".
    """

    def __init__(self, factors: Mapping[str, float]) -> None:
        written = {spelling: factor for each, factor in factors.items() for spelling in each.split()}
        super().__init__({fold(spelling): factor for spelling, factor in written.items()})
        self.spellings = {fold(spelling): spelling for spelling in reversed(written)}


LENGTH = _Spelt(
    {
        "m metre metres meter meters μ μέτρα metri metro mt": 1,
        "cm centimetres centimeters εκ centimetri": 0.01,
        "mm millimetres millimeters χιλ millimetri": 0.001,
        "ft feet": 0.3048,
    }
)
ACCELERATION = _Spelt(
    {
        "g": 1,
        "%g": 0.01,
        "mg": 0.001,
        "cm/s2 cm/sec2 cm/s/s cm/sec/sec gal gals": 0.01 / STANDARD_GRAVITY,
        "m/s2 m/sec2 m/s/s m/sec/sec": 1 / STANDARD_GRAVITY,
        "mm/s2 mm/sec2 mm/s/s": 0.001 / STANDARD_GRAVITY,
        "in/s2 in/sec2 in/s/s in/sec/sec": 0.0254 / STANDARD_GRAVITY,
        "ft/s2 ft/sec2 ft/s/s": 0.3048 / STANDARD_GRAVITY,
    }
)
VELOCITY = _Spelt({"cm/s cm/sec": 1, "m/s m/sec": 100, "mm/s": 0.1})
SHAKEMAP_UNITS = {"PGA": {**ACCELERATION, "": 0.01}, "PGV": {**VELOCITY, "": 1.0}}
"""Where none is stated, ShakeMap's are percent of g and cm/s."""
WAVE_SPEED = _Spelt({"m/s m/sec mps": 1, "km/s": 1000})
DEGREES = _Spelt({"deg degree degrees dd dms wgs84 degE degN E N": 1})
ANGLE = _Spelt({"deg degree degrees μοίρες derece gradi": 1})
SHARE = _Spelt({"share fraction κλάσμα frazione oran": 1, "% percent": 0.01})
SECONDS = _Spelt({"s sec secs seconds": 1, "ms": 0.001})
YEARS = _Spelt({"years year yr yrs y a": 1})
PER_YEAR = _Spelt({"1/yr 1/year 1/y 1/a per_year /yr /year": 1})


@dataclass(frozen=True, eq=False)
class Field:
    """A column. ``spellings`` are other headers for it, without any unit, separated by "|".

    A number must lie from ``low`` to ``high``, in the first of ``units``. A required field must have a
    column, and a value in every row. ``assigned`` are the headers that the user says are this field.
    With ``has_gaps``, a raster's marks for no data, such as -9999, are blanks.
    """

    name: str
    kind: Literal["text", "number", "integer", "money", "flag", "longitude", "latitude", "year"] = "number"
    spellings: str = ""
    required: bool = False
    units: Units = field(default_factory=dict)
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    assigned: tuple[str, ...] = ()
    has_gaps: bool = False

    @property
    def is_whole(self) -> bool:
        return self.kind in ("integer", "year")

    def unit_name(self, unit: str = "") -> str:
        """A folded unit as it is written; by default, the unit of the result."""
        unit = unit or next(iter(self.units))
        return self.units.spellings[unit] if isinstance(self.units, _Spelt) else unit

    @property
    def some_units(self) -> str:
        return ", ".join(map(self.unit_name, list(self.units)[:8]))

    def recognise(self, header: str) -> str | None:
        """The folded unit that ``header`` states ("" for none); None if it names another field."""
        folded = fold(header)
        stems = self.stems
        if folded in stems:
            return ""
        if not folded.startswith(stems):
            return None
        for stem in stems:
            unit = folded.removeprefix(stem)
            if (
                folded.startswith(stem)
                and (unit := unit if unit in self.units else unit.removeprefix("in")) in self.units
            ):
                return unit
        bracketed = re.fullmatch(r"(.+?)[(\[](.+)[)\]]\s*", header)
        return fold(bracketed[2]) if self.units and bracketed and fold(bracketed[1]) in stems else None

    @cached_property
    def stems(self) -> tuple[str, ...]:
        stem, _, unit = self.name.rpartition("_")
        own = stem if stem and unit in self.units else self.name
        return tuple(fold(spelling) for spelling in (own, *self.spellings.split("|")) if spelling)

    def preference(self, header: str) -> int:
        """Lower for a closer spelling: decides between two columns that could both be this field."""
        if header.strip() in self.assigned:
            return -1
        folded = fold(header)
        matching = [stem for stem in self.stems if folded.startswith(stem)]
        return self.stems.index(max(matching, key=len)) if matching else len(self.stems)


def _unit_in(header: str) -> str:
    """Of a header that is no spelling of ours: what is in brackets, or else a last word that is a unit."""
    last = fold(re.split(r"[\s_]|(?=[%°])", header)[-1])
    bracketed = re.search(r"[(\[](.+)[)\]]", header)
    return fold(bracketed[1]) if bracketed else last * (last in {*LENGTH, *SHARE, *ANGLE, "rad"})


def recognised(header: Sequence[object], fields: Sequence[Field]) -> dict[str, list[tuple[int, str]]]:
    """For each field that a header row names, its columns and their units, the closest spelling first."""
    found: dict[str, list[tuple[int, int, str]]] = {}
    stems = tuple(stem for each in fields for stem in each.stems)
    assigned = {name: each for each in fields for name in each.assigned}
    for column, cell in enumerate(header):
        if own := assigned.get(str(cell).strip()):
            found.setdefault(own.name, []).append((-1, column, _unit_in(str(cell)) if own.units else ""))
        if own or not (isinstance(cell, str) and len(cell) < 100 and fold(cell).startswith(stems)):
            continue
        for each in fields:
            if (unit := each.recognise(cell)) is not None:
                found.setdefault(each.name, []).append((each.preference(cell), column, unit))
                break
    return {name: [(column, unit) for _, column, unit in sorted(places)] for name, places in found.items()}


LONGITUDE = Field(
    "lon",
    "longitude",
    "longitude|long|lng|γεωγραφικό μήκος|boylam|longitudine|reprLong|representative longitude|x|easting",
    True,
    DEGREES,
    low=-180,
    high=180,
)
LATITUDE = Field(
    "lat",
    "latitude",
    "latitude|γεωγραφικό πλάτος|enlem|latitudine|reprLat|representative latitude|y|northing",
    True,
    DEGREES,
    low=-90,
    high=90,
)
VS30 = Field("vs30", units=WAVE_SPEED, low=50, high=4000)
PGA = Field(
    "pga_g", spellings="gmv_pga|pga_value|peak ground acceleration|pga_gm", units=ACCELERATION, low=0, high=20
)
PGV = Field("pgv_cms", spellings="gmv_pgv|pgv_value|peak ground velocity", units=VELOCITY, low=0, high=5000)
