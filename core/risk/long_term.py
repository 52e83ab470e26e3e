"""Mean annual frequency of each limit state (Lachanas and Vamvatsikos 2022, Eq. 4 and 5)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.fragility.fragility import Fragility, stacks
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.occurrence import Occurrence, levels
from stylobate.core.hazard.sites import SiteMatch
from stylobate.core.quantities import TAILS, Array, Measure
from stylobate.core.risk.assets import NOT_COVERED, cautions, check_one_each, grouped_notes, result_rows
from stylobate.core.risk.intervals import combined, gamma_interval
from stylobate.core.structures.asset import Portfolio

_MATTERS = 0.05
"""The share of a rate that may rest on the end of a curve before the user is told."""


_NO_SHAKING = "The hazard holds no shaking that reaches a limit state here; the rate is unknown, not nil."
_BEYOND_FIT = "Over a fifth of the rate comes from intensities outside those of the campaign."


@dataclass(frozen=True, eq=False)
class LongTermRisk:
    """``table`` has a row per asset and limit state, with NaN where the hazard does not cover the asset."""

    portfolio: Portfolio
    fragilities: Sequence[Fragility]
    hazard: Hazard
    match: SiteMatch
    table: pd.DataFrame
    notes: tuple[str, ...]
    doubts: Mapping[str, tuple[str, ...]]
    """By asset id, those of the notes that question an asset's rate."""

    def of_state(self, state: str) -> pd.DataFrame:
        """A row per asset, in the portfolio's order."""
        rows = self.table[self.table["limit_state"] == state]
        return rows.set_index("asset_id").reindex(self.portfolio.ids).reset_index()

    def of_asset(self, asset_id: str) -> pd.DataFrame:
        return self.table[self.table["asset_id"] == asset_id].set_index("limit_state")

    def hazard_curve(self, asset_id: str) -> tuple[Array, Array] | None:
        """Intensities of the asset's measure and the annual rate of exceeding each; None if not covered."""
        position = self.portfolio.index(asset_id)
        if not self.match.covered[position]:
            return None
        measure = self.fragilities[position].measure
        sites, rows = _rows(self.match)
        return levels(measure), self.hazard.occurrence(measure, sites).exceedance(rows[position])


def chance_in(years: float, rate: Array) -> Array:
    """The chance of at least one occurrence, for a Poisson process."""
    return -np.expm1(-years * rate)


def _rows(match: SiteMatch) -> tuple[Array, Array]:
    """The distinct sites in use, and each asset's row among them. Assets not covered borrow site 0."""
    return np.unique(np.maximum(match.index, 0), return_inverse=True)


def mean_annual_frequency(
    portfolio: Portfolio,
    fragilities: Sequence[Fragility],
    hazard: Hazard,
    max_distance_km: float = MAX_DISTANCE_KM,
) -> LongTermRisk:
    """Join each asset's fragility with the hazard of its nearest site.

    ``maf_std_error`` is the sampling error of an event set. ``maf_low`` and ``maf_high`` are its interval,
    or a logic tree's 5% and 95% fractiles, widened by the sampling error of a fitted fragility.
    """
    check_one_each(portfolio, fragilities)
    match = hazard.match(portfolio, max_distance_km)
    sites, rows = _rows(match)
    occurrences: dict[Measure, Occurrence] = {}
    uplift = np.array([asset.block.tan_alpha for asset in portfolio.assets])
    parts: list[dict[str, object]] = []
    questioned: list[tuple[int, str]] = []
    for assets, stack in stacks(fragilities):
        if stack.measure not in occurrences:
            occurrences[stack.measure] = hazard.occurrence(stack.measure, sites)
        here = occurrences[stack.measure].at(rows[assets])
        for columns, doubted in _rates(assets, stack, hazard, here, uplift[assets]):
            parts.append(columns)
            questioned += [(index, doubt) for doubt, indices in doubted.items() for index in indices.tolist()]
    for caution, applies in hazard.site_cautions().items():
        questioned += [(index, caution) for index in np.flatnonzero(applies[match.index]).tolist()]
    table = result_rows(portfolio, fragilities, parts)
    position = table.pop("position").to_numpy()
    covered = match.covered[position]
    table.loc[~covered, table.select_dtypes("number").columns] = np.nan
    with np.errstate(divide="ignore"):
        table["return_period"] = 1 / table["maf"]
        table["return_period_low"], table["return_period_high"] = 1 / table["maf_high"], 1 / table["maf_low"]
    table["p_50_years"] = chance_in(50, table["maf"])
    table["site_id"] = np.where(covered, np.array(hazard.sites.ids, object)[match.index[position]], None)
    table["site_distance_km"] = match.distance_km[position]
    table["hazard"] = hazard.title
    table["status"] = np.where(covered, "ok", NOT_COVERED)
    doubts = [
        (portfolio.ids[index], doubt) for index, doubt in sorted(set(questioned)) if match.covered[index]
    ]
    notes = (*hazard.notes, *match.notes, *grouped_notes(doubts), *cautions(portfolio, fragilities))
    by_asset: dict[str, tuple[str, ...]] = {}
    for asset_id, doubt in doubts:
        by_asset[asset_id] = (*by_asset.get(asset_id, ()), doubt)
    return LongTermRisk(portfolio, fragilities, hazard, match, table[list(_COLUMNS)], notes, by_asset)


_COLUMNS = (
    "asset_id", "limit_state", "maf", "maf_std_error", "return_period", "p_50_years", "maf_low", "maf_high",
    "return_period_low", "return_period_high", "share_below_uplift", "name", "model", "im", "hazard",
    "site_id", "site_distance_km", "status",
)  # fmt: skip


def _sampling(occurrence: Occurrence, probability: Array, maf: Array) -> tuple[Array, tuple[Array, Array]]:
    """The variance and the interval of a rate that is summed over simulated events; NaN for curves."""
    if occurrence.squares is None:
        unknown = np.full(len(maf), np.nan)
        return unknown, (unknown, unknown)
    variance = (occurrence.squares * probability**2).sum(axis=1)
    return variance, gamma_interval(maf, variance, occurrence.resolution)


def _rates(
    assets: Array, stack: Fragility, hazard: Hazard, occurrence: Occurrence, uplift: Array
) -> Iterator[tuple[dict[str, object], dict[str, Array]]]:
    """For each state: the columns of its rows, and the assets to which each doubt applies."""
    grid = levels(stack.measure)
    resampled = stack.resampled_exceedance(grid)
    low_end, high_end = stack.fitted_range or (0, np.inf)
    for state, probability in stack.exceedance(grid[None]).items():
        terms = occurrence.rates * probability
        maf = terms.sum(axis=1)
        variance, interval = _sampling(occurrence, probability, maf)
        if (fractiles := occurrence.fractile_rates(probability)) is not None:
            interval = fractiles[:, 0], fractiles[:, -1]
        if state in resampled:
            low, high = np.quantile(resampled[state] @ occurrence.rates.T, TAILS, axis=0)
            interval = (low, high) if np.isnan(interval[0]).all() else combined(maf, interval, (low, high))
        with np.errstate(invalid="ignore"):
            below_uplift = (terms * (grid < uplift[:, None])).sum(axis=1) / maf
        doubts = {
            _NO_SHAKING: maf == 0,
            _BEYOND_FIT: terms[:, (grid < low_end) | (grid > high_end)].sum(axis=1) > 4 * _MATTERS * maf,
        }
        for doubt, at_stake in hazard.omissions(occurrence, probability).items():
            doubts[doubt] = (maf > 0) & (at_stake > _MATTERS * maf)
        columns = {
            "position": assets,
            "limit_state": state,
            "im": stack.measure,
            "maf": maf,
            "maf_std_error": np.sqrt(variance),
            "maf_low": interval[0],
            "maf_high": interval[1],
            "share_below_uplift": below_uplift if stack.measure == "PGA" else np.nan,
        }
        yield columns, {doubt: assets[applies] for doubt, applies in doubts.items()}
