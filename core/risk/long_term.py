"""Mean annual frequency of each limit state (Lachanas and Vamvatsikos 2022, Eq. 4 and 5)."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.fragility import Fragility, stacks
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.occurrence import LOG_STEP, Occurrence, levels
from stylobate.core.hazard.other_measure import with_pgv
from stylobate.core.hazard.sites import SiteMatch
from stylobate.core.quantities import TAILS, Array, Measure
from stylobate.core.risk.assets import (
    NOT_COVERED,
    cautions,
    check_one_each,
    grouped_notes,
    result_rows,
    suited,
)
from stylobate.core.risk.intervals import combined, gamma_interval
from stylobate.core.risk.ranges import DOUBTS, log_spread, with_ranges
from stylobate.core.structures.asset import Portfolio

_MATTERS = 0.05
"""The share of a rate that may rest on the end of a curve before the user is told."""


_NO_SHAKING = "The hazard holds no shaking that reaches a limit state here; the rate is unknown, not nil."
UNLIKELY_SURVIVAL = 0.05
_OUTLIVED = (
    f"By this estimate it had under a {UNLIKELY_SURVIVAL:.0%} chance of standing as long as it has. The "
    f"estimate may be too gloomy, or it was lucky."
)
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

    ``maf_p05`` and ``maf_p95`` are the range, and the ``doubt_*`` columns its parts. ``maf_std_error`` is the
    sampling error of an event set. ``maf_low`` and ``maf_high`` are only that error's interval, or a logic
    tree's 5% and 95% fractiles, widened by the sampling error of a fitted fragility.
    """
    check_one_each(portfolio, fragilities)
    if any(each.measure == "PGV" for each in fragilities):
        hazard = with_pgv(hazard)
    fragilities = suited(portfolio, fragilities, hazard.measures)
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
    table = with_ranges(result_rows(portfolio, fragilities, parts), portfolio, fragilities)
    position = table.pop("position").to_numpy()
    covered = match.covered[position]
    table["p_still_standing"] = standing = _still_standing(portfolio, table, position)
    if not hazard.demonstration:
        questioned += [
            (index, _OUTLIVED) for index in np.unique(position[standing < UNLIKELY_SURVIVAL]).tolist()
        ]
    table["maf_closed_form"] = table["maf"].where(table["model"] == "closed_form")
    if "PGA" in hazard.measures and (table["model"] == dem_formula.MODEL).any():
        published = _published_rates(portfolio, hazard.occurrence("PGA", sites).rates[rows])
        state = pd.Index(ROCKING_STATES).get_indexer(table["limit_state"])
        table["maf_closed_form"] = np.where(state < 0, np.nan, published[position, state])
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
    "site_id", "site_distance_km", "status", "maf_p05", "maf_p95", *(f"doubt_{name}" for name in DOUBTS),
    "maf_closed_form", "p_still_standing",
)  # fmt: skip


def _published_rates(portfolio: Portfolio, occurrence: Array) -> Array:
    """By the closed form, which is shown beside the formula: shape (assets, its three states)."""
    rates = np.zeros((len(portfolio), len(ROCKING_STATES)))
    for assets, stack in stacks(closed_form(portfolio.assets)):
        chances = stack.exceedance(levels("PGA")[None]).values()
        rates[assets] = np.column_stack([(occurrence[assets] * each).sum(axis=1) for each in chances])
    return rates


def _still_standing(portfolio: Portfolio, table: pd.DataFrame, position: Array) -> Array:
    """For each row, the chance that its asset has not fallen since ``standing_since``; NaN without that year.

    Near collapse stands for falling where a model has no collapse.
    """
    falls = np.full(len(portfolio), np.nan)
    for state in ("near_collapse", "collapse"):
        own = (table["limit_state"] == state).to_numpy()
        falls[position[own]] = table["maf"][own]
    since = np.array([asset.standing_since for asset in portfolio.assets], float)
    return np.exp(-falls * np.maximum(datetime.date.today().year - since, 0))[position]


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
    between = (occurrence.rates[:, 1:] + occurrence.rates[:, :-1]) / 2
    low_end, high_end = stack.fitted_range or (0, np.inf)
    for state, probability in stack.exceedance(grid[None]).items():
        terms = occurrence.rates * probability
        maf = terms.sum(axis=1)
        variance, interval = _sampling(occurrence, probability, maf)
        skew, tree, fit = np.zeros((3, len(maf)))
        sampling = log_spread(maf, *interval)[1]
        if (fractiles := occurrence.fractile_rates(probability)) is not None:
            interval = fractiles[:, 0], fractiles[:, -1]
            skew, tree = log_spread(maf, *interval)
        if state in resampled:
            low, high = np.quantile(resampled[state] @ occurrence.rates.T, TAILS, axis=0)
            fit = log_spread(maf, low, high)[1]
            interval = (low, high) if np.isnan(interval[0]).all() else combined(maf, interval, (low, high))
        with np.errstate(invalid="ignore"):
            below_uplift = (terms * (grid < uplift[:, None])).sum(axis=1) / maf
            steepness = np.nan_to_num((between * np.diff(probability)).sum(axis=1) / maf / LOG_STEP)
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
            "doubt_hazard": tree,
            "doubt_sampling": sampling,
            "doubt_fit": fit,
            "skew": skew,
            "steepness": np.maximum(steepness, 0),
        }
        yield columns, {doubt: assets[applies] for doubt, applies in doubts.items()}
