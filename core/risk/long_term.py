"""Mean annual frequency of each limit state (Lachanas and Vamvatsikos 2022, Eq. 4 and 5)."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.averaged import Alike, Averaged, alike
from stylobate.core.fragility.by_magnitude import USUAL_MIX
from stylobate.core.fragility.closed_form import closed_form_curves
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES, SHIFT_STATES
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.magnitudes import knows_magnitudes
from stylobate.core.hazard.occurrence import Occurrence, levels
from stylobate.core.hazard.other_measure import with_pgv
from stylobate.core.hazard.sites import SiteMatch
from stylobate.core.language.notes import Note, caution
from stylobate.core.quantities import TAILS, Array
from stylobate.core.risk.assets import (
    NOT_COVERED,
    cautions,
    check_one_each,
    grouped_notes,
    result_rows,
    suited,
)
from stylobate.core.risk.chances import Chances, chances_of
from stylobate.core.risk.draws import Draws, padded
from stylobate.core.risk.intervals import log_spread
from stylobate.core.risk.magnitudes import NO_MAGNITUDES, lacks_magnitudes, site_mixes
from stylobate.core.risk.rate_doubts import rate_draws
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.threads import on_all_cores

_MATTERS = 0.05
"""The share of a rate that may rest on the end of a curve before the user is told."""
_TOO_LOW = 1.5
"""No rate is given where carrying the hazard on past its ends raises one by more than this factor."""
_TOO_HARD = 1.5
"""Nor where the hazard is for so many times the Vs30 of the asset's ground, which about halves a rate."""
_HARDER_GROUND = caution(
    "harder_ground",
    "Not covered: the hazard is for much harder ground. Give one for the monument's own Vs30.",
)

_NO_SHAKING = caution(
    "no_shaking", "The hazard holds no shaking that reaches a limit state here; the rate is unknown, not nil."
)
UNLIKELY_SURVIVAL = 0.05
_OUTLIVED = caution(
    "outlived",
    "By this estimate it had under a {unlikely_survival:.0%} chance of standing as long as it has. The "
    "estimate may be too gloomy, or it was lucky.",
    unlikely_survival=UNLIKELY_SURVIVAL,
)
_HARD_VS30 = 700.0
_ON_ROCK = caution(
    "taken_as_rock",
    "Its ground is not recorded, and this hazard is for rock. On softer ground its rate is higher.",
)
_BEYOND_FIT = caution(
    "beyond_fit", "Over a fifth of the rate comes from intensities outside those of the campaign."
)


@dataclass(frozen=True, eq=False)
class LongTermRisk:
    """``table`` has a row per asset and limit state, with NaN where the hazard does not cover the asset.

    ``fragilities`` are those that were used: the formula's are for the magnitudes of each asset's site.
    """

    portfolio: Portfolio
    fragilities: Sequence[Fragility]
    hazard: Hazard
    match: SiteMatch
    table: pd.DataFrame
    notes: tuple[Note, ...]
    doubts: Mapping[str, tuple[Note, ...]]
    """By asset id, those of the notes that question an asset's rate."""
    draws: Draws
    """With a row for each of the table's."""
    basis: str = ""
    """Its study's fragility, hazard and ground, in words."""

    @property
    def assumptions(self) -> str:
        return self.basis

    def of_state(self, state: str) -> pd.DataFrame:
        """A row per asset, in the portfolio's order."""
        rows = self.table[self.table["limit_state"] == state]
        return rows.set_index("asset_id").reindex(self.portfolio.ids).reset_index()

    def draws_of(self, state: str) -> Draws:
        """Likewise."""
        return self.draws.take(np.flatnonzero(self.table["limit_state"] == state))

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
    shifts: bool = True,
) -> LongTermRisk:
    """Join each asset's fragility with the hazard of its nearest site.

    ``maf`` is the estimate, and ``maf_p05`` to ``maf_p95`` its range. ``maf_std_error`` is the sampling error
    of an event set, which is part of that. Without ``shifts``, the states of shifted drums are left out.
    """
    check_one_each(portfolio, fragilities)
    if any(each.measure == "PGV" for each in fragilities):
        hazard = with_pgv(hazard)
    fragilities = suited(portfolio, fragilities, "PGV" in hazard.measures)
    match = hazard.match(portfolio, max_distance_km)
    joined = joined_rates(portfolio, fragilities, hazard, match, shifts=shifts)
    withheld = _withheld(portfolio, fragilities, hazard, match, joined)
    match = match.without(list(withheld))
    table, rate = joined.table, joined.table["maf"].to_numpy()
    low, high = joined.draws.ranges()
    table["maf_p05"] = rate * np.minimum(low, 1)
    # With no shaking that does it harm, only what the hazard leaves out bounds the rate.
    table["maf_p95"] = np.where(rate > 0, rate * np.maximum(high, 1), table["unseen_rate"])
    position = table.pop("position").to_numpy()
    table["p_still_standing"] = _still_standing(portfolio, table, position)
    table["maf_closed_form"] = _published_rates(portfolio, table, position, hazard, match)
    questioned = {*joined.questioned, *_questioned_sites(portfolio, hazard, match)}
    if not hazard.demonstration:
        outlived = position[table["p_still_standing"] < UNLIKELY_SURVIVAL]
        questioned |= {(index, _OUTLIVED) for index in outlived.tolist()}
    doubts = [(portfolio.ids[index], doubt) for index, doubt in sorted(questioned) if match.covered[index]]
    doubts += [(portfolio.ids[index], cause) for index, cause in withheld.items()]
    by_asset: dict[str, tuple[Note, ...]] = {}
    for asset_id, doubt in doubts:
        by_asset[asset_id] = (*by_asset.get(asset_id, ()), doubt)
    notes = (
        *hazard.notes,
        *match.notes,
        *([NO_MAGNITUDES] if lacks_magnitudes(fragilities) and not knows_magnitudes(hazard) else []),
        *grouped_notes(doubts),
        *cautions(portfolio, fragilities),
    )
    table["ground"] = np.array([asset.ground_basis for asset in portfolio.assets], object)[position]
    table = _presented(table, position, hazard, match)
    return LongTermRisk(portfolio, joined.fragilities, hazard, match, table, notes, by_asset, joined.draws)


@dataclass(frozen=True, eq=False)
class Joined:
    """Rates and cautions by ``position``, the draws, and each fragility for its site's magnitudes."""

    table: pd.DataFrame
    draws: Draws
    fragilities: Sequence[Fragility]
    questioned: list[tuple[int, Note]]


def joined_rates(
    portfolio: Portfolio,
    fragilities: Sequence[Fragility],
    hazard: Hazard,
    match: SiteMatch,
    only: str | None = None,
    shifts: bool = False,
) -> Joined:
    """Of all the states or ``only`` one, at sites that are already chosen."""
    sites, rows = _rows(match)
    occurrences = {measure: hazard.occurrence(measure, sites) for measure in {f.measure for f in fragilities}}
    mixes = site_mixes(hazard, sites) if any(each.sees_magnitude for each in fragilities) else None
    if mixes:  # So that they stack, whatever they were for.
        fragilities = tuple(each.under(USUAL_MIX) for each in fragilities)
    uplift = np.array([asset.block.tan_alpha for asset in portfolio.assets])
    grounds = {measure: hazard.ground_doubt(measure) for measure in occurrences}

    def of_stack(group: Alike) -> tuple[list[dict[str, Any]], list[tuple[int, Note]]]:
        assets, stack, possible = group
        here, ground = occurrences[stack.measure].at(rows[assets]), grounds[stack.measure]
        resampled = stack.described.resampled_exceedance(levels(stack.measure))
        found = chances_of(group, here, mixes.of_sites(rows[assets]) if mixes else None, shifts)
        if only:
            found = islice((each for each in found if each.state == only), 1)
        parts, questioned = [], []
        for chances in found:
            omitted = hazard.omissions(here, chances.probability)
            columns = _rates(chances, here, resampled.get(chances.state), uplift[assets], omitted)
            for doubt, applies in _questioned_rates(stack, chances, omitted, here, columns["maf"]).items():
                questioned += [(index, doubt) for index in assets[applies].tolist()]
            mean = np.ones(len(assets))
            if isinstance(stack, Averaged):
                mean = np.exp(chances.effects) @ possible.answers.weights
            columns |= {
                "position": assets,
                "maf": columns["maf"] * mean,
                "maf_std_error": columns["maf_std_error"] * mean,
                "ground_doubt": 0.0 if ground is None else chances.steepness * ground[sites[rows[assets]]],
                "answers": possible.answers,
                "answered": padded(chances.effects - np.log(mean)[:, None], chances.scales),
            }
            parts.append(columns)
        vars(possible).pop("tables", None)  # They are large, and a study keeps what they are made from.
        return parts, questioned

    results = on_all_cores(of_stack, list(alike(portfolio.assets, fragilities)))
    parts = [part for own, _ in results for part in own]
    questioned = [doubt for _, own in results for doubt in own]
    if mixes:
        drawn = mixes.smoothed() if isinstance(hazard, EventSet) else mixes
        fragilities = tuple(
            each.under(drawn.of_sites(row)) if covered else each
            for each, row, covered in zip(fragilities, rows.tolist(), match.covered, strict=True)
        )
    table, answered = result_rows(portfolio, fragilities, parts)
    return Joined(table, rate_draws(table, answered, portfolio, fragilities), fragilities, questioned)


def _withheld(
    portfolio: Portfolio, fragilities: Sequence[Fragility], hazard: Hazard, match: SiteMatch, joined: Joined
) -> dict[int, Note]:
    """By position, the assets whose rates would be far too low, each with the cause."""
    causes: dict[int, Note] = {}
    if not hazard.demonstration:
        harder = hazard.sites.vs30[match.index] > _TOO_HARD * portfolio.grounds.vs30
        causes = dict.fromkeys(np.flatnonzero(harder & portfolio.grounds.known).tolist(), _HARDER_GROUND)
    rows = joined.table[~joined.table["limit_state"].isin(list(SHIFT_STATES))]
    for cause, longer in hazard.continuations().items() if joined.questioned else ():
        rates = joined_rates(portfolio, fragilities, longer, match).table["maf"].to_numpy()
        causes = dict.fromkeys(rows["position"][rates > _TOO_LOW * rows["maf"]].tolist(), cause) | causes
    return {index: causes[index] for index in sorted(causes) if match.covered[index]}


def _questioned_sites(portfolio: Portfolio, hazard: Hazard, match: SiteMatch) -> list[tuple[int, Note]]:
    applying = {caution: applies[match.index] for caution, applies in hazard.site_cautions().items()}
    if not hazard.demonstration and hazard.ground_doubt(hazard.measures[0]) is None:
        applying[_ON_ROCK] = ~portfolio.grounds.known & (hazard.sites.vs30[match.index] >= _HARD_VS30)
    return [(index, each) for each, applies in applying.items() for index in np.flatnonzero(applies).tolist()]


def _presented(table: pd.DataFrame, position: Array, hazard: Hazard, match: SiteMatch) -> pd.DataFrame:
    covered = match.covered[position]
    table["hazard_vs30"] = hazard.sites.vs30[match.index[position]]
    table.loc[~covered, table.select_dtypes("number").columns] = np.nan
    with np.errstate(divide="ignore"):
        table["return_period"] = 1 / table["maf"]
        table["return_period_low"] = 1 / table["maf_p95"]
        table["return_period_high"] = 1 / table["maf_p05"]
    table["p_50_years"] = chance_in(50, table["maf"])
    table["site_id"] = np.array([*hazard.sites.ids, None], object)[match.index[position]]
    table["site_distance_km"] = match.distance_km[position]
    table["hazard"] = pd.Series(str(hazard.title), table.index, object)
    table["status"] = np.where(covered, "ok", NOT_COVERED)
    return table[list(_COLUMNS)]


_COLUMNS = (
    "asset_id", "limit_state", "maf", "maf_std_error", "return_period", "p_50_years",
    "return_period_low", "return_period_high", "share_below_uplift", "name", "model", "im", "hazard",
    "site_id", "site_distance_km", "status", "maf_p05", "maf_p95", "maf_closed_form", "p_still_standing",
    "magnitude", "ground", "hazard_vs30",
)  # fmt: skip


def _published_rates(
    portfolio: Portfolio, table: pd.DataFrame, position: Array, hazard: Hazard, match: SiteMatch
) -> Array:
    """For each row, by the closed form, which is shown beside the formula."""
    if "PGA" not in hazard.measures or not (table["model"] == dem_formula.MODEL).any():
        return table["maf"].where(table["model"] == "closed_form").to_numpy()
    sites, rows = _rows(match)
    occurrence, rates = hazard.occurrence("PGA", sites).rates, np.zeros((len(portfolio), len(ROCKING_STATES)))
    curves = closed_form_curves(portfolio.assets)

    def fill(assets: Array) -> None:
        own = {state: Lognormal(each.median[assets], each.beta[assets]) for state, each in curves.items()}
        chances = Fragility("closed_form", "PGA", own).exceedance(levels("PGA")[None]).values()
        rates[assets] = np.column_stack([(occurrence[rows[assets]] * each).sum(axis=1) for each in chances])

    on_all_cores(fill, np.array_split(np.arange(len(portfolio)), 1 + len(portfolio) // 128))
    state = pd.Index(ROCKING_STATES).get_indexer(table["limit_state"])
    return np.where(state < 0, np.nan, rates[position, state])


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


def _rates(
    chances: Chances,
    occurrence: Occurrence,
    resampled: Array | None,
    uplift: Array,
    omitted: Mapping[Note, Array],
) -> dict[str, Any]:
    """The columns of one state's rows. ``resampled`` are the chances of a fit's bootstrap, and ``omitted``
    the rates that the hazard may leave out.
    """
    terms = occurrence.rates * chances.probability
    maf = terms.sum(axis=1)
    skew, tree, fit, sampling = np.zeros((4, len(maf)))
    error, unseen = np.full(len(maf), np.nan), sum(omitted.values(), np.zeros(len(maf)))
    unseen *= unseen > _MATTERS * maf
    if occurrence.squares is not None:
        # It is the whole rate at most, as it is when one event brings all of that.
        error = np.minimum(np.sqrt((occurrence.squares * chances.mean_square).sum(axis=1)), maf)
        sampling = np.sqrt(np.log1p((error / np.where(maf > 0, maf, np.inf)) ** 2))
        # One more strong event, as Fay and Feuer (1997) allow.
        unseen -= np.log(TAILS[0]) * occurrence.resolution
    if (fractiles := occurrence.fractile_rates(chances.probability)) is not None:
        skew, tree = log_spread(maf, fractiles[:, 0], fractiles[:, -1])
    if resampled is not None:
        low, high = np.quantile(resampled @ occurrence.rates.T, TAILS, axis=0)
        fit = log_spread(maf, low, high)[1]
    below_uplift = np.nan
    if occurrence.measure == "PGA":
        with np.errstate(invalid="ignore"):
            below_uplift = (terms * (levels("PGA") < uplift[:, None])).sum(axis=1) / maf
    return {
        "limit_state": chances.state,
        "im": occurrence.measure,
        "maf": maf,
        "maf_std_error": error,
        "unseen_rate": unseen,
        "share_below_uplift": below_uplift,
        "tree": tree,
        "sampling": sampling,
        "bootstrap": fit,
        "skew": skew,
        "steepness": chances.steepness,
        "easing": chances.easing,
        "magnitude": chances.magnitude,
    }


def _questioned_rates(
    stack: Fragility, chances: Chances, omitted: Mapping[Note, Array], occurrence: Occurrence, maf: Array
) -> dict[Note, Array]:
    """For each doubt about one state's rates, whether it applies to each asset."""
    doubts: dict[Note, Array] = {_NO_SHAKING: maf == 0}
    if stack.fitted_range:
        grid = levels(stack.measure)
        beyond = (grid < stack.fitted_range[0]) | (grid > stack.fitted_range[1])
        doubts[_BEYOND_FIT] = (occurrence.rates * chances.probability)[:, beyond].sum(
            axis=1
        ) > 4 * _MATTERS * maf
    for doubt, at_stake in omitted.items():
        doubts[doubt] = (maf > 0) & (at_stake > _MATTERS * maf)
    return doubts
