"""The pages in each language. If STYLOBATE_SCREENSHOTS names a folder, the phone's screens go there."""

import os
import re
from pathlib import Path

import pypdf
import pytest
from answers import MARKED_NAME, save_with_a_history
from browsing import PHONE
from damaged import TABLE
from made_up import CODE, MARKED, cyrillic, own_words, untranslated
from playwright.sync_api import expect

from stylobate.core import api
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import phrase, term
from stylobate.core.structures.found import OUTCOMES
from stylobate.core.workspace.findings import findings_of
from stylobate.dashboard import words
from stylobate.dashboard.views.headline import TITLE

PAGES = ("Portfolio", "Asset", "Plan", "Scenario", "Events", "Data")
ALL_TEXT, CUT_OFF = (Path(__file__).with_name(name).read_text() for name in ("all_text.js", "cut_off.js"))


@pytest.fixture(scope="module", autouse=True)
def _ours(served, tmp_path_factory):
    save_with_a_history(served, tmp_path_factory.mktemp("ours") / "ours.csv", "ours")


def test_what_the_browser_itself_draws_is_translated_too(visit, address):
    """The map, the figures and Streamlit's own words. tests/pages reads all that the server sends."""
    visitor, texts = visit(address).open(f"?portfolio=ours&language={CODE}"), {}
    for title in PAGES:
        visitor.go(cyrillic(title)).unfold()
        if visitor.page.locator(".sty-map").count():
            expect(visitor.map).to_be_visible()
        texts[title] = visitor.page.evaluate(ALL_TEXT)
        for button in visitor.page.get_by_test_id("stPopoverButton").all() if title == "Scenario" else ():
            button.click()
            expect(visitor.page.get_by_test_id("stPopoverBody")).to_be_visible()
            texts[button.inner_text()] = visitor.page.evaluate(ALL_TEXT)
            visitor.page.keyboard.press("Escape")
            expect(visitor.page.get_by_test_id("stPopoverBody")).to_have_count(0)
    own = own_words(TABLE, MARKED_NAME)
    assert {what: latin for what, text in texts.items() if (latin := untranslated(text, *own))} == {}


@pytest.mark.parametrize("code", ["el", "tr", pytest.param("it", marks=pytest.mark.long)])
def test_on_a_phone_no_text_is_cut_off_and_users_text_stays_text(code, visit, address, tmp_path):
    visitor, say, cut = (
        visit(address, viewport=PHONE, maps=False, charts=code == "el", locale=code),
        language_of(code).say,
        {},
    )
    for number, title in enumerate(PAGES):
        if number < 2:
            visitor.open(("?portfolio=mediterranean", "asset?portfolio=ours")[number])
        else:
            visitor.go(say(term("a page", title)))
        visitor.unfold().sees(say(words.MODEL_MADE))
        expect(visitor.page.locator("html")).to_have_attribute("lang", code)
        expect(visitor.page.locator('img[src*="example.org"]')).to_have_count(0)
        cut[title] = visitor.page.evaluate(CUT_OFF)
        if kept := os.environ.get("STYLOBATE_SCREENSHOTS"):
            visitor.page.set_viewport_size(
                {**PHONE, "height": visitor.main.evaluate("main => main.scrollHeight")}
            )
            visitor.settle().page.screenshot(path=Path(kept, f"{code}-{number}.png"))
            visitor.page.set_viewport_size(PHONE)
        if title == "Events":
            report = pypdf.PdfReader(
                visitor.sees(MARKED_NAME).download(say(phrase("Report (PDF)")), tmp_path)
            )
            assert say(phrase("What the teams found")) in "".join(
                page.extract_text() for page in report.pages
            )
    assert {title: texts for title, texts in cut.items() if texts} == {}


def test_two_visitors_have_two_languages_and_a_switch_keeps_its_choice_in_the_address(visit, address):
    greek, italian = (visit(address, maps=False, locale=locale).open() for locale in ("el-GR", "it-CH"))
    greek.sees(language_of("el").say(TITLE)).sees("Ναός του Ηφαίστου").sees("Ναός της Ομόνοιας")
    italian.sees(language_of("it").say(TITLE)).sees("Tempio della Concordia").sees("Tempio di Efesto")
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


def test_a_change_of_language_loses_nothing_that_was_typed(visit, address, served):
    visitor = visit(address, maps=False).open("asset?portfolio=ours&asset=nemea").unfold()
    switch(visitor.type("Base lost, %", "25").choose("Ground", "Rock"), "Italiano")
    visitor.sees(language_of("it").say(phrase("They are not saved.")))
    study = api.Study("ours", workspace=served)
    tried = study.of(study.recorded.asset("nemea").replace(base_loss=0.25, ground="rock"))
    estimate = words.estimate(next(tried.rank().table.itertuples()), api.RankingRule())
    switch(visitor, "English").unfold().sees(f"With these answers: near collapse {estimate}")

    visitor.go("Events").page.get_by_label("Inspected by").fill("8")
    visitor.page.get_by_label("Note").fill("2,5")
    visitor.page.get_by_text(OUTCOMES["not reached"], exact=True).click()
    switch(visitor.settle(), "Ελληνικά")
    visitor.press(language_of("el").say(phrase("Save the finding"))).sees("2,5")
    last = findings_of(served, "ours").iloc[-1]
    assert (last["finding"], last["inspector"], last["note"]) == ("not reached", "8", "2,5")


def test_the_first_answer_is_sent_in_the_visitors_language(visit, address):
    request = visit(address).context.request
    for asked, code in (("", "el"), ("?language=tr", "tr")):
        sent = request.get(f"{address}/{asked}", headers={"Accept-Language": "de,el;q=0.8"}).text()
        assert language_of(code).say(TITLE) in sent


def test_a_translation_cannot_bring_markup_in(visit, address):
    visitor = visit(address).open(f"plan?portfolio=ours&language={MARKED}")
    for page in ("Plan", "Asset", "Scenario"):
        visitor.go(page).unfold().sees("**c** #panic()")
        brought = 'img[src="x"], [src*="x.invalid"], [href*="x.invalid"], .katex, label strong, button strong'
        expect(visitor.page.locator(brought)).to_have_count(0)
        expect(visitor.page.locator("body")).not_to_contain_text("😄")
