"""Where are my monuments, and which are most at risk?"""

from functools import lru_cache

import pandas as pd
import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.formats.tables.fields import fold
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.language.names import translated_names
from stylobate.core.language.phrases import joined, phrase, term
from stylobate.core.risk.assets import FOR_REVIEW, NO_PGV
from stylobate.core.risk.drivers import joint_rates
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.magnitudes import NO_MAGNITUDES
from stylobate.core.risk.priorities import VERDICTS, RankingRule
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.fragilities import OUT_OF_DATE
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.core.study.study import Study
from stylobate.core.workspace import atlas, bundled
from stylobate.core.workspace.adoption import AS_DRAWN, DESCRIBED_BEFORE, SINCE_DAMAGED, UNCOUNTED
from stylobate.dashboard import plans, rows, theme, verdicts, words
from stylobate.dashboard.figures.places import SHAKING_LEGEND, bounds_of, hazard_overlay, places_of
from stylobate.dashboard.views import frozen
from stylobate.dashboard.views.headline import TITLE, headline
from stylobate.dashboard.widgets import choices, downloads, planning, text, visit
from stylobate.dashboard.widgets.map import LISTED, Overlay, legend, show_map, show_ranking
from stylobate.dashboard.widgets.speech import label
from stylobate.dashboard.widgets.study import HORIZONS, STATES, TOLERABLE_PERIODS, bar, offer_better

_PROVISIONAL = "provisional"
_FILTERS = {
    "all": term("of monuments", "All"),
    **{verdict: verdict for verdict in VERDICTS},
    _PROVISIONAL: phrase("Provisional verdicts"),
    str(rows.NOT_COVERED): rows.NOT_COVERED,
}
_CHANGING = {
    note.kind
    for note in (OUT_OF_DATE, NO_PGV, FOR_REVIEW, UNCOUNTED, AS_DRAWN, DESCRIBED_BEFORE, SINCE_DAMAGED)
}
"""The kinds of note that say which fragility a monument has, or that it may no longer hold."""
_PLANNED_UNASKED = 2000


@lru_cache(maxsize=4)
def _searchable(portfolio: Portfolio) -> pd.Series:
    return pd.Series(
        [
            " ".join(
                map(fold, (a.name, a.id, a.local_name, a.site, *translated_names().get(a.name, {}).values()))
            )
            for a in portfolio.assets
        ],
        portfolio.ids,
    )


def _controls(portfolio: Portfolio, rule: RankingRule) -> tuple[str, str]:
    columns = st.container(key="controls-ranking").columns([3, 2, 3, 3, 3], vertical_alignment="bottom")
    with columns[0]:
        choices.select(phrase("Rank by the chance of"), "state", STATES, rule.state)
    with columns[1]:
        choices.years(phrase("Within, years"), "horizon", rule.horizon, HORIZONS)
    with columns[2]:
        meaning = phrase(
            "Your policy: a monument that reaches the state more often than this is above the tolerable risk."
        )
        choices.years(
            phrase("Tolerable: once in, years"),
            "tolerable",
            rule.tolerable_period,
            TOLERABLE_PERIODS,
            help=meaning,
        )
    with columns[3]:
        verdict = choices.select(phrase("Show"), "show", _FILTERS)
    with columns[4]:
        search = choices.words(phrase("Search"), "search", term("of a monument", "Name"))
    if any(asset.importance for asset in portfolio.assets):
        choices.switch(phrase("Weight by importance"), "weighted", rule.weighted)
    return verdict, search


def _map_and_list(portfolio: Portfolio, shown: pd.DataFrame, rule: RankingRule, subject: str) -> None:
    places = places_of(shown, portfolio, theme.period_levels(shown["return_period"]))
    left, right = st.container(key="list-first").columns([6, 5])
    with right:  # First, as it is the answer.
        opened = show_ranking(
            "ranking", phrase("Ranking"), rows.ranking_rows(shown.head(LISTED), rule, portfolio), height=470
        )
        more = words.first_listed(LISTED, len(shown))
        text.small(
            joined(
                [
                    more,
                    more and phrase("Search, or download them all."),
                    phrase("Click a monument to see why."),
                ]
            )
        )
    with left:
        frame, bounds = st.container(), bounds_of(place[2:4] for place in places)
        legends, shaking = [legend(words.period_legend(rule.state), theme.PERIOD_LEGEND)], None
        if choices.switch(phrase("Show the atlas of shaking (ESHM20)"), "atlas", False):
            title = phrase(
                "PGA on rock once in {map_years} years (blank if weak or not covered), from g:",
                map_years=atlas.MAP_YEARS,
            )
            legends.append(legend(title, SHAKING_LEGEND, theme.SHAKING))
            shaking = hazard_overlay(bounds)
        with frame:
            click = show_map(
                "portfolio-map", places, bounds, subject, Overlay((), shaking, legends), height=470
            )
    if (asset_id := click.asset_id or opened) in portfolio.positions:
        visit.go("asset", asset=asset_id)


def _together(study: Study) -> None:
    if isinstance(study.hazard, atlas.AtlasCurves) and bundled.holds_only_bundled(study.portfolio):
        study = study.assuming(hazard=bundled.MEDITERRANEAN_EVENTS)
    if not isinstance(study.hazard, EventSet):
        return text.callout(
            "info", phrase("This needs an event set as the long-term hazard. Add one on the Data page.")
        )
    risk, rule = study.rank().risk, study.assumptions.ranking
    rates = study.memory(joint_rates, risk, rule.state)
    rare = (rates["return_period"] < 1e6).sum() + 1
    lines = (
        [phrase("{number} or more", number=row.k), words.once_in(row.return_period, rule)]
        for row in rates.head(rare).itertuples()
    )
    text.table([phrase("Monuments"), phrase("{state} in one earthquake", state=STATES[rule.state])], lines)
    text.small(
        phrase("From {hazard}. The rarer the row, the fewer events it rests on.", hazard=risk.hazard.title)
    )


def _cautions(risk: LongTermRisk) -> None:
    """What concerns them all is shown. Many about particular monuments wait to be asked for."""
    general = [*risk.portfolio.notes, *risk.hazard.notes, *risk.match.notes]
    general += [note for note in risk.notes if note.kind == NO_MAGNITUDES.kind]
    particular = [note for note in risk.notes if note not in (DEMONSTRATION, *general)]
    uncovered = {key for key, has in zip(risk.portfolio.ids, risk.match.covered, strict=True) if not has}
    withheld = {note.kind for key in uncovered for note in risk.doubts.get(key, ())}
    changing = [note for note in particular if note.kind in _CHANGING | withheld]
    text.cautions(words.named([*general, *changing], risk.portfolio))
    if rest := [note for note in particular if note not in changing]:
        with st.expander(label("Cautions about particular monuments")):
            text.bullets(words.named(rest, risk.portfolio))


def _without_hazard(portfolio: Portfolio, error: InputError) -> None:
    text.callout("error", phrase("No rates can be shown: {error}", error=error))
    places = [
        (asset.id, asset.title, asset.lon, asset.lat, "–", theme.NOT_COVERED) for asset in portfolio.assets
    ]
    if (
        opened := show_map(
            "bare-map", places, bounds_of(p[2:4] for p in places), portfolio.name, Overlay()
        ).asset_id
    ) in portfolio.positions:
        visit.go("asset", asset=opened)


def _first_step(study: Study) -> None:
    if len(study.portfolio) <= _PLANNED_UNASKED and (step := plans.first_step(planning.plan_of(study))):
        text.lead(phrase("First step. {step}", step=step))
    if st.button(label("See the plan")):
        visit.go("plan")


def show() -> None:
    study = bar(TITLE)
    try:
        ranking = study.rank()
    except InputError as error:
        _without_hazard(study.portfolio, error)
        return frozen.show(study)
    summary = st.container(key="summary")
    risk, rule, shown = ranking.risk, ranking.rule, ranking.table
    verdict, search = _controls(study.portfolio, rule)
    with summary:
        text.answer(*headline(study))
        step = st.container(horizontal=True, vertical_alignment="center")
        offer_better(study, risk)
    if verdict == _PROVISIONAL:
        shown = shown[~shown["firm"].fillna(True)]
    elif verdict != "all":
        shown = shown[shown["verdict"] == verdict]
    if search:
        found = _searchable(study.portfolio)
        shown = shown[shown["asset_id"].isin(found.index[found.str.contains(fold(search), regex=False)])]
    with st.container(key="answer"):
        if shown.empty:
            text.callout("info", phrase("No monument matches. Clear the search, or show all."))
        else:
            _map_and_list(
                study.portfolio,
                shown,
                rule,
                f"{study.portfolio.name} {len(study.portfolio)} {verdict} {search}",
            )
    text.small(joined(["" if risk.hazard.demonstration else verdicts.MEANING, *words.provenance(risk)]))
    _cautions(risk)
    notes = [*words.provenance(risk), rule.description, *map(str, risk.notes)]
    with st.container(horizontal=True, vertical_alignment="center"):
        planning.report_button(study)
        downloads.table("ranking", lambda: ranking.table, study.portfolio, notes)
    frozen.show(study)
    panel = st.expander(
        label("How often one earthquake harms several monuments"), key="together", on_change="rerun"
    )
    with panel, text.errors_shown():
        if panel.open:
            _together(study)
    with step:  # Last, so that the list does not wait for it.
        _first_step(study)
