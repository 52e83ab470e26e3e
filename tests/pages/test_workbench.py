import re

import numpy as np
import pytest
from answers import save_short_records, wait_for_campaigns
from monuments import TRILITHON, box, obj
from samples import asset
from scans import GRID, Look, scan_of, write_scan

from stylobate.core import api
from stylobate.core.structures.column import Capital, equal_drums

SURVEY = (
    "Αποτύπωση\nDrum;Height (cm);Bottom diameter (cm);Top diameter (cm);Offset x "
    "(mm)\n1;150,5;100;95;0\n2;150;95;90;40\n3;149,5;90;85;0\n"
)
CARDS = 'div class="sty cards'


def run_stripes(reader, workspace, variant="as found"):
    reader.choose("Model", "Discrete elements").choose("Plan", "Stripes").choose("Records", "Short records")
    if variant != "as found":
        reader.choose("Variant", variant)
    reader.type("Runs per stripe", 12).type("Stripes", 30).sees("360 runs:").press("Launch")
    wait_for_campaigns(workspace, "My monuments")
    reader.go("Workbench").sees(f"{variant}: finished")


def test_an_engineer_records_a_lean_and_the_ground(reader, workspace):
    before = reader.open("workbench?asset=sardis_artemis").parts(CARDS)[-1]
    reader.type("Lean, °", 20).sees("cannot stand with a lean of 20°")
    reader.type("Lean, °", 2).type("Lost share of the base", 0).type("Lone columns", 3).choose(
        "Ground", "Soft"
    )
    reader.type("Vs30, m/s, if measured", 900).type("Vs30, m/s, if measured", None)
    assert reader.parts(CARDS)[-1] != before
    reader.type("Save in a copy of this portfolio, named", "As they stand").press("Save the column")
    reader.sees("Saved").go("Asset").sees("It leans by 2°. Its base is whole")
    saved = workspace.portfolio("As they stand").asset("sardis_artemis")
    assert (saved.lean_deg, saved.base_loss, saved.lone_columns, saved.ground) == (2, 0, 3, "soft")
    assert saved.survey is None and saved.vs30 is None


def test_from_a_drum_table_to_an_adopted_fragility_that_a_later_lean_lowers(reader, workspace, write):
    save_short_records(workspace)
    reader.open("workbench?portfolio=attica").press("A drum table").upload(
        write("survey.csv", SURVEY, "cp1253")
    )
    reader.sees("with decimal commas").press("Use as a new monument").sees("4.50 m by 1.00 m")
    reader.type("Name", "Surveyed column").sees("About once in").press("Save the column")
    reader.sees("Saved Surveyed column").press("2 · Run")
    assert workspace.portfolio("My monuments").asset("column-1").survey.drums[1].offset_x == 0.04
    run_stripes(reader, workspace)
    run_stripes(reader, workspace, "drums realigned")

    reader.press("3 · Results").choose("Campaign", "as found").sees("Significant drum shift")
    reader.press("Block by block").sees("Joint (1 is the base)").press("Replay").sees("The scatter gives")
    reader.press("4 · Compare and adopt").sees("Change in its rate").press("Adopt discrete elements")
    row = reader.sees("Discrete elements (adopted)").go("Portfolio").row("Surveyed column")
    assert "About once in" in row.headline and "discrete elements" in row.detail
    assert reader.open("?portfolio=My+monuments").row("Surveyed column") == row

    reader.open("workbench?portfolio=My+monuments&asset=column-1").type("Lean, °", 1).press("Save the column")
    reader.go("Portfolio").sees("that fit is lowered by the formula's factor")
    reader.go("Data").press("Saved data").press("Delete")
    assert not workspace.items("campaign") and "My monuments" not in workspace.portfolio_names()


def test_from_a_mesh_to_an_adopted_fragility(reader, workspace, write):
    save_short_records(workspace)
    reader.open("workbench?start=mesh")
    reader.upload(write("bad.obj", obj({**TRILITHON, "<b>cloud</b>": box(0, 4, [1, 1, 1])})))
    reader.sees("<b>cloud</b>: floating").upload(write("gate.obj", obj(TRILITHON)))
    assert (
        "Use as a new monument" not in reader.sees("4 blocks", "5 bed joints", "Is it 3.40 m tall?").buttons
    )
    reader.choose("Units of the file", "m").choose("Its up axis", "z").press("Use as a new monument")
    reader.press("Save the monument").sees("Saved New monument").press("2 · Run")
    run_stripes(reader, workspace)
    reader.press("3 · Results").press("Block by block").sees("lintel").press("Replay").sees(
        "The scatter gives"
    )
    reader.press("4 · Compare and adopt").press("Adopt discrete elements").sees("Discrete elements (adopted)")


def test_the_recommended_campaign_is_the_sites(reader, workspace):
    monolith = asset(lon=21.63, lat=37.64, height_m=5.2, base_diameter_m=1.1, drums=1, ground="soft")
    workspace.save_portfolio(api.Portfolio("one", (monolith,)), "one")
    reader.open("workbench?portfolio=one&step=run").sees("An error of 10% usually takes about 2,000 runs:")
    reader.type("Runs at most", 150).press("Launch")
    wait_for_campaigns(workspace, "one")
    reader.go("Workbench").sees("site, as found: finished, 150 of 150").press("See results")
    reader.sees("By direct counting", "falls short of the 10% asked for")
    reader.press("Adopt this fit").sees("Adopted, against PGV")


def test_from_a_scan_to_a_saved_column_and_its_rate(reader, workspace, tmp_path, write):
    drums = equal_drums(6, 1, 0.8, 4)
    chipped = drums[0].replace(chip_depth=0.2, chip_direction=-90)
    column = api.Column(drums=(chipped, *drums[1:]), capital=Capital(height=0.5, width=1.1), tilt=1.5)
    points = scan_of(column, 150_000, np.random.default_rng(0), Look(flutes=20)) + GRID
    reader.open("workbench").press("A scan or a drawing")
    reader.upload(write("site.e57", b"ASTM-E57" + bytes(40))).sees("an E57 scan, which is not read")
    reader.upload(write_scan(tmp_path / "column.laz", points)).sees("Is that a monolith?")
    reader.type("Number of drums", 4).sees("4 drums and a capital", "of the fitted drums", "Fitted stones")
    assert "Use as a new monument" not in reader.buttons
    reader.tick("I have checked the questions").press("Use as a new monument").type("Name", "Scanned column")
    reader.press("Save the column").sees("Saved Scanned column")
    assert reader.go("Asset").sees("bout once in").parts("h2")[0] == "Scanned column"
    saved = workspace.portfolio("My monuments").asset("monument-1")
    found = saved.height_m, saved.drums, saved.lean_deg, saved.base_loss
    assert found == pytest.approx((6.5, 4, 1.5, 0.2), abs=0.02)
    assert re.search(rf"Height, m\s+{saved.height_m:.8g}\s+Measured", reader.text)


def test_a_drawing_shows_its_uneven_bed_and_is_not_called_a_column(reader, write):
    stone = box(0, 0, [0.8, 0.8, 2])
    stone[0, 2] = 0.005
    reader.open("workbench?start=mesh").upload(write("stone.obj", obj({"stone": stone})))
    reader.sees("The bed under stone is uneven", "Uneven beds, as they were assumed")
    reader.choose("Units of the file", "m").choose("Its up axis", "z").press("Use as a new monument")
    text = reader.sees("Save the monument", "weaker than this result says").text
    assert "Drum table," not in text and "column" not in text.replace("Column of Phocas", "").lower()
