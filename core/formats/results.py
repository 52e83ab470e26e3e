"""A table of results as a file to hand on: CSV, JSON, XLSX or GeoPackage."""

from collections.abc import Sequence

import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.formats import gis
from stylobate.core.formats.tables import writer
from stylobate.core.language.notes import Note
from stylobate.core.structures.portfolio import Portfolio

SUFFIXES = (".csv", ".xlsx", ".gpkg", ".json")


def export_table(
    table: pd.DataFrame, suffix: str, portfolio: Portfolio | None = None, notes: Sequence[str | Note] = ()
) -> bytes:
    """``portfolio`` places a GeoPackage's rows by ``asset_id``; ``notes`` are a workbook's second sheet."""
    if suffix == ".csv":
        return writer.to_csv_file(table)
    if suffix == ".json":
        return writer.to_json(table).encode()
    if suffix == ".xlsx":
        return writer.to_xlsx(
            {"Table": table, **({"Notes": pd.DataFrame({"note": list(map(str, notes))})} if notes else {})}
        )
    if suffix != ".gpkg":
        raise InputError(f"cannot write '{suffix}' files. End the name with one of {', '.join(SUFFIXES)}.")
    if "lon" not in table:
        if portfolio is None or "asset_id" not in table:
            raise InputError("these results have no places, so they cannot be a GeoPackage.")
        rows = table["asset_id"].map(portfolio.positions).to_numpy()
        table = table.assign(lon=portfolio.lon[rows], lat=portfolio.lat[rows])
    return gis.to_layer(table, "stylobate")
