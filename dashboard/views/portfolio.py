"""Where are my monuments, and which are most at risk?"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import pandas as pd
import streamlit as st

from stylobate.core.defaults import HORIZON_YEARS, TOLERABLE_PERIOD_YEARS
from stylobate.core.errors import InputError
from stylobate.core.formats.tables.fields import fold
from stylobate.core.risk.assets import NO_PGV, grouped_notes
from stylobate.core.risk.drivers import joint_rates
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.magnitudes import NO_MAGNITUDES
from stylobate.core.risk.priorities import VERDICTS, RankingRule, compare_rankings
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace import atlas, bundled
from stylobate.core.workspace.adoption import AS_DRAWN, DESCRIBED_BEFORE, UNCOUNTED
from stylobate.core.workspace.findings import FOR_REVIEW
from stylobate.core.workspace.models import OUT_OF_DATE
from stylobate.core.workspace.workspace import INSTANT_MODELS
from stylobate.dashboard import plans, rows, theme, words
from stylobate.dashboard.figures.places import SHAKING_LEGEND, bounds_of, hazard_overlay, places_of, rank_text
from stylobate.dashboard.views.headline import TITLE, headline
from stylobate.dashboard.widgets import choices, downloads, planning, text, visit
from stylobate.dashboard.widgets.map import LISTED, Overlay, legend, show_map, show_ranking
from stylobate.dashboard.widgets.study import (
    STATES,
    Study,
    bar,
    kept_with_risk,
    offer_better,
    provenance,
    ranking_of,
)

_FILTERS = {"all": "All", **{verdict: verdict for verdict in (*VERDICTS, "Not covered")}}
_CHANGING = {OUT_OF_DATE, NO_PGV, FOR_REVIEW, UNCOUNTED, AS_DRAWN, DESCRIBED_BEFORE}
_TRIED_DISPERSION = 0.4
_PLANNED_UNASKED = 2000

_joint_rates = kept_with_risk(joint_rates)


@lru_cache(maxsize=4)
def _searchable(portfolio: Portfolio) -> pd.Series:
    return pd.Series(
        [f"{fold(asset.name)} {fold(asset.id)} {fold(asset.local_name)}" for asset in portfolio.assets],
        portfolio.ids,
    )


def _controls(portfolio: Portfolio) -> tuple[RankingRule, str, str]:
    columns = st.container(key="controls-ranking").columns([3, 2, 3, 3, 3], vertical_alignment="bottom")
    with columns[0]:
        choices.select("Rank by the chance of", "state", STATES)
    with columns[1]:
        choices.number("Within, years", "horizon", HORIZON_YEARS, planning.HORIZONS, 10)
    with columns[2]:
        meaning = (
            "Your policy: a monument that reaches the state more often than this is above the tolerable risk."
        )
        choices.number(
            "Tolerable: once in, years",
            "tolerable",
            TOLERABLE_PERIOD_YEARS,
            planning.TOLERABLE_PERIODS,
            500,
            help=meaning,
        )
    with columns[3]:
        verdict = choices.select("Show", "show", _FILTERS)
    with columns[4]:
        search = choices.words("Search", "search", "Name")
    if any(asset.importance for asset in portfolio.assets):
        choices.switch("Weight by importance", "weighted", True)
    return planning.chosen_rule(), verdict, search


def _map_and_list(portfolio: Portfolio, shown: pd.DataFrame, rule: RankingRule, subject: str) -> None:
    places = places_of(shown, portfolio, theme.period_levels(shown["return_period"]))
    left, right = st.container(key="list-first").columns([6, 5])
    with right:  # First, as it is the answer.
        opened = show_ranking("ranking", "Ranking", rows.ranking_rows(shown.head(LISTED), rule), height=470)
        more = (
            f"The first {LISTED} of {len(shown):,} are listed; search, or download them all. "
            if len(shown) > LISTED
            else ""
        )
        text.small(f"{more}Click a monument to see why.")
    with left:
        frame, bounds = st.container(), bounds_of(place[2:4] for place in places)
        legends, shaking = [legend(f"{STATES[rule.state]}, once in:", theme.PERIOD_LEGEND)], None
        if choices.switch("Show the atlas of shaking (ESHM20)", "atlas", False):
            title = f"PGA on rock once in {atlas.MAP_YEARS} years (blank if weak or not covered), from g:"
            legends.append(legend(title, SHAKING_LEGEND, theme.SHAKING))
            shaking = hazard_overlay(bounds)
        with frame:
            click = show_map(
                "portfolio-map", places, bounds, subject, Overlay((), shaking, legends), height=470
            )
    if (asset_id := click.asset_id or opened) in portfolio.positions:
        visit.go("asset", asset=asset_id)


def _sensitivity(study: Study, risk: LongTermRisk, rule: RankingRule) -> None:
    risks = {"As shown": risk}
    for label, model in (
        ("Discrete-element formula", "dem_formula"),
        ("Closed form", "closed_form"),
        ("Rocking runs", "rocking"),
        ("Discrete elements", "dem"),
    ):
        if (other := study.risk(model)).fragilities is not risk.fragilities and any(
            f.model == model for f in other.fragilities
        ):
            risks[label] = other
    more = round(min(study.dispersion + _TRIED_DISPERSION, 2), 6)
    risks[f"Dispersion of {more:g} added"] = study.risk(dispersion=more)
    table = compare_rankings(risks, rule).head(LISTED)

    def cell(label: str, asset_id: str) -> str:
        rank = table.loc[asset_id, (label, "rank")]
        model = risks[label].fragilities[study.portfolio.index(asset_id)].model
        borrowed = label in ("Rocking runs", "Discrete elements") and model in INSTANT_MODELS
        estimate = words.best_period(table.loc[asset_id, label]).removeprefix("about ")
        return f"{rank_text(rank)}. {estimate}{' (no runs)' if borrowed else ''}"

    text.table(
        ["Monument", *risks],
        ([study.portfolio.asset(key).name, *(cell(label, key) for label in risks)] for key in table.index),
    )
    text.small(
        "A rank that holds across these columns is firm. Campaigns from the Workbench add columns for "
        "their models."
    )


def _together(study: Study, risk: LongTermRisk, rule: RankingRule) -> None:
    if study.hazard_name == atlas.NAME and bundled.MEDITERRANEAN_EVENTS in study.workspace.hazard_names(
        study.portfolio
    ):
        risk = replace(study, hazard_name=bundled.MEDITERRANEAN_EVENTS).risk()
    rates = _joint_rates(risk, rule.state)
    rare = (rates["return_period"] < 1e6).sum() + 1
    lines = ([f"{row.k} or more", words.once_in(row.return_period)] for row in rates.head(rare).itertuples())
    text.table(["Monuments", f"{STATES[rule.state]} in one earthquake"], lines)
    text.small(f"From {risk.hazard.title}. The rarer the row, the fewer events it rests on.")


def _cautions(risk: LongTermRisk) -> None:
    """What concerns them all is shown. Many about particular monuments wait to be asked for."""
    general = [*risk.portfolio.notes, *risk.hazard.notes, *risk.match.notes]
    general += [NO_MAGNITUDES] if NO_MAGNITUDES in risk.notes else []
    particular = [note for note in risk.notes if note not in general]
    pairs = zip(risk.portfolio.ids, risk.fragilities, strict=True)
    changing = grouped_notes((key, note) for key, each in pairs for note in each.notes if note in _CHANGING)
    text.cautions(words.named([*general, *changing], risk.portfolio))
    if rest := [note for note in particular if note not in changing]:
        with st.expander("Cautions about particular monuments"):
            text.bullets(words.named(rest, risk.portfolio))


def _without_hazard(portfolio: Portfolio, error: InputError) -> None:
    text.callout("error", f"No rates can be shown: {error}")
    places = [
        (asset.id, asset.name, asset.lon, asset.lat, "–", theme.NOT_COVERED) for asset in portfolio.assets
    ]
    if (
        opened := show_map(
            "bare-map", places, bounds_of(p[2:4] for p in places), portfolio.name, Overlay()
        ).asset_id
    ) in portfolio.positions:
        visit.go("asset", asset=opened)


def _first_step(study: Study, risk: LongTermRisk, rule: RankingRule) -> None:
    if len(study.portfolio) <= _PLANNED_UNASKED and (
        step := plans.first_step(planning.plan_of(study, risk, rule))
    ):
        text.lead(f"First step. {step}")
    if st.button("See the plan"):
        visit.go("plan")


def show() -> None:
    study = bar(TITLE)
    try:
        risk = study.risk()
    except InputError as error:
        return _without_hazard(study.portfolio, error)
    summary = st.container(key="summary")
    rule, verdict, search = _controls(study.portfolio)
    ranking = shown = ranking_of(risk, rule)
    with summary:
        text.lead(headline(study.workspace, study.portfolio, ranking, rule))
        step = st.container(horizontal=True, vertical_alignment="center")
        offer_better(risk)
    if verdict != "all":
        shown = shown[shown["verdict"] == verdict]
    if search:
        found = _searchable(study.portfolio)
        shown = shown[shown["asset_id"].isin(found.index[found.str.contains(fold(search), regex=False)])]
    with st.container(key="answer"):
        if shown.empty:
            text.callout("info", "No monument matches. Clear the search, or show all.")
        else:
            _map_and_list(
                study.portfolio,
                shown,
                rule,
                f"{study.portfolio.name} {len(study.portfolio)} {verdict} {search}",
            )
    provenance(study, risk)
    _cautions(risk)
    notes = [*words.provenance(risk, study.dispersion), str(rule), *words.warnings(risk)]
    with st.container(horizontal=True, vertical_alignment="center"):
        planning.report_button(study, risk, rule)
        downloads.table("ranking", lambda: ranking, study.portfolio, notes)
    panels: dict[str, tuple[str, Callable[[LongTermRisk, RankingRule], None]]] = {
        "sensitivity": ("How the ranking moves with the model", partial(_sensitivity, study)),
        "together": ("How often one earthquake harms several monuments", partial(_together, study)),
    }
    for key, (title, fill) in panels.items():
        panel = st.expander(title, key=key, on_change="rerun")
        with panel, text.errors_shown():
            if panel.open:
                fill(risk, rule)
    with step:  # Last, so that the list does not wait for it.
        _first_step(study, risk, rule)
