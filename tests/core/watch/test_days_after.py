"""The outlook of a recorded earthquake moves with the clock, with findings and with further shocks."""

import datetime
import io

import pypdf
import pytest
from agency import NOW, quake
from reading import pdf_text, squeezed

from stylobate.core import api
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import term
from stylobate.core.language.rounding import one_in
from stylobate.core.workspace.earthquakes import find_event, keep_scenario, save_event, set_withdrawn
from stylobate.core.workspace.findings import Finding, record_finding
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.report.reopening_sheet import reopening_sheet
from stylobate.dashboard.standing import Standing

MAIN = quake(magnitude=6.6, minutes_ago=3 * 1440 - 60)
HOUR = datetime.timedelta(hours=1)


@pytest.fixture
def event(watch, emsc):
    emsc.has(MAIN)
    return watch(emsc)[0].event


@pytest.fixture
def now(workspace, event):
    def of(shown=event):
        study = api.Study(shown.portfolio, workspace=workspace)
        outlook = study.forecaster.of_recorded(find_event(workspace, shown.id), NOW)
        return outlook.over(outlook.days_until(NOW))

    return of


@pytest.fixture
def find(workspace, event):
    def record(asset, outcome, after=event, **measured):
        found = Finding(asset=asset, outcome=outcome, time=NOW - 9 * HOUR, name="Ελένη", measured=measured)
        record_finding(workspace, after.id, found)

    return record


def aphaia(result):
    return result.table.set_index("asset_id").loc["aphaia"]


def test_a_finding_moves_the_chance_the_advice_and_the_day(now, find):
    rows = [aphaia(now())]
    for outcome, measured in (
        ("not reached", {}),
        ("no change", {}),
        ("damaged", {}),
        ("shifted", {"lean_deg": 3}),
    ):
        find("aphaia", outcome, **measured)
        rows.append(aphaia(now()))
    unseen, not_reached, sound, damaged, leaning = rows
    assert unseen.equals(not_reached) and (unseen.advice, unseen.awaits) == ("Keep closed", "visit")
    assert (sound.advice, sound.p_unseen_damage) == ("Open with a cordon", 0)
    assert (damaged.advice, damaged.awaits, damaged.p_unseen_damage) == ("Keep closed", "engineer", 1)
    for column in ("p_collapse", "reopen_after_days"):
        assert sound[column] < unseen[column] < damaged[column] < leaning[column]


def test_a_fallen_column_is_left_out_and_those_beside_it_are_not(workspace, attica, now, find):
    alone = attica.asset("aphaia")
    several = api.Portfolio("x", (alone, alone.replace(id="row", lone_columns=4), alone.replace(id="next")))
    workspace.save_portfolio(several, "site")
    risk = api.Study("site", workspace=workspace).after(api.Earthquake(magnitude=6.6, lon=23.6, lat=37.85))
    kept = keep_scenario(workspace, risk, "Kept", NOW - 24 * HOUR)
    before = now(kept).table.set_index("asset_id")["p_collapse"]
    find("aphaia", "fallen", kept), find("row", "fallen", kept)
    after = (result := now(kept)).table.set_index("asset_id")["p_collapse"]
    assert list(after.index) == ["row", "next"] and after["row"] > before["row"]
    assert after["next"] == pytest.approx(before["next"], rel=1e-3)
    assert {note.kind: note.monuments for note in result.notes}["fallen"] == ("aphaia",)


def test_a_large_shock_adds_its_own_sequence_and_a_small_or_repeated_one_does_not(
    workspace, watch, emsc, event, now, find
):
    alone = now().counts["expected"]
    emsc.has(MAIN, small := quake("small", 5.2, lat=37.8, minutes_ago=120))
    (lesser,) = watch(emsc)
    assert now().counts["expected"].equals(alone)
    assert aphaia(now(lesser.event)).p_collapse == pytest.approx(aphaia(now()).p_collapse, rel=1e-6)
    study = api.Study("attica", workspace=workspace)
    typed = study.after(api.Earthquake(magnitude=6.3, lon=23.6, lat=37.85))
    keep_scenario(workspace, typed, "The same, by hand", MAIN["time"])
    set_withdrawn(workspace, keep_scenario(workspace, typed, "A drill", NOW - HOUR), True)
    assert now().counts["expected"].equals(alone)
    find("aphaia", "no change")
    before = aphaia(now())
    emsc.has(MAIN, small, quake("large", 6.3, minutes_ago=60))
    watch(emsc)
    added = typed.aftershocks(1 / 24).counts["expected"]
    assert now().counts["expected"].tolist() == pytest.approx((alone + added).tolist())
    assert (after := aphaia(now())).reopen_after_days > before.reopen_after_days and after.awaits == "visit"


def test_notice_sheets_and_an_agencys_report_give_one_answer(workspace, watch, officer, event, now, find):
    outlook = now().outlook
    worst = one_in(outlook.visit_chance(outlook.days_until(watch.now)).max(), 1e-6)
    (line,) = (each for each in officer.notices[0]["message"].split("\n") if "Aftershocks" in each)
    assert f"up to {worst} (" in line and "up to 26 m" in line
    find("aphaia", "no change", lean_deg=2)
    study = api.Study("attica", workspace=workspace)
    reported = study.after(*event.bulletins.values()).aftershocks(now().after).table
    assert reported["p_collapse"].tolist() == pytest.approx(now().table["p_collapse"].tolist(), rel=1e-4)
    assert squeezed(line.partition(" For")[0]) in pdf_text(
        scenario_report(Standing.of(study, event), pages=0)
    )


def test_an_earthquake_kept_without_its_origin_takes_that_of_its_order(workspace, event, now):
    before = now().table["p_collapse"].tolist()
    for changes in ({"origins": ()}, {"origins": (), "bulletins": {}}):
        with workspace.writing() as db:
            save_event(db, event.replace(**changes))
        assert now().table["p_collapse"].tolist() == pytest.approx(before)


@pytest.mark.parametrize("code", ["en", "el", "it", "tr"])
def test_the_reopening_sheet_has_a_page_or_two_and_never_says_safe(code):
    after = api.Study("mediterranean").after(api.Earthquake(magnitude=6.1, lon=22.8, lat=37.85))
    text, say = pdf_text(sheet := reopening_sheet(after.aftershocks(), code)), language_of(code).say
    assert len(pypdf.PdfReader(io.BytesIO(sheet)).pages) <= 2
    for advice in ("Keep closed", "Open with a cordon", "No restriction from this estimate"):
        assert squeezed(say(term("advice on a site", advice))) in text
    assert not any(word in text.lower() for word in ("safe", "ασφαλ", "sicur", "güvenli"))


def _kept(workspace, name, days_ago, **earthquake):
    risk = api.Study(name, workspace=workspace).after(api.Earthquake(**earthquake))
    return keep_scenario(workspace, risk, "Kept", NOW - datetime.timedelta(days=days_ago))


def test_an_older_and_larger_earthquake_on_record_never_lowers_the_danger(workspace, now):
    new = _kept(workspace, "aegean", 0.01, magnitude=6.4, lon=23.53, lat=37.79)
    alone = aphaia(now(new))
    _kept(workspace, "aegean", 28, magnitude=7, lon=24.05, lat=37.79)
    assert all(
        aphaia(now(new))[each] >= alone[each] for each in ("p_collapse", "p_visit", "reopen_after_days")
    )


def test_a_second_agencys_report_never_shortens_a_cordon(workspace, watch, emsc, usgs, now):
    first = {"magnitude": 6.5, "lat": 37.8, "lon": 23.55, "minutes_ago": 30}
    emsc.has(MAIN, quake("b", **first))
    before = aphaia(now(event := watch(emsc)[-1].event)).reopen_after_days
    usgs.has(quake("c", **first | {"magnitude": 6.6, "lon": 22.9, "lat": 37.7}))
    watch(emsc, usgs)
    assert len(find_event(workspace, event.id).origins) == 2
    assert aphaia(now(event)).reopen_after_days >= before


def test_the_earthquakes_of_two_regions_give_a_site_one_answer(workspace, now):
    old = _kept(workspace, "mediterranean", 10, magnitude=6.5, lon=23.6, lat=38)
    new = _kept(workspace, "mediterranean", 0.01, magnitude=5.8, lon=15.05, lat=40.5)
    one, other = (now(each).table.set_index("asset_id").sort_index() for each in (old, new))
    assert one["p_visit"].tolist() == pytest.approx(other["p_visit"].tolist())
    assert one["advice"].equals(other["advice"]) and one["in_reach"].equals(other["in_reach"])
    assert set(one["advice"][["paestum_athena", "erechtheion_north"]]) == {"Keep closed"}


def test_what_shaking_alone_calls_for_keeps_a_site_closed_and_is_said_to_be_uncounted(workspace, write, now):
    table = write("pga.csv", "asset_id,pga_g\naphaia,0.7\n")
    keep_scenario(workspace, api.Study("aegean", workspace=workspace).after(table), "By ear", NOW - 24 * HOUR)
    result = now(_kept(workspace, "aegean", 0.1, magnitude=4.3, lon=22.9, lat=38.4))
    assert aphaia(result).advice == "Keep closed" and result.notes[0].values["earthquake"] == "By ear"
