"""Bring portfolios, hazard and records; see what was understood; save and export."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from stylobate.core import api, limits
from stylobate.core.formats.portfolio import inspect_portfolio, questions
from stylobate.core.workspace import atlas, bundled, replacing
from stylobate.dashboard import describing, theme, words
from stylobate.dashboard.figures.places import bounds_of
from stylobate.dashboard.views import data_ground, data_hazard, saved
from stylobate.dashboard.widgets import choices, downloads, text, visit
from stylobate.dashboard.widgets.map import Overlay, show_map
from stylobate.dashboard.widgets.study import Study, bar

_PREVIEWED = 200
_ENCODINGS = {
    None: "Detect",
    "utf-8": "UTF-8",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1252": "Western",
    "cp1251": "Cyrillic",
    "cp737": "Greek (DOS)",
}
_UNITS = {None: "As the file states", "g": "g", "cm/s2": "cm/s²", "m/s2": "m/s²"}


def _portfolio_template() -> pd.DataFrame:
    """A lone column and a colonnade, with every column that a person would fill in."""
    monuments = bundled.portfolio(bundled.MEDITERRANEAN)
    examples = api.Portfolio("template", (monuments.asset("olympia_zeus"), monuments.asset("corinth_apollo")))
    return api.portfolio_table(examples).drop(columns=["survey", "approximate", "source", "map_vs30"])


def _answers_to_keep(study: Study, name: str, table: api.Portfolio) -> list[replacing.NewerAnswer]:
    if dropped := replacing.dropped_surveys(study.workspace, name, table):
        text.callout("warning", describing.dropped_surveys([table.asset(key).name for key in dropped]))
    if not (newer := replacing.newer_answers(study.workspace, name, table)):
        return []
    text.callout("warning", "This table would undo what has been recorded since:")
    lines = ([table.asset(key).name, describing.change(*rest)] for key, *rest in newer[:_PREVIEWED])
    text.table(["Monument", "The table would change"], lines)
    return newer if st.checkbox("Keep what was recorded", True) else []


def _portfolio(study: Study) -> None:
    text.paragraph(
        "A row for each column or colonnade, with id, name, lon, lat, height_m and base_diameter_m. Add "
        "ground, lean_deg, base_loss and lone_columns where they are known. Usual spellings and units are "
        "understood."
    )
    left, right = st.columns([3, 1], vertical_alignment="center")
    with left:
        files = visit.upload(
            "CSV, XLSX, GeoJSON, GeoPackage, KML, KMZ or a zipped shapefile",
            "portfolio",
            limit=limits.TABLE_BYTES,
        )
    with right:
        downloads.table("portfolio-template", _portfolio_template, prefix="Template,")
    if not files:
        return
    with st.container(horizontal=True):
        crs = (
            st.text_input(
                "Coordinate system, if not degrees", placeholder="EPSG:2100 for the Greek grid", width=280
            ).strip()
            or None
        )
        encoding = st.selectbox(
            "Encoding, if names look wrong", list(_ENCODINGS), format_func=_ENCODINGS.__getitem__, width=240
        )
    reading = visit.memo(
        "portfolio", (files, crs, encoding), lambda: inspect_portfolio(files[0], crs, encoding)
    )
    portfolio = reading.portfolio
    text.heading(f"Understood: {words.counted(len(portfolio), 'monument')}")
    text.cautions(portfolio.notes)
    left, right = st.columns(2)
    with left:
        places = [
            (a.id, a.name, a.lon, a.lat, str(row), theme.NOT_COVERED - 1)
            for row, a in enumerate(portfolio.assets, start=1)
        ]
        show_map(
            "preview-map",
            places,
            bounds_of(place[2:4] for place in places),
            f"{files} {crs}".replace(str(files[0].parent.parent), ""),
            Overlay(),
            height=320,
        )
    with right:
        text.bullets(reading.understood)
    lines = (
        [a.id, a.name, f"{a.lon:.4f}", f"{a.lat:.4f}", describing.as_it_stands(a)]
        for a in portfolio.assets[:_PREVIEWED]
    )
    text.table(["Id", "Name", "Longitude", "Latitude", "Structure"], lines)
    doubtful = any(questions(portfolio)) and not st.checkbox(
        "I have checked the questions above, and the data are right"
    )
    if st.button("Use without saving", key="try-portfolio", disabled=doubtful):
        visit.current().portfolio = portfolio
        visit.forget("portfolio")
        visit.go("portfolio", portfolio=visit.UNSAVED, asset=None, hazard=None, model=None)
    overwrite = not study.workspace.read_only and st.checkbox("Replace a saved portfolio of the same name")
    suggested = f"my {portfolio.name}" if study.workspace.is_bundled(portfolio.name) else portfolio.name
    at_stake = st.container()
    name, pressed = saved.name_and_button(study, suggested, "portfolio", doubtful)
    with at_stake:
        kept = _answers_to_keep(study, name, portfolio) if overwrite else []
    if pressed:
        portfolio = replacing.with_answers(portfolio, kept)
        known = name in study.workspace.portfolio_names() and not study.workspace.is_bundled(name)
        hazard, model = (study.workspace.usual_hazard(name), None) if known else (atlas.NAME, "dem_formula")
        study.workspace.save_portfolio(
            replace(portfolio, notes=()), name, hazard, overwrite, model, visit.editor()
        )
        visit.forget("portfolio")
        visit.done(
            f"Saved '{name}'{', with the answers that were recorded' * bool(kept)}. It is now the portfolio "
            "on every page.",
            portfolio=name,
            asset=None,
            hazard=None,
            model=None,
        )


def _records(study: Study) -> None:
    files = visit.upload(
        "Accelerograms (PEER AT2, ESM, ITACA, AFAD, K-NET, SMC, CSMIP or plain numbers), or one zip of them",
        "records",
        several=True,
    )
    if not files:
        return
    with st.container(horizontal=True):
        units = st.selectbox(
            "Units of plain columns", list(_UNITS), format_func=_UNITS.__getitem__, width=240
        )
        dt = st.number_input(
            "Time step of plain columns without times, s", 0.0001, 0.1, None, format="%.4f", width=340
        )
    suite = visit.memo("suite", (files, units, dt), lambda: api.read_suite(files, units, dt))
    text.heading(f"Understood: {words.counted(len(suite.records), 'record')}")
    text.cautions(suite.notes)
    summary = visit.memo("suite-summary", suite, suite.summary).head(_PREVIEWED)
    lines = (
        [
            r.record,
            f"{r.component} ({r.direction})",
            f"{r.samples:,} × {r.dt:g} s",
            f"{r.pga_g:.3g}",
            f"{r.pgv_cms:.3g}",
            f"{r.duration_5_95_s:.1f}",
        ]
        for r in summary.itertuples()
    )
    text.table(
        ["Record, as paired", "Component", "Samples", "PGA, g", "PGV, cm/s", "Duration 5–95%, s"], lines
    )
    if (name := saved.name_and_save(study, "", "records")) is not None:
        study.workspace.save_suite(suite, name)
        visit.forget("records")
        visit.done(f"Saved '{name}'. Campaigns on the Workbench can now use it.")


_SECTIONS = {
    "portfolio": ("Add a portfolio", _portfolio),
    "ground": ("Add a site model", data_ground.show),
    "hazard": ("Add hazard", data_hazard.show),
    "records": ("Add records", _records),
    "saved": ("Saved data", saved.show),
}


def show() -> None:
    study = bar("Your data")
    _SECTIONS[choices.segments("Section", "section", {key: title for key, (title, _) in _SECTIONS.items()})][
        1
    ](study)
