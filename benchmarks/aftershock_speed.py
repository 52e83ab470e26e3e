"""From an earthquake to the aftershocks' table; and a watch's first notice, beside any other release's.

Usage: aftershock_speed [ANOTHER_PYTHON ...]
"""

import sys

from measuring import ROOT, in_a_process, in_turns, scattered, timed

from stylobate.core import api

FIRST_NOTICE = f"""
import sys, tempfile, time
sys.path[:0] = [{str(ROOT / "benchmarks")!r}, {str(ROOT / "tests" / "support")!r}]
from agency import FAR_AND_SMALL, agency, quake
from measuring import api, scattered
from stylobate.core.watch.watcher import Orders, Watcher

with agency() as service, tempfile.TemporaryDirectory() as folder:
    workspace = api.Workspace(folder)
    workspace.save_portfolio(scattered(int(sys.argv[1])), "many", "eshm20", fragility="dem_formula")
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
        f"A first notice for {count:,}, s": float(in_a_process(python, "-c", FIRST_NOTICE, count)[2])
        for count in (30, 1000)
    }


in_turns(first_notice, [sys.executable, *sys.argv[1:]], 7)
