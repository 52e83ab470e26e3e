from playwright.sync_api import expect

from stylobate.core import api


def test_the_asset_page_opens_on_the_first_and_shows_where_its_facts_come_from(visit, address):
    visitor = visit(address, maps=False).open()
    first = visitor.page.locator("p.lead").first.text_content().partition(" comes first")[0]
    expect(visitor.go("Asset").page.locator("h2.sty").first).to_have_text(first)
    visitor.choose("Monument", "Corinth").sees("A corner of 5 columns under beams and 2 lone columns")
    visitor.sees("It stands on stiff ground").sees("A look, with a plumb line").sees("Plan")
    visitor.page.get_by_text("Where its facts come from").click()
    expect(visitor.page.locator("tr").filter(has_text="Lone columns").first).to_contain_text("Model-labelled")


def test_an_engineer_records_a_lean_and_the_ground(visit, address, folder):
    visitor = visit(address, maps=False).open("workbench?portfolio=mediterranean&asset=sardis_artemis")
    cards = visitor.page.locator(".sty.cards").last
    before = cards.text_content()
    for label, typed, taken in (("Lean, °", "0,4", "0.4"), ("Vs30, m/s, if measured", "1,200", "1200")):
        (box := visitor.page.locator(f'input[aria-label="{label}"]')).press_sequentially(typed)
        expect(box).to_have_value(taken)
    visitor.type("Lean, °", 20).sees("cannot stand with a lean_deg of 20")
    visitor.type("Lean, °", 2).type("Lost share of the base", 0).type("Lone columns", 3).choose(
        "Ground", "Soft"
    )
    visitor.type("Vs30, m/s, if measured", 900).type("Vs30, m/s, if measured", "")
    expect(cards).not_to_have_text(before)
    visitor.type("Save in a copy of this portfolio, named", "As they stand").press("Save the column").sees(
        "Saved"
    )
    saved = api.Workspace(folder).portfolio("As they stand").asset("sardis_artemis")
    assert (saved.lean_deg, saved.base_loss, saved.lone_columns, saved.ground, saved.survey) == (
        2,
        0,
        3,
        "soft",
        None,
    )
    assert saved.vs30 is None
    visitor.go("Asset").sees("It leans by 2°. Its base is whole")


def test_a_ministry_adds_a_site_model(visit, address, folder, write):
    visitor = (
        visit(address, maps=False).open("data?portfolio=mediterranean&section=ground").sees("rocky hilltop")
    )
    visitor.upload(write("ground.csv", "lon,lat,vs30\n28.03,38.48,310\n23.726,37.972,370\n")).sees("2 points")
    visitor.sees("Ground from ground.csv: Temple of Artemis, Sardis").press("Save").sees(
        "Saved the site model"
    )
    saved = api.Workspace(folder).portfolio("my mediterranean")
    assert (saved.asset("sardis_artemis").map_vs30, saved.asset("parthenon").map_vs30) == (310, None)
