"""The doubt about each fragility's median, part by part, for long-term rates and scenarios alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.by_magnitude import MAGNITUDES, USUAL_MIX, Family
from stylobate.core.fragility.formula_doubts import Unknowns, unknowns_of
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Portfolio

DEM_DOUBT, OTHER_MODEL_DOUBT, FORMULA_DOUBT = 0.25, 0.45, 0.1
"""Of a log median: by the DEM against PGV, by any other model, and of the formula against the DEM."""

SHIFTS_DOUBT = 0.2
"""Of the formula against the DEM, for the states of shifted drums."""

EXTRAPOLATED_DOUBT = 0.25
"""Of the formula, for a monument unlike those that it was fitted to."""

SLOPE_DOUBT, CHECKED_MAGNITUDE = 0.2, 7.0
"""For each unit of magnitude from where the motions were checked: real records show half their slope."""

USUAL_MAGNITUDE, MAGNITUDE_DOUBT = float(USUAL_MIX.magnitudes @ USUAL_MIX.shares), 0.6
"""Of a magnitude that is not known."""


def is_dem_in_pgv(model: Array, measure: Array) -> Array:
    return np.isin(model, ("dem", dem_formula.MODEL)) & (measure == "PGV")


@dataclass(frozen=True, eq=False)
class CapacityDoubts:
    """Standard deviations of the log median, by row.

    Unrecorded condition can only weaken: by ``weakening`` on average, and ``condition`` is about that.
    """

    model: Array
    formula: Array
    sizes: Array
    magnitude: Array
    condition: Array
    weakening: Array
    uncounted: Array
    size_effects: tuple[Array, ...]

    @property
    def either_way(self) -> Array:
        return np.linalg.norm([self.model, self.formula, self.sizes, self.magnitude], axis=0)


@lru_cache(maxsize=8)
def _unknowns(portfolio: Portfolio) -> Unknowns:
    return unknowns_of(portfolio.assets)


def capacity_doubts(
    rows: pd.DataFrame, portfolio: Portfolio, fragilities: Sequence[Fragility], one_earthquake: bool = False
) -> CapacityDoubts:
    """For rows with ``position``, ``limit_state``, ``model``, ``im``, and a ``magnitude`` that may be NaN."""
    position, model, measure = (rows[name].to_numpy() for name in ("position", "model", "im"))
    states = list(LIMIT_STATES)
    state = pd.Index(states).get_indexer(rows["limit_state"])
    own, unknowns = (
        (position, np.where(state < 0, states.index("near_collapse"), state)),
        _unknowns(portfolio),
    )

    magnitude = np.clip(rows["magnitude"].to_numpy(float), MAGNITUDES[0], MAGNITUDES[-1])
    stood_in = np.array([isinstance(f.curves, Family) and not f.curves.mix.known for f in fragilities])
    moves = np.array([f.sees_magnitude or bool(f.magnitudes) for f in fragilities])[position]
    astray = np.where(stood_in[position], MAGNITUDE_DOUBT, 0.0)
    if one_earthquake:
        astray = np.where(np.isnan(magnitude), MAGNITUDE_DOUBT, astray)
        astray = np.where(
            moves, astray, np.hypot(MAGNITUDE_DOUBT, np.nan_to_num(magnitude - USUAL_MAGNITUDE))
        )
    slope = moves * SLOPE_DOUBT * (np.nan_to_num(magnitude, nan=USUAL_MAGNITUDE) - CHECKED_MAGNITUDE)

    is_shift = ~rows["limit_state"].isin([*ROCKING_STATES, "collapse"]).to_numpy()
    formula = np.where(is_shift, SHIFTS_DOUBT, FORMULA_DOUBT)
    formula = np.where(unknowns.extrapolated[position], EXTRAPOLATED_DOUBT, formula)
    return CapacityDoubts(
        model=np.where(is_dem_in_pgv(model, measure), DEM_DOUBT, OTHER_MODEL_DOUBT),
        formula=formula * (model == dem_formula.MODEL),
        sizes=unknowns.sizes[own],
        magnitude=np.hypot(slope, astray * unknowns.slope[own]) * (measure == "PGV"),
        condition=unknowns.condition[own],
        weakening=unknowns.weakening[own],
        uncounted=unknowns.uncounted[own],
        size_effects=tuple(each[own] for each in unknowns.size_effects),
    )
