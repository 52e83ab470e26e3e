"""The pages in each language. If STYLOBATE_SCREENSHOTS names a folder, the phone's screens go there."""

import datetime
import os
import re
from pathlib import Path

import pypdf
import pytest
from browsing import PHONE, serving
from damaged import TABLE
from made_up import CODE, MARKUP, cyrillic, untranslated, write_catalogue
from playwright.sync_api import expect

from stylobate.core import api
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.hazard.what_if import what_if
from stylobate.core.language.catalogues import CORRECTIONS, language_of
from stylobate.core.language.phrases import phrase
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import budgets, bundled, earthquakes, findings
from stylobate.core.workspace.findings import findings_of
from stylobate.dashboard import words
from stylobate.dashboard.inspections import FOUND
from stylobate.dashboard.views.headline import TITLE

NAME = "<img src=//example.org/x> **Gate**"
MARKED = "la"
"""The code of a translation that is full of markup."""
PAGES = (
    "?portfolio=mediterranean",
    *(f"{page}?portfolio=ours" for page in ("asset", "plan", "scenario", "events", "data")),
)
ALL_TEXT, CUT_OFF = (Path(__file__).with_name(name).read_text() for name in ("all_text.js", "cut_off.js"))


@pytest.fixture(scope="module")
def address(folder, tmp_path_factory):
    """A server whose portfolio has works, costs, an earthquake and a finding."""
    own, workspace = tmp_path_factory.mktemp("languages"), api.Workspace(folder)
    (own / "ours.csv").write_text(TABLE.replace("Athens gate", NAME))
    workspace.save_portfolio(api.read_portfolio(own / "ours.csv"), "ours", "eshm20", fragility="dem_formula")
    ours = workspace.portfolio("ours")
    budgets.save_costs(
        workspace, ours, api.Costs({("", "plumb"): 40000, ("", "fill_base"): 15000.5}, "€"), 60000
    )
    workspace.answer("ours", ours.asset("nemea"), {"lean_deg": 2.25}, "7")
    shaking = what_if(ours, api.Earthquake(magnitude=6.9, lon=23, lat=37.9), "eshm20")
    risk, now = scenario_probabilities(ours, dem_formula(ours.assets), shaking), earthquakes.utc_now()
    event = earthquakes.keep_scenario(workspace, risk, "6.9", now - datetime.timedelta(hours=1))
    findings.record_finding(
        workspace, event.id, findings.Finding(asset="nemea", outcome="shifted", time=now, name="7")
    )
    write_catalogue(own)
    write_catalogue(own, lambda template: f"{template} {MARKUP}", MARKED)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(CORRECTIONS, str(own))
        with serving(folder) as started:
            yield started


def unfold(visitor):
    while (folded := visitor.page.locator("details:not([open]) > summary")).count():
        folded.first.dispatch_event("click")
        visitor.settle()
    return visitor


def test_in_a_made_up_language_no_page_has_untranslated_text(visit, address, write):
    visitor, found = visit(address), {}
    monuments = api.Workspace().portfolio("mediterranean").assets
    own = [
        TABLE,
        NAME,
        "ours Esperanto t.csv mm base_diameter_m rock pga_g vs30 asset_id action cost add icon",
    ]
    own += [each.name for each in monuments]
    own += (
        bundled.facts_of(bundled.portfolio("attica").asset("parthenon"))[["value", "source"]].stack().tolist()
    )

    def read(what):
        found[what] = untranslated(visitor.page.evaluate(ALL_TEXT), *own)

    sources = (
        f"scenario?portfolio=attica&source={each}"
        for each in ("agency", "shakemap", "event", "table", "openquake")
    )
    sections = (
        f"data?portfolio=ours&section={each}"
        for each in ("ground", "hazard&kind=simulate", "records", "saved")
    )
    own += [each.name + each.source for each in api.Workspace().portfolio("attica").assets]
    for path in (*sources, *sections, "asset?portfolio=attica&asset=parthenon", *PAGES):
        unfold(visitor.open(f"{path}&language={CODE}"))
        if visitor.page.locator(".sty-map").count():
            expect(visitor.map).to_be_visible()
        read(path)
        for button in visitor.page.get_by_test_id("stPopoverButton").all() if path in PAGES[::3] else ():
            button.click()
            expect(visitor.page.get_by_test_id("stPopoverBody")).to_be_visible()
            read(f"{path} {button.inner_text()}")
            visitor.page.keyboard.press("Escape")
            expect(visitor.page.get_by_test_id("stPopoverBody")).to_have_count(0)
    visitor.upload(write("t.csv", TABLE.replace("8,1.2", "8,0.5"))).sees(cyrillic("Understood"))
    read("a table with a question")
    assert not (left := {what: latin for what, latin in found.items() if latin}), f"{left}"


@pytest.mark.parametrize("code", ["el", "it", "tr"])
def test_on_a_phone_no_text_is_cut_off_and_users_text_stays_text(code, visit, address, tmp_path):
    visitor, say, cut = visit(address, viewport=PHONE, maps=False, locale=code), language_of(code).say, {}
    for number, path in enumerate(PAGES):
        unfold(visitor.open(path)).sees(say(words.MODEL_MADE))
        expect(visitor.page.locator("html")).to_have_attribute("lang", code)
        expect(visitor.page.locator('img[src*="example.org"]')).to_have_count(0)
        cut[path] = visitor.page.evaluate(CUT_OFF)
        if kept := os.environ.get("STYLOBATE_SCREENSHOTS"):
            visitor.page.set_viewport_size(
                {**PHONE, "height": visitor.main.evaluate("main => main.scrollHeight")}
            )
            visitor.settle().page.screenshot(path=Path(kept, f"{code}-{number}.png"))
            visitor.page.set_viewport_size(PHONE)
        if path.startswith("events"):
            report = pypdf.PdfReader(visitor.sees(NAME).download(say(phrase("Report (PDF)")), tmp_path))
            assert say(phrase("What the teams found")) in "".join(
                page.extract_text() for page in report.pages
            )
    assert {path: texts for path, texts in cut.items() if texts} == {}


def test_two_visitors_have_two_languages_and_a_switch_keeps_its_choice_in_the_address(visit, address):
    greek, italian = (visit(address, maps=False, locale=locale).open() for locale in ("el-GR", "it-CH"))
    greek.sees(language_of("el").say(TITLE)).sees("Ναός του Ηφαίστου").sees("Temple of Concord")
    italian.sees(language_of("it").say(TITLE)).sees("Tempio della Concordia").sees("Hephaisteion")
    first = greek.rows.first.inner_text().split("\n")[0]
    switch(greek, "Türkçe").sees(language_of("tr").say(TITLE)).settle().type(
        language_of("tr").say(phrase("Search")), "TAPINAGI"
    )
    expect(greek.rows.first).to_contain_text("Tapınağı")
    expect(greek.page).to_have_url(re.compile("language=tr"))
    assert first == "1" and "portfolio=mediterranean" in greek.page.url
    italian.type(language_of("it").say(phrase("Search")), "ηφαιστου").sees(language_of("it").say(TITLE))
    expect(italian.rows).to_have_count(1)
    italian.open("workbench?language=tr").sees("Lone columns")
    expect(italian.page.get_by_test_id("stTopNavLink").first).not_to_contain_text("Portfolio")


def switch(visitor, name):
    visitor.page.locator(".st-key-language").get_by_role("combobox").click()
    visitor.page.get_by_role("option", name=name).click()
    return visitor.settle()


def test_years_typed_the_local_way_are_read_rightly_or_refused(visit, address):
    visitor, say = visit(address, maps=False, locale="it").open(), language_of("it").say
    visitor.type(say(phrase("Tolerable: once in, years")), "10.000")
    expect(visitor.page).to_have_url(re.compile(r"tolerable=10000\b"))
    visitor.type(say(phrase("Tolerable: once in, years")), "2,475").sees("2,475")
    expect(visitor.main.get_by_role("alert")).to_be_visible()
    expect(visitor.page).to_have_url(re.compile(r"tolerable=10000\b"))


def test_a_change_of_language_loses_nothing_that_was_typed(visit, address, folder):
    visitor = unfold(visit(address, maps=False).open("asset?portfolio=ours&asset=nemea"))
    switch(visitor.type("Base lost, %", "25").choose("Ground", "Rock"), "Italiano")
    visitor.sees(language_of("it").say(phrase("They are not saved.")))
    kept = (
        unfold(switch(visitor, "English"))
        .main.get_by_role("status")
        .filter(has_text="With these")
        .inner_text()
    )
    again = unfold(visit(address, maps=False).open("asset?portfolio=ours&asset=nemea"))
    again.type("Base lost, %", "25").choose("Ground", "Rock").sees(kept.split("\n")[0])

    visitor.open("events?portfolio=ours").page.get_by_label("Inspected by").fill("8")
    visitor.page.get_by_label("Note").fill("2,5")
    switch(visitor, "Ελληνικά").page.get_by_text(
        language_of("el").say(FOUND["not reached"]), exact=True
    ).click()
    visitor.press(language_of("el").say(phrase("Save the finding"))).sees("2,5")
    last = findings_of(api.Workspace(folder), "ours").iloc[-1]
    assert (last["finding"], last["inspector"], last["note"]) == ("not reached", "8", "2,5")


def test_the_first_answer_is_sent_in_the_visitors_language(visit, address):
    request = visit(address).context.request
    for asked, code in (("", "el"), ("?language=tr", "tr")):
        sent = request.get(f"{address}/{asked}", headers={"Accept-Language": "de,el;q=0.8"}).text()
        assert language_of(code).say(TITLE) in sent


def test_a_translation_cannot_bring_markup_in(visit, address):
    visitor = visit(address)
    for path in PAGES[1:4]:
        unfold(visitor.open(f"{path}&language={MARKED}")).sees("**c** #panic()")
        brought = 'img[src="x"], [src*="x.invalid"], [href*="x.invalid"], .katex, label strong, button strong'
        expect(visitor.page.locator(brought)).to_have_count(0)
        expect(visitor.page.locator("body")).not_to_contain_text("😄")
