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
    after = api.Study("mediterranean").after(api.Earthquake(magnitude=6.6, lon=23.3, lat=37.9))
    text, say = pdf_text(sheet := reopening_sheet(after.aftershocks(1), code)), language_of(code).say
    assert len(pypdf.PdfReader(io.BytesIO(sheet)).pages) <= 2
    for advice in ("Keep closed", "Open with a cordon", "No restriction from this estimate"):
        assert squeezed(say(term("advice on a site", advice))) in text
    assert not any(word in text.lower() for word in ("safe", "ασφαλ", "sicur", "güvenli"))
