"""The Data page's hazard: uploaded, or computed from a model."""

from dataclasses import replace

import streamlit as st

from stylobate.core.formats.fields import read_fields
from stylobate.core.formats.files import is_zip
from stylobate.core.formats.hazard_curves import read_curves
from stylobate.core.formats.hazard_model.folder import ModelFolder
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.language.phrases import AND, joined, phrase, plural, term
from stylobate.core.quantities import MEASURES
from stylobate.core.study.study import Study
from stylobate.core.workspace.own_hazard import compute_hazard
from stylobate.dashboard import words
from stylobate.dashboard.views import saved
from stylobate.dashboard.widgets import choices, text, visit
from stylobate.dashboard.widgets.speech import label, say, spoken
from stylobate.dashboard.widgets.study import may_edit
from stylobate.dashboard.widgets.typed import read_years

_RESULTS = {"curves": phrase("Curves, with their range"), "events": phrase("An event set, for joint rates")}
_GMMS = {name: model.title for name, model in BRANCHES.items()}


def _uploaded_hazard(study: Study, kind: str) -> Hazard | None:
    kinds = (
        phrase("An OpenQuake export (its files, or one zip), or a table of event, site and PGA")
        if kind == "fields"
        else phrase("OpenQuake's or EFEHR's hazard curves (CSV or XML), or a table of PGA against its rate")
    )
    files = visit.upload(kinds, kind, several=True)
    if not files:
        return None
    measure = None
    with st.container(horizontal=True):
        stated = st.text_input(
            label("Years that the file stands for, only if it states none"), key="file-years", width=400
        )
        years = read_years(stated, spoken())
        if kind == "curves":
            measure = st.selectbox(
                label("Its measure, only if it does not say"),
                MEASURES,
                None,
                placeholder=say(phrase("Choose an option")),
                width=260,
            )
    folder = visit.current().files[kind][0]

    def read() -> Hazard:
        if kind == "curves":
            return read_curves(files, years, measure)
        fields = read_fields(files, years)
        return replace(fields, keeps=(*fields.keeps, folder))

    with st.spinner(label("Reading")):
        hazard = visit.memo("hazard", (files, years, measure), read)
        # This reads every row, so whatever is wrong with the files shows now.
        Study(study.recorded, replace(study.assumptions, hazard=hazard), study.workspace).rates()
    return hazard


def _computed_hazard(study: Study) -> Hazard | None:
    text.paragraph(
        phrase(
            "Compute hazard at this portfolio's monuments from a model as it is published, such as the zip "
            "of ESHM20 from EFEHR. That is exact, where the atlas approximates."
        )
    )
    if not may_edit(study.workspace, term("follows 'nobody can'", "start a computation")):
        return None
    files = visit.upload(
        phrase("An OpenQuake model in a zip; or NRML sources, or a table of cells"), "sources"
    )
    if not files:
        return None
    model = files[0]
    jobs = ModelFolder(model).jobs() if is_zip(model) else []
    job, gmm, years, seed = None, None, None, 0
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(jobs) > 1:
            job = st.selectbox(label("Job"), jobs, None, placeholder=say(phrase("The main one")))
        elif not jobs:
            gmm = st.selectbox(
                label("Ground-motion model"), list(BRANCHES), format_func=spoken().all(_GMMS).get
            )
        if (
            st.selectbox(label("Result"), list(_RESULTS), 0 if jobs else 1, spoken().all(_RESULTS).get)
            == "events"
        ):
            usual = phrase("500,000 years give a sampling error of about 5%.")
            years = st.number_input(label("Years"), 1_000, 5_000_000, 500_000, 100_000, help=label(usual))
            seed = st.number_input(label("Seed"), 0, 10**9, 0)
        asked = st.button(label("Compute"))
    skip = st.checkbox(label("Go on without what is missing or not modelled, and say so"))
    key = study.portfolio, model, years, gmm, seed, True, job, skip

    def compute() -> Hazard:
        study.workspace.require_writable()
        return compute_hazard(*key, progress=st.progress(0.0).progress)

    known = visit.current().memos.get("hazard", (None,))[0] == key
    return visit.memo("hazard", key, compute) if asked or known else None


def show(study: Study) -> None:
    kind = choices.segments(
        phrase("Kind of hazard"),
        "kind",
        {
            "fields": phrase("Ground-motion fields"),
            "curves": phrase("Hazard curves"),
            "simulate": phrase("Compute from a model"),
        },
    )
    hazard = _computed_hazard(study) if kind == "simulate" else _uploaded_hazard(study, kind)
    if hazard is None:
        return
    text.heading(phrase("Understood"))
    match = hazard.match(study.portfolio, study.assumptions.max_distance_km)
    everywhere = getattr(hazard, "everywhere", False)
    facts = [
        hazard.title,
        plural(
            "{measures} at {count:,} site",
            "{measures} at {count:,} sites",
            len(hazard.sites),
            measures=joined(hazard.measures, AND),
        ),
    ]
    if isinstance(hazard, EventSet) and hazard.years:
        facts.append(
            plural(
                "{count:,} event in {years:,.0f} years",
                "{count:,} events in {years:,.0f} years",
                len(hazard.events),
                years=hazard.years,
            )
        )
    covered = len(study.portfolio) if everywhere else match.covered.sum()
    facts.append(
        plural(
            "It covers {covered:,} of the {count:,} monument in {portfolio}",
            "It covers {covered:,} of the {count:,} monuments in {portfolio}",
            len(study.portfolio),
            covered=covered,
            portfolio=study.portfolio.name,
        )
    )
    text.bullets(facts)
    text.cautions(words.named([*hazard.notes, *(() if everywhere else match.notes)], study.portfolio))
    if st.button(label("Use without saving"), key="try-hazard"):
        visit.current().try_hazard(hazard)
        visit.go("portfolio", hazard=visit.UNSAVED)
    if (name := saved.name_and_save(study, "", "hazard")) is not None:
        study.workspace.save_hazard(hazard, name)
        if study.portfolio.stored and not study.workspace.is_bundled(study.portfolio.name):
            study.workspace.choose(study.portfolio.name, hazard=name)
        visit.forget(kind)
        visit.done(
            phrase("Saved '{name}'. It is now the long-term hazard on every page.", name=name), hazard=name
        )
