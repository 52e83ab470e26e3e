"""Two people at work on one portfolio, one of them on a phone, in Greek."""

import os
import re
from pathlib import Path

from answers import save_with_a_history
from browsing import PHONE, top
from playwright.sync_api import expect

from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import phrase, term
from stylobate.core.structures.found import OUTCOMES
from stylobate.core.workspace.findings import findings_of

greek = language_of("el").say


def keep_screen(visitor, name):
    if kept := os.environ.get("STYLOBATE_SCREENSHOTS"):
        visitor.page.screenshot(path=Path(kept, f"{name}.png"))


def test_a_finding_outlasts_a_reload_and_a_colleagues_save(visit, address, served, tmp_path):
    save_with_a_history(served, tmp_path / "shared.csv", "shared")
    phone = visit(address, viewport=PHONE, maps=False, locale="el").open("events?portfolio=shared")
    desk = visit(address, maps=False).open("events?portfolio=shared")
    first = desk.rows.first.locator("b").inner_text()
    phone.page.get_by_text(greek(OUTCOMES["fallen"]), exact=True).click()
    phone.settle().type(greek(phrase("Inspected by")), "Ελένη")
    phone.page.reload()
    expect(phone.page.get_by_label(greek(phrase("Inspected by")))).to_have_value("Ελένη")

    desk.page.get_by_text("No change", exact=True).click()
    desk.settle().type("Inspected by", "Nikos").press("Save the finding").sees(f"Saved: {first}, no change")
    keep_screen(desk, "desk")
    save = greek(phrase("Save the finding"))
    phone.settle().press(save).sees("Nikos")
    expect(phone.page.locator(".st-key-messages .error")).to_be_in_viewport()
    keep_screen(phone, "conflict")
    phone.press(save)
    expect(phone.page.locator(".st-key-messages .success")).to_be_in_viewport()
    keep_screen(phone, "saved")
    last = findings_of(served, "shared").iloc[-1]
    assert (served.portfolio("shared").title_of(last["asset_id"]), last["finding"]) == (first, "fallen")

    phone.page.get_by_test_id("stExpandSidebarButton").click()
    phone.page.get_by_test_id("stSidebarNavLink").filter(has_text=greek(term("a page", "Plan"))).click()
    expect(phone.page.get_by_test_id("stSidebarNavLink").first).not_to_be_in_viewport()
    box = phone.settle().unfold().page.locator(".st-key-own-costs [data-testid=stTextInput]").first
    assert top(box.locator("label")) < top(box.locator("input"))
    box.scroll_into_view_if_needed()
    keep_screen(phone, "costs")
    tables = phone.go(greek(term("a page", "Asset"))).unfold().page.locator(".sty.table")
    assert tables.evaluate_all("each => each.length > 2 && each.every(t => t.scrollWidth <= t.clientWidth)")


def test_back_leaves_a_page_in_one_press(visit, address):
    visitor = visit(address, maps=False).open("?portfolio=attica")
    visitor.rows.first.click()
    visitor.sees("Why this one?").settle().go("Plan").page.go_back()
    expect(visitor.page).to_have_url(re.compile(r"/asset\?"))
    visitor.sees("Why this one?").settle().page.go_back()
    visitor.sees("What is most at risk?")
