"""A row for each site and a column for each level: OpenQuake's CSV, or bare levels as headers."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.curves.parts import (
    CurveFile,
    annual_rates,
    checked_curve,
    measure_of,
    refuse_probabilities,
)
from stylobate.core.formats.openquake_fields import SITE_FIELDS
from stylobate.core.formats.openquake_files import stated_in, stated_number
from stylobate.core.formats.recognition.hazard_tables import BARE_LEVEL, LEVEL
from stylobate.core.formats.tables.fields import (
    ACCELERATION,
    LATITUDE,
    LONGITUDE,
    VELOCITY,
    Field,
    Units,
    fold,
)
from stylobate.core.formats.tables.grid import Grid, read_grid
from stylobate.core.formats.tables.reader import table_from_grid
from stylobate.core.hazard.sites import Sites
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import MEASURES, Measure

_PLACE_FIELDS = (
    Field("site_id", "text", "custom_site_id|asset_id|asset|id|site|name"),
    replace(LONGITUDE, required=False),
    replace(LATITUDE, required=False),
    Field("vs30"),
)
_UNITS: dict[str, Units] = {"PGA": ACCELERATION, "PGV": VELOCITY}


def _levels(
    grid: Grid, path: Path, stated: str, given: Measure | None, bare: bool
) -> dict[str, dict[int, float]]:
    """For each measure, the level of each of its columns."""
    levels: dict[str, dict[int, float]] = defaultdict(dict)
    for index, cell in enumerate(grid.header):
        if found := (BARE_LEVEL if bare else LEVEL).fullmatch(str(cell).strip()):
            own, unit = (found[1] or "").upper().removeprefix("POE"), fold(found[3]) if bare else ""
            by_unit = [name for name, units in _UNITS.items() if unit in units]
            measure = own or measure_of(stated or ("PGV" if by_unit == ["PGV"] else ""), path, given)
            if (unit and measure not in by_unit) or found[2].count(".") > 1:
                raise InputError(f"{path.name}: the header '{cell}' is no level of {measure}.")
            levels[measure][index] = float(found[2].replace(",", ".")) * _UNITS.get(measure, {}).get(unit, 1)
    return levels


def read(path: Path, years: float | None, measure: Measure | None, bare: bool) -> CurveFile:
    """Under ``bare`` levels the values are annual rates, unless a time is stated or given."""
    places = _PLACE_FIELDS if bare else SITE_FIELDS
    grid = read_grid(path, places)
    comment = "\n".join(",".join(map(str, filter(None, cells))) for _, cells in grid.above)
    stated = stated_in(comment)
    span = stated_number(stated, "investigation_time", path.name)
    levels = _levels(grid, path, stated.get("imt", ""), measure, bare)
    wanted = {index: f"level {index}" for each in MEASURES for index in levels.get(each, ())}
    are_rates = bare and not span and years is None
    grid.header = [wanted.get(index, cell) for index, cell in enumerate(grid.header)]
    fields = (Field(key, required=True, low=0, high=np.inf if are_rates else 1) for key in wanted.values())
    table = table_from_grid(grid, (*places, *fields)).checked()
    curves = {}
    for each in (each for each in MEASURES if each in levels):
        values = np.column_stack([table.numbers(wanted[index]) for index in levels[each]])
        if are_rates:
            refuse_probabilities(values[0], path.name, "Give those years with --years.")
        rates = values if are_rates else annual_rates(values, span, years, path.name)
        curves[each] = [
            checked_curve(np.array(list(levels[each].values())), row, f"{path.name}, row {line}")
            for line, row in zip(table.lines, rates, strict=True)
        ]
    notes = list(table.notes)
    if are_rates:
        taken = phrase(
            "The values in {file} were taken as annual rates of exceedance. If they are probabilities, "
            "give their years with --years.",
            file=path.name,
        )
        notes.append(caution("values_assumed", taken))
    elif bare:
        stated_as = {"file": path.name, "years": span or years}
        taken = phrase("The values in {file} were taken as probabilities in {years:g} years.", **stated_as)
        notes.append(caution("values_assumed", taken))
    named = table.columns.get("custom_site_id") or table.columns.get("site_id") or [None] * len(table)
    ids = [name or str(row) for row, name in enumerate(named)]
    sites = Sites.of(ids, table.numbers("lon"), table.numbers("lat"), table.numbers("vs30"))
    if not sites.located and ("lon" in table or len(set(ids)) < len(ids)):
        raise InputError(f"{path.name}: each row needs its own id, or a longitude and a latitude.")
    is_branch = re.search(r"rlz|smltp|source_model_tree_path", f"{comment} {path.name}")
    return CurveFile(sites, curves, tuple(notes), not is_branch)
