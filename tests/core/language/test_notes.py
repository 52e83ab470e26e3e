"""Notes are data that a program takes for English strings, and they stay data when they are stored."""

import copy
import datetime
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import asset

from stylobate.core import api
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.notes import Note, Weight, about, caution, in_english, monuments
from stylobate.core.language.phrases import joined, mapped, phrase
from stylobate.core.language.stored import KEY, packed, unpacked
from stylobate.core.risk.assets import APPROXIMATE
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import bundled, earthquakes
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.atlas import atlas_hazard
from stylobate.core.workspace.earthquakes import recent_events
from stylobate.dashboard import inspections, words

GREEK = language_of("el")
TABLE = (
    "id,name,lon,lat,height_m,base_diameter_m,colour\na,Gate?,23.7,37.9,0.5,0.1,red\nb,Stoa,-40,0,6,1,red\n"
)


def risk_of(portfolio):
    return mean_annual_frequency(portfolio, dem_formula(portfolio.assets), atlas_hazard(portfolio))


def test_a_note_knows_its_kind_weight_monuments_and_values(write):
    portfolio = api.read_portfolio(write("p.csv", TABLE))
    notes = {note.kind: note for note in (*portfolio.notes, *risk_of(portfolio).notes)}
    assert str(notes["height"]) == "p.csv: Is the height right (columns are 1 to 30 m tall) for a?"
    assert (notes["height"].weight, notes["height"].monuments) == (Weight.QUESTION, ("a",))
    assert (notes["not_covered"].weight, notes["not_covered"].monuments) == (Weight.CAUTION, ("b",))
    assert notes["unused_columns"].values == {"file": "p.csv", "names": "colour"}
    assert "Gate?" in notes["height"].say("el", portfolio) and "height" not in notes["height"].say("el")


def test_every_note_of_the_bundled_portfolios_is_data():
    portfolios = [bundled.portfolio(name) for name in ("attica", "aegean", "mediterranean")]
    notes = [note for each in portfolios for note in risk_of(each).notes]
    assert len(notes) > 2 and all(isinstance(note, Note) and note.kind for note in notes)


def test_it_has_all_its_monuments_and_names_those_that_it_shows(attica):
    note = about(monuments(["aphaia", "sounion", "parthenon", "gone"], 2), APPROXIMATE)
    assert note.monuments == ("aphaia", "sounion", "parthenon", "gone") and note.weight is Weight.REMARK
    assert words.named([note], attica) == [
        f"Temple of Aphaia, Aegina; Temple of Poseidon, Sounion and 2 more: {APPROXIMATE}"
    ]


def test_a_plain_string_is_a_caution_and_is_never_taken_apart(attica):
    assert in_english("Is it?").weight is Weight.CAUTION and in_english("aphaia: Odd.").monuments == ()
    assert words.named(["aphaia: Odd."], attica) == ["aphaia: Odd."]


@given(st.lists(st.text(), max_size=12), st.text(), st.floats(allow_nan=False))
def test_words_come_back_from_a_document_as_they_went(ids, file, km):
    note = caution(
        "far", "Not covered (no hazard site within {km:g} km): {monuments}.", km=km, monuments=monuments(ids)
    )
    document = {
        "notes": [about(file, note)],
        "cautions": {note: [1.5]},
        "label": joined([file, phrase("Signature")]),
    }
    stored = json.loads(json.dumps(packed(document)))
    assert {key: value for key, value in stored.items() if key != KEY} == mapped(document, str)
    for back in (unpacked(stored), copy.deepcopy(document)):
        assert GREEK.all(back) == GREEK.all(document) and back["notes"][0].monuments == note.monuments
        assert next(iter(back["cautions"])).kind == "far"


@pytest.mark.parametrize(
    "entry",
    [7, [7], [{"Phrase": []}], [{"Note": ["k", "grave", "Odd."]}], [{"Phrase": ["", "Signature", "", {}]}]],
)
def test_damaged_or_foreign_parts_leave_the_english_standing(entry):
    assert GREEK.all(unpacked({"notes": ["Odd."], KEY: entry})) == {"notes": ["Odd."]}


def test_what_a_workspace_and_its_archive_keep_can_still_be_said_in_greek(workspace, write, tmp_path):
    portfolio = api.read_portfolio(write("p.csv", TABLE))
    workspace.save_portfolio(portfolio, "mine", "eshm20")
    mine = workspace.portfolio("mine")
    risk = api.Study(mine).after(api.Earthquake(magnitude=6.4, lon=23.6, lat=37.9))
    scenario, fragilities = risk.scenario, dem_formula(mine.assets)
    earthquakes.keep_scenario(workspace, risk, "Ours", datetime.datetime(2026, 1, 1, tzinfo=datetime.UTC))
    export_workspace(workspace, tmp_path / "all.zip")
    import_workspace(other := api.Workspace(tmp_path / "other"), tmp_path / "all.zip")
    (event,) = recent_events(other, "mine")
    kept = earthquakes.stored_risk(other, event, other.portfolio("mine"), fragilities)
    before = GREEK.all([portfolio.notes, inspections.cautions(risk), scenario.label])
    assert before == GREEK.all([kept.portfolio.notes, inspections.cautions(kept), event.revisions[0].basis])
    assert before[2] != scenario.label and before[1] != inspections.cautions(risk)


@pytest.mark.parametrize(
    ("place", "local", "code"),
    [
        ((26.886, 37.672), "Ηραίο Σάμου", "el"),
        ((32.406, 34.757), "Πάφος", "el"),
        ((27.297, 37.659), "Priene Athena Tapınağı", "tr"),
        ((38.587, 37.870), "Karakuş", "tr"),
        ((12.825, 37.583), "Selinunte", "it"),
        ((8.441, 39.873), "Tharros", "it"),
        ((13.842, 44.870), "Augustov hram", None),
        ((10.323, 36.853), "Carthage", None),
        ((-7.907, 38.573), "Templo Romano", None),
    ],
)
def test_a_local_name_shows_in_its_own_countrys_language_alone(place, local, code):
    title = asset(name="Temple", local_name=local, lon=place[0], lat=place[1]).title
    said = {each: language_of(each).say(title) for each in ("en", "el", "it", "tr")}
    assert said == {each: local if each == code else "Temple" for each in said}


def test_every_bundled_local_name_shows_in_one_language():
    named = [each for each in bundled.portfolio("mediterranean").assets if each.local_name]
    shown = [
        [language_of(code).say(each.title) for code in ("el", "it", "tr")].count(each.local_name)
        for each in named
    ]
    assert len(named) > 25 and set(shown) == {1}


def test_a_corrected_depth_answers_that_question_and_no_other_note(command, write):
    sizes = "".join(
        f"<magnitude><mag><value>{m}</value></mag><type>{t}</type></magnitude>"
        for m, t in ((5.4, "mb"), (6.4, "Mw"))
    )
    values = {"time": "2026-03-01T10:00:00", "longitude": 23.6, "latitude": 38, "depth": 85}
    origin = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())
    event = f'<event publicID="a"><origin>{origin}</origin>{sizes}</event>'
    path = write(
        "e.xml",
        f'<quakeml xmlns="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>{event}</eventParameters></quakeml>',
    )
    asked, answered = (
        command("scenario", "attica", "--earthquake", path, *more)[2] for more in ((), ("--depth", 85))
    )
    assert "km deep?" in asked and "km deep?" not in answered and "gives 2 magnitudes" in answered
