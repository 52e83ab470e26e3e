"""A table of cells, each with its own Gutenberg-Richter law, and all with one kind of fault."""

from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.hazard_model.sources import gutenberg_richter
from stylobate.core.formats.tables.fields import Field
from stylobate.core.formats.tables.reader import read_table
from stylobate.core.hazard.tree.geometry import Cell, Depth, NodalPlane, mesh_spacing
from stylobate.core.hazard.tree.model import TreeSource
from stylobate.core.language.notes import Note

_FIELDS = (
    *(Field(f"lon_{end}", required=True, low=-180, high=180) for end in ("min", "max")),
    *(Field(f"lat_{end}", required=True, low=-90, high=90) for end in ("min", "max")),
    Field("a", spellings="a value", required=True),
    Field("b", spellings="b value", required=True, positive=True),
    Field("min_mag", spellings="mmin", required=True, low=0, high=10),
    Field("max_mag", spellings="mmax", required=True, low=0, high=10),
)
_PLANES = tuple(NodalPlane(probability=0.5, strike=strike, dip=60, rake=-90) for strike in (90, 270))
_DEPTHS = (Depth(probability=1, depth=10),)
_LAYER_KM, _ASPECT_RATIO = (0.0, 20.0), 1.5


def _source(row: dict[str, float]) -> TreeSource:
    west, east = np.unwrap([row["lon_min"], row["lon_max"]], period=360)
    south, north = row["lat_min"], row["lat_max"]
    if np.isclose(west, east) or np.isclose(south, north):
        raise InputError("its outline encloses nothing")
    corners = np.array([(west, south), (east, south), (east, north), (west, north)])
    cell = Cell(corners, mesh_spacing("area", None), _PLANES, _DEPTHS, _LAYER_KM, _ASPECT_RATIO, "WC1994")
    magnitudes, rates = gutenberg_richter(row["a"], row["b"], row["min_mag"], row["max_mag"], None)
    name = f"{west:g} {south:g} {east:g} {north:g} {row['min_mag']:g}"
    return TreeSource(name, "crust", cell, magnitudes.round(6), rates[None])


def read_cells(path: Path) -> tuple[list[TreeSource], list[Note]]:
    """The sources of a table ``lon_min,lat_min,lon_max,lat_max,a,b,min_mag,max_mag``, and notes on it."""
    table, sources = read_table(path, _FIELDS), []
    table.require_distinct("lon_min", "lat_min", "lon_max", "lat_max", "min_mag")
    for line, row in table.sound_rows():
        try:
            sources.append(_source(row))
        except InputError as error:
            table.complain(line, str(error))
    table.checked().note_ignored()
    return sources, table.notes
