"""A fragility as the mean over what is not known of its monument."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stylobate.core.fragility.by_magnitude import Family
from stylobate.core.fragility.curves import AnyCurve, Tabulated
from stylobate.core.fragility.dem_formula import log_capacities
from stylobate.core.fragility.fragility import Fragility, stacks
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.unknowns import Possible, possibilities
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset

_AT_ONCE = 100_000
"""Chances, which bounds the memory that many fields take."""
_SEARCHED = {"PGA": np.geomspace(0.002, 50, 300), "PGV": np.geomspace(0.2, 5000, 300)}


def moves_by_its_tail(fragility: Fragility) -> bool:
    """The published models are moved by the formula's medians, for damage that is recorded or not."""
    return fragility.model not in ("closed_form", "rocking")


def weakening(possible: Possible, state: str, in_the_tail: bool) -> Array:
    """How far each answer lowers the formula's log capacity: shape (monuments, answers).

    A state that the formula lacks takes that of near collapse.
    """
    row = list(LIMIT_STATES).index(state if state in LIMIT_STATES else "near_collapse")
    logs = log_capacities(possible.tables[:, :, row], in_the_tail)
    return logs[:, :1] - logs[:, 1:]


@dataclass(frozen=True, eq=False, kw_only=True)
class Averaged(Fragility):
    """Its ``curves`` are for the monument as it is described, and its chances for any that it may be.

    The formula has curves for each answer. A campaign's are moved by the formula's factor for it.
    """

    possible: Possible

    @property
    def described(self) -> Fragility:
        return Fragility(**{each.name: getattr(self, each.name) for each in fields(Fragility)})

    @property
    def description(self) -> str:
        return phrase("{basis}, averaged over what is not recorded", basis=super().description)

    @property
    def stack_key(self) -> object:
        key = self.sees_magnitude and super().stack_key
        return key and (key, self.possible.answers, self.added_dispersion)

    def stacked_with(self, others: Sequence[Fragility]) -> Fragility:
        possible = Possible.stacked([each.possible for each in (self, *others) if isinstance(each, Averaged)])
        return replace(super().stacked_with(others), possible=possible)  # type: ignore[call-arg]

    @cached_property
    def _answered(self) -> Fragility:
        """A stack with a row for each answer of each monument."""
        assert isinstance(self.curves, Family)
        tables = self.possible.tables[:, 1:]
        family = Family(tables.reshape(-1, *tables.shape[2:]), self.curves.mix)
        return replace(self.described, curves=family.widened(self.added_dispersion))

    def _of_a_fit(self, values: Array) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for state, curve in self.curves.items():
            stronger = np.exp(weakening(self.possible, state, moves_by_its_tail(self)))
            felt = values.reshape(len(stronger), -1, 1) * stronger[:, None]
            chances = curve.probability(felt.reshape(len(felt), -1)).reshape(felt.shape)
            found[state] = (chances @ self.possible.answers.weights).reshape(values.shape)
            if milder := self._milder(state):
                found[state] = np.minimum(found[state], found[milder])
        return found

    def exceedance(
        self, intensity: ArrayLike, magnitudes: Array | None = None, up_to: str | None = None
    ) -> dict[str, Array]:
        values, weights = np.asarray(intensity, float), self.possible.answers.weights
        if not self.sees_magnitude:
            return self._of_a_fit(values)
        rows = values.reshape(len(self.possible.sizes), -1)
        shaken = np.flatnonzero(~(rows == 0).all(axis=0))  # Most events of a set leave a monument alone.
        if magnitudes is not None:
            magnitudes = np.broadcast_to(magnitudes, values.shape).reshape(rows.shape)[0]
        found, step = (
            {state: np.zeros(rows.shape) for state in self._leading_to(up_to)},
            1 + _AT_ONCE // (len(rows) * len(weights)),
        )
        for some in (shaken[start : start + step] for start in range(0, len(shaken), step)):
            repeated = np.repeat(rows[:, some], len(weights), axis=0)
            each = self._answered.exceedance(
                repeated, None if magnitudes is None else magnitudes[some], up_to
            )
            for state, chances in each.items():
                found[state][:, some] = weights @ chances.reshape(len(rows), len(weights), -1)
        return {state: np.minimum(chances, 1).reshape(values.shape) for state, chances in found.items()}

    def resampled_exceedance(self, intensity: ArrayLike) -> dict[str, Array]:
        """A fit's bootstrap is of the monument that was shaken."""
        return {}

    @cached_property
    def shown_curves(self) -> dict[str, AnyCurve]:
        grid = _SEARCHED[self.measure]
        return {state: Tabulated(grid, chances) for state, chances in self.exceedance(grid).items()}


def averaged(
    fragilities: Sequence[Fragility], assets: Sequence[Asset], of_build: bool = True
) -> list[Fragility]:
    """That of a monument of which all is known stays as it is."""
    return [
        each if possible.is_certain else Averaged(**vars(each), possible=possible)
        for each, possible in zip(fragilities, possibilities(assets, of_build), strict=True)
    ]


class Alike(NamedTuple):
    """The monuments at some ``positions``: their curves as one stack, and what each may be."""

    positions: Array
    fragility: Fragility
    possible: Possible


def alike(assets: Sequence[Asset], fragilities: Sequence[Fragility]) -> Iterator[Alike]:
    """A fragility that is not averaged, such as the closed form, is still in doubt about damage."""
    rest = [at for at, each in enumerate(fragilities) if not isinstance(each, Averaged)]
    damage = dict(zip(rest, possibilities([assets[at] for at in rest], False) if rest else (), strict=True))
    groups: dict[object, list[int]] = defaultdict(list)
    for at in range(len(assets)):
        groups[damage[at].answers if at in damage else None].append(at)
    for members in map(np.array, groups.values()):
        for rows, stack in stacks([fragilities[at] for at in members.tolist()]):
            if isinstance(stack, Averaged):
                yield Alike(members[rows], stack, stack.possible)
            else:
                yield Alike(
                    members[rows], stack, Possible.stacked([damage[at] for at in members[rows].tolist()])
                )


def leaning_more(group: Alike, degrees: float) -> Averaged:
    """Its fragility, were each monument to lean by so much more than it does, or may."""
    possible = group.possible if isinstance(group.fragility, Averaged) else group.possible.as_described()
    return Averaged(**vars(group.fragility.described), possible=possible.leaning_more(degrees))
