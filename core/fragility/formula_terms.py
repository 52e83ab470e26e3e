"""What the formula sees of a monument, and the terms that it makes of that. docs/methods.md lists them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset

HEIGHT_RANGE, SLENDERNESS_RANGE, TAPER_RANGE = (2, 22), (3.5, 12), (0.68, 1)
MOST_BLOCKS = 21
BEAM_RANGE = (0.1, 2.5)
BEAM_HEIGHT_RANGE = (0.4, 3.0)
"""In base diameters."""
MOST_COLUMNS = {"lone": 24, "row": 14, "corner": 20, "peristyle": 44}
MOST_USED = 0.8
"""Of a column's resistance to tipping, by its lean and its loss together."""

USUAL_TAPER = 0.8
_USUAL_CENTRE, _CENTRE_RANGE = 0.48, (0.42, 0.62)
_DRUM_KNOTS = (1, 2, 3, 4, 6, 10, 20)
_STEPS = (0, 0.08, 0.18, 0.3, 0.45, 0.6, 0.8)
_SLOPE_STEPS = (0, 0.7, 1.5, 2.5, 3.5, 5, 8)
_NEARLY_FALLING = 0.98
_LAYOUTS = np.array(["corner", "peristyle", "row"])


@dataclass(frozen=True, eq=False)
class Sizes:
    """``blocks`` counts the capital too, ``taper`` is the top diameter over the base's, and ``beams`` their
    mass over the columns'.

    ``centre`` is the height of a column's centre of mass over its own, and ``beam_height`` is in diameters.
    ``columns`` stand under the beams, in a ``layout``. ``lean`` and ``loss`` are a lone column's stance, and
    ``leverage`` is how many times more the lean tells on a straight row. ``capital`` is 1 if it has one.
    ``slope`` is that of its base, in degrees: a wobbling column walks down it, and so gains energy.
    """

    height: Array
    diameter: Array
    taper: Array
    blocks: Array
    beams: Array
    centre: Any = _USUAL_CENTRE
    beam_height: Any = 1.5
    columns: Any = 3
    lone: Any = 0
    lean: Any = 0.0
    loss: Any = 0.0
    leverage: Any = 1.0
    capital: Any = 0
    slope: Any = 0.0
    layout: Any = "row"

    @classmethod
    def of(cls, assets: Sequence[Asset]) -> "Sizes":
        """What is not stated is taken as the DEM takes it: one sound piece, with no taper."""
        return cls.unpacked(np.array([_kept_numbers(asset) for asset in assets]))

    @classmethod
    def unpacked(cls, numbers: Array) -> "Sizes":
        *columns, layout = np.ascontiguousarray(numbers.T)
        return cls(*columns, _LAYOUTS[layout.astype(int)])  # type: ignore[call-arg]

    def packed(self) -> Array:
        """A row of numbers for each."""
        *columns, layout = (getattr(self, each.name) for each in fields(self))
        return np.column_stack([*columns, np.searchsorted(_LAYOUTS, layout)])

    def alone(self) -> "Sizes":
        """Its lone columns."""
        return replace(self, beams=0 * self.beams)

    @property
    def beams_leverage(self) -> Array:
        """A frame sways: its beams push at the top, and bear on the far edge of each column's head."""
        swaying = np.maximum((1 + self.beams / self.centre) / (1 + self.beams * (1 + self.taper)), 1)
        return np.where((self.beams > 0) & (self.layout == "row"), self.leverage, swaying)

    def _of_the_column(self) -> dict[str, Array]:
        """Beyond the fitted range ``d`` and ``s`` go on, and the others stay as they are at its edge."""
        size, slender = np.log(self.diameter), np.log(self.height / self.diameter / 6)
        blocks = np.minimum(self.blocks, MOST_BLOCKS)
        spans = {
            "D": (
                size,
                np.log([HEIGHT_RANGE[0] / SLENDERNESS_RANGE[1], HEIGHT_RANGE[1] / SLENDERNESS_RANGE[0]]),
            ),
            "S": (slender, np.log(np.divide(SLENDERNESS_RANGE, 6))),
            "t": (self.taper - USUAL_TAPER, np.subtract(TAPER_RANGE, USUAL_TAPER)),
            "c": (np.log(self.centre / _USUAL_CENTRE), np.log(np.divide(_CENTRE_RANGE, _USUAL_CENTRE))),
            "j": (1 - 1 / blocks, np.array([0, 1])),
        }
        found = {
            "1": np.ones(len(size)),
            "d": size,
            "s": slender,
            "n": np.log(blocks),
            "k": self.capital + 0 * size,
        }
        for number, knot in enumerate(_DRUM_KNOTS):
            found[f"n{knot}"] = np.interp(
                blocks - self.capital, _DRUM_KNOTS, np.eye(len(_DRUM_KNOTS))[number]
            )
        for name, (values, (low, high)) in spans.items():
            found[name] = np.clip(values, low, high)
            found[f"{name}+"] = (found[name] - low) / (high - low)
            found[f"{name}-"] = 1 - found[f"{name}+"]
        return found

    def _of_the_group(self) -> dict[str, Array]:
        beamed = (self.beams > 0).astype(float)
        corner, peristyle = (beamed * (self.layout == name) for name in ("corner", "peristyle"))
        count = np.log(np.maximum(np.where(beamed, self.columns, self.lone), 1))
        return {
            "lone": 1 - beamed,
            "beams": beamed,
            "row": beamed - corner - peristyle,
            "corner": corner,
            "peristyle": peristyle,
            "frame": corner + peristyle,
            "g": beamed * np.log(np.clip(self.beams, *BEAM_RANGE) / 0.5),
            "h": beamed * np.log(np.clip(self.beam_height, *BEAM_HEIGHT_RANGE) / 1.2),
            "N": count,
            "√N": np.sqrt(count),
        }

    def _of_the_damage(self) -> dict[str, Array]:
        def taken(share: Array) -> Array:
            return -np.log1p(-np.minimum(share, _NEARLY_FALLING))

        loss = np.minimum(self.loss, _NEARLY_FALLING)
        lean = self.lean * self.beams_leverage
        steps = {
            f"{name}{number}": np.clip((share - low) / (high - low), 0, 1)
            for name, share, edges in (
                ("a", lean, _STEPS),
                ("b", loss, _STEPS),
                ("e", self.slope, _SLOPE_STEPS),
            )
            for number, (low, high) in enumerate(pairwise(edges), start=1)
        }
        return {
            **steps,
            "a": np.minimum(self.lean, MOST_USED),
            "e": np.minimum(self.slope / _SLOPE_STEPS[-1], 1),
            "b": np.minimum(loss, MOST_USED),
            "L": taken(lean),
            "B": taken(loss),
            "X": taken(lean / (1 - loss)),
        }

    @cached_property
    def _variables(self) -> tuple[list[str], Array]:
        variables = self._of_the_column() | self._of_the_group() | self._of_the_damage()
        return list(variables), np.array(np.broadcast_arrays(*variables.values()), float)

    def products(self, names: Sequence[str]) -> Array:
        """Of variables, such as "S·j": shape (names, assets).

        They are for a monument's columns under beams, or else for its lone ones.
        """
        rows, values = self._variables
        first, *others = _factors(tuple(names), tuple(rows))
        found = values[first]
        for factor in others:
            found *= values[factor]
        return found

    def terms(self, names: Iterable[str] | None = None) -> pd.DataFrame:
        """:meth:`products` as a table; by default each variable alone."""
        listed = list(self._variables[0] if names is None else names)
        return pd.DataFrame(self.products(listed).T, columns=listed)

    def take(self, rows: Array) -> "Sizes":
        values = (getattr(self, each.name) for each in fields(self))
        return Sizes(*(value[rows] if np.ndim(value) else value for value in values))


@lru_cache(maxsize=64)
def _factors(names: tuple[str, ...], variables: tuple[str, ...]) -> Array:
    """For each product, the places of its variables, filled up with that of 1: shape (factors, names)."""
    places = ([variables.index(each) for each in name.split("·")] for name in names)
    return np.array(list(zip_longest(*places, fillvalue=variables.index("1"))))


def numbers_of(asset: Asset) -> tuple[float, ...]:
    top = asset.top_diameter_m or asset.base_diameter_m
    drums, capital = asset.drums or 1, bool(asset.capital_height_m)
    if survey := asset.survey:
        top, drums, capital = survey.drums[-1].top_diameter, len(survey.drums), bool(survey.capital)
    return (
        asset.height_m,
        asset.base_diameter_m,
        top / asset.base_diameter_m,
        drums + capital,
        asset.mass_ratio,
        asset.volume_and_centre[1] / asset.height_m,
        asset.beam_rise / asset.base_diameter_m,
        asset.columns or 1,
        asset.standing_free,
        *asset.stance,
        asset.row_leverage,
        capital,
        asset.base_slope,
        _LAYOUTS.tolist().index(asset.layout or "row"),
    )


_kept_numbers = lru_cache(maxsize=limits.ASSETS)(numbers_of)
