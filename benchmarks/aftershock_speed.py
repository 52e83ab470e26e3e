"""From an earthquake to the aftershocks' table; and a watch's first notice, beside any other release's.

Usage: aftershock_speed [ANOTHER_PYTHON ...]
"""

import sys
import tempfile
from pathlib import Path

from measuring import ROOT, in_a_process, in_turns, scattered, timed, write_portfolio

from stylobate.core import api

FIRST_NOTICE = f"""
import sys, tempfile, time
sys.path[:0] = [{str(ROOT / "tests" / "support")!r}]
from agency import FAR_AND_SMALL, agency, quake
from stylobate.core import api
from stylobate.core.watch.watcher import Orders, Watcher

with agency() as service, tempfile.TemporaryDirectory() as folder:
    workspace = api.Workspace(folder)
    workspace.save_portfolio(api.read_portfolio(sys.argv[1]), "many", "eshm20", fragility="dem_formula")
    watcher = Watcher(workspace, workspace.portfolio("many"), Orders([service.feed], [service.hook]))
    service.has(FAR_AND_SMALL)
    list(watcher.round())
    service.has(quake("main", 6.9, 23.6, 37.9, minutes_ago=1))
    started = time.perf_counter()
    list(watcher.round())
    assert len(service.notices) == 1
    print(time.perf_counter() - started)
"""
EARTHQUAKE = api.Earthquake(magnitude=6.9, lon=23.6, lat=37.9)

api.Study("attica").after(EARTHQUAKE).aftershocks()
for portfolio in (api.Study("mediterranean").portfolio, scattered(30), scattered(1000)):
    seconds, _ = timed(lambda own=portfolio: api.Study(own).after(EARTHQUAKE).aftershocks())
    print(f"{portfolio.name}: {seconds:.2f} s")


def first_notice(python):
    return {
        f"A first notice for {file.stem}, s": float(in_a_process(python, "-c", FIRST_NOTICE, file)[2])
        for file in files
    }


with tempfile.TemporaryDirectory() as folder:
    files = [write_portfolio(scattered(count), Path(folder, f"{count}.csv")) for count in (30, 1000)]
    in_turns(first_notice, [sys.executable, *sys.argv[1:]], 7)
