"""One earthquake's shaking at the monuments, from whatever is known of it."""

from pathlib import Path
from typing import TypeAlias

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reader import read_earthquake
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import recognise
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.reported import reported_scenario
from stylobate.core.hazard.scenario import Scenario, scenario_from_fields
from stylobate.core.hazard.shaking_grid import ShakingGrid, scenario_from_grid
from stylobate.core.hazard.stations import Stations
from stylobate.core.hazard.what_if import PRESETS, Earthquake, what_if
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions
from stylobate.core.workspace import bundled

Source: TypeAlias = Earthquake | Bulletin | ShakingGrid | EventSet | Scenario | Path | str
"""A path is an agency's file, a ShakeMap or a table of intensities. A string names an event, and no file."""

NAMED = (*bundled.PAPER_EVENTS, *PRESETS)


def read_source(path: Path, portfolio: Portfolio) -> Bulletin | ShakingGrid | Scenario:
    kind = recognise(path)
    if kind in (Kind.SHAKEMAP, Kind.ZIP):
        return read_shakemap(path)
    is_report = kind in (Kind.FEED, Kind.QUAKEML, Kind.GEOJSON, Kind.JSON)
    return read_earthquake(path) if is_report else read_intensities(path, portfolio)


def event_of(hazard: Hazard, event: str, portfolio: Portfolio, assumptions: Assumptions) -> Scenario:
    if not isinstance(hazard, EventSet):
        raise InputError(
            phrase(
                "'{event}' is none of {names}, and hazard curves hold no events. Choose an event set as the "
                "long-term hazard.",
                event=event,
                names=", ".join(NAMED),
            )
        )
    return scenario_from_fields(portfolio, hazard, event, assumptions.max_distance_km)


def shaking_of(
    source: Source,
    stations: Stations | Path | str | None,
    magnitude: float | None,
    portfolio: Portfolio,
    assumptions: Assumptions,
) -> Scenario:
    if isinstance(source, Path):
        source = read_source(source, portfolio)
    if isinstance(source, str):
        source = PRESETS.get(source) or bundled.paper_event(source, portfolio)
    if isinstance(stations, Path | str):
        stations = read_stations(stations)
    if isinstance(source, Earthquake):
        source = source if magnitude is None else source.replace(magnitude=magnitude)
        return what_if(portfolio, source, assumptions.gmm, stations)
    if isinstance(source, Bulletin):
        source = source if magnitude is None else source.replace(magnitude=magnitude, magnitude_type="Mw")
        return reported_scenario(portfolio, source, assumptions.gmm, stations)
    if stations is not None:
        raise InputError("stations sharpen a typed or a reported earthquake, and not shaking that is given.")
    if isinstance(source, ShakingGrid):
        source = scenario_from_grid(portfolio, source)
    elif isinstance(source, EventSet):
        source = scenario_from_fields(portfolio, source, None, assumptions.max_distance_km)
    return source if magnitude is None else source.of_magnitude(magnitude)
