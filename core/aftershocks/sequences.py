"""How many aftershocks come, and when (Reasenberg and Jones 1989; Page et al. 2016). Times are in days."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stylobate.core.aftershocks.places import is_among_aftershocks
from stylobate.core.aftershocks.regimes import Regime
from stylobate.core.hazard.origin import Origin
from stylobate.core.quantities import TAILS, Array

LEAST_MAGNITUDE = 5.0
"""Of the aftershocks that are taken to do harm."""

_C_DAYS, _SIGMA0 = 0.018, 0.49
_PRODUCTIVITIES = np.linspace(-4.5, -0.5, 81)
_NEARLY_AS_LARGE, _LASTS_DAYS = 0.5, 90.0
_SAME_DAYS = 1 / 1440
_LATEST_LESSER, _ALWAYS_WITHIN = 8, 1.0


@dataclass(frozen=True)
class Shock:
    """An earthquake on ``day``. Where its reports differ there are several ``origins``."""

    title: str
    day: float
    origins: tuple[Origin, ...]

    @property
    def origin(self) -> Origin:
        """The largest."""
        return max(self.origins, key=lambda each: each.magnitude)

    def as_reported(self, number: int) -> "Shock":
        """By one of its reports."""
        return replace(self, origins=(self.origins[number % len(self.origins)],))

    def is_near(self, other: "Shock") -> bool:
        """Whether the other lies among this one's aftershocks."""
        return is_among_aftershocks(self.origin, other.origin.lon, other.origin.lat)

    def is_same_as(self, other: "Shock") -> bool:
        """One earthquake may be recorded twice: by two agencies, or by hand too."""
        return abs(other.day - self.day) <= _SAME_DAYS and (self.is_near(other) or other.is_near(self))

    def has_as_its_own(self, other: "Shock") -> bool:
        """Whether the other is this one, or an aftershock that is too small to start a sequence."""
        later, smaller = other.day - self.day, round(self.origin.magnitude - other.origin.magnitude, 6)
        is_lesser = 0 <= later <= _LASTS_DAYS and smaller > _NEARLY_AS_LARGE
        return (is_lesser and self.is_near(other)) or self.is_same_as(other)


def _starters(shocks: Iterable[Shock]) -> list[Shock]:
    found: list[Shock] = []
    for shock in sorted(shocks, key=lambda each: (-each.origin.magnitude, each.day)):
        if not any(each.has_as_its_own(shock) for each in found):
            found.append(shock)
    return found


def _worth_following(lesser: list[Shock], parents: list[Shock]) -> list[Shock]:
    """Of those that could do harm themselves, the latest few and any that is large beside its parent."""
    harmful = sorted((s for s in lesser if s.origin.magnitude >= LEAST_MAGNITUDE), key=lambda s: -s.day)
    return [
        shock
        for place, shock in enumerate(harmful)
        if place < _LATEST_LESSER
        or any(
            each.origin.magnitude - shock.origin.magnitude <= _ALWAYS_WITHIN and each.has_as_its_own(shock)
            for each in parents
        )
    ]


def readings(shocks: list[Shock]) -> list[tuple[Shock, ...]]:
    """The sets of shocks that may be taken to start the sequences. A monument has the worst of them.

    In the first, a lesser shock belongs to its parent's sequence. That may have all but died away, so the
    next leaves the parents out. And where agencies differ, there is a set for each report.
    """
    found, left = [], shocks
    while left:
        found.append(own := _starters(left))
        lesser = _worth_following([each for each in left if each not in own], own)
        alone = [each for each in own if not any(map(each.has_as_its_own, lesser))]
        left = [*alone, *lesser] if lesser else []
    reports = range(max(len(each.origins) for own in found for each in own))
    return list(dict.fromkeys(tuple(each.as_reported(n) for each in own) for own in found for n in reports))


@dataclass(frozen=True, eq=False)
class Sequence:
    """The aftershocks of one shock. Their productivity, 10^a, is in doubt, and chances are means over it."""

    shock: Shock
    regime: Regime

    @cached_property
    def _weights(self) -> Array:
        variance = _SIGMA0**2 + self.regime.sigma1**2 / 10 ** max(self.shock.origin.magnitude, 6)
        density = np.exp(-((_PRODUCTIVITIES - self.regime.a) ** 2) / 2 / variance)
        density[[0, -1]] /= 2
        return np.asarray(density / density.sum())

    @property
    def mean_productivity(self) -> float:
        return float(10**_PRODUCTIVITIES @ self._weights)

    @property
    def productivity_range(self) -> Array:
        return 10 ** np.interp(TAILS, self._weights.cumsum() - self._weights / 2, _PRODUCTIVITIES)

    def number(self, start: ArrayLike, end: ArrayLike, magnitude: float = LEAST_MAGNITUDE) -> Array:
        """Of aftershocks of at least that magnitude between two days, for a productivity of 1."""
        first, last = (np.maximum(np.subtract(t, self.shock.day), 0) + _C_DAYS for t in (start, end))
        power = 1 - self.regime.p
        decayed = first**power * np.expm1(power * np.log(last / first)) / power
        return np.asarray(10 ** (self.shock.origin.magnitude - magnitude) * decayed)

    def chance(self, number: Array) -> Array:
        """Of at least one, where ``number`` would come at a productivity of 1."""
        return np.asarray(-np.expm1(-number[..., None] * 10**_PRODUCTIVITIES) @ self._weights)


def any_of(chances: Iterable[Array]) -> Array:
    """Of things that are independent, such as the productivities of two sequences."""
    either = np.zeros(())
    for each in chances:
        either = either + each * (1 - either)
    return either
