"""Hazard curves: OpenQuake's CSV, or a plain table of intensity against rate or return period."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.field_rows import SITE, check_years
from stylobate.core.formats.files import Bundle, Locations, is_zip
from stylobate.core.formats.openquake_fields import SITE_FIELDS
from stylobate.core.formats.openquake_files import stated_in, stated_number
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, PER_YEAR, PGA, PGV, YEARS, Field
from stylobate.core.formats.tables.grid import read_grid
from stylobate.core.formats.tables.reader import read_table, table_from_grid
from stylobate.core.formats.text import first_text
from stylobate.core.hazard.curves import HazardCurve, HazardCurves
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import COLUMNS, MEASURES, Array, Measure

_LEVEL = re.compile(r"(poe|PGA|PGV|SA\([\d.]+\))-(\d[\d.]*(?:e[+-]?\d+)?)", re.IGNORECASE)
_PLAIN_FIELDS = (
    replace(PGA, spellings=f"{PGA.spellings}|intensity|im|iml", positive=True),
    replace(PGV, positive=True),
    Field(
        "rate",
        spellings="annual rate|maf|mafe|lambda|annual frequency|exceedance rate|annual exceedance rate",
        units=PER_YEAR,
        low=0,
    ),
    Field("return_period", spellings="tr|rp|περίοδος επαναφοράς", units=YEARS, positive=True),
    replace(SITE, required=False),
    replace(LONGITUDE, required=False),
    replace(LATITUDE, required=False),
)


def _curve(intensities: Array, rates: Array, place: str) -> HazardCurve:
    order = np.argsort(intensities)
    intensities, rates = intensities[order], rates[order]
    if len(intensities) < 2 or (np.diff(intensities) == 0).any():
        raise InputError(f"{place}: a hazard curve needs two or more intensities, each once.")
    if (rising := np.flatnonzero(rates[1:] > rates[:-1] * (1 + 1e-6))).size:
        raise InputError(
            f"{place}: the rate rises from {intensities[rising[0]]:g} to {intensities[rising[0] + 1]:g}; it "
            "must fall as intensity rises."
        )
    usable = np.isfinite(rates) & (rates > 0)  # A probability of exactly 1 or 0 gives no rate.
    if not usable.any() and rates.any():
        raise InputError(f"{place}: every probability is exactly 1 or 0, which gives no rates.")
    return HazardCurve(intensities[usable], np.minimum.accumulate(rates[usable]))


def _openquake(path: Path, years: float | None) -> tuple[Sites, dict[Measure, list[HazardCurve]]]:
    grid = read_grid(path, SITE_FIELDS)
    stated = stated_in(grid.preamble)
    span = stated_number(stated, "investigation_time", path.name)
    if span and years and span != years:
        raise InputError(
            f"{path.name} states an investigation time of {span:g} years, not {years:g}. Leave out --years."
        )
    if not span and years is None:
        raise InputError(
            f"{path.name}: its comment line, with the investigation time, is missing. Export it again, or "
            "give that time with --years."
        )
    named = stated.get("imt", "").upper() or "".join(re.findall(r"PG[AV]", path.stem)[:1])
    levels: dict[str, dict[str, float]] = {}
    for index, cell in enumerate(grid.header):
        if found := _LEVEL.fullmatch(str(cell).strip()):
            measure = named if found[1].lower() == "poe" else found[1].upper()
            if not measure:
                raise InputError(
                    f"{path.name}: neither its comment line nor its name says whether it is PGA or PGV."
                )
            levels.setdefault(measure, {})[f"level {index}"] = float(found[2])
    keys = {key for columns in levels.values() for key in columns}
    grid.header = [
        f"level {index}" if f"level {index}" in keys else cell for index, cell in enumerate(grid.header)
    ]
    table = table_from_grid(
        grid, (*SITE_FIELDS, *(Field(key, required=True, low=0, high=1) for key in keys))
    ).checked()
    curves = {}
    for measure in (each for each in MEASURES if each in levels):
        with np.errstate(divide="ignore"):
            rates = -np.log1p(-np.column_stack([table.numbers(key) for key in levels[measure]])) / (
                span or check_years(years or 0)
            )
        intensities = np.array(list(levels[measure].values()))
        curves[measure] = [
            _curve(intensities, row, f"{path.name}, row {line}")
            for line, row in zip(table.lines, rates, strict=True)
        ]
    ids = (
        table.columns.get("custom_site_id")
        or table.columns.get("site_id")
        or [str(row) for row in range(len(table))]
    )
    return Sites.of(ids, table.numbers("lon"), table.numbers("lat")), curves


def _plain(path: Path) -> HazardCurves:
    table = read_table(path, _PLAIN_FIELDS).checked()
    measures = tuple(measure for measure, name in COLUMNS.items() if name in table)
    if not measures or not ("rate" in table or "return_period" in table):
        raise InputError(
            f"{path.name}: a hazard curve needs a column pga_g or pgv_cms, and a column rate or "
            "return_period."
        )
    rates = table.numbers("rate") if "rate" in table else 1 / table.numbers("return_period")
    lon, lat = table.numbers("lon"), table.numbers("lat")
    keys = table.columns.get("site") or [
        f"{east:g}, {north:g}" if "lon" in table else "all" for east, north in zip(lon, lat, strict=True)
    ]
    blank: Any = np.isnan(
        [rates, *(table.numbers(COLUMNS[m]) for m in measures), *([lon, lat] if "lon" in table else [])]
    ).any(axis=0)
    groups: dict[str, list[int]] = {}
    for row, (line, key) in enumerate(zip(table.lines, keys, strict=True)):
        groups.setdefault(key, []).append(row)
        if blank[row] or key is None:
            table.complain(line, "a cell is empty")
    table.checked().note_ignored()
    first = [rows[0] for rows in groups.values()]
    return HazardCurves(
        label=f"Hazard curves in {path.name}",
        sites=Sites.of(list(groups), lon[first], lat[first]),
        measures=measures,
        notes=tuple(table.notes),
        curves={
            m: [
                _curve(table.numbers(COLUMNS[m])[rows], rates[rows], f"{path.name}, site {key}")
                for key, rows in groups.items()
            ]
            for m in measures
        },
        everywhere="site" not in table and "lon" not in table,
    )


def holds_curves(path: Path) -> bool:
    """Whether a file is one of OpenQuake's hazard-curve exports."""
    return not is_zip(path) and len(_LEVEL.findall(first_text(path))) > 1


def read_curves(locations: Locations, years: float | None = None) -> HazardCurves:
    """Curves from a file, or the mean curves of an export's folder or zip.

    ``years`` is the investigation time, for an OpenQuake file that has lost its comment line.
    """
    bundle = Bundle(locations)
    files = [
        path
        for path in bundle.files
        if holds_curves(path) or (path.suffix == ".xlsx" and "hazard_curve" in path.name)
    ]
    if not files:
        if len(bundle.files) > 1:
            raise InputError(
                f"{bundle.name}: no hazard_curve file among {some_of(path.name for path in bundle.files)}."
            )
        return _plain(bundle.files[0])
    files = [path for path in files if "mean" in path.name] or files
    limits.check(bundle.name, len(files), 100, "files of curves")
    sites: Sites | None = None
    curves: dict[Measure, list[HazardCurve]] = {}
    for path in files:
        here, found = _openquake(path, years)
        if found.keys() & curves.keys():
            raise InputError(
                f"{bundle.name}: more than one file has {', '.join(found)} curves. Give the mean curve of "
                "one run."
            )
        if (
            found
            and sites
            and not (np.array_equal(here.lon, sites.lon) and np.array_equal(here.lat, sites.lat))
        ):
            raise InputError(
                f"{bundle.name}: its files are for different sites, so they come from different runs."
            )
        sites, curves = (here if found else sites), curves | found
    if sites is None:
        raise InputError(f"{bundle.name}: it has curves for neither PGA nor PGV.")
    return HazardCurves(
        label=f"OpenQuake hazard curves in {bundle.name}", sites=sites, measures=tuple(curves), curves=curves
    )
