"""10,000 assets under 5 and 50 million rows of fields, against pyarrow merely reading them.

Needs 3 GB of disk.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from measuring import in_a_process, scattered, write_portfolio

SITES, SHAKEN = 10_000, 1000
OURS = """
import sys, time
from stylobate.core import api
import stylobate.core.hazard.tally
started = time.perf_counter()
assets = api.read_portfolio(sys.argv[1])
table = api.Study(assets).assuming(fragility="closed_form", hazard=api.read_fields(sys.argv[2])).rates().table
assert len(table) == 3 * len(assets) and (table["maf"] > 0).all()
print(time.perf_counter() - started)
"""
ARROW = """
import sys, time, pyarrow.csv as csv
started = time.perf_counter()
csv.read_csv(sys.argv[1], csv.ReadOptions(skip_rows=1))
print(time.perf_counter() - started)
"""


def write_export(folder, portfolio, rows):
    """In OpenQuake's present layout, with made-up intensities."""
    folder.mkdir()
    comment, random, events = (
        '#,"checksum=1, investigation_time=50.0, ses_per_logic_tree_path=200"\n',
        np.random.default_rng(0),
        rows // SHAKEN,
    )
    places = "".join(f"{a.id},{a.lon},{a.lat}\n" for a in portfolio.assets)
    (folder / "sitemesh_1.csv").write_text(f"{comment}custom_site_id,lon,lat\n{places}")
    (folder / "realizations_1.csv").write_text(f"{comment}rlz_id,branch_path,weight\n0,A,1\n")
    (folder / "events_1.csv").write_text(
        f"{comment}event_id,rup_id,rlz_id\n" + "".join(f"{n},{n},0\n" for n in range(events))
    )
    (folder / "ruptures_1.csv").write_text(
        f"{comment}rup_id,mag,centroid_lon,centroid_lat\n" + "".join(f"{n},6,23,38\n" for n in range(events))
    )
    with (folder / "gmf-data_1.csv").open("wb") as file:
        file.write(f"{comment}event_id,gmv_PGA,custom_site_id\n".encode())
        for first in range(0, events, 1000):
            sites = (random.integers(0, SITES, (1000, 1)) + np.arange(SHAKEN)) % SITES
            pga = np.exp(random.normal(-4.2, 1.1, sites.size)).clip(max=5).round(7)
            columns = [
                np.repeat(first + np.arange(1000), SHAKEN),
                pga,
                pa.array(portfolio.ids).take(np.sort(sites).ravel()),
            ]
            pyarrow.csv.write_csv(
                pa.table(columns, list("abc")),
                file,
                pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"),
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        portfolio, spent = scattered(SITES), []
        path = write_portfolio(portfolio, Path(name) / "portfolio.csv")
        for rows in (5_000_000, 50_000_000):
            write_export(folder := Path(name) / str(rows), portfolio, rows)
            rounds = [
                (
                    in_a_process(sys.executable, "-c", OURS, path, folder),
                    in_a_process(sys.executable, "-c", ARROW, folder / "gmf-data_1.csv"),
                )
                for _ in range(3)
            ]
            ours, arrow = np.median([[float(run[2]) for run in pair] for pair in rounds], axis=0)
            spent.append(ours)
            print(
                f"{rows:,} rows: {ours:.1f} s and {rounds[-1][0][1]:.0f} MB; pyarrow {arrow:.1f} s and "
                f"{rounds[-1][1][1]:.0f} MB; ratio {ours / arrow:.2f}"
            )
        print(f"Ten times the rows cost {spent[1] / spent[0]:.1f} times the time")
