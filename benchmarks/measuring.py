"""What the benchmarks share.

Each prints its figures; docs/performance.md and docs/validation.md quote them.
"""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from stylobate.core import api
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.threads import usable_cores

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Commands are timed as users have them.

ROOT = Path(__file__).parents[1]
STYLOBATE = str(Path(sys.executable).with_name("stylobate"))


def timed(action, clock=time.perf_counter):
    started = clock()
    result = action()
    return clock() - started, result


def in_a_process(*command, cores=None):
    """Wall seconds, peak memory in MB and standard output of a command, on the first ``cores`` cores."""
    chosen = sorted(os.sched_getaffinity(0))[:cores]
    started = time.perf_counter()
    child = subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, chosen),
    )
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - started, usage.ru_maxrss / 1000, output


def in_turns(measure, programs, rounds):
    """Print the median of each figure that ``measure`` names, and this release's over any other's."""
    results = [[measure(program) for program in programs] for _ in range(rounds)]
    for name in results[0][0]:
        values = np.array([[each[name] for each in turn] for turn in results])
        line = f"{name}: {np.median(values[:, 0]):.3g}"
        for other in values.T[1:]:
            ratios = values[:, 0] / other
            line += (
                f" against {np.median(other):.3g}; {np.median(ratios):.2f} times "
                f"({ratios.min():.2f} to {ratios.max():.2f})"
            )
        print(line, flush=True)


def scattered(count, bounds=(23.0, 37.6, 24.1, 38.4)):
    """A portfolio of made-up columns, by default round Attica."""
    random = np.random.default_rng(0)
    places, heights = (
        random.uniform(bounds[:2], bounds[2:], (count, 2)).round(5),
        random.uniform(4, 18, count).round(2),
    )
    assets = (
        api.Asset(
            id=f"c{n}",
            name=f"Column {n}",
            lon=lon,
            lat=lat,
            height_m=height,
            base_diameter_m=round(height / 6.5, 2),
        )
        for n, ((lon, lat), height) in enumerate(zip(places.tolist(), heights.tolist(), strict=True))
    )
    return api.Portfolio(f"{count} columns", tuple(assets))


def write_portfolio(portfolio, path):
    path.write_bytes(export_table(portfolio_table(portfolio), ".csv"))
    return path


BUILDS = (
    {},
    {"lone_columns": 4, "drums": 7},
    {"columns": 6, "layout": "corner", "beam_mass_ratio": 0.6, "lone_columns": 2},
    {"columns": 34, "layout": "peristyle", "beam_height_m": 1.5, "drums": 5},
)
GROUNDS = ({}, {}, {"ground": "soft"}, {"vs30": 620})
CONDITIONS = ({}, {}, {"lean_deg": 1.0}, {"lean_deg": 0.5, "base_loss": 0.1})


def of_every_kind(count):
    """Columns in Anatolia, of every build, ground and condition. Much of that is unknown."""
    random = np.random.default_rng(1)

    def varied(asset):
        build, ground, condition = random.integers(4, size=3)
        return asset.replace(**BUILDS[build], **GROUNDS[ground], **CONDITIONS[condition])

    return api.Portfolio("many", tuple(map(varied, scattered(count, (27.5, 37.3, 42, 40)).assets)))


def on_one_core():
    """A round's many short threads take three times as long where they can wake on another core."""
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[multiprocessing.current_process()._identity[0] % len(cores)]})


def _batch(play, size, folder, seed):
    if not (path := folder / f"{seed}.json").exists():
        counts = play(size, seed)
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(counts))
    return Counter(json.loads(path.read_text()))


def in_batches(play, histories, name, size=250):
    """The counts of so many random histories. Each finished batch is kept, in build/``name``."""
    with ProcessPoolExecutor(usable_cores(), initializer=on_one_core) as pool:
        batches = pool.map(
            partial(_batch, play, size, ROOT / "build" / name), range(1, 1 + histories // size)
        )
        return dict(sum(batches, Counter()))
