"""Hazard curves in any of their forms: the entry point behind ``--curves``."""

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats import saved_computed
from stylobate.core.formats.curves import across, down, nrml
from stylobate.core.formats.curves.parts import CurveFile
from stylobate.core.formats.files import Bundle, Locations
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import kinds_of, none_among
from stylobate.core.hazard.curves import HazardCurve, HazardCurves
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Measure
from stylobate.core.storage import MANIFEST

_CURVES = (Kind.CURVES, Kind.NRML_CURVES, Kind.LEVELS_ACROSS)


def _joined(files: list[CurveFile], origin: str, title: str) -> HazardCurves:
    files = [each for each in files if each.curves]
    if not files:
        raise InputError(f"{origin}: it has curves for neither PGA nor PGV. Spectral ones cannot stand in.")
    files = [each for each in files if each.is_mean] or files
    sites = files[0].sites
    curves: dict[Measure, list[HazardCurve]] = {}
    for each in files:
        if each.curves.keys() & curves.keys():
            raise InputError(
                f"{origin}: more than one file has {', '.join(each.curves)} curves. Give the mean curve of "
                "one run."
            )
        if not np.array_equal([each.sites.lon, each.sites.lat], [sites.lon, sites.lat], equal_nan=True):
            raise InputError(
                f"{origin}: its files are for different sites, so they come from different runs."
            )
        curves |= each.curves
    notes = [note for each in files for note in each.notes]
    if not files[0].is_mean:
        notes.append(
            caution(
                "one_branch",
                "{file} holds the curves of one logic-tree branch. Unless that is the only one, give the "
                "mean.",
                file=origin,
            )
        )
    return HazardCurves(
        label=phrase("{curves} in {file}", curves=title, file=origin),
        sites=sites,
        measures=tuple(curves),
        curves=curves,
        notes=tuple(notes),
    )


def read_curves(
    locations: Locations, years: float | None = None, measure: Measure | None = None
) -> HazardCurves:
    """Curves from a file, or the mean curves of an export's folder or zip; maps and the like are passed over.

    ``years`` is the investigation time, and ``measure`` "PGA" or "PGV", for a file that does not state them.
    """
    bundle = Bundle(locations)
    by_name = {path.name: path for path in bundle.files}
    if {MANIFEST, *saved_computed.PARTS} <= by_name.keys():
        return saved_computed.read_computed(by_name, bundle.name, (bundle,))
    kinds = kinds_of(bundle.files)
    paths = [path for path, kind in kinds.items() if kind in _CURVES]
    if not paths:
        tables = [path for path, kind in kinds.items() if kind in (Kind.TABLE, Kind.WORKBOOK)]
        is_an_export = {Kind.HAZARD_MAP, Kind.QUANTILE, Kind.FIELDS} & set(kinds.values())
        if len(tables) != 1 or is_an_export:
            raise none_among(bundle.name, kinds, "hazard curves")
        return down.read(tables[0], years, measure)
    paths = [path for path in paths if "mean" in path.name] or paths
    # OpenQuake may export the same curves as CSV and as XML.
    paths = [p for p in paths if kinds[p] != Kind.NRML_CURVES or p.with_suffix(".csv") not in {*paths} - {p}]
    limits.check(bundle.name, len(paths), 100, "files of curves")
    files = []
    for path in paths:
        if kinds[path] == Kind.NRML_CURVES:
            files += nrml.read(path, years, measure)
        else:
            files.append(across.read(path, years, measure, bare=kinds[path] == Kind.LEVELS_ACROSS))
    title = phrase("OpenQuake hazard curves") if kinds[paths[0]] == Kind.CURVES else phrase("Hazard curves")
    return _joined(files, bundle.name, title)
