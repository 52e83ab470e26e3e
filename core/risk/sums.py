"""The sum behind a rate, in bands of shaking that a reader can check by hand."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.magnitudes import KNOTS
from stylobate.core.hazard.occurrence import COARSE, LEVELS, LOG_STEP, levels
from stylobate.core.quantities import Array
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.magnitudes import site_mixes

BANDS = 20
_LEFT_OUT = 3e-4
"""The share of the rate that may lie below the first band, and beyond the last one's width."""


def _at_levels(fragility: Fragility, state: str) -> Array:
    """The formula's are interpolated between knots, as for the rate itself."""
    if not fragility.sees_magnitude:
        return fragility.exceedance(levels(fragility.measure), up_to=state)[state]
    logs = np.log(np.maximum(fragility.exceedance(KNOTS, up_to=state)[state], 1e-30))
    return np.exp(np.interp(np.arange(LEVELS), COARSE * np.arange(len(KNOTS)), logs))


def _starts(terms: Array, rates: Array) -> Array:
    """The first level of each band. All are as wide, but the last has no end."""
    shares = np.cumsum(terms if terms.any() else rates)
    first, last = np.searchsorted(shares, shares[-1] * np.array([_LEFT_OUT, 1 - _LEFT_OUT]))
    return np.arange(first, last + 1, (last - first) // BANDS + 1)


def banded(rates: Array, chances: Array, grid: Array) -> pd.DataFrame:
    """A band's ``probability`` is the mean of its levels', by rate. Its ``intensity`` is its middle."""
    starts = _starts(rates * chances, rates)
    rate, terms = np.add.reduceat(rates, starts), np.add.reduceat(rates * chances, starts)
    width = np.exp(LOG_STEP * (starts[1] - starts[0] if len(starts) > 1 else 1))
    low = grid[starts] * np.exp(-LOG_STEP / 2)
    middle = low * np.sqrt(width)
    probability = np.divide(terms, rate, out=np.interp(middle, grid, chances), where=rate > 0)
    columns = {"intensity": middle, "rate": rate, "probability": probability, "contribution": terms}
    edges = {"intensity_from": low, "intensity_to": np.append(low[1:], np.inf)}
    return pd.DataFrame(columns | edges | {"rate_exceeded": rate[::-1].cumsum()[::-1]})


def _adding_up_to(table: pd.DataFrame, maf: float) -> pd.DataFrame:
    """The estimate takes its mean over the unknowns by a quicker way. The slight difference is spread over
    the bands whose chance is neither 0 nor 1.
    """
    chance, rate = table["probability"].clip(upper=1), table["rate"]
    room = chance * (1 - chance)
    chance += room * np.clip((maf - rate @ chance) / max(rate @ room, 1e-300), -1, 1)
    return table.assign(probability=chance, contribution=rate * chance)


def direct_sums(risk: LongTermRisk, positions: Sequence[int], state: str) -> Iterator[pd.DataFrame]:
    """For covered monuments, from the hazard and each one's fragility alone."""
    sites, rows = np.unique(risk.match.index[list(positions)], return_inverse=True)
    fragilities = [risk.fragilities[each] for each in positions]
    occurrences = {m: risk.hazard.occurrence(m, sites) for m in {each.measure for each in fragilities}}
    mixes = site_mixes(risk.hazard, sites) if any(each.sees_magnitude for each in fragilities) else None
    for fragility, row in zip(fragilities, rows.tolist(), strict=True):
        own = fragility.under(mixes.of_sites(row)) if mixes else fragility
        yield banded(occurrences[own.measure].rates[row], _at_levels(own, state), levels(own.measure))


def sums_behind(risk: LongTermRisk, positions: Sequence[int], state: str) -> list[pd.DataFrame]:
    """As :func:`direct_sums`. The contributions of each add up to its estimate."""
    rates = risk.of_state(state)["maf"].to_numpy()[list(positions)]
    return list(map(_adding_up_to, direct_sums(risk, positions, state), rates))
