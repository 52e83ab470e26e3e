"""Step 4: the models side by side, adopting one, and variants of the column against each other."""

import numpy as np
import streamlit as st

from stylobate.core.risk.variants import risk_change
from stylobate.core.structures.asset import Asset
from stylobate.core.study.fragilities import is_for_elsewhere
from stylobate.core.study.statement import basis
from stylobate.core.study.study import Study
from stylobate.core.workspace.models import for_risk
from stylobate.core.workspace.workspace import open_campaign
from stylobate.dashboard import words
from stylobate.dashboard.figures import curves
from stylobate.dashboard.views.workbench.results import finished_campaigns, title_of
from stylobate.dashboard.widgets import choices, models, text, visit
from stylobate.dashboard.widgets.study import STATES, may_edit


def _adopting(study: Study, asset: Asset, state: str) -> None:
    options, workspace = study.candidates(asset), study.workspace
    adoption = study.saved.adoptions.get(asset.id)
    in_use = next(each for each in options if each.in_use).fragility
    text.lead(f"{asset.name} uses: {in_use.basis}, against {in_use.measure}.")
    text.cautions(in_use.notes)
    with text.errors_shown():
        models.side_by_side(study, asset, options)
        text.small(
            f"{basis(study.assumptions, 'as listed', study.hazard.title)} {words.ranges(study.hazard)}"
        )
    if may_edit(workspace, "adopt a fragility"):
        with st.container(horizontal=True):
            for each in options:
                if each.item and st.button(
                    f"Adopt {each.title.lower()}", key=f"adopt-{each.item.id}", type="primary"
                ):
                    workspace.adopt(each.item, each.fit or each.fragility)
                    visit.done(
                        words.adopted(each.fragility),
                        model=None,
                    )
            if adoption and st.button("Go back to the instant estimate", key=f"undo-{adoption.campaign}"):
                workspace.unadopt(study.portfolio.name, asset.id)
                visit.done("The instant estimate is in use again.")
    named = [(each.title, each.fragility) for each in options]
    measures = sorted({each.fragility.measure for each in options})
    for measure, place in zip(measures, st.columns(len(measures)), strict=True):
        with place:
            models.chart(curves.compared_curves(named, state, measure), f"compared-{measure}")


def _variants(study: Study, asset: Asset, state: str) -> None:
    text.heading("Variants")
    items = {
        key: item
        for key, item in finished_campaigns(study, asset).items()
        if not is_for_elsewhere(item, asset)
    }
    campaigns = {key: open_campaign(item.folder) for key, item in items.items()}
    if len({campaign.plan.structure for campaign in campaigns.values()}) < 2:
        return text.small(
            "Run one plan on two variants, such as with its drums realigned or its beams put back, to "
            "see the change in risk."
        )
    fits = {key: fit for key, campaign in campaigns.items() if (fit := for_risk(campaign))}
    if not fits:
        return text.small("No campaign has curves for all three limit states yet. Add runs.")
    present = next(
        (key for key in fits if asset.has(campaigns[key].plan.structure, campaigns[key].plan.model)), None
    )
    reference = choices.select("Against", "reference", {key: title_of(items[key]) for key in fits}, present)
    alone, plan = study.of(asset), campaigns[reference].plan
    risks = {key: alone.rates([fit]) for key, fit in fits.items()}
    lines = []
    for key in (key for key in fits if campaigns[key].plan.model == plan.model):
        alike = campaigns[key].plan.model_copy(update={"structure": plan.structure}) == plan
        change = risk_change(
            risks[reference], fits[key].widened(study.assumptions.dispersion), state, same_records=alike
        )
        verdict = "" if change.firm else "; not told apart from no change"
        spread = "" if np.isnan(change.low) else f" ({change.low - 1:+.0%} to {change.high - 1:+.0%})"
        changed = (
            "reference"
            if key == reference
            else "–"
            if np.isnan(change.ratio)
            else f"{change.ratio - 1:+.0%}{spread}{verdict}"
        )
        lines.append(
            [
                title_of(items[key])
                + ("\nAnother plan, which itself changes the result" if not alike else ""),
                models.period_cell(risks[key].of_asset(asset.id), state, study.assumptions.ranking),
                changed,
            ]
        )
    text.table(["Campaign", STATES[state], "Change in its rate"], lines)


def show(study: Study, asset: Asset) -> None:
    with st.container(width=320):
        state = choices.select("Curves and variants for", "compared", STATES, study.assumptions.ranking.state)
    _adopting(study, asset, state)
    _variants(study, asset, state)
