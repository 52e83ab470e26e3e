import base64
import io
import re

import pandas as pd
import pytest
from answers import ranked, ranked_on
from frozen_histories import without_a_report
from reading import pdf_text, squeezed
from samples import DATA, expected

from stylobate.core import api
from stylobate.core.workspace import bundled
from stylobate.dashboard import words


def test_the_first_screen_names_those_above_the_tolerable_risk_and_those_that_may_change(reader):
    answer, step = reader.open().parts('p class="sty lead')
    count, firm, provisional, within = filter(None, answer.splitlines())
    table = api.Study("mediterranean").rank().table
    above = table[table["return_period"] < 2475]
    sure = above["return_period_high"] < 2475
    assert f"once in 2,475 years): {len(above)} of 30" in count and f"risk: {30 - len(above)}," in within
    assert firm.partition(": ")[2] == "; ".join(above["name"][sure]) + "." and "may change" in provisional
    assert provisional.partition(": ")[2] == "; ".join(above["name"][~sure]) + "."
    assert step.startswith("First step. Look at the lean and the base of 30 monuments")
    for row in reader.rows:
        assert row.tag.endswith("provisional") == row.detail.endswith("firm the verdict.")
    assert not reader.parts('div class="sty callout warning')
    text = reader.text
    assert not [key for key in bundled.portfolio("mediterranean").ids if "_" in key and key in text]
    reader.unfold("together").sees("2 or more").click_row("Hephaisteion")
    reader.sees("What could be done", "It has stood since 444 BC", "Closed form", "What makes the range")


@pytest.mark.parametrize("name", ["mediterranean", "attica", "aegean"])
def test_every_bundled_portfolio_opens_on_the_best_estimate(reader, name):
    reader.open(f"?portfolio={name}").sees("derived from ESHM20, background approximated")
    reader.sees("discrete-element formula", "Above the tolerable risk")
    assert ranked_on(reader) == ranked(api.Study(name))
    assert "Demonstration hazard" not in reader.text and "A better estimate exists" not in reader.text


@pytest.mark.parametrize("page", ["", "asset", "plan", "scenario", "events", "workbench", "data"])
def test_an_address_without_a_portfolio_means_the_mediterranean(reader, page):
    assert reader.open(f"{page}?horizon=100").address["portfolio"] == "mediterranean"
    assert not reader.parts('div class="sty callout error')


def test_the_worked_example_owns_up_and_offers_the_best_estimate(reader):
    reader.open("?portfolio=attica&hazard=attica_10k&model=closed_form")
    reader.sees("Demonstration hazard", "A better estimate exists")
    said = [*reader.parts("p"), *(row.detail + row.tag for row in reader.rows)]
    assert not [each for each in said if "tolerable risk" in each]
    reader.press("Show the best estimate").sees("discrete-element formula", "Above the tolerable risk")
    assert ranked_on(reader) == ranked(api.Study("attica"))


def test_the_ranking_can_be_searched_and_filtered(reader):
    reader.open("?portfolio=aegean").choose("Show", "Above tolerable risk")
    reader.type("Tolerable: once in, years", 10).sees("No monument matches")
    reader.type("Tolerable: once in, years", 20_000)
    strict = api.Study("aegean", api.Assumptions(ranking=api.RankingRule(tolerable_period=20_000)))
    above = [each for each in ranked(strict) if each[2].startswith("Above")]
    assert above and ranked_on(reader) == above
    provisional = [each for each in ranked(strict) if each[2].endswith("provisional")]
    assert provisional and ranked_on(reader.choose("Show", "Provisional verdicts")) == provisional
    assert len(reader.choose("Show", "All").type("Search", "ZEUS").rows) == 3


def test_joint_rates_come_from_an_event_set_and_the_page_says_where_to_add_one(reader):
    reader.open("?portfolio=attica&hazard=attica_10k").unfold("together").sees("2 or more")
    reader.open("?portfolio=aegean").unfold("together").sees("This needs an event set")


def test_the_atlas_explains_a_rate_by_its_earthquakes(reader):
    reader.open("?portfolio=aegean").click_row("Hera")
    reader.sees("The kinds of earthquake that add most", "Danciu et al.")


def test_from_openquakes_fields_to_an_asset_and_one_of_its_events(reader):
    reader.open("?portfolio=attica&hazard=attica_10k&model=closed_form").click_row("Temple of Aphaia")
    reader.sees("Why this one?", f"{expected('attica_10k')['value']['aphaia', 'near_collapse']:.1e}")
    reader.press("Open as scenario").sees("of OpenQuake 3.26 fields").choose("Event", "Event 2")
    first, *_, last = reader.rows
    assert "Olympian Zeus" in first.name and first.tag == "Inspect now"
    assert "Parthenon" in last.name and last.tag == "Not covered"


def test_uploaded_fields_give_openquakes_rate_on_the_page_and_in_the_downloads(reader):
    reader.open("data?portfolio=attica&model=closed_form").press("Add hazard")
    reader.upload(*(DATA / "two_branches").iterdir()).sees("in 3,000 years").press("Use without saving")
    known = expected("two_branches")["value"]["aphaia", "near_collapse"]
    assert str(words.once_in(1 / known, api.RankingRule())).capitalize() in reader.rows[0].headline
    assert pd.read_csv(io.BytesIO(reader.download("Download CSV")))["maf"][0] == pytest.approx(
        known, rel=1e-3
    )
    assert squeezed("Temple of Aphaia") in pdf_text(reader.download("Report (PDF)"))


def test_the_asset_page_opens_on_the_first_and_shows_where_its_facts_come_from(reader):
    first = api.Study("mediterranean").rank().table["name"].iloc[0]
    assert reader.open().go("Asset").parts("h2")[0] == first
    reader.choose("Monument", "Corinth").sees("A corner of 5 columns under beams and 2 lone columns")
    reader.sees(
        "It stands on stiff ground", "A look, with a plumb line", "\nPlan\n", "Where its facts come from"
    )
    assert "Model-labelled" in next(row for row in reader.table_rows if "Lone columns" in row)


def test_the_one_saved_portfolio_is_what_a_new_visit_opens(reader, mine):
    assert {row.id for row in reader.open().rows} == {"nemea", "olympia", "gate"}


def test_the_ground_is_sketched_in_the_readers_language(reader):
    bodies = (node.value for node in reader.open("asset?language=el").app.get("html"))
    drawn = next(
        re.search('base64,([^"]*)', body)[1] for body in bodies if "sketch" in body and "base64" in body
    )
    assert "Βράχος" in base64.b64decode(drawn).decode()


def test_a_frozen_assessment_is_read_by_all_frozen_by_editors_and_named_before_it_is_deleted(
    reader, onlooker, workspace, mine
):
    reader.open("?portfolio=mine").unfold("frozen").fill("Its name", "2026").fill("Frozen by", "Eleni")
    workspace.answer("mine", workspace.portfolio("mine").asset("gate"), {"lean_deg": 2}, "Marco")
    reader.press("Freeze it").sees("changed elsewhere")
    without_a_report(api.Study("mine", workspace=workspace), "<b>2025</b>")
    onlooker.open("?portfolio=mine&since=x&tolerable=100").sees(
        "Frozen as '<b>2025</b>'", "nobody can freeze"
    )
    onlooker.sees("The assumptions have changed", "The tolerable risk has changed")
    assert "Freeze it" not in onlooker.buttons
    reader.open("data?section=saved").press("Delete").sees("will be deleted", "assessments: <b>2025</b>")
    assert "mine" in workspace.portfolio_names()
