"""A cluster of our own on loopback, with each thing that can be wrong with one."""

import os
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from browsing import free_port
from samples import asset, small_suite

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign

pytest.importorskip("distributed")

SCHEDULER = """
import asyncio, sys
from distributed import Scheduler
if sys.argv[2] == "bare":
    sys.modules["stylobate"] = None
async def main():
    async with Scheduler(host="127.0.0.1", port=int(sys.argv[1]), dashboard_address="127.0.0.1:0") as s:
        print("ready", flush=True)
        await s.finished()
asyncio.run(main())
"""


@contextmanager
def scheduler(kind="usual"):
    port = free_port()
    command = [sys.executable, "-c", SCHEDULER, str(port), kind]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ
    ) as process:
        try:
            process.stdout.readline()
            yield f"tcp://127.0.0.1:{port}", process
        finally:
            process.kill()


@pytest.fixture
def campaign(tmp_path):
    suite = small_suite(2)
    plan = plan_campaign(asset(), "rocking", "stripes", suite=suite, levels=2)
    return api.Campaign.create(tmp_path / "runs", plan, suite)


def test_a_scheduler_without_workers_is_waited_for_aloud_and_then_given_up(campaign, caplog):
    with scheduler() as (address, _), pytest.raises(api.InputError, match="has no workers"):
        api.execute(campaign, scheduler=address, wait=0.5)
    assert "Waiting up to 0.5 s" in caplog.text


def test_a_scheduler_without_stylobate_is_named_as_such(campaign):
    with scheduler("bare") as (address, _), pytest.raises(api.InputError, match="cannot load Stylobate"):
        api.execute(campaign, scheduler=address)


def test_a_lost_scheduler_leaves_a_message_and_a_campaign_that_resumes(campaign):
    with scheduler() as (address, process), pytest.raises(api.InputError, match="was lost"):
        threading.Timer(2, process.kill).start()
        api.execute(campaign, scheduler=address)
    api.execute(campaign)
    assert len(campaign.runs) == 8
