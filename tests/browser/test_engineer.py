import re

from browsing import serving
from monuments import TRILITHON, box, obj
from playwright.sync_api import expect

from stylobate.core import api

SURVEY = (
    "Αποτύπωση\nDrum;Height (cm);Bottom diameter (cm);Top diameter (cm);Offset x "
    "(mm)\n1;150,5;100;95;0\n2;150;95;90;40\n3;149,5;90;85;0\n"
)


def launch_dem(visitor, variant=None):
    visitor.choose("Model", "Discrete elements").choose("Plan", "Stripes").type("Runs per stripe", 16)
    if variant:
        visitor.choose("Variant", variant)
    visitor.sees("192 runs:").press("Launch").sees(f"{variant or 'as found'}: finished").settle()


def test_from_a_drum_table_to_an_adopted_dem_fragility_that_outlives_the_server(visit, tmp_path, write):
    with serving(tmp_path / "workspace") as address:
        visitor = (
            visit(address)
            .open("workbench?portfolio=attica")
            .press("A drum table")
            .upload(write("survey.csv", SURVEY, "cp1253"))
        )
        visitor.sees("with decimal commas").press("Use as a new monument").sees("4.50 m by 1.00 m")
        visitor.type("Name", "Surveyed column").click_map_at(23.4, 38.0).sees("About once in")
        visitor.press("Save the column").sees("Saved Surveyed column").press("2 · Run")
        launch_dem(visitor)
        launch_dem(visitor, "drums realigned")

        visitor.press("3 · Results").choose("Campaign", "as found").sees("Significant drum shift").press(
            "Block by block"
        ).sees("Joint (1 is the base)")
        visitor.press("Replay")
        clock = visitor.page.locator(".slider-label").filter(has_text="Time, s")
        start = clock.text_content()
        visitor.page.locator(".updatemenu-button").filter(has_text="Play").click()
        expect(clock).not_to_have_text(start)

        visitor.press("4 · Compare and adopt").sees("Change in its rate").press(
            "Adopt discrete elements"
        ).sees("Discrete elements (adopted)")
        row = visitor.go("Portfolio").rows.filter(has_text="Surveyed column")
        expect(row).to_contain_text(re.compile("About once in.*discrete elements"))
        before, query = row.inner_text(), visitor.page.url.partition("?")[2]

    with serving(tmp_path / "workspace") as address:
        visitor = visit(address).open(f"?{query}")
        expect(visitor.rows.filter(has_text="Surveyed column")).to_have_text(before, use_inner_text=True)
        saved = api.Workspace(tmp_path / "workspace").portfolio("My monuments").asset("column-1")
        assert (round(saved.lon, 1), round(saved.lat, 1), saved.survey.drums[1].offset_x) == (
            23.4,
            38.0,
            0.04,
        )

        visitor.go("Workbench").press("1 · Describe")
        visitor.type("Lean, °", 1).press("Save the column").go("Portfolio").sees("out of date")

        visitor.go("Data").press("Saved data").press("Delete").press("Keep it").sees(
            "Portfolio 'My monuments'"
        )
        visitor.press("Delete").press("Delete it").sees("Nothing is saved yet")


def test_from_a_mesh_to_a_replay(visit, address, write):
    visitor = visit(address).open("workbench?start=mesh")
    visitor.upload(write("bad.obj", obj({**TRILITHON, "<b>cloud</b>": box(0, 4, [1, 1, 1])})))
    visitor.sees("<b>cloud</b>: floating")
    visitor.upload(write("gate.obj", obj(TRILITHON))).sees("4 blocks").sees("5 bed joints").sees(
        "Is it 3.40 m tall?"
    )
    expect(visitor.page.get_by_role("button", name="Use as a new monument")).to_have_count(0)
    visitor.choose("Units of the file", "m").choose("Its up axis", "z").press("Use as a new monument")
    visitor.press("Save the monument").sees("Saved New monument").press("2 · Run")
    launch_dem(visitor)
    visitor.press("3 · Results").press("Block by block").sees("lintel").press("Replay")
    clock = visitor.page.locator(".slider-label").filter(has_text="Time, s")
    start = clock.text_content()
    visitor.page.locator(".updatemenu-button").filter(has_text="Play").click()
    expect(clock).not_to_have_text(start)
    visitor.press("4 · Compare and adopt").press("Adopt discrete elements").sees(
        "Discrete elements (adopted)"
    )
