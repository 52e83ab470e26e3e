"""Portfolios as tables and GIS layers."""

import datetime
import json
import math
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats import gis
from stylobate.core.formats.files import Location
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.cells import FLAGS, is_blank
from stylobate.core.formats.tables.delimited import Grid
from stylobate.core.formats.tables.fields import (
    ANGLE,
    LATITUDE,
    LENGTH,
    LONGITUDE,
    SHARE,
    VS30,
    Field,
    fold,
    recognised,
)
from stylobate.core.formats.tables.grid import grid_from_records, read_grids
from stylobate.core.formats.tables.reader import ColumnsError, Table, joined_sheets, table_from_grid
from stylobate.core.geography import distance_km, in_classical_world
from stylobate.core.language.notes import Note, about, monuments, question
from stylobate.core.language.phrases import phrase, term
from stylobate.core.storage import read_stamped
from stylobate.core.structures.asset import MEASURABLE, Asset
from stylobate.core.structures.condition import MOST_BASE_LOSS
from stylobate.core.structures.ground import GROUNDS
from stylobate.core.structures.portfolio import Portfolio

SURVEY_VERSION = 1
_UNLIKE_GROUND = 0.55
_STOUTEST = 2.5
_SPELLINGS = tomllib.loads(Path(__file__).with_name("portfolio_headers.toml").read_text("utf-8"))
_UNSPELT = (
    Field("id", "text", required=True),
    Field("name", "text"),
    LONGITUDE,
    LATITUDE,
    Field("height_m", required=True, units=LENGTH, high=60, positive=True),
    Field("base_diameter_m", required=True, units=LENGTH, high=20, positive=True),
    Field("top_diameter_m", units=LENGTH, high=20, positive=True),
    Field("drums", "integer", low=1, high=limits.DRUMS),
    Field("capital_height_m", units=LENGTH, low=0, high=10),
    Field("capital_width_m", units=LENGTH, low=0, high=20),
    Field("columns", "integer", low=1),
    Field("beam_mass_ratio", low=0, high=50),
    VS30,
    Field("importance", positive=True),
    Field("source", "text"),
    Field("approximate", "flag"),
    Field("survey", "text"),
    Field("spacing_m", units=LENGTH, high=30, positive=True),
    Field("beam_height_m", units=LENGTH, high=10, positive=True),
    Field("beam_depth_m", units=LENGTH, high=10, positive=True),
    Field("layout", "text"),
    Field("standing_since", "year", low=-5000, high=2200),
    Field("ground", "text"),
    Field("lean_deg", units=ANGLE, low=0, high=44),
    Field("base_loss", units=SHARE, low=0, high=MOST_BASE_LOSS),
    Field("lone_columns", "integer", low=0, high=10_000),
    Field("local_name", "text"),
    replace(VS30, name="map_vs30"),
    Field("site", "text"),
    Field("measured", "text"),
)
BY_NAME = {each.name: replace(each, spellings=_SPELLINGS.get(each.name, each.spellings)) for each in _UNSPELT}
FIELDS = tuple(BY_NAME.values())


def _meanings(words: dict[str, str]) -> dict[str, str]:
    return {fold(word): name for name, own in words.items() for word in own.split()}


GROUND_WORDS = _meanings(
    {
        "rock": "rock bedrock βράχος βραχώδες kaya kayalık roccia roccioso",
        "stiff": "stiff firm στιφρό σκληρό sert sıkı rigido compatto consistente",
        "soft": "soft μαλακό yumuşak soffice molle tenero",
        "A": "A Α",  # The second is Greek, and looks the same.
        "B": "B Β",
        "C": "C",
        "D": "D",
        "E": "E Ε",
        "": "unknown άγνωστο bilinmiyor sconosciuto ignoto non_noto",
    }
)
LAYOUT_WORDS = _meanings(
    {
        "row": "σειρά sıra fila",
        "corner": "γωνία köşe angolo",
        "peristyle": "περίσταση περιστύλιο peristasis peristil peristasi peristilio",
    }
)
_ALL_OR_NONE = _meanings({"all": "all όλα tutti tutto tutte tümü hepsi", "": "none κανένα nessuno hiçbiri"})
_GROUND_FILLERS = re.compile(
    r"\b(ground|soil|class|type|ec8|eurocode 8|έδαφος|κατηγορία"
    r"|zemin|sınıfı?|terreno|suolo|categoria|classe|tipo)\b",
    re.IGNORECASE,
)
_PROJECTED = tuple(
    replace(each, kind="number", low=-1e8, high=1e8, units=LENGTH) if each.name in ("lon", "lat") else each
    for each in FIELDS
)
_HINTS = {
    "lean_deg": "(?<!c)lean|tilt|inclin|plumb|vertical|deviat|^angle|κλισ|egim|egik|sakul|piomb",
    "base_loss": "loss|lost|missing|απωλ|kaybi|kayip|perdit|erosi|chip|φθορ|lacun|mancanz",
    "ground": "soil|ground|εδαφ|zemin|suolo|terren",
}
"""Parts of folded headers that may mean those fields, each of which can multiply a rate."""
_NO_HINT = re.compile("direc|azim|date|accura|error|διευθυν|κατευθυν|ημερομ|direz|yon|tarih")


@dataclass(frozen=True)
class PortfolioReading:
    """A portfolio, how its file was understood, and the headers that were not used."""

    portfolio: Portfolio
    understood: tuple[str, ...]
    unused: tuple[str, ...] = ()


def _assigned(fields: Sequence[Field], columns: Mapping[str, str]) -> tuple[Field, ...]:
    """The field with no name takes the headers that are to be left unused."""
    known = {each.name: each for each in (*fields, Field("", "text"))}
    for header, name in columns.items():
        if name not in known:
            names = some_of(filter(None, known), len(known))
            raise InputError(
                phrase("unknown column '{name}'. Choose from {names}.", name=name[:50], names=names)
            )
        known[name] = replace(known[name], assigned=(*known[name].assigned, header))
    return tuple(known.values())


def _with_ids(grid: Grid, fields: tuple[Field, ...]) -> Table:
    """Where there is no column of ids, the names serve."""
    named = recognised(grid.header, fields)
    if "id" in named or "name" not in named:
        return table_from_grid(grid, fields)
    others = (replace(each, required=True) if each.name == "name" else each for each in fields[1:])
    table = table_from_grid(grid, tuple(others))
    table.columns["id"] = table.columns["name"]
    table.understood.append(phrase("It has no ids, so the names serve as those"))
    return table


def _refuse_likely_columns(
    grid: Grid, table: Table, fields: Sequence[Field], settled: Mapping[str, str]
) -> None:
    """An unused column whose header and values suit a lean, or a loss or a ground that the table lacks."""
    open_fields = [
        each
        for each in fields
        if each.name in _HINTS.keys() - (table.columns.keys() - {"lean_deg"}) - {*settled.values()}
    ]
    for (column, header), wanted in product(
        enumerate(str(cell).strip() for cell in grid.header), open_fields
    ):
        is_unused = header in table.ignored and header not in settled
        if not is_unused or _NO_HINT.search(fold(header)) or not re.search(_HINTS[wanted.name], fold(header)):
            continue
        cells = [str(cell) for cell in grid.column(column) if not is_blank(cell)]
        suit = (_ground_word(c) in GROUND_WORDS if wanted.kind == "text" else c[0].isdigit() for c in cells)
        if sum(suit) > len(cells) / 2:
            asked = phrase(
                "{file}: is '{header}' the {field}? Say what that column is, on the Data page or with "
                "--column, or rename it.",
                file=grid.origin,
                header=header,
                field=wanted.name,
            )
            raise ColumnsError(asked, table.ignored)


def _table(path: Path, crs: str | None, encoding: str | None, columns: Mapping[str, str]) -> Table:
    wanted = phrase("a portfolio, as a table, GeoJSON, GeoPackage, KML or shapefile")
    kind = require(path, TABLES | gis.LAYERS, wanted, encoding)
    system = gis.coordinate_system(crs, path.name) if crs and kind in TABLES else None
    fields = _assigned(_PROJECTED if system and system.is_projected else FIELDS, columns)
    if kind in TABLES:
        grids = read_grids(path, fields, encoding, limits.ASSETS)
    else:
        records, notes = gis.read_layer(path, kind, crs, encoding)
        grids = [replace(grid_from_records(path.name, records), notes=notes)]
    has_sizes = {"height_m", "base_diameter_m"} <= recognised(grids[0].header, fields).keys()
    if kind in (Kind.KML, Kind.KMZ) and not has_sizes:
        lacking = phrase(
            "{file}: this is {kind} whose placemarks lack height_m or base_diameter_m. Give each "
            "its sizes, as data or as lines like 'height: 6 m' in its description.",
            file=path.name,
            kind=kind.title,
        )
        raise ColumnsError(lacking, list(map(str, grids[0].header)))
    if absent := columns.keys() - {str(cell).strip() for grid in grids for cell in grid.header}:
        raise InputError(
            phrase("{file}: no column is headed {names}.", file=path.name, names=some_of(sorted(absent)))
        )
    limits.check(
        path.name, sum(len(g.rows) for g in grids), limits.ASSETS, term("follows a large number", "assets")
    )
    sheets = {grid.sheet: _with_ids(grid, fields) for grid in grids}
    for grid in grids:
        _refuse_likely_columns(grid, sheets[grid.sheet], fields, columns)
    table = joined_sheets(path.name, sheets)
    if system:
        lon, lat = gis.to_degrees(table.numbers("lon"), table.numbers("lat"), system)
        table.columns.update(lon=lon.tolist(), lat=lat.tolist())
        table.understood.append(phrase("Coordinates converted from {system}", system=system.name))
    return table


def _ground_word(cell: str) -> str:
    return fold(_GROUND_FILLERS.sub("", cell))


def _ground(cell: str) -> str | None:
    if is_blank(cell) or cell == "?":
        return None
    if (word := _ground_word(cell)) not in GROUND_WORDS:
        raise InputError(
            phrase(
                "ground '{cell}' is not rock, stiff, soft, or one of Eurocode 8's A to E (rename a column "
                "that holds something else)",
                cell=cell[:50],
            )
        )
    return GROUND_WORDS[word] or None


def _measured(cell: str, given: Collection[str]) -> str | None:
    """From yes, no, or a list of headers. None if any of it is not understood."""
    whole = FLAGS.get(word := fold(cell.removesuffix(".0")), _ALL_OR_NONE.get(word))
    if whole is not None:
        return ", ".join(name for name in MEASURABLE if whole and name in given)
    names = []
    for part in filter(str.strip, re.split("[,;|·+]", cell)):
        headers = [part] if recognised([part], FIELDS) else part.split()
        names += [next(iter(recognised([each], FIELDS)), None) for each in headers]
    return (
        None if None in names else ", ".join(name for name in MEASURABLE if name in names and name in given)
    )


def _asset(cells: dict[str, Any]) -> Asset:
    if "survey" in cells:
        cells["survey"] = read_stamped(cells["survey"], "survey", "survey", SURVEY_VERSION).get("column")
    if "layout" in cells:
        cells["layout"] = LAYOUT_WORDS.get(fold(cells["layout"]), cells["layout"].lower())
    if "site" in cells and (is_blank(cells["site"]) or cells["site"] == "?"):
        del cells["site"]
    if "ground" in cells:
        cells["ground"] = _ground(cells["ground"])
    if "measured" in cells:
        cells["measured"] = _measured(cells["measured"], cells)
    asset = Asset(**{"name": cells["id"], **cells})
    if asset.base_diameter_m >= _STOUTEST * asset.height_m:
        raise InputError(
            phrase("it is far wider than it is tall; are height and diameter swapped, or in two units?")
        )
    return asset


def inspect_portfolio(
    location: Location, crs: str | None = None, encoding: str | None = None, columns: Mapping[str, str] = {}
) -> PortfolioReading:
    """``crs`` is an EPSG code, for a file with other coordinates than WGS 84 that does not say so.

    ``columns`` gives the field that a header means, or "" to leave its column unused.
    """
    path, columns = Path(location), {header.strip(): name for header, name in columns.items()}
    table = _table(path, crs, encoding, columns)
    table.require_distinct("id")
    assets, unread = [], []
    for line, cells in table.sound_rows():
        try:
            assets.append(asset := _asset(cells))
            unread += [asset.id] if "measured" in cells and asset.measured is None else []
        except InputError as error:
            table.complain(line, error.message)
    unused, table.ignored = tuple(table.ignored), [each for each in table.ignored if each not in columns]
    table.checked().note_ignored()
    portfolio = Portfolio(path.stem, tuple(assets))
    # Elsewhere a swapped place has no hazard, and so no number.
    for index in np.flatnonzero(_looks_swapped(portfolio) & in_classical_world(portfolio.lon, portfolio.lat)):
        if not crs:
            swapped = phrase(
                "longitude and latitude seem swapped; if not, state the coordinate system EPSG:4326"
            )
            table.complain(table.lines[index], swapped)
    unmarked = question(
        "measured",
        "Which values were measured at {monuments}? That cell should be yes, no, or a list of headers, so "
        "none is taken as measured.",
        monuments=monuments(unread),
    )
    asked = (*questions(portfolio), *([unmarked] if unread else []))
    notes = (*table.checked().notes, *(about(path.name, each) for each in asked))
    return PortfolioReading(replace(portfolio, notes=notes), tuple(table.understood), unused)


def read_portfolio(
    location: Location, crs: str | None = None, encoding: str | None = None, columns: Mapping[str, str] = {}
) -> Portfolio:
    """A portfolio from CSV, XLSX, GeoJSON, GeoPackage, KML, KMZ or a zipped shapefile."""
    return inspect_portfolio(location, crs, encoding, columns).portfolio


def _looks_swapped(portfolio: Portfolio) -> np.ndarray:
    """Far from the other assets or from the classical world, and among them if swapped."""
    lon, lat = portfolio.lon, portfolio.lat
    middle = np.median(lon), np.median(lat)
    away = distance_km(lon, lat, *middle)
    strays = in_classical_world(*middle) & (away > 300) & (distance_km(lat, lon, *middle) < away / 3)
    return strays | (~in_classical_world(lon, lat) & in_classical_world(lat, lon))


def _over_its_class(asset: Asset) -> float:
    return math.log(asset.vs30 / GROUNDS[asset.ground].vs30) if asset.vs30 and asset.ground else 0.0


def questions(portfolio: Portfolio) -> Iterator[Note]:
    """What is possible but unlikely, for the user to confirm."""
    ids, year = np.array(portfolio.ids), datetime.date.today().year

    def among(is_odd: Callable[[Asset], object]) -> str:
        return monuments(each.id for each in portfolio.assets if is_odd(each))

    swapped, nowhere = monuments(ids[_looks_swapped(portfolio)]), among(lambda a: a.lon == a.lat == 0)
    tall = among(lambda a: not 1 <= a.height_m <= 30)
    slender = among(lambda a: not _STOUTEST <= a.height_m / a.base_diameter_m <= 15)
    tapered = among(lambda a: a.top_diameter_m and not 0.5 <= a.top_diameter_m / a.base_diameter_m <= 1.001)
    asked = (
        question("swapped", "Are longitude and latitude swapped for {monuments}?", monuments=swapped),
        question("null_island", "Is the place really 0°, 0° for {monuments}?", monuments=nowhere),
        question(
            "height", "Is the height right (columns are 1 to 30 m tall) for {monuments}?", monuments=tall
        ),
        question(
            "slenderness",
            "Are height and diameter right (columns are 2.5 to 15 diameters tall) for {monuments}?",
            monuments=slender,
        ),
        question(
            "taper",
            "Is the top diameter right (it is over the base's, or under half of it) for {monuments}?",
            monuments=tapered,
        ),
        question(
            "ground",
            "Is the ground right (its Vs30, which goes first, is unlike it) for {monuments}?",
            monuments=among(lambda a: abs(_over_its_class(a)) > _UNLIKE_GROUND),
        ),
        question(
            "counted_twice",
            "Are columns counted twice (those with a beam_mass_ratio of 0 are added to lone_columns) for "
            "{monuments}?",
            monuments=among(lambda a: a.beam_mass_ratio == 0 and a.columns and a.columns == a.lone_columns),
        ),
        question(
            "survey_worse",
            "Is the lean or the loss right (its survey shows more, and that counts) for {monuments}?",
            monuments=among(lambda a: a.survey_is_worse),
        ),
        question(
            "future",
            "Is the year right (standing_since is in the future) for {monuments}?",
            monuments=among(lambda a: (a.standing_since or 0) > year),
        ),
        question(
            "no_column",
            "Does a column stand (lone_columns is 0, and none is under a beam, so one is taken) for "
            "{monuments}?",
            monuments=among(lambda a: a.lone_columns == 0 and not a.columns),
        ),
    )
    yield from (each for each in asked if each.monuments)


def portfolio_table(portfolio: Portfolio) -> pd.DataFrame:
    """The table that :func:`read_portfolio` reads back. A survey is one cell of JSON.

    A monument's blocks are too large for a cell: the workspace's archive holds them.
    """
    table = pd.DataFrame([dict(asset) for asset in portfolio.assets]).drop(columns="blocks")
    table = table.astype(dict.fromkeys(("drums", "columns", "standing_since", "lone_columns"), "Int64"))
    stamp = {"format": "stylobate-survey", "version": SURVEY_VERSION}
    table["survey"] = [
        asset.survey and json.dumps({**stamp, "column": asset.survey.model_dump(exclude_defaults=True)})
        for asset in portfolio.assets
    ]
    return table
