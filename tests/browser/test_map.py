import io
import re

from browsing import PHONE, top
from PIL import Image
from playwright.sync_api import expect

HAS_SHAKING = "document.querySelector('.sty-map').view.map.getLayer('shaking')"


def test_close_sites_stay_clickable_and_lead_to_their_monument(visit, address):
    visitor = visit(address, charts=False).open("?portfolio=aegean")
    pins = visitor.map.locator("button.sty-pin")
    expect(pins.first).to_be_visible()
    assert sum(1 + int(pin.get_attribute("data-more") or 0) for pin in pins.all()) == 16
    for pin in pins.filter(visible=True).all():
        pin.click(trial=True)
    visitor.page.get_by_text("Show the atlas of shaking").click()
    visitor.sees("PGA on rock once in 475 years").page.wait_for_function(HAS_SHAKING)
    visitor.settle().page.get_by_text("How often one earthquake harms").click()
    visitor.sees("This needs an event set").open("?portfolio=attica")
    visitor.map.get_by_role("button", name="Temple of Aphaia").click()
    visitor.sees("Why this one?")
    expect(visitor.page).to_have_url(re.compile("/asset.*asset=aphaia"))


def test_tiles_appear_when_they_can_be_had(visit, address):
    visitor, tile = visit(address, charts=False), io.BytesIO()
    Image.new("RGB", (256, 256), "green").save(tile, "PNG")
    answer = {
        "body": tile.getvalue(),
        "content_type": "image/png",
        "headers": {"Access-Control-Allow-Origin": "*"},
    }
    visitor.page.route(re.compile("tile.openstreetmap.org"), lambda route: route.fulfill(**answer))
    expect(visitor.open().map).to_contain_text("OpenStreetMap contributors")


def test_a_click_moves_the_epicentre(visit, address):
    visitor = visit(address, charts=False).open("scenario?portfolio=attica&magnitude=6.8")
    expect(visitor.map).to_be_visible()
    expect(visitor.click_map_at(23.99, 37.72).rows.first).to_contain_text("Sounion")
    expect(visitor.page).to_have_url(re.compile(r"lon=2(3\.9[89]|4\.00).*lat=37\.7[12]"))
    visitor.page.wait_for_function(HAS_SHAKING)


def test_the_map_follows_a_typed_epicentre_and_a_finding_changes_its_pins_colour(visit, address, served):
    served.save_portfolio(served.portfolio("mediterranean"), "drill")
    visitor = (
        visit(address, charts=False)
        .open("scenario?portfolio=drill")
        .type("Longitude", 21.7)
        .type("Latitude", 37.6)
    )
    in_sight = "frame => frame.view.map.getBounds().contains([21.7, 37.6]) && frame.view.map.getZoom() > 6"
    visitor.page.wait_for_function(in_sight, arg=visitor.map.element_handle())
    visitor.type("Longitude", 26.4).type("Latitude", 39.5).press("It has happened").type(
        "Its name", "A drill"
    )
    visitor.press("Keep it").sees("Record a finding")
    pin = visitor.map.get_by_role("button", name="Temple of Athena, Assos")
    expect(pin).to_have_class("sty-pin level-0")
    visitor.page.get_by_text("Shifted", exact=True).click()
    visitor.page.locator('input[aria-label="Inspected by"]').fill("Team 2")
    visitor.press("Save the finding").sees("Saved: Temple of Athena, Assos, shifted")
    expect(pin).to_have_class("sty-pin level-6")


def test_on_a_phone_pins_keep_their_places_and_the_list_comes_before_the_controls(visit, address):
    visitor = visit(address, viewport=PHONE, charts=False).open()
    expect(visitor.map).to_be_visible()
    controls = visitor.page.get_by_text("Rank by the chance of", exact=True)
    assert top(visitor.rows) < top(visitor.map) < top(controls)
    pins = visitor.map.evaluate(
        """frame => frame.view.pinned.filter(pin => !pin.element.hidden).map(pin => {
          const box = pin.element.getBoundingClientRect();
          const map = frame.querySelector('canvas').getBoundingClientRect();
          const at = frame.view.map.project(pin.place.slice(2, 4));
          return [Math.hypot(box.x + 13 - map.x - at.x, box.y + 13 - map.y - at.y), pin.members.length];
        })"""
    )
    assert max(off for off, _ in pins) < 2 and sum(count for _, count in pins) == 30 > len(pins)
    visitor.map.get_by_role("button", name=re.compile("Temple of Zeus, Nemea, and")).click()
    visitor.map.get_by_role("button", name="Zoom in on these").click()
    visitor.map.get_by_role("button", name=re.compile("Temple of Hera, Olympia, and")).click()
    visitor.map.get_by_role("button", name="Temple of Zeus, Olympia").click()
    visitor.sees("Why this one?")
    expect(visitor.page).to_have_url(re.compile("asset=olympia_zeus"))


def test_no_page_is_wider_than_a_phone_and_the_scenarios_list_comes_first(visit, address):
    visitor = visit(address, viewport=PHONE, scheme="dark", maps=False, charts=True).open("?portfolio=attica")
    for page in ("Portfolio", "Asset", "Events", "Workbench", "Data", "Scenario"):
        assert visitor.go(page).main.evaluate("main => main.scrollWidth <= main.clientWidth"), page
    later = visitor.page.locator(".sty-map"), visitor.page.get_by_label("Magnitude", exact=True)
    assert top(visitor.rows) < min(map(top, later))
