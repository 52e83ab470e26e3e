"""What the aftershocks mean for each monument, and for those who go near it. Times are days from a shock."""

import datetime
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stylobate.core.aftershocks.rule import CordonRule
from stylobate.core.aftershocks.sequences import Sequence, Shock, any_of
from stylobate.core.errors import InputError
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase, term
from stylobate.core.language.rounding import one_in, rounded_up
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import stating
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio

ADVICE = CLOSED, CORDON, OPEN = (
    term("advice on a site", "Keep closed"),
    term("advice on a site", "Open with a cordon"),
    term("advice on a site", "No restriction from this estimate"),
)
VISIT, ENGINEER = "visit", "engineer"
"""What a monument that is kept closed awaits."""

HOUR, YEAR = 1 / 24, 365.25
SPANS = {"p_day": 1.0, "p_week": 7.0, "p_month": 30.0}
LONGEST = 10 * YEAR
"""Past this, no day is given for lifting a cordon."""

_COUNTED = (5.0, 6.0, 7.0)
_sum = partial(np.sum, axis=0)


class Usual(NamedTuple):
    """Each monument's long-term annual rate of falling, NaN where it is not known, and the hazard's title."""

    rates: Array
    hazard: str


@dataclass(frozen=True, eq=False)
class Outlook:
    """The days after ``main``, which was at ``time`` unless it is a what-if.

    Each of the ``readings`` has the places of those ``sequences`` that add up, and the worst of them counts.
    ``falling`` has, for each sequence, the chance that one aftershock fells each monument: as it is, and with
    the damage that it has with the chance ``unseen``. ``awaits`` is why each must stay closed. The ``listed``
    are those that still stand, and ``reached`` those that some earthquake concerns.
    """

    portfolio: Portfolio
    rule: CordonRule
    main: Shock
    time: datetime.datetime | None
    sequences: tuple[Sequence, ...]
    readings: tuple[list[int], ...]
    falling: Array
    unseen: Array
    awaits: Array
    listed: Array
    reached: Array
    usual: Callable[[], Usual]
    basis: str
    notes: tuple[Note, ...]

    def days_until(self, time: datetime.datetime) -> float:
        """0 for a what-if."""
        return max((time - self.time) / datetime.timedelta(days=1), 0.0) if self.time else 0.0

    def _numbers(self, start: ArrayLike, days: float, at: Array | slice) -> Array:
        """The falls that a productivity of 1 would bring: shape (sequences, 2, monuments)."""
        pairs = zip(self.sequences, self.falling, strict=True)
        return np.array([each.number(start, np.add(start, days)) * own[:, at] for each, own in pairs])

    def _worst(self, by_sequence: Array, joint: Callable[[Array], Array]) -> Array:
        return np.asarray(np.max([joint(by_sequence[each]) for each in self.readings], axis=0))

    def _mixed(self, both: Array, at: Array | slice) -> Array:
        return np.asarray(both[0] + self.unseen[at] * (both[1] - both[0]))

    def chance(self, start: ArrayLike, days: float, at: Array | slice = slice(None)) -> Array:
        """Of falling within so many days, for the monuments at those positions. Each may have its start."""
        chances = np.array(list(map(Sequence.chance, self.sequences, self._numbers(start, days, at))))
        return self._mixed(self._worst(chances, any_of), at)

    def _falls(self, start: float, days: float, productivities: ArrayLike) -> Array:
        return self._worst(
            np.reshape(productivities, (-1, 1, 1)) * self._numbers(start, days, slice(None)), _sum
        )

    def visit_chance(self, start: ArrayLike, at: Array | slice = slice(None)) -> Array:
        """Of being struck, for one person who is inside the cordon for the hour from then."""
        return self.rule.struck * self.chance(start, HOUR, at)

    @cached_property
    def cordons(self) -> Array:
        return self.rule.heights * np.array([each.overall_height for each in self.portfolio.assets])

    @cached_property
    def reopening(self) -> Array:
        """The day from which each one's visit is under the limit for good. Infinite if that never comes."""
        limit, since = self.rule.limit, np.full(len(self.portfolio), np.nan)
        for day in sorted({max(each.shock.day, 0) for each in self.sequences}):
            since[self.visit_chance(day) > limit] = day
        at, found = np.flatnonzero(since >= 0), np.zeros(len(since))
        early, late = np.zeros(len(at)), np.full(len(at), LONGEST)
        for _ in range(32):
            middle = (early + late) / 2
            is_over = self.visit_chance(since[at] + middle, at) > limit
            early, late = np.where(is_over, middle, early), np.where(is_over, late, middle)
        found[at] = np.where(late < LONGEST, since[at] + late, np.inf)
        is_always_over = self.rule.struck * self.usual().rates * HOUR / YEAR > limit
        return np.where(is_always_over & self.reached, np.inf, found)

    def counts(self, after: float, days: float) -> pd.DataFrame:
        """Of the aftershocks round the main shock, of at least each magnitude."""
        main, every, rows = self.main, self.sequences, []
        is_near = np.array([each.shock.is_near(main) or main.is_near(each.shock) for each in every])
        for magnitude in _COUNTED:
            numbers = is_near * [each.number(after, after + days, magnitude) for each in every]
            expected = self._worst(numbers * [each.mean_productivity for each in every], _sum)
            chance = self._worst(np.array(list(map(Sequence.chance, every, numbers))), any_of)
            rows.append((magnitude, float(expected), float(chance)))
        return pd.DataFrame(rows, columns=["magnitude", "expected", "probability"])

    def _table(self, after: float, days: float) -> pd.DataFrame:
        portfolio, chance, everywhere = self.portfolio, self.chance(after, days), slice(None)
        ends = np.transpose([each.productivity_range for each in self.sequences])
        low, high = (self._mixed(-np.expm1(-self._falls(after, days, end)), everywhere) for end in ends)
        means = [each.mean_productivity for each in self.sequences]
        usual = -np.expm1(-self.usual().rates * days / YEAR)
        level = np.select([self.awaits != "", self.reopening > after], [0, 1], 2)
        columns = {
            "asset_id": portfolio.ids,
            "p_collapse": chance,
            "times_usual": 1 + chance * (1 - usual) / np.where(usual > 0, usual, np.nan),
            "cordon_m": self.cordons,
            "p_visit": self.visit_chance(after),
            "reopen_after_days": self.reopening,
            "advice": np.array(ADVICE, str)[level],
            "awaits": self.awaits,
            "name": portfolio.names,
            "site": [each.site for each in portfolio.assets],
            "p_collapse_low": np.minimum(low, chance),
            "p_collapse_high": np.maximum(high, chance),
            **{name: self.chance(after, span) for name, span in SPANS.items()},
            "expected_falls": self._mixed(self._falls(after, days, means), everywhere),
            "p_usual": usual,
            "p_unseen_damage": self.unseen,
            "found": portfolio.outcomes,
            "in_reach": self.reached,
            "after_days": after,
            "days": days,
        }
        order = np.lexsort((-chance, level, ~self.reached))
        return pd.DataFrame(columns).iloc[order[self.listed[order]]].reset_index(drop=True)

    def over(self, after: float = 0.0, days: float = 7.0) -> "Aftershocks":
        """For so many ``days``, which begin ``after`` so many from the main shock."""
        if not 0 <= after <= LONGEST:
            raise InputError(f"the span starts {after:g} days after the earthquake; give 0 to {LONGEST:.0f}.")
        if not 0 < days <= LONGEST:
            raise InputError(f"the span is {days:g} days; it must be over 0, and at most {LONGEST:.0f}.")
        usual = phrase("The usual chance is by {hazard}.", hazard=self.usual().hazard)
        stated = joined([self.basis, usual, self.rule.description])
        return Aftershocks(self, after, days, stating(self._table(after, days), stated), stated)

    def danger(self, after: float, ids: Collection[str]) -> str:
        """One line for the teams that go to these monuments."""
        at = np.array([each for each in map(self.portfolio.index, ids) if self.listed[each]], int)
        if not len(at):
            return ""
        chances = self.visit_chance(after, at)
        distance = keep_away(self.rule, [self.portfolio.assets[each] for each in at])
        if not chances.any():
            return distance
        worst = phrase(
            "For an hour any closer, the chance of being struck is now up to {chance} ({monument}).",
            chance=one_in(chances.max(), self.rule.limit),
            monument=self.portfolio.assets[at[chances.argmax()]].title,
        )
        return joined([distance, worst])


def keep_away(rule: CordonRule, assets: Collection[Asset]) -> str:
    return phrase(
        "Aftershocks may fell a column: keep {heights:g} times its height away, up to {metres} m here.",
        heights=rule.heights,
        metres=rounded_up(rule.heights * max(each.overall_height for each in assets)),
    )


@dataclass(frozen=True, eq=False)
class Aftershocks:
    """``table`` has a row for each monument that stands, the most restricted first."""

    outlook: Outlook
    after: float
    days: float
    table: pd.DataFrame
    assumptions: str

    @property
    def portfolio(self) -> Portfolio:
        return self.outlook.portfolio

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.outlook.notes

    @property
    def counts(self) -> pd.DataFrame:
        return self.outlook.counts(self.after, self.days)
