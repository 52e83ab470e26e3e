"""Bring portfolios, hazard and records; see what was understood; save and export."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.portfolio import PortfolioReading, inspect_portfolio
from stylobate.core.formats.records import read_suite
from stylobate.core.formats.tables.reader import ColumnsError
from stylobate.core.language.notes import Weight
from stylobate.core.language.phrases import arranged, figure, joined, phrase, plural, term
from stylobate.core.study.study import Study
from stylobate.dashboard import describing, theme
from stylobate.dashboard.figures.places import bounds_of
from stylobate.dashboard.template import portfolio_template
from stylobate.dashboard.views import data_changes, data_columns, data_ground, data_hazard, saved
from stylobate.dashboard.widgets import choices, downloads, text, visit
from stylobate.dashboard.widgets.map import Overlay, show_map
from stylobate.dashboard.widgets.speech import label, say, spoken
from stylobate.dashboard.widgets.study import bar

_PREVIEWED = 200
_ENCODINGS = {
    None: phrase("Detect"),
    "utf-8": "UTF-8",
    "cp1253": phrase("Greek"),
    "cp1254": phrase("Turkish"),
    "cp1252": phrase("Western"),
    "cp1251": phrase("Cyrillic"),
    "cp737": phrase("Greek (DOS)"),
}
_DIRECTIONS = {
    "horizontal": term("of a record's component", "horizontal"),
    "vertical": term("of a record's component", "vertical"),
}
_UNITS = {None: phrase("As the file states"), "g": "g", "cm/s2": "cm/s²", "m/s2": "m/s²"}


def _reading(path: Path, crs: str | None, encoding: str | None) -> PortfolioReading:
    columns = data_columns.said((path, encoding))
    unused: tuple[str, ...] = ()
    given = {header: name for header, name in columns.items() if name is not None}
    try:
        key = path, crs, encoding, tuple(given.items())
        reading = visit.memo("portfolio", key, lambda: inspect_portfolio(path, crs, encoding, given))
        unused = reading.unused
    except ColumnsError as error:
        unused = error.unused
        raise
    finally:
        data_columns.ask(columns, unused)
    return reading


def _portfolio(study: Study) -> None:
    text.paragraph(
        phrase(
            "A row for each column or colonnade, with id, name, lon, lat, height_m and base_diameter_m. Add "
            "ground, lean_deg, base_loss and lone_columns where they are known. Usual spellings and units "
            "are understood."
        )
    )
    left, right = st.columns([3, 1], vertical_alignment="center")
    with left:
        files = visit.upload(
            phrase("CSV, XLSX, GeoJSON, GeoPackage, KML, KMZ or a zipped shapefile"),
            "portfolio",
            limit=limits.TABLE_BYTES,
        )
    with right:
        for kind, suffix in (("CSV", ".csv"), ("Excel", ".xlsx")):
            content = partial(portfolio_template, suffix, spoken())
            downloads.button(joined([phrase("Template"), kind], ", "), f"portfolio-template{suffix}", content)
    if not files:
        return
    with st.container(horizontal=True):
        crs = (
            st.text_input(
                label("Coordinate system, if not degrees"),
                placeholder=say(phrase("EPSG:2100 for the Greek grid")),
                width=280,
            ).strip()
            or None
        )
        encoding = st.selectbox(
            label("Encoding, if names look wrong"),
            list(_ENCODINGS),
            format_func=spoken().all(_ENCODINGS).get,
            width=240,
        )
    reading = _reading(files[0], crs, encoding)
    portfolio = reading.portfolio
    text.heading(plural("Understood: {count:,} monument", "Understood: {count:,} monuments", len(portfolio)))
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
        [a.id, a.name, figure(a.lon, ".4f"), figure(a.lat, ".4f"), describing.as_it_stands(a)]
        for a in portfolio.assets[:_PREVIEWED]
    )
    text.table(
        [
            phrase("Id"),
            term("of a monument", "Name"),
            phrase("Longitude"),
            phrase("Latitude"),
            phrase("Structure"),
        ],
        lines,
    )
    doubtful = any(note.weight is Weight.QUESTION for note in portfolio.notes) and not st.checkbox(
        label("I have checked the questions above, and the data are right")
    )
    if st.button(label("Use without saving"), key="try-portfolio", disabled=doubtful):
        visit.current().portfolio = portfolio
        visit.forget("portfolio")
        visit.go("portfolio", portfolio=visit.UNSAVED, asset=None, hazard=None, ground=None, model=None)
    suggested = (
        say(phrase("my {portfolio}", portfolio=portfolio.name))
        if study.workspace.is_bundled(portfolio.name)
        else portfolio.name
    )
    at_stake = st.container()
    name, pressed = saved.name_and_button(study, suggested, "portfolio", doubtful)
    is_saved = name in study.workspace.portfolio_names() and not study.workspace.is_bundled(name)
    with at_stake:
        options = data_changes.show(study.workspace, name, portfolio) if is_saved else {}
    shown = visit.as_shown("upload", options)
    if pressed:
        if shown != options:
            raise InputError(phrase("nothing is saved yet. Check what this changes, and save again."))
        study.workspace.save_portfolio(replace(portfolio, notes=()), name, by=visit.editor(), **options)
        visit.forget("portfolio")
        visit.done(
            phrase("Saved '{name}'. It is now the portfolio on every page.", name=name),
            portfolio=name,
            asset=None,
            hazard=None,
            ground=None,
            model=None,
        )


def _records(study: Study) -> None:
    files = visit.upload(
        phrase(
            "Accelerograms (PEER AT2, ESM, ITACA, AFAD, K-NET, SMC, CSMIP or plain numbers), or one zip of "
            "them"
        ),
        "records",
        several=True,
    )
    if not files:
        return
    with st.container(horizontal=True):
        units = st.selectbox(
            label("Units of plain columns"), list(_UNITS), format_func=spoken().all(_UNITS).get, width=240
        )
        dt = st.number_input(
            label("Time step of plain columns without times, s"), 0.0001, 0.1, None, format="%.4f", width=340
        )
    suite = visit.memo("suite", (files, units, dt), lambda: read_suite(files, units, dt))
    text.heading(plural("Understood: {count:,} record", "Understood: {count:,} records", len(suite.records)))
    text.cautions(suite.notes)
    summary = visit.memo("suite-summary", suite, suite.summary).head(_PREVIEWED)
    lines = (
        [
            r.record,
            arranged("{name} ({direction})", name=r.component, direction=_DIRECTIONS[r.direction]),
            arranged("{samples:,} × {step:g} s", samples=r.samples, step=r.dt),
            figure(r.pga_g, ".3g"),
            figure(r.pgv_cms, ".3g"),
            figure(r.duration_5_95_s, ".1f"),
        ]
        for r in summary.itertuples()
    )
    text.table(
        [
            phrase("Record, as paired"),
            phrase("Component"),
            phrase("Samples"),
            "PGA, g",
            "PGV, cm/s",
            phrase("Duration 5–95%, s"),
        ],
        lines,
    )
    if (name := saved.name_and_save(study, "", "records")) is not None:
        study.workspace.save_suite(suite, name)
        visit.forget("records")
        visit.done(phrase("Saved '{name}'. Campaigns on the Workbench can now use it.", name=name))


_SECTIONS = {
    "portfolio": (phrase("Add a portfolio"), _portfolio),
    "ground": (phrase("Add a site model"), data_ground.show),
    "hazard": (phrase("Add hazard"), data_hazard.show),
    "records": (phrase("Add records"), _records),
    "saved": (phrase("Saved data"), saved.show),
}


def show() -> None:
    study = bar(phrase("Your data"))
    section = choices.segments(
        phrase("Section"), "section", {key: title for key, (title, _) in _SECTIONS.items()}
    )
    _SECTIONS[section][1](study)
