"""A row for each point of a curve: intensity against a rate, a return period or a probability."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.curves.parts import annual_rates, checked_curve, refuse_probabilities
from stylobate.core.formats.field_rows import SITE
from stylobate.core.formats.tables.fields import LATITUDE, LONGITUDE, PER_YEAR, PGA, PGV, YEARS, Field, fold
from stylobate.core.formats.tables.reader import Table, read_table
from stylobate.core.hazard.curves import HazardCurves
from stylobate.core.hazard.sites import Sites
from stylobate.core.language.notes import caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import COLUMNS, Array, Measure

_FIELDS = (
    replace(PGA, positive=True),
    replace(PGV, positive=True),
    Field(
        "rate",
        spellings="annual rate|maf|mafe|lambda|annual frequency|exceedance rate|annual exceedance rate",
        units=PER_YEAR,
        low=0,
    ),
    Field("return_period", spellings="tr|rp|περίοδος επαναφοράς", units=YEARS, low=1e-6),
    Field("poe", spellings="probability|probability of exceedance", low=0, high=1),
    replace(SITE, required=False),
    replace(LONGITUDE, required=False),
    replace(LATITUDE, required=False),
)


def _rates(table: Table, years: float | None) -> Array:
    if "rate" not in table and "return_period" not in table:
        return annual_rates(table.numbers("poe"), None, years, table.origin)
    if years is not None:
        table.notes.append(
            remark(
                "years_unused",
                "{file} holds rates or return periods, so the years were not used.",
                file=table.origin,
            )
        )
    return table.numbers("rate") if "rate" in table else 1 / table.numbers("return_period")


def read(path: Path, years: float | None, measure: Measure | None) -> HazardCurves:
    """A column that is headed only "intensity" or "IML" is ``measure``, and else PGA."""
    unnamed = COLUMNS[measure or "PGA"]
    fields = [
        replace(f, spellings=f"{f.spellings}|intensity|im|iml") if f.name == unnamed else f for f in _FIELDS
    ]
    table = read_table(path, fields).checked()
    measures = tuple(each for each, name in COLUMNS.items() if name in table)
    if not measures or not {"rate", "return_period", "poe"} & table.columns.keys():
        raise InputError(
            f"{path.name}: a hazard curve needs a column pga_g or pgv_cms, and a column rate, return_period "
            "or poe."
        )
    if not measure and fold(table.headers.get(unnamed, "")).startswith(("im", "intensity")):
        table.notes.append(
            caution(
                "measure_assumed",
                "The intensities in {file} were taken as PGA. If they are PGV, say so with --im.",
                file=path.name,
            )
        )
    rates, lon, lat = _rates(table, years), table.numbers("lon"), table.numbers("lat")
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
    for rows in groups.values() if "rate" in table else ():
        refuse_probabilities(rates[rows], path.name, "Head that column poe, and give the years with --years.")
    first = [rows[0] for rows in groups.values()]
    return HazardCurves(
        label=phrase("Hazard curves in {file}", file=path.name),
        sites=Sites.of(list(groups), lon[first], lat[first]),
        measures=measures,
        notes=tuple(table.notes),
        curves={
            m: [
                checked_curve(table.numbers(COLUMNS[m])[rows], rates[rows], f"{path.name}, site {key}")
                for key, rows in groups.items()
            ]
            for m in measures
        },
        everywhere="site" not in table and "lon" not in table,
    )
