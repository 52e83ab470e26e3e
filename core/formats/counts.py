"""A table of stripes, ``im,runs,exceedances``, fitted by maximum likelihood."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.files import Location
from stylobate.core.formats.recognition.kinds import TABLES
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.fields import PGA, PGV, Field
from stylobate.core.formats.tables.reader import read_table
from stylobate.core.fragility.curves import Curve
from stylobate.core.fragility.fits import NoEstimate, fit_counts
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.quantities import COLUMNS, Measure

UNNAMED_STATE = "exceedance"
FIELDS = (
    Field("im", spellings="intensity|iml", positive=True),
    replace(PGA, positive=True),
    replace(PGV, positive=True),
    Field("runs", "integer", "n|analyses|records|number of runs", True, low=1, high=limits.RUNS),
    Field("exceedances", "integer", "exceed|exceeded|collapses|failures|k", True, low=0, high=limits.RUNS),
    Field("limit_state", "text", "state"),
)


def fit_count_table(location: Location, measure: Measure | None = None) -> Fragility:
    """A column ``im`` is taken as ``measure`` (PGA by default).

    A column ``limit_state`` gives several curves.
    """
    require(Path(location), TABLES, "a campaign's folder, or a table im,runs,exceedances")
    table = read_table(Path(location), FIELDS)
    measure = measure or ("PGV" if COLUMNS["PGV"] in table and COLUMNS["PGA"] not in table else "PGA")
    column = COLUMNS[measure] if COLUMNS[measure] in table else "im"
    if column not in table:
        raise InputError(f"{table.origin}: no column for im or {COLUMNS[measure]}.")
    for line, cells in table.sound_rows():
        if column not in cells:
            table.complain(line, f"{column} is empty")
        if cells["exceedances"] > cells["runs"]:
            table.complain(line, f"{cells['exceedances']} exceedances are more than its {cells['runs']} runs")
    table.checked().note_ignored()
    states = np.array(
        [state or UNNAMED_STATE for state in table.columns.get("limit_state", [None] * len(table))]
    )
    curves: dict[str, Curve] = {}
    missing = {}
    for state in [
        *(name for name in LIMIT_STATES if name in states),
        *(s for s in dict.fromkeys(states.tolist()) if s not in LIMIT_STATES),
    ]:
        try:
            curves[state] = fit_counts(
                *(table.numbers(name)[states == state] for name in (column, "runs", "exceedances"))
            )
        except NoEstimate as reason:
            missing[state] = f"No estimate: {reason}."
    span = float(table.numbers(column).min()), float(table.numbers(column).max())
    basis = f"Counts in {table.origin}, fitted by maximum likelihood"
    return Fragility(
        "table", measure, curves, basis, notes=tuple(table.notes), missing=missing, fitted_range=span
    )
