"""Ground-motion fields in any of their forms: the entry point behind ``--fields``."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.formats.field_rows import positions, read_plain_fields
from stylobate.core.formats.files import Bundle, Locations
from stylobate.core.formats.openquake_fields import read_openquake_fields, read_sites
from stylobate.core.formats.openquake_files import Export, sort_exports
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import kinds_of, none_among, require
from stylobate.core.formats.saved_event_set import read_event_set
from stylobate.core.formats.text import first_text
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.sites import Sites
from stylobate.core.storage import MANIFEST

_COMPANIONS = ("events_", "ruptures_", "realizations_", "sitemesh_", "sites_", "site_model_")

_WANTED = "ground-motion fields: OpenQuake's gmf-data file and its companions, or a table of them"


def _is_bare_table(exports: dict[str, Export], path: Path) -> bool:
    if "hdf5" in exports:
        return False
    return "gmf-data" not in exports or not (exports["gmf-data"].stated or "rlzi" in first_text(path, 200))


def _with_companions(bundle: Bundle, exports: dict[str, Export]) -> Bundle:
    """One named file of an export brings the other files of its calculation, which share its number."""
    path = bundle.files[0]
    number = path.stem.rpartition("_")[2]
    if not (bundle.single_file and number.isdigit() and exports.keys() & {"gmf-data", "hdf5"}):
        return bundle
    beside = sorted(file for file in path.parent.glob(f"*_{number}.csv") if file.name.startswith(_COMPANIONS))
    wider = Bundle([path, *(file for file in beside if file != path)])
    wider.name = bundle.name
    return wider


def _plain_with_sites(bundle: Bundle, exports: dict[str, Export], years: float | None) -> EventSet:
    path = exports["sitemesh"].path
    fields = read_plain_fields(next(file for file in bundle.files if file != path), years)
    listed = read_sites(exports, "custom_site_id" in first_text(path), bundle.name)
    rows = positions(pd.Index(fields.sites.ids), pd.Index(listed.ids), "site", fields.label)
    return replace(
        fields, sites=Sites.of(fields.sites.ids, listed.lon[rows], listed.lat[rows], listed.vs30[rows])
    )


def _read(bundle: Bundle, years: float | None) -> EventSet:
    by_name = {path.name: path for path in bundle.files}
    if MANIFEST in by_name:
        if len(by_name) < len(bundle.files):
            raise InputError(f"{bundle.name}: it holds more than one saved event set. Give one.")
        saved = read_event_set(by_name, bundle.name)
        if years is not None and years != saved.years:
            raise InputError(f"{bundle.name} states its own time. Leave out --years.")
        return saved
    if len(bundle.files) == 1:
        require(bundle.files[0], {*TABLES, Kind.FIELDS, Kind.HDF5}, _WANTED)
    bundle = _with_companions(bundle, sort_exports(bundle))
    exports = sort_exports(bundle)
    if len(bundle.files) == 1 and _is_bare_table(exports, bundle.files[0]):
        return read_plain_fields(bundle.files[0], years)
    if len(bundle.files) == 2 and exports.keys() == {"sitemesh"}:
        return _plain_with_sites(bundle, exports, years)
    if not exports.keys() & {"gmf-data", "hdf5"}:
        raise none_among(bundle.name, kinds_of(bundle.files), _WANTED)
    return read_openquake_fields(exports, bundle.name, years)


def read_fields(locations: Locations, years: float | None = None) -> EventSet:
    """An event set from an OpenQuake export (folder, zip or files), a saved event set, or a plain table.

    ``years`` is the total effective time, for files that state none. Rows are read when they are needed.
    """
    bundle = Bundle(locations)
    event_set = _read(bundle, years)
    return replace(event_set, keeps=(bundle,))
