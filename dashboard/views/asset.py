"""Why this one?"""

from contextlib import suppress

import pandas as pd
import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.formats.costs import Costs
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.language.phrases import arranged, figure, joined, phrase, term
from stylobate.core.quantities import Measure
from stylobate.core.risk.drivers import Drivers, disaggregate
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.found import DAMAGE, OUTCOMES
from stylobate.core.study.statement import basis
from stylobate.core.study.study import Study
from stylobate.core.workspace import bundled, earthquakes, findings
from stylobate.dashboard import describing, words
from stylobate.dashboard.figures import column, curves
from stylobate.dashboard.rows import tag_of
from stylobate.dashboard.standing import WITHDRAWN
from stylobate.dashboard.views import asset_answers, asset_sum, asset_verdict
from stylobate.dashboard.widgets import choices, downloads, models, text, visit
from stylobate.dashboard.widgets.speech import label, say, spoken
from stylobate.dashboard.widgets.study import STATES, bar, offer_better, pick_asset

_LISTED_EVENTS = 5
_TECTONICS = {
    "crust": phrase("in the crust"),
    "interface": phrase("between the plates"),
    "slab": phrase("deep in the sinking plate"),
}


def _rates_table(rates: pd.DataFrame, rule: RankingRule) -> None:
    header = [
        phrase("Limit state"),
        phrase("Mean annual frequency"),
        phrase("Range"),
        phrase("Return period, years"),
        phrase("In 50 years"),
    ]
    lines = [
        [
            words.title_of(row.Index),
            words.rate(row.maf, rule),
            words.span(words.rate(row.maf_p05, rule), words.rate(row.maf_p95, rule)),
            words.years(row.return_period, rule),
            words.in_50_years(row, rule),
        ]
        for row in rates.itertuples()
    ]
    if (shares := rates["share_below_uplift"]).isna().all():
        return text.table(header, lines)
    lines = [[*line, figure(share, ".0%")] for line, share in zip(lines, shares.fillna(0), strict=True)]
    text.table([*header, phrase("From shaking below uplift")], lines)
    text.small(
        phrase(
            "The last column is the share of the rate from shaking too weak to rock a rigid block. Smooth "
            "curves give such shaking a small chance, and it is frequent; the share is kept, as in the "
            "published method."
        )
    )


def _leading_events(drivers: Drivers, measure: Measure) -> None:
    grouped = drivers.bins is not None
    text.small(
        phrase("A typical event of each leading group:") if grouped else phrase("The events that add most:")
    )
    leading = drivers.events
    if drivers.bins is not None:
        leading = drivers.bins[["event_id", "share"]].merge(leading.drop(columns="share"))
    for number, event in enumerate(leading.head(_LISTED_EVENTS).itertuples()):
        with st.container(horizontal=True, vertical_alignment="center"):
            found = {"shaking": words.shaking(event.intensity, measure), "share": event.share}
            text.paragraph(
                phrase(
                    "M {magnitude:.1f} at {km:.0f} km, {shaking}: its group gives {share:.0%} of the rate",
                    magnitude=event.magnitude,
                    km=event.distance_km,
                    **found,
                )
                if grouped
                else phrase(
                    "Event {id}, {shaking}: it gives {share:.0%} of the rate", id=str(event.event_id), **found
                )
            )
            if st.button(label("Open as scenario"), key=f"event-{number}"):
                visit.go("scenario", source="event", listed="set", event=event.event_id)


def _leading_classes(bins: pd.DataFrame) -> None:
    text.small(phrase("The kinds of earthquake that add most:"))
    text.bullets(
        phrase(
            "Magnitude {magnitudes}, {distances} km away, mostly {where}: {share:.0%} of the rate",
            magnitudes=curves.magnitude_title(row.magnitude_from),
            distances=curves.distance_title(row.distance_from, row.distance_to),
            where=_TECTONICS[row.tectonics],
            share=row.share,
        )
        for row in bins.head(_LISTED_EVENTS).itertuples()
    )


def _what_drives_it(study: Study, risk: LongTermRisk, asset: Asset) -> None:
    text.heading(phrase("The earthquakes behind the rate"))
    if not isinstance(risk.hazard, EventSet | ComputedCurves):
        return text.small(phrase("These hazard curves hold no earthquakes. The atlas and event sets do."))
    left, right = st.columns(2)
    with left:
        state = choices.select(
            phrase("Share of the rate of"), "driven", STATES, study.assumptions.ranking.state
        )
        drivers = study.memory(disaggregate, risk, asset.id, state)
        if drivers.bins is not None and len(drivers.bins):
            origin = "fault" if drivers.tectonics else "epicentre"
            models.chart(curves.driver_grid(drivers.bins, origin, spoken()), "drivers")
    with right:
        if drivers.tectonics and drivers.bins is not None:
            _leading_classes(drivers.bins)
        else:
            _leading_events(drivers, risk.fragilities[risk.portfolio.index(asset.id)].measure)


def _with_hazard(
    whole: Study,
    asset: Asset,
    top: st.delta_generator.DeltaGenerator,
    beside: st.delta_generator.DeltaGenerator,
) -> None:
    study = whole.of(whole.recorded.asset(asset.id))
    risk, rule = study.rates(), study.assumptions.ranking
    plan = study.plan(Costs())
    rates, fragility, distance = risk.of_asset(asset.id), risk.fragilities[0], risk.match.distance_km[0]
    with top:
        models.rate_cards(rates, rule)
        if risk.match.covered[0]:
            asset_verdict.show(plan, whole.rank())
        offer_better(study, risk)
        where = (
            ""
            if not distance > 0
            else phrase(
                "The nearest hazard site is {distance:.1f} km away, of {max_distance:g} km allowed.",
                distance=distance,
                max_distance=study.assumptions.max_distance_km,
            )
        )
        text.small(joined([basis(study.assumptions, fragility.description, risk.hazard.title), where]))
        matching = whole.hazard.match(whole.portfolio, whole.assumptions.max_distance_km).notes
        own = [*risk.hazard.notes, *(n for n in matching if asset.id in n.monuments or not n.monuments)]
        text.cautions([*words.named(own, whole.portfolio), *risk.doubts.get(asset.id, ()), *fragility.notes])
    if (curve := risk.hazard_curve(asset.id)) is None:
        with beside:
            return text.callout(
                "warning",
                phrase("Not covered by this hazard. Its risk is unknown, which does not mean safe."),
            )
    with beside:
        text.heading(phrase("How often the ground shakes"))
        models.chart(curves.hazard_curve(*curve, fragility.measure, spoken()), "hazard")
    text.heading(phrase("The models side by side"))
    options = study.candidates(asset)
    models.side_by_side(study, study.recorded.asset(asset.id), options)
    if len(options) < 3:
        text.small(
            phrase(
                "The formula is our best instant estimate, and the closed form the published one. A "
                "campaign on the Workbench simulates this very monument."
            )
        )
    asset_sum.show(whole.explain(asset.id))
    asset_verdict.show_doubts(plan)
    _what_drives_it(study, risk, asset)
    text.heading(phrase("Rates in full"))
    _rates_table(rates, rule)
    text.small(joined(words.provenance(risk)))
    with st.container(horizontal=True):
        downloads.table("asset-rates", rates.reset_index, notes=[*words.provenance(risk), *risk.notes])
        if st.button(label("Open in the Workbench")):
            visit.go("workbench", asset=asset.id, step=None)


def _inspections(study: Study, asset: Asset) -> None:
    workspace, name = study.workspace, study.portfolio.name
    found = findings.findings_of(workspace, name)
    if (found := found[found["asset_id"] == asset.id][::-1]).empty:
        return
    text.heading(phrase("Predicted, and found"))
    lines = []
    for row in found.itertuples():
        event, predicted = (
            earthquakes.find_event(workspace, row.earthquake),
            earthquakes.prediction(workspace, row.earthquake, study.portfolio.key_of(asset.id)),
        )
        expected = (
            WITHDRAWN
            if event and event.withdrawn
            else PRIORITIES[3]
            if predicted is None
            else arranged(
                "{priority}\n{state}: {chance}",
                priority=tag_of(predicted.priority),
                state=words.title_of(predicted.limit_state),
                chance=words.percent(predicted.probability, study.assumptions.inspection),
            )
        )
        lines.append(
            [
                event.title if event else "",
                expected,
                joined([OUTCOMES[row.finding], describing.measured(row)], "\n"),
                describing.visit(row),
                row.note,
            ]
        )
    text.table(
        [
            phrase("Earthquake"),
            phrase("Predicted"),
            phrase("Found"),
            term("who inspected it", "By"),
            phrase("Note"),
        ],
        lines,
    )
    shown = visit.as_shown(f"damage-{asset.id}", list(found["id"][found["finding"].isin(DAMAGE)]))
    is_marked = asset.id in study.portfolio.found and not workspace.read_only
    if is_marked and st.button(label("It is now described as it stands"), key=f"reviewed-{asset.id}"):
        findings.mark_reviewed(workspace, name, shown, visit.editor())
        visit.done(phrase("The mark is cleared. The findings stay."))


def _facts(asset: Asset) -> None:
    facts = bundled.facts_of(asset)
    if facts.empty:
        return
    unverified = (facts["basis"] != "sourced").sum()
    with st.expander(
        label(
            "Where its facts come from: {sourced} sourced, {others} not",
            sourced=len(facts) - unverified,
            others=unverified,
        )
    ):
        text.small(
            phrase(
                "A sourced fact is from the page named, which is often a general one. A model-labelled fact "
                "is from a language model's general knowledge, and nobody has verified it."
            )
        )
        text.table(
            [phrase("Fact"), phrase("Value"), phrase("Basis"), phrase("Source")],
            (
                [
                    describing.FACT_TITLES[r.field],
                    describing.fact(r.field, r.value),
                    describing.BASES[r.basis],
                    r.source,
                ]
                for r in facts.itertuples()
            ),
        )


def _open_on_the_first(study: Study) -> None:
    if choices.get("asset") not in study.portfolio.positions:
        with suppress(InputError):  # The page itself says why there are no rates.
            choices.put(asset=study.rank().table["asset_id"].iloc[0])


def _fragility_in_use(alone: Study) -> Fragility:
    """For its site's magnitudes, if there is a hazard to tell them."""
    with suppress(InputError):
        return alone.rates().fragilities[0]
    return alone.fragilities[0]


def show() -> None:
    study = bar(phrase("Why this one?"))
    _open_on_the_first(study)
    left, right = st.columns([2, 1], vertical_alignment="top")
    with right:
        asset = study.portfolio.asset(pick_asset(study).id)
    with left:
        text.heading(asset.title)
        other_name = asset.local_name if say(asset.title) == asset.name else asset.name
        if say(asset.title) not in (asset.name, asset.local_name):
            other_name = phrase("A model-made translation of '{name}'", name=asset.name)
        text.paragraph(joined([other_name, describing.as_it_stands(asset)], ". "))
    top = st.container()
    asset_answers.show(study, study.recorded.asset(asset.id))
    _facts(asset)
    if study.portfolio.stored:
        _inspections(study, asset)
    drawing, middle, beside = st.columns([3, 4, 4])
    with drawing:
        text.heading(phrase("As it is modelled"))
        models.chart(column.elevation(asset, spoken()), "elevation")
    with middle:
        text.heading(phrase("What shaking does to it"))
        fragility = _fragility_in_use(study.of(study.recorded.asset(asset.id)))
        models.chart(
            curves.fragility_curves(fragility, asset.block.tan_alpha, ROCKING_STATES, spoken()), "fragility"
        )
    _with_hazard(study, asset, top, beside)
    if asset.source:
        with st.expander(label("Source of its sizes, as it was given")):
            text.small(asset.source)
