"""One order from several estimates of the same earthquake."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylobate.core.hazard.scenario import Scenario, correlated_field
from stylobate.core.quantities import Array
from stylobate.core.risk.scenario import ScenarioRisk, ranks


def _deciding(risk: ScenarioRisk) -> Array:
    """In the portfolio's order."""
    order = risk.order
    chances = np.empty(len(order))
    chance = order["probability"].to_numpy()
    places = [risk.portfolio.positions[key] for key in order["asset_id"].tolist()]
    chances[places] = np.fmax(chance, np.asarray(order.get("probability_shift", chance)))
    return chances


def _scenario(risks: Sequence[ScenarioRisk], chosen: Array) -> Scenario:
    portfolio, scenarios = risks[0].portfolio, [each.scenario for each in risks]
    assets, fields = np.arange(len(portfolio)), {}
    for measure in (m for m in scenarios[0].fields if all(m in each.fields for each in scenarios)):
        moments = np.array([(each.fields[measure].median, each.fields[measure].sigma) for each in scenarios])
        fields[measure] = correlated_field(portfolio, measure, *moments[chosen, :, assets].T)
    reached = [np.ones(len(portfolio), bool) if each.reached is None else each.reached for each in scenarios]
    notes = tuple(dict.fromkeys(note for each in scenarios for note in each.notes))
    sources = tuple(dict.fromkeys(origin for each in scenarios for origin in each.origins))
    return replace(scenarios[0], fields=fields, notes=notes, reached=np.any(reached, axis=0), sources=sources)


def worst_of(risks: Sequence[ScenarioRisk]) -> ScenarioRisk:
    """Each asset has the rows of the estimate that gives it the greatest chance. The first lends its name."""
    first, *others = risks
    if not others:
        return first
    portfolio, chances = first.portfolio, np.array([_deciding(each) for each in risks])
    chosen = np.nan_to_num(chances, nan=-1).argmax(axis=0)
    scenario = _scenario(risks, chosen)
    assert scenario.reached is not None
    table = pd.concat([each.table for each in risks], ignore_index=True)
    source = np.repeat(np.arange(len(risks)), [len(each.table) for each in risks])
    position = np.array([portfolio.positions[key] for key in table["asset_id"].tolist()])
    table["rank"] = ranks(np.fmax.reduce(chances), scenario.reached, portfolio, first.rule).array[position]
    table["in_reach"] = scenario.reached[position]
    return replace(
        first,
        fragilities=[risks[which].fragilities[asset] for asset, which in enumerate(chosen.tolist())],
        scenario=scenario,
        table=table[chosen[position] == source].sort_values("rank", kind="stable", ignore_index=True),
        notes=tuple(dict.fromkeys(note for each in risks for note in each.notes)),
    )
