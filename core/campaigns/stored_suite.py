"""A suite of records as one Parquet file, with a row per component."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.motions.record import Component, Record, Suite
from stylobate.core.storage import atomically, read_stamped, stamped

KIND, VERSION = "records", 1
_KEY = b"stylobate"


def write_stored_suite(suite: Suite, path: Path) -> None:
    rows = [
        (number, record.name, record.dt, each.label, each.vertical, each.acceleration)
        for number, record in enumerate(suite.records)
        for each in record.components
    ]
    names = ["record", "name", "dt", "label", "vertical", "acceleration_g"]
    header = json.dumps(stamped(KIND, VERSION, {"name": suite.name, "notes": suite.notes}))
    table = pa.table(
        [pa.array(column) for column in zip(*rows, strict=True)], names=names, metadata={_KEY: header}
    )
    with atomically(path) as scratch:
        pq.write_table(table, scratch, compression="zstd", use_dictionary=False)


def read_stored_suite(path: Path) -> Suite:
    try:
        about = pq.read_metadata(path)
        values = sum(about.row_group(group).column(5).num_values for group in range(about.num_row_groups))
        limits.check(path.name, values, limits.SUITE_SAMPLES, "samples")
        table = pq.read_table(path)
        header = read_stamped(table.schema.metadata[_KEY], path.name, KIND, VERSION)
        records = []
        for _, rows in table.to_pandas(ignore_metadata=True).groupby("record"):
            components = tuple(
                Component(row.label, np.array(row.acceleration_g), row.vertical) for row in rows.itertuples()
            )
            records.append(Record(rows["name"].iloc[0], float(rows["dt"].iloc[0]), components))
    except (OSError, KeyError, TypeError, IndexError, AttributeError, pa.ArrowException):
        raise InputError(f"{path}: the stored records are missing or damaged.") from None
    return Suite(header["name"], tuple(records), tuple(header["notes"]))
