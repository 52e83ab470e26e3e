"""What a visit could find out, as a few weighted answers: the lean, lost base, drums and taper.

The chances of the answers are judgements. docs/methods.md gives them, with their grounds.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from stylobate.core.fragility.dem_formula import tables_of
from stylobate.core.fragility.formula_terms import USUAL_TAPER, Sizes, numbers_of
from stylobate.core.limits import ASSETS, DRUMS
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.condition import FOOTING, lean_of

USUAL_LEAN, MOST_UNSEEN_LEAN = 0.5, 1.5
"""Degrees: the mean of an exponential distribution, and where it is cut, as any visitor would see more."""

LOSSES = {0.0: 12 / 14, 0.1: 1 / 14, 0.2: 1 / 14}
"""Shares of the base's width, and the chance of each."""

USUAL_DRUM, SHARE_OF_DRUMS = 0.65, 0.75
"""A drum's height in base diameters, and the share of columns that have drums."""

_LEAN_STEP = 0.05
"""To which a lean that would bring a column down is rounded, so that monuments share their answers."""
_LEANS_IF_WHOLE, _LEANS_IF_BROKEN = 4, 3
_GEOMETRY = (
    "height_m", "base_diameter_m", "drums", "capital_height_m", "capital_width_m", "columns", "lone_columns",
    "layout", "beam_mass_ratio", "spacing_m", "beam_height_m", "beam_depth_m",
)  # fmt: skip
_ANY = Asset(id="any", name="any", lon=0, lat=0, height_m=6, base_diameter_m=1)


class Foot(NamedTuple):
    """One ``loss``, its ``chance``, and weighted ``leans`` that stand for all up to ``most_lean``."""

    loss: float
    chance: float
    most_lean: float
    leans: Array
    weights: Array


def _gauss_rule(most: float, count: int) -> tuple[Array, Array]:
    """Nodes and weights for the exponential distribution that is cut there (Golub and Welsch 1969)."""
    points, weights = np.polynomial.legendre.leggauss(24)
    points = (points + 1) * most / 2
    weights = weights * np.exp(-points / USUAL_LEAN)
    basis = np.linalg.qr(np.sqrt(weights)[:, None] * np.vander(points / most, count, increasing=True))[0]
    nodes, vectors = np.linalg.eigh(basis.T @ (points[:, None] * basis))
    return nodes, vectors[0] ** 2


@dataclass(frozen=True, eq=False)
class Answers:
    """Every lean of every foot, for each build. ``builds`` are the chances of one piece and drums, or 1."""

    feet: tuple[Foot, ...]
    builds: tuple[float, ...]

    @cached_property
    def conditions(self) -> Array:
        """Rows of the lean, the loss and the weight, for one build."""
        return np.vstack(
            [
                np.column_stack([f.leans, np.full(len(f.leans), f.loss), f.chance * f.weights])
                for f in self.feet
            ]
        )

    @cached_property
    def weights(self) -> Array:
        return np.outer(self.builds, self.conditions[:, 2]).ravel()


@cache
def _answers(most_leans: tuple[float, ...], lean_is_known: bool, in_drums: bool) -> Answers:
    """``most_leans`` are those at which it would fall, for each loss that it could have."""
    feet = []
    for (loss, chance), most in zip(LOSSES.items(), most_leans, strict=False):
        if lean_is_known:
            feet.append(Foot(loss, chance, 0.0, np.zeros(1), np.ones(1)))
        else:
            rule = _gauss_rule(most, _LEANS_IF_BROKEN if loss else _LEANS_IF_WHOLE)
            feet.append(Foot(loss, chance * -np.expm1(-most / USUAL_LEAN), most, *rule))
    total = sum(foot.chance for foot in feet)
    builds = (1 - SHARE_OF_DRUMS, SHARE_OF_DRUMS) if in_drums else (1.0,)
    return Answers(tuple(foot._replace(chance=foot.chance / total) for foot in feet), builds)


@dataclass(frozen=True, eq=False)
class Possible:
    """Monuments that share their ``answers``.

    ``sizes`` has shape (monuments, 1 + answers, numbers): each as it is described, and then with each answer.
    """

    answers: Answers
    sizes: Array

    @classmethod
    def stacked(cls, several: Sequence["Possible"]) -> "Possible":
        if len(several) == 1:
            return several[0]
        return cls(several[0].answers, np.concatenate([each.sizes for each in several]))

    @property
    def is_certain(self) -> bool:
        return bool((self.sizes == self.sizes[:, :1]).all())

    def as_described(self) -> "Possible":
        """With one answer, which changes nothing."""
        return Possible(_answers((1.0,), True, False), self.sizes[:, [0, 0]])

    def leaning_more(self, degrees: float) -> "Possible":
        """Every answer leans by so much more."""
        answered = self.sizes[:, 1:]
        more = _leaning(Sizes.unpacked(answered.reshape(-1, answered.shape[-1])), degrees).packed()
        return Possible(self.answers, np.hstack([self.sizes[:, :1], more.reshape(answered.shape)]))

    @cached_property
    def tables(self) -> Array:
        """The formula's, in single precision: shape (monuments, 1 + answers, states, 5, magnitudes)."""
        tables = tables_of(Sizes.unpacked(self.sizes.reshape(-1, self.sizes.shape[-1])), np.float32)
        return tables.reshape(*self.sizes.shape[:2], *tables.shape[1:])


@lru_cache(maxsize=ASSETS)
def _with_taper(geometry: tuple[Any, ...]) -> Array:
    """Kept by the geometry alone, which a monument shares with itself as repaired."""
    stated = dict(zip(_GEOMETRY, geometry, strict=True))
    top = USUAL_TAPER * stated["base_diameter_m"]
    return np.array(numbers_of(_ANY.model_copy(update={**stated, "top_diameter_m": top})))


def _tapered(assets: Sequence[Asset], described: Sizes) -> Sizes:
    rows = [at for at, a in enumerate(assets) if not (a.top_diameter_m or a.survey or a.blocks)]
    if not rows:
        return described
    was, now = (
        described.take(np.array(rows)),
        Sizes.unpacked(np.array([_with_taper(attrgetter(*_GEOMETRY)(assets[at])) for at in rows])),
    )
    numbers = described.packed()
    numbers[rows] = replace(
        now, lean=was.lean * now.centre / was.centre, loss=was.loss, slope=was.slope
    ).packed()
    return Sizes.unpacked(numbers)


def _answers_of(assets: Sequence[Asset], sizes: Sizes, in_drums: Array) -> list[Answers]:
    """Those with which it could not stand are left out."""
    loss = np.maximum(sizes.loss[:, None], np.array(list(LOSSES)) / FOOTING)
    room = (1 - loss) / sizes.leverage[:, None] - sizes.lean[:, None]
    falls_at = np.degrees(np.arctan(room / _lean_per_slope(sizes)[:, None]))
    most = np.minimum(np.floor(falls_at / _LEAN_STEP) * _LEAN_STEP, MOST_UNSEEN_LEAN).round(2)
    found = []
    for asset, own, spare, drums in zip(assets, most.tolist(), room.tolist(), in_drums.tolist(), strict=True):
        if asset.lean_is_known:
            own = [1.0 for each in spare[1:] if each > 0]
            leans = (1.0, *own)
        else:
            leans = (max(own[0], _LEAN_STEP), *(each for each in own[1:] if each > 0))
        found.append(_answers(leans[:1] if asset.loss_is_known else leans, asset.lean_is_known, drums))
    return found


def _lean_per_slope(sizes: Sizes) -> Array:
    """The share of its footing that a slope of 1 would take."""
    return sizes.centre * sizes.height / sizes.diameter / FOOTING


def _leaning(sizes: Sizes, degrees: Array | float) -> Sizes:
    """On a base that slopes by so much more."""
    lean = sizes.lean + np.tan(np.radians(degrees)) * _lean_per_slope(sizes)
    return replace(sizes, lean=lean, slope=sizes.slope + degrees)


def _answered(sizes: Sizes, answers: Answers, shown_lean: Array, usual_blocks: Array) -> Array:
    """``shown_lean`` is what a survey's shifted drums already explain."""
    found = []
    for blocks in (sizes.blocks, usual_blocks)[: len(answers.builds)]:
        for lean, loss, _ in answers.conditions.tolist():
            worse = replace(sizes, blocks=blocks, loss=np.maximum(sizes.loss, loss / FOOTING))
            found.append(_leaning(worse, np.maximum(lean - shown_lean, 0)).packed())
    return np.stack(found, axis=1)


def possibilities(assets: Sequence[Asset], of_build: bool = True) -> list[Possible]:
    """One for each. Without ``of_build``, its drums and taper are as described: only damage is in doubt."""
    described = Sizes.of(assets)
    sizes = _tapered(assets, described) if of_build else described
    shaft = np.array([(a.height_m - (a.capital_height_m or 0)) / a.base_diameter_m for a in assets])
    usual_blocks = np.clip(np.round(shaft / USUAL_DRUM), 1, DRUMS) + sizes.capital
    in_drums = np.array([of_build and not (a.drums or a.survey or a.blocks) for a in assets])
    shown = np.array([lean_of(a.survey) if a.survey and a.survey.is_damaged else 0.0 for a in assets])
    groups: dict[Answers, list[int]] = defaultdict(list)
    for at, answers in enumerate(_answers_of(assets, sizes, in_drums)):
        groups[answers].append(at)
    found: dict[int, Possible] = {}
    for answers, members in groups.items():
        rows = np.array(members)
        answered = _answered(sizes.take(rows), answers, shown[rows], usual_blocks[rows])
        numbers = np.concatenate([described.take(rows).packed()[:, None], answered], axis=1)
        found |= {at: Possible(answers, numbers[row : row + 1]) for row, at in enumerate(members)}
    return [found[at] for at in range(len(assets))]
