"""Step 3: a campaign's runs, curves, surfaces and replays."""

from functools import lru_cache

import numpy as np
import pandas as pd
import streamlit as st

from stylobate.core.campaigns import stopping
from stylobate.core.campaigns.by_block import block_frequencies
from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.site import counted_rates
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.fragility.runs import METHODS, fragility_surfaces, stable
from stylobate.core.quantities import MEASURES, UNITS, Measure
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.structures.asset import Asset
from stylobate.core.study.fragilities import ELSEWHERE, is_for_elsewhere
from stylobate.core.study.study import Study
from stylobate.core.workspace import jobs
from stylobate.core.workspace.models import fitted
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import open_campaign
from stylobate.dashboard import words
from stylobate.dashboard.figures import column, curves
from stylobate.dashboard.figures import runs as plots
from stylobate.dashboard.widgets import choices, downloads, models, text, visit

_BLOCK_SHARES = {"shifted": "How often it shifts", "fell": "How often it falls"}
_LISTED_BLOCKS = 10
_SURFACES = {
    "collapse_share": "Share that collapsed",
    "mean_u_top": "Mean top displacement / diameter",
    "mean_u_d": "Mean residual shift / diameter",
}


@lru_cache(maxsize=16)
def _surfaces(campaign: Campaign) -> pd.DataFrame:
    return fragility_surfaces(campaign.runs)


def finished_campaigns(study: Study, asset: Asset) -> dict[str, Item]:
    """By id, newest first."""
    return {item.id: item for item, _ in study.saved.finished() if item.asset == asset.id}


def title_of(item: Item) -> str:
    when = "bundled" if item.bundled else f"{item.created[:19].replace('T', ' ')} UTC"
    return f"{item.name} ({open_campaign(item.folder).size:,} runs, {when})"


def _parameters(fragility: Fragility, uplift: float) -> None:
    def cell(row: object, name: str, factor: float = 1.0) -> str:
        value, low, high = (getattr(row, name + end, np.nan) * factor for end in ("", "_low", "_high"))
        return (
            "–"
            if pd.isna(value)
            else f"{value:.3g}" + ("" if pd.isna(low) else f" ({low:.3g} to {high:.3g})")
        )

    lines = [
        [
            words.title_of(r.limit_state),
            r.note or cell(r, "median"),
            cell(r, "beta"),
            *([cell(r, "median", 1 / uplift)] if fragility.measure == "PGA" else []),
        ]
        for r in fragility.table().itertuples()
    ]
    header = [
        "Limit state",
        f"Median, {UNITS[fragility.measure]}",
        "Dispersion",
        *(["Median / (g tan α)"] if fragility.measure == "PGA" else []),
    ]
    text.table(header, lines)


def _counted(campaign: Campaign, rule: RankingRule) -> None:
    rates = visit.memo("counted", campaign, lambda: counted_rates(campaign.runs)).set_index("limit_state")
    text.cards(
        (
            words.title_of(row.Index),
            words.once_in(row.return_period, rule).capitalize() if row.maf else "No run reached it",
            f"Counted from {row.runs_reaching:,} runs, with a standard error of "
            f"{row.maf_std_error / (row.maf or 1):.0%}.",
        )
        for row in rates.loc[list(ROCKING_STATES)].itertuples()
    )
    if campaign.plan.error and not campaign.shortfall:
        text.paragraph(stopping.error_statement(campaign.runs, campaign.plan.error))
    text.cautions(campaign.shortfall)
    text.small(
        f"By direct counting, on {campaign.plan.records}, for the monument as it was shaken. That error is "
        "of the runs alone. Step 4 has the estimate and its range, which allow for what is not recorded."
    )


def _curves(study: Study, item: Item, campaign: Campaign) -> None:
    with st.container(horizontal=True):
        method = choices.select("Fit", "method", {key: title.capitalize() for key, title in METHODS.items()})
        measure: Measure = choices.select(
            "Against", "im", {each: each for each in MEASURES}, campaign.plan.measure
        )  # type: ignore[assignment]
        demand = choices.select(
            "Demand shown",
            "demand",
            {key: title for key, title in plots.DEMANDS.items() if key in campaign.runs},
        )
    fragility, uplift = fitted(campaign, method, measure), campaign.plan.structure.block.tan_alpha
    left, right = st.columns(2)
    with left:
        models.chart(plots.run_scatter(campaign.runs, measure, demand), "scatter")
    with right:
        models.chart(
            visit.memo("fitted-curves", fragility, lambda: curves.fragility_curves(fragility, uplift)),
            "fitted",
        )
    _parameters(fragility, uplift)
    component = (
        "the geometric mean of two components"
        if fragility.component == "geometric_mean"
        else "a single component"
    )
    text.small(
        f"{fragility.basis}, against {component}. Shading and brackets are 90% intervals, from resampling "
        "the records."
    )
    converted = ["If it is adopted, it is converted to the geometric mean, as hazard is given."]
    notes = [note for note in fragility.notes if note not in campaign.shortfall]  # That one stands above.
    text.cautions([*notes, *(converted if fragility.component == "single" else [])])
    with st.container(horizontal=True):
        adopt = not study.workspace.read_only and st.button(
            "Adopt this fit", key=f"adopt-{item.id}", type="primary"
        )
        downloads.table("runs", lambda: campaign.runs, what="Runs")
        downloads.table("fit", fragility.table, what="Fit")
    if adopt:
        study.workspace.adopt(item, fragility)
        visit.done(
            words.adopted(fragility),
            step="adopt",
            model=None,
        )


def _surface(study: Study, item: Item, campaign: Campaign) -> None:
    table = _surfaces(campaign)
    states = {state: f"Chance of {words.title_of(state).lower()}" for state in table["limit_state"].unique()}
    value = choices.select(
        "Surface", "surface", {**{key: title for key, title in _SURFACES.items() if key in table}, **states}
    )
    rows = table[table["limit_state"] == (value if value in states else next(iter(states)))]
    models.chart(
        plots.surface(rows, "probability" if value in states else value, not value.startswith("mean")),
        "surface",
    )
    text.small(
        f"{campaign.plan.runs} runs in each cell. Means leave collapses out. The download has intervals and "
        "plain counts."
    )
    with st.container(horizontal=True):
        downloads.table("surfaces", lambda: table)


def _blocks(study: Study, item: Item, campaign: Campaign) -> None:
    assembly = campaign.plan.structure.assembly
    table = visit.memo("blocks", campaign, lambda: block_frequencies(assembly, campaign.runs))
    shown = choices.segments("Colour by", "colour", _BLOCK_SHARES)
    left, right = st.columns([3, 2])
    with left:
        models.chart(column.shares_3d(assembly.blocks, table[shown].to_numpy(), "Of the runs"), "blocks")
    with right:
        leading = table.nlargest(_LISTED_BLOCKS, shown).itertuples()
        text.table(
            ["Block", "Shifted", "Fell"], ([r.block, f"{r.shifted:.0%}", f"{r.fell:.0%}"] for r in leading)
        )
        with st.container(horizontal=True):
            downloads.table("blocks", lambda: table)
    text.small(
        "A block has shifted if it is left 0.5% of its width out of place, in a run that stood. It fell if "
        "it rests on the joint at which a collapse began. Shares are of this campaign's runs, and are no "
        "annual chances."
    )
    if len(assembly.watched) == 1:
        models.chart(plots.joint_shifts(campaign.runs), "shifts")
        text.small(
            "What each joint is left with, beyond any shift that it had, in the runs that uplifted and stood."
        )


def _replay(study: Study, item: Item, campaign: Campaign) -> None:
    runs = stable(campaign.runs)
    fell = runs["collapsed"].astype(bool)
    notable = {
        "the largest movement that stood": runs[~fell].nlargest(1, "u_top"),
        "the weakest collapse": runs[fell].nsmallest(1, "pga_g"),
    }
    numbers = {name: int(rows["run"].iloc[0]) for name, rows in notable.items() if len(rows)}
    number = st.number_input(
        "Run", 0, campaign.size - 1, next(iter(numbers.values())), key=f"run-{item.id}", width=200
    )
    text.small(
        "; ".join(f"Run {run} is {name}" for name, run in numbers.items())
        + ". The scatter gives any run's number."
    )
    with st.spinner("Repeating the run"):
        jobs.compile_solvers()
        replay = visit.memo("replay", (campaign, number), lambda: campaign.replay(number))
        animation = visit.memo("animation", replay, lambda: column.replay_3d(campaign.plan.structure, replay))
    row, outcome = campaign.runs.iloc[number], replay.outcome
    end = (
        "went unstable"
        if outcome["unstable"]
        else "collapsed"
        if outcome["collapsed"]
        else f"stood, its top moving {outcome['u_top']:.2f} diameters"
    )
    text.paragraph(f"{row['record_name']}, {words.shaking(row['pga_g'], 'PGA')}: it {end}.")
    if not np.isclose(outcome["u_top"], row["u_top"], rtol=1e-3, equal_nan=True):
        cause = (
            "the earlier release's solver" if campaign.by_earlier_solver else "another processor's rounding"
        )
        text.callout(
            "warning",
            f"The stored run reached {row['u_top']:.2f}. Rocking is chaotic, so {cause} gives another "
            f"history.",
        )
    left, right = st.columns(2)
    with left:
        models.chart(animation, "replay")
    with right:
        models.chart(column.history(replay), "history")


def show(study: Study, asset: Asset) -> None:
    items = finished_campaigns(study, asset)
    if not items:
        return text.callout("info", f"{asset.name} has no finished campaign yet. Launch one in step 2.")
    item = items[choices.select("Campaign", "campaign", {key: title_of(each) for key, each in items.items()})]
    campaign = open_campaign(item.folder)
    if is_for_elsewhere(item, asset):
        text.cautions([ELSEWHERE])
    elif campaign.plan.kind == "site":
        _counted(campaign, study.assumptions.ranking)
    views = {
        "curves": ("Runs and curves", _curves),
        **({"surfaces": ("Magnitude and distance", _surface)} if campaign.plan.by_scenario else {}),
        **({"shifts": ("Block by block", _blocks)} if campaign.plan.model == "dem" else {}),
        "replay": ("Replay", _replay),
    }
    views[choices.segments("View", "view", {key: title for key, (title, _) in views.items()})][1](
        study, item, campaign
    )
    if command := campaign.manifest.get("command"):
        text.small(f"Made by: {command}")
