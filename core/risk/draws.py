"""The draws: one array, from which every range, chance of a verdict, rank and share of doubt is read.

It has a row for each monument and limit state. Its rows are made when they are read, a few at a time.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from stylobate.core.fragility.unknowns import Answers
from stylobate.core.quantities import TAILS, Array
from stylobate.core.risk import lattice
from stylobate.core.structures.ground import CLASS_DEVIATIONS, CLASS_SHARES
from stylobate.core.threads import on_all_cores

T = TypeVar("T")
_MOST_ANSWERS = 20
_ROWS = 64
_LEAST_SCALE = 0.5
_EASED = ("ground_class", "ground", "sizes")
_CLASS = CLASS_DEVIATIONS[lattice.chosen("ground_class", CLASS_SHARES)]
_UNSEEN = (lattice.UNIFORM["unseen"] > 0.5) * np.log1p(-lattice.UNIFORM["unseen"]) / np.log(TAILS[0])
"""Nothing in half the draws. In the rest it is as the rate of an event that was never seen: exponential."""
_LARGEST_LOG = 80


def ends(draws: Array) -> tuple[Array, Array]:
    """The draws that leave 5% of each row's below them, and 5% above."""
    ordered, edge = np.sort(draws, axis=-1), int(TAILS[0] * draws.shape[-1])
    return ordered[..., edge].copy(), ordered[..., -1 - edge].copy()  # A view would keep all the draws.


def eased(rise: Array, easing: Array) -> Array:
    """What is left of a rise in ln(rate), as the hazard curve flattens along it."""
    return rise * np.maximum(1 - easing / 2 * rise, _LEAST_SCALE)


def padded(effects: Array, scales: Array) -> Array:
    """As :class:`Draws` holds them, whatever the number of answers: shape (rows, 2, answers)."""
    return np.pad(
        np.stack([effects, scales], axis=1), ((0, 0), (0, 0), (0, _MOST_ANSWERS - effects.shape[1]))
    )


@dataclass(frozen=True, eq=False)
class Draws:
    """Of the logarithm of a quantity over its estimate.

    ``doubts`` are standard deviations, by their names in the lattice; "local" is the hazard's near each
    place, and "ground_class" the effect of a unit of ln Vs30 where the ground is of no known class.
    ``centres`` are added to those that the estimate is a mean over. ``effects`` are those of each of a row's
    ``answers``, and ``scales`` say how many times greater its other doubts then are. Ground or sizes that
    raise the rate lessen them too, by the ``easing``. ``unseen`` is how many times the estimate may
    come, at the end of its range, from shaking that the hazard leaves out.
    """

    doubts: Mapping[str, Array]
    centres: Mapping[str, Array]
    answers: Array
    effects: Array
    scales: Array
    easing: Array
    unseen: Array
    lon: Array
    lat: Array

    def __len__(self) -> int:
        return len(self.lon)

    def take(self, rows: Array) -> "Draws":
        doubts, centres = (
            {name: values[rows] for name, values in each.items()} for each in (self.doubts, self.centres)
        )
        by_row = self.answers, self.effects, self.scales, self.easing, self.unseen, self.lon, self.lat
        return Draws(doubts, centres, *(each[rows] for each in by_row))

    def read(self, work: Callable[[Array, "Block"], T]) -> list[T]:
        """What ``work`` makes of some rows at a time, which it is given after their numbers."""
        groups: dict[Answers, list[int]] = defaultdict(list)
        for row, answers in enumerate(self.answers.tolist()):
            groups[answers].append(row)
        parts = [
            np.array(rows[at : at + _ROWS]) for rows in groups.values() for at in range(0, len(rows), _ROWS)
        ]
        return on_all_cores(lambda rows: work(rows, Block(self.take(rows))), parts)

    def ranges(self) -> tuple[Array, Array]:
        """As factors."""
        found = np.empty((2, len(self)))
        for rows, own in self.read(lambda rows, block: (rows, ends(block.total))):
            found[:, rows] = own
        return np.exp(found[0]), np.exp(found[1])

    def together(self, ids: list[str]) -> Array:
        """Factors of shape (rows, draws), in which one column is one state of the world for all monuments."""
        found = np.empty((len(self), lattice.COUNT), np.float32)

        def fill(rows: Array, block: Block) -> None:
            factors = np.exp(np.minimum(block.total, _LARGEST_LOG))
            found[rows] = lattice.in_own_order(factors, [ids[row] for row in rows.tolist()])

        self.read(fill)
        return found


class Block:
    """Some rows that share their answers. Each array has shape (rows, draws), in single precision."""

    def __init__(self, draws: Draws) -> None:
        self.draws, self.answers = draws, draws.answers[0]
        self._effects, self._scales = (
            each[:, : len(self.answers.weights)] for each in (draws.effects, draws.scales)
        )
        self._by_build = self._effects.reshape(len(draws), len(self.answers.builds), -1)
        self.of_listed_shaking = self._of_listed_shaking()
        self.total = self._with_unseen() if draws.unseen.any() else self.of_listed_shaking

    def _centre(self, names: tuple[str, ...]) -> Array:
        return sum(
            (each for name, each in self.draws.centres.items() if name in names), np.zeros(len(self.draws))
        )

    def part(self, *names: str) -> Array:
        """The sum of these doubts, before any answer scales them."""
        doubts, centre = self.draws.doubts, self._centre(names)
        plain = tuple(name for name in names if name != "local")
        found = _product(np.column_stack([centre, *(doubts[name] for name in plain)]), _values(plain))
        if "local" in names:
            local = doubts["local"][:, None] * lattice.local_field(self.draws.lon, self.draws.lat)
            found.reshape(len(found), lattice.OWN_DRAWS, -1)[...] += local.astype(np.float32)[:, None]
        return found

    @property
    def mean_scale(self) -> Array:
        """Over the answers, as they share in the estimate: shape (rows, 1)."""
        shares = np.exp(self._effects) * self.answers.weights
        return ((shares * self._scales).sum(axis=1) / shares.sum(axis=1)).astype(np.float32)[:, None]

    def eased(self, *names: str) -> tuple[Array, Array]:
        """What these doubts add along the flattening curve, and the scale of the others then."""
        rise = _product(np.column_stack([self.draws.doubts[name] for name in names]), _values(names)[1:])
        centre, easing = np.array([self._centre(names), self.draws.easing], np.float32)[..., None]
        return eased(rise, easing) + centre, np.maximum(1 - easing * rise, _LEAST_SCALE)

    def _with_unseen(self) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):  # A row without a rate has NaN.
            unseen = np.log(self.draws.unseen[:, None] * _UNSEEN).astype(np.float32)
            return np.logaddexp(self.of_listed_shaking, unseen)

    def _of_listed_shaking(self) -> Array:
        total = self.part(*(name for name in self.draws.doubts if name not in _EASED))
        added, scale = self.eased(*(name for name in _EASED if name in self.draws.doubts))
        total *= scale
        total += added
        total *= _product(self._scales, lattice.answered(self.answers))
        total += _product(self._effects, lattice.answered(self.answers))
        return total

    def _over(self, axis: int, weights: Array) -> tuple[Array, Array]:
        """The effects and scales that are left after a mean over the builds (1) or the conditions (2)."""
        shares = np.exp(self._by_build)
        both = np.array([shares, shares * self._scales.reshape(shares.shape)])
        mean, scaled = np.moveaxis(both, axis + 1, -1) @ weights
        return np.log(mean), scaled / mean

    def seen(self) -> tuple[Array, Array]:
        """Once each draw's lean and loss are recorded: what the estimate gains, and the scale of the rest."""
        gains, scales = self._over(1, np.array(self.answers.builds))
        spread = lattice.conditions(self.answers)
        return _product(gains, spread), _product(scales, spread)

    def surveyed(self) -> tuple[Array, Array]:
        """Likewise for its drums."""
        gains, scales = self._over(2, self.answers.conditions[:, 2])
        gains -= np.log(np.exp(gains) @ self.answers.builds)[:, None]
        build = lattice.chosen("drums", self.answers.builds)
        return gains.astype(np.float32)[:, build], scales.astype(np.float32)[:, build]


@cache
def _values(names: tuple[str, ...]) -> Array:
    """Ones, and then the draws of each doubt."""
    return np.array(
        [np.ones(lattice.COUNT), *(_CLASS if n == "ground_class" else lattice.NORMAL[n] for n in names)]
    )


def _product(first: Array, second: Array) -> Array:
    """Summed in double precision, as the order of a sum depends on the other rows."""
    return (first @ second).astype(np.float32)
