"""The doubt about each fragility's median, part by part, for long-term rates and scenarios alike."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.by_magnitude import MAGNITUDES, USUAL_MIX, Family
from stylobate.core.fragility.formula_terms import Sizes
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, SHIFT_STATES
from stylobate.core.quantities import Array
from stylobate.core.structures.portfolio import Portfolio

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


@lru_cache(maxsize=8)
def _by_formula(portfolio: Portfolio) -> tuple[Array, Array, Array]:
    """By asset and state: the doubt from its sizes, and the fall for each unit of magnitude. By asset:
    whether the formula is extrapolated.
    """
    assets, sizes = portfolio.assets, Sizes.of(portfolio.assets)
    slope = np.abs(dem_formula.log_medians(sizes, 6.0) - dem_formula.log_medians(sizes, 7.0))
    return dem_formula.size_doubt(assets, sizes), slope, dem_formula.is_extrapolated(assets, sizes)


def capacity_doubts(
    rows: pd.DataFrame, portfolio: Portfolio, fragilities: Sequence[Fragility], one_earthquake: bool = False
) -> dict[str, Array]:
    """Standard deviations of the log median, by their names in the draws.

    The rows have ``position``, ``limit_state``, ``model``, ``im``, and a ``magnitude`` that may be NaN.
    """
    position, model, measure = (rows[name].to_numpy() for name in ("position", "model", "im"))
    states = list(LIMIT_STATES)
    state = pd.Index(states).get_indexer(rows["limit_state"])
    own = position, np.where(state < 0, states.index("near_collapse"), state)
    sizes, fall, extrapolated = _by_formula(portfolio)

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

    is_shift = rows["limit_state"].isin(SHIFT_STATES).to_numpy()
    formula = np.where(is_shift, SHIFTS_DOUBT, FORMULA_DOUBT)
    formula = np.where(extrapolated[position], EXTRAPOLATED_DOUBT, formula)
    return {
        "dem": np.full(len(rows), DEM_DOUBT),
        "other_model": ~is_dem_in_pgv(model, measure) * np.sqrt(OTHER_MODEL_DOUBT**2 - DEM_DOUBT**2),
        "magnitude": np.hypot(slope, astray * fall[own]) * (measure == "PGV"),
        "fit": formula * (model == dem_formula.MODEL),
        "sizes": sizes[own],
    }
