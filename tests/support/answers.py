"""What a study's results must read as on a page, and the portfolios on which the pages are tried."""

import datetime
import time

from damaged import TABLE
from samples import small_suite

from stylobate.core import api
from stylobate.core.workspace import budgets, earthquakes, findings, jobs
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import verdicts, words

MARKED_NAME = "<img src=//example.org/x> **Gate**"
UPLOAD = "id,name,lon,lat,height_m,base_diameter_m\nsecret,Unpublished find,23.7331,37.9694,17,2\n"


def ranked(study):
    """Each monument's id, estimate and verdict, in order."""
    ranking = study.rank()
    return [
        (row.asset_id, str(words.estimate(row, ranking.rule)).capitalize(), verdicts.tag(row))
        for row in ranking.table.itertuples()
    ]


def ranked_on(reader):
    return [(row.id, row.headline, row.tag) for row in reader.rows]


def assert_order(reader, risk):
    """The page lists the monuments, priorities, chances and shaking of that earthquake."""
    order = risk.listed[risk.listed["probability"].notna()]
    assert len(order) and [row.id for row in reader.rows] == risk.listed["asset_id"].tolist()
    for shown, row in zip(reader.rows, order.itertuples(), strict=False):
        assert (
            shown.tag == row.priority and f": {words.percent(row.probability, risk.rule)}" in shown.headline
        )
        assert str(words.shaking(row.intensity, row.im)) in shown.detail


def save_with_a_history(workspace, file, name):
    """A portfolio that has works, costs, an answer, an earthquake and a finding."""
    file.write_text(TABLE.replace("Athens gate", MARKED_NAME))
    workspace.save_portfolio(api.read_portfolio(file), name)
    portfolio, now = workspace.portfolio(name), utc_now()
    costs = api.Costs({("", "plumb"): 40000, ("", "fill_base"): 15000.5}, "€")
    budgets.save_costs(workspace, portfolio, costs, 60000)
    risk = api.Study(portfolio).after(api.Earthquake(magnitude=6.9, lon=23, lat=37.9))
    workspace.answer(name, portfolio.asset("nemea"), {"lean_deg": 2.25}, "7")
    event = earthquakes.keep_scenario(workspace, risk, "6.9", now - datetime.timedelta(hours=1))
    finding = findings.Finding(asset="nemea", outcome="shifted", time=now, name="7")
    findings.record_finding(workspace, event.id, finding)


def save_short_records(workspace):
    """A campaign on them takes a second or two."""
    workspace.save_suite(small_suite(12), "Short records")


def wait_until(holds, seconds=300):
    """For another process."""
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "it did not come about in time"
        time.sleep(0.05)


def wait_for_campaigns(workspace, portfolio):
    wait_until(lambda: not any(jobs.is_active(item.folder) for item in workspace.campaigns(portfolio)))
