"""Ten visitors at once each get their own answer while a campaign runs, and how long they wait for it."""

import re
import tempfile
import time
from pathlib import Path

from answers import wait_for_campaigns
from browsing import Visitor, chromium, serving
from playwright.sync_api import expect

from stylobate.core import api
from stylobate.core.workspace import jobs
from stylobate.dashboard import words

MAGNITUDES = [6 + n / 10 for n in range(10)]


def first_row(study, magnitude):
    risk = study.after(api.Earthquake(magnitude=magnitude, lon=23.6, lat=37.8, strike=123))
    first = next(risk.order.itertuples())
    return re.compile(f"{first.name}.*{words.shaking(first.intensity, first.im)}")


with tempfile.TemporaryDirectory() as name:
    workspace, study = api.Workspace(Path(name) / "workspace"), api.Study("attica")
    answers = [first_row(study, magnitude) for magnitude in MAGNITUDES]
    plan = study.campaign_plan("parthenon", "dem", "psycharis2013", runs=1000)
    workspace.launch(item := workspace.add_campaign("attica", "parthenon", "long", plan))
    try:
        with serving(workspace.folder) as address, chromium() as browser:
            visitors, started = [Visitor(browser, address, maps=False) for _ in MAGNITUDES], time.monotonic()
            for visitor, magnitude in zip(visitors, MAGNITUDES, strict=True):
                path = f"scenario?portfolio=attica&magnitude={magnitude}&lon=23.6&lat=37.8"
                visitor.page.goto(f"{address}/{path}", wait_until="commit")
            for visitor, answer in zip(visitors, answers, strict=True):
                expect(visitor.rows.first).to_contain_text(answer, timeout=400_000)
                expect(visitor.page.get_by_test_id("stException")).to_have_count(0)
            print(f"{len(visitors)} visitors had their own answers after {time.monotonic() - started:.0f} s")
        assert jobs.status(api.Campaign.open(item.folder)).state == "running"
    finally:
        workspace.cancel(item)
        wait_for_campaigns(workspace, "attica")
