"""The fit against seeded scans; and, given Évora's mesh, against the sampled surfaces of its columns."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import ROOT

from stylobate.core.formats.scans import inspect_scan

sys.path.insert(0, str(ROOT / "tests" / "support"))
from scans import TARGETS, errors_of, evora_columns, evora_errors, scan_of, some_column, some_look, write_scan

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "scan.ply"
    for count in (1_000_000, 200_000, 40_000):
        rows = []
        for seed in range(100, 200):
            column = some_column(random := np.random.default_rng(seed))
            write_scan(path, scan_of(column, count, random, some_look(random)))
            fitted = (reading := inspect_scan(path, units="m", up="z")).column
            if missed := len(fitted.drums) != len(column.drums):
                fitted = inspect_scan(path, joints=np.cumsum([d.height for d in column.drums])).column
            errors = errors_of(fitted, column)
            off = any(error > TARGETS[name] for name, error in errors.items())
            rows.append(
                {**errors, "off target": off, "other joints": missed, "asks": bool(reading.questions)}
            )
        print(f"{count:,} points", flush=True)
        print(pd.DataFrame(rows).astype(float).agg(["mean", "max"]).round(4).to_string())
    if sys.argv[1:]:
        found = {name: evora_errors(stones, path) for name, stones in evora_columns(sys.argv[1]).items()}
        print(pd.DataFrame(found).T.round(4).to_string())
