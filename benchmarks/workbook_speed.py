"""Large workbooks, each of which should be read or refused within 5 s."""

import tempfile
import time
from pathlib import Path

from measuring import timed
from workbooks import HEADER, large_workbook

from stylobate.core import api, limits

CASES = {
    "10,000 monuments": (10_000,),
    "one monument and a million empty formatted rows": (1, 1_000_000),
    "one monument over the limit of a portfolio": (limits.ASSETS + 1,),
    "one row over the limit of any table": (limits.TABLE_ROWS + 1, 0, HEADER[:6]),
}


def outcome(path):
    try:
        return f"read {len(api.read_portfolio(path)):,}"
    except api.InputError as error:
        return f"refused ({error})"


with tempfile.TemporaryDirectory() as folder:
    for title, sizes in CASES.items():
        (path := Path(folder) / "large.xlsx").write_bytes(large_workbook(*sizes))
        working = time.process_time()
        seconds, said = timed(lambda path=path: outcome(path))
        print(f"{title}: {seconds:.1f} s, {time.process_time() - working:.1f} s of processor time; {said}")
