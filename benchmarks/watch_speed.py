"""The watch on 1,000 assets, through 500 aftershocks over two days; and the outlook after them."""

import datetime
import resource
import tempfile

import numpy as np
from agency import NOW, agency, quake
from measuring import scattered, timed

from stylobate.core import api
from stylobate.core.watch.watcher import Orders, Watcher

AFTERSHOCKS, ROUNDS, HOURS = 500, 100, 48
random = np.random.default_rng(0)
minutes = np.sort(
    np.geomspace(1, 60 * HOURS, AFTERSHOCKS) * random.uniform(1, 1.02, AFTERSHOCKS)
    + np.arange(AFTERSHOCKS) / 3
)
sizes = np.minimum(4 + random.exponential(1 / np.log(10), AFTERSHOCKS), 6.0).round(1)
places = random.normal([23.6, 37.9], 0.08, (AFTERSHOCKS, 2))
swarm = [quake(f"a{n}", sizes[n], *places[n], minutes_ago=-minutes[n]) for n in range(AFTERSHOCKS)]
main, clock = quake("main", 6.9, 23.6, 37.9, minutes_ago=1), [NOW]

with agency() as service, tempfile.TemporaryDirectory() as folder:
    workspace = api.Workspace(folder)
    workspace.save_portfolio(scattered(1000), "many", "eshm20", fragility="dem_formula")
    watcher = Watcher(
        workspace, workspace.portfolio("many"), Orders([service.feed], [service.hook]), lambda: clock[0]
    )
    service.has(main)
    (first,) = watcher.round()
    assessed = needing = 0
    for number, last in enumerate(np.array_split(np.arange(AFTERSHOCKS), ROUNDS), start=1):
        clock[0] = NOW + datetime.timedelta(minutes=minutes[last[-1]] + 0.1)
        service.has(main, *swarm[: last[-1] + 1], quake("elsewhere", 2, 140, 36, -minutes[last[-1]]))
        for update in watcher.round():
            assessed, needing = assessed + 1, needing + any(update.event.revisions[-1].visits)
        if number % 20 == 0:
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
            print(
                f"{assessed} aftershocks, {needing} calling for a visit: {len(service.notices)} notices, "
                f"{megabytes:.0f} MB"
            )
    print(f"The workspace: {(workspace.folder / 'workspace.sqlite').stat().st_size / 1e6:.0f} MB")
    forecaster = api.Study("many", workspace=workspace).forecaster
    seconds, outlook = timed(lambda: forecaster.of_recorded(first.event, clock[0]))
    print(f"The outlook, from {len(outlook.sequences)} sequences: {seconds:.0f} s")
