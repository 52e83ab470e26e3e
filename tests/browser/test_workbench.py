import pytest
from answers import save_short_records
from monuments import TRILITHON, obj
from playwright.sync_api import expect
from reading import Reader
from samples import asset, finished_campaign

from stylobate.core import api


def assert_replay_plays(visitor):
    clock = visitor.page.locator(".slider-label").filter(has_text="Time, s")
    start = clock.text_content()
    visitor.page.locator(".updatemenu-button").filter(has_text="Play").click()
    expect(clock).not_to_have_text(start)


def test_a_column_is_placed_by_a_click_and_takes_numbers_as_they_are_typed(visit, address, served):
    served.save_portfolio(served.portfolio("attica"), "placed")
    visitor = visit(address).open("workbench?portfolio=placed&asset=aphaia")
    for label, typed, taken in (("Lean, °", "0,4", "0.4"), ("Vs30, m/s, if measured", "1,200", "1200")):
        (box := visitor.page.locator(f'input[aria-label="{label}"]')).press_sequentially(typed)
        expect(box).to_have_value(taken)
    visitor.type("Vs30, m/s, if measured", 900).type("Vs30, m/s, if measured", "")
    visitor.click_map_at(23.6, 37.9).press("Save the column").sees("Saved Temple of Aphaia")
    saved = served.portfolio("placed").asset("aphaia")
    assert (saved.lon, saved.lat) == pytest.approx((23.6, 37.9), abs=0.05)
    assert (saved.lean_deg, saved.vs30) == (0.4, None)


def test_the_page_follows_a_campaign_to_its_end_and_replays_a_run(visit, address, served):
    served.save_portfolio(api.Portfolio("launched", (asset(drums=2),)), "launched")
    save_short_records(served)
    visitor = visit(address, maps=False, charts=True).open("workbench?portfolio=launched&step=run")
    visitor.choose("Plan", "Cloud").choose("Records", "Short records").press("Launch").sees(
        "as found: finished"
    )
    assert_replay_plays(visitor.settle().press("See results").press("Replay"))


@pytest.mark.long
def test_a_monument_of_blocks_is_replayed(visit, address, served, write):
    reader = Reader(served.folder).open("workbench?start=mesh").upload(write("gate.obj", obj(TRILITHON)))
    reader.choose("Units of the file", "m").choose("Its up axis", "z").press("Use as a new monument")
    chosen = reader.press("Save the monument").address
    name, monument = chosen["portfolio"], chosen["asset"]
    finished_campaign(served, name, monument, "dem")
    path = f"workbench?portfolio={name}&asset={monument}&step=results&view=replay"
    assert_replay_plays(visit(address, maps=False, charts=True).open(path))
