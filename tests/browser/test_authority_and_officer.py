import io
import re

import pandas as pd
import pypdf
from browsing import PHONE
from PIL import Image
from playwright.sync_api import expect
from samples import DATA, expected, shakemap

from stylobate.dashboard import words


def test_from_the_map_to_an_asset_an_event_and_new_fields(visit, address, tmp_path):
    visitor = visit(address).open("?hazard=attica_10k").sees("Demonstration hazard")
    visitor.map.get_by_role("button", name="Temple of Aphaia").click()
    visitor.sees("Why this one?").sees(f"{expected('attica_10k')['value']['aphaia', 'near_collapse']:.1e}")
    expect(visitor.page).to_have_url(re.compile("/asset.*asset=aphaia"))

    visitor.settle().press("Open as scenario").sees("of OpenQuake 3.26 fields")
    visitor.choose("Event", "Event 2")
    expect(visitor.rows.first).to_contain_text(re.compile("Olympian Zeus.*Inspect now"))
    expect(visitor.rows.last).to_contain_text(re.compile("Parthenon.*Not covered"))

    visitor.go("Data").press("Add hazard").upload(*(DATA / "two_branches").iterdir()).sees("in 3,000 years")
    visitor.press("Use without saving")
    known = expected("two_branches")["value"]["aphaia", "near_collapse"]
    expect(visitor.rows.first).to_contain_text(
        words.best_period(pd.Series({"return_period": 1 / known})).capitalize()
    )
    assert abs(pd.read_csv(visitor.download("Download CSV", tmp_path))["maf"][0] / known - 1) < 1e-3
    assert (
        "Temple of Aphaia"
        in pypdf.PdfReader(visitor.download("Report (PDF)", tmp_path)).pages[0].extract_text()
    )


def test_an_epicentre_stations_and_a_shakemap_each_give_an_order(visit, address, write):
    visitor = (
        visit(address).open("scenario?portfolio=attica").sees("Athens 1999").press("Keep for comparison")
    )
    expect(visitor.map).to_be_visible()
    visitor.type("Magnitude", 6.8).click_map_at(23.99, 37.72)
    expect(visitor.rows.first).to_contain_text("Sounion")
    visitor.sees("Kept: Athens 1999").sees("Expected number")
    assert visitor.map.evaluate("frame => !!frame.view.map.getLayer('shaking')")

    visitor.page.get_by_text("Sharpen it with station readings").click()
    visitor.upload(write("stations.csv", "lon,lat,pga_g\n23.7331,37.9694,0.8\n24.0245,37.6502,0.05\n"))
    expect(visitor.rows.first).to_contain_text(re.compile("Olympian Zeus.*PGA 0.8 g"))

    visitor.press("ShakeMap").upload(write("short.xml", shakemap(lambda lon, lat: 9, rows=9))).sees(
        "cut short"
    )
    visitor.page.get_by_test_id("stFileUploader").get_by_role(
        "button", name=re.compile("Remove|Delete")
    ).click()
    visitor.settle().upload(
        write("grid.xml", shakemap(lambda lon, lat: 3 + 66 * (lon < 23.65) - 3 * (lon < 23.65)))
    )
    expect(visitor.rows.first).to_contain_text(re.compile("Aphaia.*Inspect now.*PGA 0.6 g"))


def test_close_sites_stay_clickable_and_the_ranking_can_be_searched_and_questioned(visit, address):
    visitor = visit(address).open("?portfolio=aegean")
    pins = visitor.map.locator("button.sty-pin")
    expect(pins.first).to_be_visible()
    assert sum(1 + int(pin.get_attribute("data-more") or 0) for pin in pins.all()) == 16
    for pin in pins.filter(visible=True).all():
        pin.click(trial=True)
    for panel, shown in (
        ("How the ranking moves", "Dispersion of 0.4 added"),
        ("How often one earthquake", "2 or more"),
    ):
        visitor.page.get_by_text(panel).click()
        visitor.sees(shown).settle()
    visitor.open("?portfolio=aegean")
    visitor.choose("Long-term hazard", "ESHM20").choose("Show", "Above tolerable risk")
    visitor.sees("No monument matches").type("Tolerable: once in, years", 20_000)
    expect(visitor.rows.first).to_contain_text("Tholos")
    visitor.choose("Show", "All").type("Search", "ZEUS")
    expect(visitor.rows).to_have_count(3)


def test_tiles_appear_when_they_can_be_had(visit, address):
    visitor, tile = visit(address), io.BytesIO()
    Image.new("RGB", (256, 256), "green").save(tile, "PNG")
    answer = {
        "body": tile.getvalue(),
        "content_type": "image/png",
        "headers": {"Access-Control-Allow-Origin": "*"},
    }
    visitor.page.route(re.compile("tile.openstreetmap.org"), lambda route: route.fulfill(**answer))
    expect(visitor.open().map).to_contain_text("OpenStreetMap contributors")


def test_no_page_is_wider_than_a_phone(visit, address):
    visitor = visit(address, viewport=PHONE, scheme="dark", maps=False)
    for page in ("", "asset", "events", "scenario", "workbench", "data"):
        visitor.open(page)
        assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth"), page
