import math

import pytest
from agency import agency, quake
from answers import assert_order
from samples import shakemap

from stylobate.core import api
from stylobate.core.formats.feeds.reader import read_earthquake
from stylobate.core.structures.asset import ROCK_VS30
from stylobate.core.workspace.changes import changes_of

STATIONS = "lon,lat,pga_g\n23.7331,37.9694,0.8\n24.0245,37.6502,0.05\n"


def test_a_typed_earthquake_is_compared_with_a_kept_one(reader):
    study = api.Study("attica")
    assert_order(reader.open("scenario?portfolio=attica").sees("Athens 1999"), study.after("athens-1999"))
    reader.press("Keep for comparison").type("Magnitude", 6.8).type("Longitude", 23.99).type(
        "Latitude", 37.72
    )
    assert_order(reader, study.after(api.Earthquake(magnitude=6.8, lon=23.99, lat=37.72, strike=123)))
    assert "Sounion" in reader.sees("Kept: Athens 1999", "Expected number").rows[0].name


@pytest.mark.parametrize("model", ["adopted", "closed_form"])
def test_stations_that_read_pga_alone_sharpen_it(reader, write, model):
    stations = write("stations.csv", STATIONS)
    reader.open(f"scenario?portfolio=attica&magnitude=6.8&lon=23.99&lat=37.72&model={model}").upload(stations)
    earthquake = api.Earthquake(magnitude=6.8, lon=23.99, lat=37.72, strike=123)
    assert_order(reader, api.Study("attica", api.Assumptions(fragility=model)).after(earthquake, stations))
    assert "Olympian Zeus" in reader.rows[0].name


def test_a_monument_on_a_stations_ground_is_shaken_as_the_station_read(reader, workspace, attica, write):
    on_rock = tuple(each.replace(vs30=ROCK_VS30) for each in attica.assets)
    workspace.save_portfolio(api.Portfolio("rock", on_rock), "rock", fragility="closed_form")
    reader.open("scenario?portfolio=rock&magnitude=6.8&lon=23.99&lat=37.72")
    first = reader.upload(write("stations.csv", STATIONS)).rows[0]
    assert "Olympian Zeus" in first.name and "PGA 0.80 g" in first.detail


def test_a_shakemap_gives_an_order_unless_it_is_cut_short(reader, write):
    reader.open("scenario?portfolio=attica").press("ShakeMap")
    reader.upload(write("short.xml", shakemap(lambda lon, lat: 9, rows=9))).sees("cut short")
    reader.upload(grid := write("grid.xml", shakemap(lambda lon, lat: 66 if lon < 23.65 else 3)))
    assert_order(reader, api.Study("attica").after(grid))
    first = reader.choose("Fragility model", "Published closed form").rows[0]
    assert "Aphaia" in first.name and first.tag == "Inspect now" and "PGA 0.60 g" in first.detail


def test_an_agencys_file_can_be_kept_as_an_event(reader, write):
    with agency() as service:
        service.has(quake(type="ML"))
        reply = write("reply.txt", service.answer({})[1])
    reader.open("scenario?portfolio=attica").press("An agency's file").upload(reply).sees("ML, and not Mw")
    assert_order(reader, api.Study("attica").after(read_earthquake(reply, "a1")))
    reader.press("Keep it").sees("Nobody is watching", "ML 6.4, Saronic Gulf", "Record a finding")


def test_a_finding_records_a_lean_with_its_earthquake(reader, workspace):
    reader.open("scenario?lon=26.4&lat=39.5").type("Its name", "A drill").press("Keep it")
    reader.fill("What was found", "shifted").fill("Lean, °", 2).fill("Inspected by", "Team 2")
    reader.press("Save the finding").sees("Saved: Temple of Athena, Assos, shifted")
    (change,) = changes_of(workspace, "mediterranean").itertuples()
    assert (change.asset_id, change.by, change.new) == ("assos_athena", "Team 2", 2) and change.earthquake


def test_a_what_if_shows_the_days_after_under_the_chosen_judgements(reader):
    after = api.Study("attica").after(api.Earthquake(magnitude=6.8, lon=23.99, lat=37.72, strike=123))
    day = math.ceil(after.aftershocks().table.set_index("asset_id")["reopen_after_days"]["sounion"])
    reader.open("scenario?portfolio=attica&magnitude=6.8&lon=23.99&lat=37.72")
    reader.sees(f"Cordon of 10 m until day {day}.", "Keep closed", "rockfall")
    assert f"until day {day}." not in reader.type("Limit for an hour's visit, in a million", 10).text
    reader.type("Cordon, in heights", 2).sees("Cordon of 13 m", "under 1 in 100,000")
