"""Installs and systems that differ from a developer's."""

import math
import os
import subprocess
import sys
import time

import pytest
from samples import DATA, asset

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.compiled import processor_seconds
from stylobate.core.formats.saved_event_set import write_event_set

WITHOUT_CACHE = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
from stylobate.core import api
import stylobate.core.hazard.tally, stylobate.core.solvers.dem.solver
column = api.Asset(id="a", name="a", lon=0, lat=0, height_m=6, base_diameter_m=1)
from stylobate.core.campaigns.batches import simulate
from stylobate.core.motions.record import Record
print(simulate(column, "rocking", Record.of("push", 0.01, [0.5] * 300))["collapsed"][0])
"""


def test_the_solvers_run_where_numba_can_write_no_cache():
    ran = subprocess.run([sys.executable, "-c", WITHOUT_CACHE], capture_output=True, text=True)
    assert ran.stdout == "True\n", ran.stderr


def test_short_work_is_timed_well_by_a_clock_that_ticks_as_on_windows(monkeypatch):
    spent = []
    monkeypatch.setattr(time, "thread_time", lambda: math.floor(sum(spent) / 0.0156) * 0.0156)
    assert processor_seconds(lambda: spent.append(0.001)) == pytest.approx(0.001, rel=0.1)


def test_a_desktops_own_files_do_not_make_an_output_folder_taken(write):
    for folder in ("runs", "fields"):
        place = write(f"{folder}/.DS_Store", "").parent.parent
    api.Campaign.create(place / "runs", plan_campaign(asset(), "rocking", "cloud", runs=2))
    write_event_set(api.read_fields(DATA / "two_branches"), place / "fields")
    assert all("manifest.json" in os.listdir(place / folder) for folder in ("runs", "fields"))
    with pytest.raises(api.InputError, match="not a saved event set"):
        write_event_set(api.read_fields(place / "fields"), write("mine/.git/config", "").parents[1])
