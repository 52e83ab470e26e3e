"""What is known of the ground under a monument, as a Vs30 and the doubt about it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtr

from stylobate.core.language.notes import caution
from stylobate.core.quantities import Array

GroundName: TypeAlias = Literal["rock", "stiff", "soft", "A", "B", "C", "D", "E"]

ROCK_VS30 = 800.0
"""m/s. Cell tables and the older ground-motion models take unknown ground as this."""


class GroundBelief(NamedTuple):
    """A median Vs30 in m/s, and the standard deviation of its logarithm."""

    vs30: float
    doubt: float


GROUNDS: dict[str, GroundBelief] = {
    "rock": GroundBelief(ROCK_VS30, 0.2),
    "stiff": GroundBelief(500.0, 0.2),
    "soft": GroundBelief(280.0, 0.2),
    "A": GroundBelief(ROCK_VS30, 0.2),
    "B": GroundBelief(500.0, 0.2),
    "C": GroundBelief(280.0, 0.2),
    "D": GroundBelief(150.0, 0.2),
    "E": GroundBelief(280.0, 0.3),
}
"""Judgements. Eurocode 8's A to C are rock, stiff and soft; its E, a thin soft layer on rock, shakes as C."""

UNKNOWN = GroundBelief(480.0, 0.4)
"""A judgement from 27 monuments whose geology is on record: 9 on rock, 12 on stiff ground and 6 on soft."""

_CLASS_LOGS = np.log([GROUNDS[name].vs30 for name in ("rock", "stiff", "soft")])
_SOFTER = ndtr(((_CLASS_LOGS[1:] + _CLASS_LOGS[:-1]) / 2 - np.log(UNKNOWN.vs30)) / UNKNOWN.doubt)
CLASS_SHARES, CLASS_DEVIATIONS = -np.diff(_SOFTER, prepend=1, append=0), np.log(UNKNOWN.vs30) - _CLASS_LOGS
"""That unknown ground is nearest to rock, to stiff and to soft; and how much lower each one's ln Vs30 is."""

SITE_MODEL_DOUBT = 0.3
"""Of a Vs30 that a site model infers, as most do from the slope."""

HILLTOPS = caution(
    "site_model_ground",
    "Its ground is from a site model. One that is made from slope misses a rocky hilltop: where the ground "
    "is known, state it.",
)


def believed(vs30: float | None, ground: str | None, map_vs30: float | None) -> GroundBelief | None:
    """A measurement goes before a class, and both before a map, which misses a hilltop. None if unknown."""
    if vs30:
        return GroundBelief(vs30, 0.0)
    if ground:
        return GROUNDS[ground]
    return GroundBelief(map_vs30, SITE_MODEL_DOUBT) if map_vs30 else None


class Grounds(NamedTuple):
    """A belief for each asset: :data:`UNKNOWN` where it is not ``known``."""

    vs30: Array
    doubt: Array
    known: Array

    @classmethod
    def of(cls, beliefs: Sequence[GroundBelief | None]) -> "Grounds":
        vs30, doubt = np.array([each or UNKNOWN for each in beliefs]).T
        return cls(vs30, doubt, np.array([each is not None for each in beliefs]))

    def on_rock_where_unknown(self) -> "Grounds":
        return Grounds(np.where(self.known, self.vs30, ROCK_VS30), self.doubt * self.known, self.known)
