"""A table of intensities at assets: one scenario."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.files import Location
from stylobate.core.formats.recognition.kinds import TABLES
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.formats.tables.fields import PGA, PGV, Field
from stylobate.core.formats.tables.reader import Table, read_table
from stylobate.core.hazard.scenario import Scenario, correlated_field
from stylobate.core.language.notes import caution, monuments
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import COLUMNS
from stylobate.core.structures.portfolio import Portfolio

RECORDED_PGA = replace(PGA, high=5)
"""No recording has come near 5 g: more than that is another unit."""

_LEAST_PGV_OVER_PGA = 3.0

FIELDS = (
    Field("asset_id", "text", "id|asset|site id|site|monument|code|κωδικός|kod", True),
    RECORDED_PGA,
    PGV,
    Field("ln_sigma", spellings="sigma|pga ln sigma|stdpga", low=0, high=3),
)


def check_velocities(table: Table) -> None:
    """Damaging shaking has tens of cm/s for each g. In m/s, it would pass for none."""
    for row in np.flatnonzero(table.numbers(PGV.name) < _LEAST_PGV_OVER_PGA * table.numbers(PGA.name)):
        table.complain(
            table.lines[row],
            phrase("its PGV is far too small for its PGA; if it is in m/s, say so in the header"),
        )


def read_intensities(location: Location, portfolio: Portfolio, label: str | None = None) -> Scenario:
    """Geometric-mean intensities by ``asset_id``, taken as exact unless there is a column ``ln_sigma``."""
    require(Path(location), TABLES, phrase("a table asset_id,pga_g for one earthquake"))
    table = read_table(Path(location), FIELDS, every_sheet=True)
    measures = [measure for measure, name in COLUMNS.items() if name in table]
    if not measures:
        raise InputError(phrase("{file}: no column for pga_g.", file=table.origin))
    table.require_distinct("asset_id")
    for line, asset_id in zip(table.lines, table.columns["asset_id"], strict=True):
        try:
            if asset_id is not None:
                portfolio.index(asset_id)
        except InputError as error:
            table.complain(line, error.message)
    check_velocities(table)
    table.checked().note_ignored()
    rows = [portfolio.index(asset_id) for asset_id in table.columns["asset_id"]]
    fields = {}
    for measure in measures:
        median, sigma = np.full((2, len(portfolio)), np.nan)
        median[rows] = table.numbers(COLUMNS[measure])
        sigma[rows] = np.nan_to_num(table.numbers("ln_sigma")) + 0 * median[rows]
        fields[measure] = correlated_field(portfolio, measure, median, sigma)
    notes = table.notes
    if (absent := np.isnan(fields[measures[0]].median)).any():
        notes.append(
            caution(
                "not_covered",
                "Not covered (no intensity is given): {monuments}.",
                monuments=monuments(np.array(portfolio.ids)[absent]),
            )
        )
    return Scenario(label or phrase("Intensities in {file}", file=table.origin), fields, tuple(notes))
