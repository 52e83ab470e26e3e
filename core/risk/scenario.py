"""What one earthquake does to a portfolio, and the order in which to inspect it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stylobate.core.fragility.averaged import alike, moves_by_its_tail, weakening
from stylobate.core.fragility.fragility import Fragility, stacks
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.hazard.other_measure import scenario_with_pgv
from stylobate.core.hazard.scenario import CORRELATED_ASSETS, Scenario
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase, term
from stylobate.core.model import Model
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import NOT_COVERED, cautions, check_one_each, result_rows, suited
from stylobate.core.risk.capacity_doubts import capacity_doubts
from stylobate.core.risk.counts import at_least
from stylobate.core.risk.draws import Draws, padded
from stylobate.core.risk.magnitudes import NO_MAGNITUDES, for_earthquake, lacks_magnitudes
from stylobate.core.structures.found import FALLEN, FOUND_FALLEN
from stylobate.core.structures.portfolio import Portfolio

PRIORITIES = (
    term("a priority", "Inspect now"),
    term("a priority", "Inspect within days"),
    term("a priority", "Inspect when possible"),
    term("a priority", "No special visit"),
)
PRIORITIES_IN_TEXT = (
    term("a priority, within a sentence", "inspect now"),
    term("a priority, within a sentence", "inspect within days"),
    term("a priority, within a sentence", "inspect when possible"),
    term("a priority, within a sentence", "no special visit"),
)
TAGS = (*PRIORITIES, FOUND_FALLEN, "")
"""What a row may have as its priority. It is empty where the monument is not covered."""

_RAISED_FROM = 5
"""The step between the default thresholds."""

SHIFT_STATE = "significant_deformation"
_NEGLIGIBLE = 1e-6


class InspectionRule(Model):
    """Assets are ordered by their chance of reaching ``state``; three thresholds on it give the priority.

    With ``shifts``, the chance of a significant drum shift counts instead where it is known and greater.
    """

    state: str = "significant_damage"
    now: float = Field(default=0.25, gt=0, le=1)
    within_days: float = Field(default=0.05, gt=0, le=1)
    when_possible: float = Field(default=0.01, gt=0, le=1)
    shifts: bool = True

    @model_validator(mode="after")
    def _ordered(self) -> "InspectionRule":
        if self.state not in ROCKING_STATES:
            raise ValueError(f"the limit state is '{self.state}'; choose from {', '.join(ROCKING_STATES)}")
        if not self.now >= self.within_days >= self.when_possible:
            raise ValueError(phrase("the three thresholds must fall, from 'now' to 'when possible'"))
        return self

    @property
    def thresholds(self) -> tuple[float, float, float]:
        return self.now, self.within_days, self.when_possible

    def levels(self, chances: Array, outcomes: Array) -> Array:
        """Places in :data:`TAGS`. One that was found shifted or damaged has the next higher priority."""
        raised = self.within_days, self.when_possible, self.when_possible / _RAISED_FROM
        thresholds = np.where(outcomes[:, None] == "", self.thresholds, raised)
        levels = np.where(np.isnan(chances), TAGS.index(""), (chances[:, None] < thresholds).sum(axis=1))
        return np.where(outcomes == FALLEN, TAGS.index(FOUND_FALLEN), levels)

    @property
    def description(self) -> str:
        percents = {
            "now": 100 * self.now,
            "days": 100 * self.within_days,
            "possible": 100 * self.when_possible,
        }
        state = LIMIT_STATES[self.state].in_chance
        if self.shifts:
            return phrase(
                "By the chance of {state} or of shifted drums: inspect now from {now:g}%, within days from "
                "{days:g}%, when possible from {possible:g}%.",
                state=state,
                **percents,
            )
        return phrase(
            "By the chance of {state}: inspect now from {now:g}%, within days from {days:g}%, when possible "
            "from {possible:g}%.",
            state=state,
            **percents,
        )


@dataclass(frozen=True, eq=False)
class ScenarioRisk:
    """``table`` has a row per asset and limit state, in the order of inspection."""

    portfolio: Portfolio
    fragilities: Sequence[Fragility]
    scenario: Scenario
    rule: InspectionRule
    table: pd.DataFrame
    notes: tuple[Note, ...]
    basis: str = ""
    """Its study's fragility, shaking and ground, in words."""

    @property
    def assumptions(self) -> str:
        return joined([self.basis, self.rule.description])

    @property
    def order(self) -> pd.DataFrame:
        """A row per asset, for the rule's limit state. Assets not covered come last."""
        return self.table[self.table["limit_state"] == self.rule.state].reset_index(drop=True)

    @property
    def listed(self) -> pd.DataFrame:
        """:attr:`order`, without the assets that are out of the earthquake's reach."""
        return in_reach(self.order)

    def probabilities(self) -> pd.DataFrame:
        """Assets by limit states."""
        return self.table.pivot(index="asset_id", columns="limit_state", values="probability")

    def expected_counts(self) -> dict[str, float]:
        """The expected number of covered assets that reach each state, or a worse one, the fallen apart."""
        sums = self.table[self.table["priority"] != FOUND_FALLEN].groupby("limit_state")["probability"].sum()
        return {state: float(sums[state]) for state in ROCKING_STATES if state in sums}

    def chance_of_at_least(self, seed: int = 0) -> pd.DataFrame:
        """The chance that k or more assets reach each state, for k from 1, from correlated fields.

        Given the shaking, assets are taken to respond independently.
        """
        worst = self.probabilities().max(axis=1).reindex(self.portfolio.ids)
        worst = worst.mask(
            worst.index.isin(self.table["asset_id"][self.table["priority"] == FOUND_FALLEN])
        ).to_numpy()
        exposed = np.flatnonzero(worst > _NEGLIGIBLE)
        regions = _regions(exposed, self.portfolio)
        count = int(np.clip(400_000 // max(len(exposed), 1), 500, 20_000))
        fragilities = [self.fragilities[index] for index in exposed.tolist()]
        draws = {
            m: self.scenario.field(m).draws(regions, count, seed) for m in {f.measure for f in fragilities}
        }
        weights = max((weights for _, weights in draws.values()), key=len, default=np.ones(1))
        chances = {state: np.zeros((len(exposed), len(weights)), np.float32) for state in ROCKING_STATES}
        for rows, stack in stacks(fragilities):
            for state, values in stack.exceedance(draws[stack.measure][0][exposed[rows]]).items():
                if state in chances:
                    chances[state][rows] = values
        table = pd.DataFrame({state: at_least(values, weights, seed) for state, values in chances.items()})
        table.index += 1
        return table.reindex(pd.RangeIndex(1, np.isfinite(worst).sum() + 1, name="k"), fill_value=0.0)


def in_reach(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["in_reach"]].reset_index(drop=True) if "in_reach" in table else table


def _regions(assets: Array, portfolio: Portfolio) -> list[Array]:
    if len(assets) <= CORRELATED_ASSETS:
        return [assets]
    longest = max(portfolio.lon[assets], portfolio.lat[assets], key=np.ptp)
    return [
        part for half in np.array_split(assets[np.argsort(longest)], 2) for part in _regions(half, portfolio)
    ]


def _ends(
    table: pd.DataFrame, answered: Array, portfolio: Portfolio, fragilities: Sequence[Fragility]
) -> Array:
    """Each row's chance at either end of its draws of the shaking over the capacity."""
    doubts = capacity_doubts(table, portfolio, fragilities, one_earthquake=True)
    doubts["shaking"], position = table["intensity_sigma"].to_numpy(), table["position"].to_numpy()
    places, none = (portfolio.lon[position], portfolio.lat[position]), np.zeros(len(table))
    draws = Draws(
        doubts, {}, table["answers"].to_numpy(), answered[:, 0], answered[:, 1], none, none, *places
    )
    shaken, factors = np.flatnonzero(table["intensity"] > 0), np.ones((len(table), 2))
    factors[shaken] = np.column_stack(draws.take(shaken).ranges())
    intensities, ends = table["intensity"].to_numpy()[:, None] * factors, np.zeros((len(table), 2))
    first = np.searchsorted(table["position"].to_numpy(), np.arange(len(portfolio)))
    for assets, stack in stacks([each.described for each in fragilities]):
        rows = first[assets, None] + np.arange(len(stack.curves))
        chances = stack.exceedance(intensities[rows].reshape(len(assets), -1))
        for number, chance in enumerate(chances.values()):
            ends[rows[:, number]] = chance[:, 2 * number : 2 * number + 2]
    mean = table["probability"].to_numpy()
    return np.array([np.minimum(ends[:, 0], mean), np.maximum(ends[:, 1], mean)])


def ranks(chances: Array, reached: Array, portfolio: Portfolio, rule: InspectionRule) -> pd.Series:
    """From 1, by priority; within one that calls for a visit, those found damaged first; then by chance.

    Assets out of reach come last, and those not covered have none.
    """
    levels = rule.levels(chances, portfolio.outcomes)
    is_sound = (portfolio.outcomes == "") | (levels >= len(PRIORITIES) - 1)
    order = np.lexsort((-chances, is_sound, levels, ~reached, is_unknown := np.isnan(chances) & reached))
    return pd.Series(np.argsort(order) + 1, dtype="Int64").mask(is_unknown)


def _has_pgv(scenario: Scenario) -> Array | bool:
    """By asset, as a table may give some of them PGA alone."""
    if len(scenario.fields) == 1:
        return "PGV" in scenario.fields
    return ~(np.isnan(scenario.fields["PGV"].median) & np.isfinite(scenario.fields["PGA"].median))


def scenario_probabilities(
    portfolio: Portfolio,
    fragilities: Sequence[Fragility],
    scenario: Scenario,
    rule: InspectionRule,
) -> ScenarioRisk:
    """Each asset's chance of each state, integrated over the uncertainty of its intensity.

    ``probability_low`` and ``probability_high`` hold the doubts about the intensity, the fragility and
    what is not recorded, together.
    """
    check_one_each(portfolio, fragilities)
    if any(each.measure == "PGV" for each in fragilities):
        scenario = scenario_with_pgv(scenario, portfolio)
    fragilities = suited(portfolio, fragilities, _has_pgv(scenario))
    fragilities = for_earthquake(portfolio, fragilities, scenario.magnitude)
    if not any(SHIFT_STATE in each.curves for each in fragilities):
        rule = rule.replace(shifts=False)
    moments = {measure: (field.median, field.sigma) for measure, field in scenario.fields.items()}
    parts = []
    for assets, stack, possible in alike(portfolio.assets, fragilities):
        intensities, weights = scenario.field(stack.measure).nodes(assets)
        median, sigma = (values[assets] for values in moments[stack.measure])
        for state, probability in stack.exceedance(intensities).items():
            falls = weakening(possible, state, moves_by_its_tail(stack))
            parts.append(
                {
                    "position": assets,
                    "limit_state": state,
                    "im": stack.measure,
                    "intensity": median,
                    "probability": np.minimum(probability @ weights, 1.0),
                    "intensity_sigma": sigma,
                    "answers": possible.answers,
                    "answered": padded(falls, np.ones_like(falls)),
                }
            )
    table, answered = result_rows(portfolio, fragilities, parts)
    low, high = _ends(table.assign(magnitude=scenario.magnitude or np.nan), answered, portfolio, fragilities)
    del table["answers"]
    table.insert(table.columns.get_loc("model"), "probability_low", low)
    table.insert(table.columns.get_loc("model"), "probability_high", high)
    position = table.pop("position").to_numpy()
    deciding, shift = np.full((2, len(portfolio)), np.nan)
    for state, chances in ((rule.state, deciding), (SHIFT_STATE, shift)):
        chosen = (table["limit_state"] == state).to_numpy()
        chances[position[chosen]] = table["probability"][chosen]
    if rule.shifts:
        deciding, table["probability_shift"] = np.fmax(deciding, shift), shift[position]
    table.insert(6, "priority", np.array(TAGS, str)[rule.levels(deciding, portfolio.outcomes)][position])
    reached = np.ones(len(portfolio), bool) if scenario.reached is None else scenario.reached
    table.insert(7, "rank", ranks(deciding, reached, portfolio, rule).array[position])
    table["hazard"], table["found"] = scenario.label, portfolio.outcomes[position]
    if scenario.site_distance_km is not None:
        table["site_distance_km"] = scenario.site_distance_km[position]
    table["status"] = np.where(table["probability"].isna(), NOT_COVERED, "ok")
    if scenario.reached is not None:
        table["in_reach"] = reached[position]
    table.insert(7, "name", table.pop("name"))
    table = table.sort_values("rank", kind="stable", ignore_index=True)
    used = [note for measure, note in (scenario.measure_notes or {}).items() if measure in set(table["im"])]
    if lacks_magnitudes(fragilities):
        used.append(NO_MAGNITUDES)
    notes = (*scenario.notes, *used, *cautions(portfolio, fragilities, reached))
    return ScenarioRisk(portfolio, fragilities, scenario, rule, table, notes)
