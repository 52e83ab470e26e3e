"""The ways of stating an earthquake on the Scenario page.

Each gives a scenario, or None until it has its input.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from stylobate.core import limits
from stylobate.core.formats.feeds.reader import chosen_bulletin, read_reply
from stylobate.core.formats.fields import read_fields
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations, stations_from_frame
from stylobate.core.geography import distance_km
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.shaking_grid import scenario_from_grid
from stylobate.core.hazard.stations import Stations
from stylobate.core.hazard.what_if import PRESETS, Earthquake
from stylobate.core.language.phrases import phrase, term
from stylobate.core.quantities import MEASURES
from stylobate.core.study.study import Study
from stylobate.core.workspace import bundled
from stylobate.dashboard.widgets import choices, downloads, text, visit
from stylobate.dashboard.widgets.speech import label

_OWN = "own"
_RAKES = {
    "-90": term("a fault", "Normal"),
    "0": term("a fault", "Strike-slip"),
    "90": term("a fault", "Reverse"),
}
_GMMS = {
    "eshm20": phrase("ESHM20's models, by depth and place"),
    "auto": phrase("Boore and Atkinson, or BC Hydro by depth and place"),
    **{name: model.title for name, model in BRANCHES.items()},
}
_STATED = ("magnitude", "lon", "lat", "depth", "rake", "strike")
_STATION_COLUMNS = ("lon", "lat", "pga_g", "vs30")


@dataclass(frozen=True)
class Stated:
    """``subject`` changes when the map should be fitted anew."""

    scenario: Scenario | None
    subject: str = ""
    stations: Stations | None = None
    bulletin: Bulletin | None = None
    gmm: str = ""


def _stations() -> Stations | None:
    with st.expander(label("Sharpen it with station readings")):
        left, right = st.columns(2)
        with left:
            files = visit.upload(
                phrase("ShakeMap's stationlist.json or .xml, or a table lon, lat, pga_g"),
                "stations",
                limit=limits.TABLE_BYTES,
            )
        with right:
            text.small(phrase("Or type them: PGA in g (geometric mean), and Vs30 in m/s if known."))
            kept = st.session_state.setdefault(
                "typed-stations", pd.DataFrame(columns=_STATION_COLUMNS, dtype=float)
            )
            if "station-table" not in st.session_state:  # Back from another page: start from what was typed.
                st.session_state["station-start"] = kept.reset_index(drop=True)
            typed = st.data_editor(
                st.session_state["station-start"],
                num_rows="dynamic",
                key="station-table",
                hide_index=True,
                disabled=bool(files),
            )
            st.session_state["typed-stations"] = typed
    if files:
        return visit.memo("stations", files, lambda: read_stations(files[0]))
    complete = typed.dropna(subset=_STATION_COLUMNS[:3])
    if len(complete) < len(typed.dropna(how="all")):
        text.callout("info", phrase("A typed station counts once it has its longitude, latitude and PGA."))
    return (
        visit.memo("stations", complete.to_csv(), lambda: stations_from_frame(complete))
        if len(complete)
        else None
    )


def what_if(study: Study) -> Stated:
    portfolio, athens = study.portfolio, PRESETS["athens-1999"]
    near_athens = distance_km(portfolio.lon, portfolio.lat, athens.lon, athens.lat).min() < 150
    columns = st.container(key="controls-earthquake").columns(
        [3, 2, 2, 2, 2, 2, 2], vertical_alignment="bottom"
    )
    with columns[0]:
        titles = {**{key: each.name for key, each in PRESETS.items()}, _OWN: phrase("Your own")}
        preset = choices.select(
            phrase("Start from"), "preset", titles, None if near_athens else _OWN, forgets=_STATED
        )
    middle = np.median([portfolio.lon, portfolio.lat], axis=1).round(2).tolist()
    start = PRESETS.get(preset) or Earthquake(magnitude=6.5, lon=middle[0], lat=middle[1])
    with columns[1]:
        magnitude = choices.number(phrase("Magnitude"), "magnitude", start.magnitude, (3, 9.5), 0.1, "%.1f")
    with columns[2]:
        depth = choices.number(
            phrase("Depth, km"),
            "depth",
            start.depth,
            (0, 300),
            1,
            help=phrase("Below 40 km, or on the plates' interface, a model for subduction is chosen."),
        )
    with columns[3]:
        rake = float(choices.select(term("geological", "Fault"), "rake", _RAKES))
    with columns[4]:
        lon = choices.number(phrase("Longitude"), "lon", start.lon, (-180, 180), 0.05, "%.3f")
    with columns[5]:
        lat = choices.number(phrase("Latitude"), "lat", start.lat, (-90, 90), 0.05, "%.3f")
    with columns[6], st.popover(label("More")):
        strike = choices.number(
            phrase("Strike of the fault, degrees from north"), "strike", start.strike, (0, 360), 10
        )
        gmm = choices.select(phrase("Ground-motion model"), "gmm", _GMMS, study.assumptions.gmm)
    earthquake = start.replace(magnitude=magnitude, depth=depth, rake=rake, lon=lon, lat=lat, strike=strike)
    if earthquake != start:  # No longer the historical event, nor on its plane.
        earthquake = earthquake.replace(name="", dip=None)
    stations = _stations()
    scenario = visit.memo(
        "scenario",
        (portfolio, earthquake, gmm, stations),
        lambda: study.assuming(gmm=gmm).shaking(earthquake, stations),
    )
    return Stated(scenario, preset, stations, gmm=gmm)


def reported(study: Study) -> Stated:
    kinds = phrase("FDSN event text, QuakeML, the JSON of the USGS, EMSC or AFAD, or ShakeMap's rupture.json")
    if not (files := visit.upload(kinds, "earthquake", limit=limits.FEED_BYTES)):
        return Stated(None)
    reply = visit.memo("bulletins", files, lambda: read_reply(files[0]))
    bulletins = reply.bulletins or reply.whole()
    text.cautions(phrase("Left out: {problem}", problem=each.problem) for each in reply.skipped[:3])
    largest = sorted(
        (each for each in bulletins if each.magnitude is not None), key=lambda each: -(each.magnitude or 0)
    )
    if len(largest) > 1:
        bulletin = largest[
            int(
                choices.select(
                    phrase("Earthquake"), "reported", {str(n): b.title for n, b in enumerate(largest[:500])}
                )
            )
        ]
    else:
        bulletin = chosen_bulletin(largest or bulletins[:1], files[0].name)
    stations = _stations()
    scenario = visit.memo(
        "scenario", (study.portfolio, bulletin, stations), lambda: study.shaking(bulletin, stations)
    )
    return Stated(scenario, bulletin.id, stations, bulletin)


def shakemap(study: Study) -> Stated:
    left, right = st.columns([4, 1], vertical_alignment="center")
    with left:
        files = visit.upload(
            phrase("ShakeMap grid.xml and uncertainty.xml, plain or zipped"),
            "shakemap",
            several=True,
            limit=limits.DOCUMENT_BYTES,
        )
    if not files:
        return Stated(None)
    grid = visit.memo("grid", files, lambda: read_shakemap(files))
    with right, st.popover(label("Components")):
        text.small(
            phrase(
                "Most ShakeMaps give the larger horizontal component. It is divided by these for the "
                "geometric mean."
            )
        )
        divisors = {
            m: choices.number(
                phrase("{measure} divisor", measure=m),
                f"{m.lower()}_divisor",
                grid.usual_divisors[m],
                (1, 2),
                0.01,
                "%.2f",
            )
            for m in MEASURES
        }
    key = study.portfolio, grid, *divisors.values()
    return Stated(
        visit.memo("scenario", key, lambda: scenario_from_grid(study.portfolio, grid, divisors)),
        grid.label,
    )


def listed_event(study: Study) -> Stated:
    portfolio = study.portfolio
    papers = (
        {key: phrase("Table 4, {title}", title=title) for key, (title, _) in bundled.PAPER_EVENTS.items()}
        if bundled.has_paper_events(portfolio)
        else {}
    )
    left, right = st.columns(2)
    with left:
        listed = choices.select(
            phrase("Event"), "listed", {**papers, "set": phrase("An event of the long-term hazard")}
        )
    if listed in papers:
        return Stated(visit.memo("scenario", (portfolio, listed), lambda: study.shaking(listed)), listed)
    with right:
        event = choices.words(phrase("Its id"), "event", phrase("The Asset page lists those that matter"))
    if not event:
        return Stated(None)
    key = portfolio, study.hazard, event, study.assumptions.max_distance_km
    return Stated(visit.memo("scenario", key, lambda: study.shaking(event)), event)


def _with_magnitude(shaking: Scenario) -> Stated:
    """Asks for the magnitude where the shaking comes without one, and it would count."""
    magnitude = None
    if shaking.magnitude is None and "PGV" in shaking.fields:
        magnitude = st.number_input(label("Magnitude, if known"), 3.0, 9.5, None, 0.1, "%.1f", width=170)
    if magnitude is None:
        return Stated(shaking)
    return Stated(visit.memo("scenario", (shaking, magnitude), lambda: shaking.of_magnitude(magnitude)))


def intensities(study: Study) -> Stated:
    left, right = st.columns([3, 1], vertical_alignment="center")
    with left:
        files = visit.upload("A table asset_id, pga_g", "intensities", limit=limits.TABLE_BYTES)
    with right:
        downloads.table(
            "intensities",
            lambda: pd.DataFrame({"asset_id": study.portfolio.ids, "pga_g": np.nan}),
            what=phrase("Template"),
        )
    if not files:
        return Stated(None)
    shaking = visit.memo(
        "intensities-read", (study.portfolio, files), lambda: read_intensities(files[0], study.portfolio)
    )
    return _with_magnitude(shaking)


def openquake(study: Study) -> Stated:
    files = visit.upload(
        phrase("An OpenQuake scenario export: its CSV files, or one zip"), "scenario-fields", several=True
    )
    if not files:
        return Stated(None)
    key = study.portfolio, files, study.assumptions.max_distance_km
    return _with_magnitude(visit.memo("fields-read", key, lambda: study.shaking(read_fields(files))))


SOURCES = {
    "what-if": (phrase("Magnitude and epicentre"), what_if),
    "agency": (phrase("An agency's file"), reported),
    "shakemap": ("ShakeMap", shakemap),
    "event": (phrase("Listed event"), listed_event),
    "table": (phrase("Table of intensities"), intensities),
    "openquake": (phrase("OpenQuake scenario"), openquake),
}
