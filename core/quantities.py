"""Constants and array types. Everything is SI, except that PGA is in g and PGV in cm/s."""

from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Measure: TypeAlias = Literal["PGA", "PGV"]

GRAVITY = 9.81
"""m/s², as in the papers that the methods follow."""

STANDARD_GRAVITY = 9.80665
"""m/s²: the unit "g" of accelerograms and hazard files."""

MEASURES: tuple[Measure, ...] = ("PGA", "PGV")
UNITS: dict[Measure, str] = {"PGA": "g", "PGV": "cm/s"}
COLUMNS: dict[Measure, str] = {"PGA": "pga_g", "PGV": "pgv_cms"}

CONFIDENCE = 0.90
"""The coverage of every interval that the product reports."""

TAILS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
