"""OpenQuake's site model, as a table or in NRML."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.documents import read_xml
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, VS30, Field, recognised
from stylobate.core.formats.tables.grid import grid_from_records
from stylobate.core.formats.tables.reader import read_table, table_from_grid
from stylobate.core.formats.tables.stream import Block, head_of, stream_table
from stylobate.core.hazard.gmm.branch import Ground
from stylobate.core.hazard.tree.model import SiteModel

_FIELDS = (
    LONGITUDE,
    LATITUDE,
    VS30,
    Field("vs30measured", "flag"),
    Field("region", "integer", low=0, high=5),
    Field("xvf"),
)
_WITH_GAPS = tuple(replace(each, has_gaps=each is VS30) for each in _FIELDS)


def states_ground(path: Path) -> bool:
    """Whether a list of sites has more than their places."""
    return bool(recognised(head_of(path, _FIELDS).header, _FIELDS[2:]))


def read_site_model(path: Path, reference: Ground) -> tuple[SiteModel, set[str]]:
    """The sites, with ``reference`` for what they do not state; and the columns that they do state."""
    if (kind := require(path, {*TABLES, Kind.NRML}, "a site model")) == Kind.NRML:
        records: list[dict[str, object]] = [
            {"vs30measured": site.get("vs30Type") == "measured", **site.attrib}
            for site in read_xml(path).iter("site")
        ]
        if not records:
            raise InputError(f"{path.name}: not a site model; it has no site.")
        blocks: list[Block] = [
            table_from_grid(grid_from_records(path.name, records), _FIELDS).checked().columns
        ]
    elif kind == Kind.WORKBOOK:
        blocks = [read_table(path, _WITH_GAPS, every_sheet=True).checked().columns]
    else:
        blocks = list(stream_table(path, _WITH_GAPS))
    table = {name: np.concatenate([np.array(block[name], float) for block in blocks]) for name in blocks[0]}
    if "vs30" in table and kind != Kind.NRML and reference.vs30:  # No data is not the reference rock.
        if not (known := np.isfinite(table["vs30"])).any():
            raise InputError(f"{path.name}: no row has a vs30.")
        table = {name: values[known] for name, values in table.items()}
    vs30, measured, region, forearc = (
        np.nan_to_num(table.get(field.name, np.nan * table["lon"]), nan=usual)
        for field, usual in zip(_FIELDS[2:], vars(reference).values(), strict=True)
    )
    ground = Ground(vs30, measured > 0, region.astype(int), forearc)
    return SiteModel(table["lon"], table["lat"], ground), set(table)
