import numpy as np
import pytest
from browsing import serving
from monuments import box, obj
from playwright.sync_api import expect
from scans import GRID, Look, scan_of, write_scan

from stylobate.core import api
from stylobate.core.structures.column import Capital, equal_drums

DRUMS = equal_drums(6, 1, 0.8, 4)
COLUMN = api.Column(
    drums=(DRUMS[0].replace(chip_depth=0.2, chip_direction=-90), *DRUMS[1:]),
    capital=Capital(height=0.5, width=1.1),
    tilt=1.5,
)


def test_from_a_scan_to_a_saved_column_and_its_rate(visit, tmp_path, write):
    points = scan_of(COLUMN, 150_000, np.random.default_rng(0), Look(flutes=20)) + GRID
    with serving(tmp_path / "workspace") as address:
        visitor = visit(address, maps=False).open("workbench").press("A scan or a drawing")
        visitor.upload(write("site.e57", b"ASTM-E57" + bytes(40))).sees("an E57 scan, which is not read")
        visitor.upload(write_scan(tmp_path / "column.laz", points)).sees("Is that a monolith?")
        visitor.settle().type("Number of drums", 4).sees("4 drums and a capital").sees("of the fitted drums")
        expect(visitor.page.get_by_text("Fitted stones")).to_be_visible()
        expect(visitor.page.get_by_role("button", name="Use as a new monument")).to_have_count(0)
        visitor.page.get_by_text("I have checked the questions").click()
        visitor.settle().press("Use as a new monument").type("Name", "Scanned column")
        visitor.press("Save the column").sees("Saved Scanned column").go("Asset").sees("bout once in")
        shown = visitor.main.text_content()
    workspace = api.Workspace(tmp_path / "workspace")
    saved = workspace.portfolio("My monuments").asset("monument-1")
    assert (saved.height_m, saved.drums, saved.lean_deg, saved.base_loss) == pytest.approx(
        (6.5, 4, 1.5, 0.2), abs=0.02
    )
    assert "Scanned column" in shown


def test_a_drawing_shows_its_uneven_bed_and_is_not_called_a_column(visit, address, write):
    stone = box(0, 0, [0.8, 0.8, 2])
    stone[0, 2] = 0.005
    visitor = (
        visit(address, maps=False)
        .open("workbench?start=mesh")
        .upload(write("stone.obj", obj({"stone": stone})))
    )
    visitor.sees("The bed under stone is uneven").sees("Uneven beds, as they were assumed")
    visitor.choose("Units of the file", "m").choose("Its up axis", "z").press("Use as a new monument")
    visitor.sees("Save the monument").sees("weaker than this result says")
    expect(visitor.main).not_to_contain_text("Drum table,")
    assert "column" not in visitor.main.inner_text().lower()
