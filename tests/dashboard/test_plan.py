import io
import math
import re
import subprocess

import numpy as np
import pandas as pd
import pypdf
import pytest
from browsing import STYLOBATE
from damaged import TABLE, damaged_portfolio, studied
from hypothesis import given
from hypothesis import strategies as st
from samples import hostile_portfolio

from stylobate.core import api
from stylobate.core.hazard.what_if import what_if
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import earthquakes
from stylobate.core.workspace.budgets import save_costs
from stylobate.core.workspace.findings import Finding, record_finding
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import inspections, plans, theme
from stylobate.dashboard.report.field_sheet import field_sheet
from stylobate.dashboard.report.pdf import long_term_report, scenario_report
from stylobate.dashboard.report.sheet_map import sheet_map

BEST = "--curves", "eshm20", "--fragility", "dem_formula"
COSTS = "asset_id,action,cost\n,plumb,40000\n,fill_base,15000\n"


def pages_of(content):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def test_the_command_prints_the_contracts_columns_and_nothing_else(write):
    flags = (
        write("p.csv", TABLE),
        *BEST,
        "--costs",
        write("c.csv", COSTS),
        "--budget",
        "55000",
        "--format",
        "csv",
    )
    done = subprocess.run([STYLOBATE, "plan", *flags], capture_output=True, text=True, check=True)
    assert done.stdout.startswith("asset_id,action,benefit,p_settles,cost,chosen,")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert table["cost"][table["chosen"]].sum() == 55_000
    assert f"First: {table['name'][0]}" in done.stderr and "ESHM20" in done.stderr


def test_the_command_takes_saved_costs_and_refuses_a_budget_without_any(command, write, workspace):
    workspace.save_portfolio(
        api.read_portfolio(write("p.csv", TABLE)), "mine", "eshm20", fragility="dem_formula"
    )
    flags = "plan", "mine", "--workspace", workspace.folder
    code, _, said = command(*flags, "--budget", 100)
    assert code == 2 and "needs costs" in said
    save_costs(workspace, workspace.portfolio("mine"), api.Costs({("", "fill_base"): 15_000}, "TRY"), 20_000)
    code, _, said = command(*flags)
    assert code == 0 and "20,000 TRY buys 1 work" in said and "No cost was given" in said


def test_a_plan_says_what_buys_little_what_is_out_of_reach_and_every_work_that_is_signed_for():
    portfolio = damaged_portfolio(0, 6)
    study = studied(*portfolio.assets)
    costs = api.Costs({("", "plumb"): 10, ("", "fill_base"): 7})
    assert "The cheapest that helps costs 7." in plans.summary(study.plan(costs, 5))
    plan = study.plan(costs, 1000)
    signed = pages_of(long_term_report(plan, annex=False))[1]
    assert signed.count("costs 10") >= 6 and "the first" not in signed.partition("Enquiries")[0]
    last = plan.works[plan.works["chosen"]].nsmallest(1, "benefit_added").iloc[0]
    dear = api.Costs({**costs.amounts, (last.asset_id, last.action): 500})
    said = " ".join(map(str, study.plan(dear, 1000).notes))
    assert f"very little for their cost: {last.asset_id} (" in said


def test_nothing_is_proposed_for_a_monument_that_was_found_fallen(workspace, write):
    workspace.save_portfolio(
        api.read_portfolio(write("p.csv", TABLE)), "mine", "eshm20", fragility="dem_formula"
    )
    mine, now = workspace.portfolio("mine"), utc_now()
    after = api.Study(mine).after(api.Earthquake(magnitude=6.5, lon=22.7, lat=37.8))
    event = earthquakes.keep_scenario(workspace, after, "A drill", now)
    for key, outcome in (("nemea", "fallen"), ("olympia", "shifted")):
        record_finding(workspace, event.id, Finding(asset=key, outcome=outcome, time=now, name="Team 1"))
    plan = api.Study(mine).plan(api.Costs({("", "plumb"): 1, ("", "fill_base"): 1}), 9)
    assert plan.table["asset_id"][plan.table["chosen"]].tolist() == ["olympia"]
    assert "nemea" not in plan.enquiries["asset_id"].tolist()
    assert plan.total_score == pytest.approx(
        api.Study(mine).rank().table.query("asset_id != 'nemea'")["score"].sum()
    )
    first, signed = pages_of(long_term_report(plan, annex=False))
    assert re.search("Found fallen[^.]*: Nemea column", first)
    assert "has reviewed them: Nemea column" in signed and "out of date: Olympia column" in signed


def test_the_report_leads_with_two_pages_and_gives_each_monument_one(command, tmp_path):
    assert command("report", "mediterranean", "--no-annex", "--out", tmp_path / "short.pdf")[0] == 0
    ranking, plan = pages_of((tmp_path / "short.pdf").read_bytes())
    assert "Above the tolerable risk" in ranking and "of 30 monuments" in ranking
    assert "A round of looks" in plan and "21 stops" in plan and "Signature" in plan and "ESHM20" in plan
    whole = studied(*damaged_portfolio(0).assets).plan()
    assert len(pages_of(long_term_report(whole))) == len(pages_of(long_term_report(whole, pages=0))) + 4


def test_the_report_leaves_drum_shifts_and_the_published_form_to_engineers():
    study = studied(*damaged_portfolio(0).assets)
    after = study.after(api.Earthquake(magnitude=6.5, lon=22.7, lat=37.8))
    for report in (long_term_report(study.plan()), scenario_report(after)):
        text = " ".join(pages_of(report))
        assert "Collapse" in text and "drum shift" not in text and "Published form" not in text


def test_users_text_stays_text_on_the_sheet_for_the_field():
    monuments = [
        each.replace(site="#box[*Site*] $x$", lon=23.7, lat=38) for each in hostile_portfolio().assets
    ]
    sheet = " ".join(pages_of(field_sheet(studied(*monuments).plan())))
    assert "1. #box[*Site*] $x$" in sheet and "2. #box" not in sheet


def test_long_and_hostile_names_stay_text_and_the_ranking_keeps_to_one_page():
    many = [
        each.replace(id=f"{each.id}{copy}", name=f"{each.name} " * 4, lean_deg=1, base_loss=0.1)
        for each in hostile_portfolio().assets
        for copy in range(6)
    ]
    plan = studied(*many).plan(api.Costs({("", "plumb"): 1, ("", "fill_base"): 1}, "#x *y*"), 70)
    ranking, signed, *more = pages_of(long_term_report(plan, annex=False))
    assert "70 #x *y* buys 70 works" in signed and "Signature" in more[-1] and "of 42 monuments" in ranking


@given(st.lists(st.tuples(st.floats(10, 30), st.floats(35, 42), st.integers(0, 4)), min_size=2, max_size=12))
def test_a_printed_pin_stands_at_its_place_and_counts_what_it_hides(spots):
    places = [(str(n), "", lon, lat, str(n + 1), level) for n, (lon, lat, level) in enumerate(spots)]
    pins = sheet_map(places)[0]["pins"]
    assert sum(1 + pin["more"] for pin in pins) == len(places)
    assert min(theme.WORST_FIRST.index(pin["level"]) for pin in pins) == min(
        theme.WORST_FIRST.index(level) for *_, level in spots
    )
    own = np.array([spots[int(pin["rank"]) - 1][:2] for pin in pins])
    projected = np.column_stack(
        [np.radians(own[:, 0]), -np.log(np.tan(math.pi / 4 + np.radians(own[:, 1]) / 2))]
    )
    drawn = np.array([pin["at"] for pin in pins])
    if len(pins) > 1:
        scale = np.ptp(drawn, axis=0).sum() / np.ptp(projected, axis=0).sum()
        assert drawn - drawn[0] == pytest.approx(scale * (projected - projected[0]), abs=0.05)


def test_the_shaken_area_has_the_epicentre_and_every_visit_and_not_the_far_monuments(workspace):
    portfolio = workspace.portfolio("mediterranean")
    scenario = what_if(portfolio, api.Earthquake(magnitude=6.8, lon=23.5, lat=38.1), "eshm20")
    risk = scenario_probabilities(portfolio, api.Study(portfolio).fragilities, scenario, api.InspectionRule())
    west, south, east, north = inspections.shaken_area(risk)
    visits = risk.order["asset_id"][risk.order["priority"].str.startswith("Inspect")]
    points = [(23.5, 38.1), *((each.lon, each.lat) for each in map(portfolio.asset, visits))]
    assert len(points) > 2 and east - west < 4
    assert all(west <= lon <= east and south <= lat <= north for lon, lat in points)
