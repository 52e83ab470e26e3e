"""The bundled catalogues are whole, and a user's corrections can break nothing."""

import datetime
import re

import pytest
from made_up import SCRIPT
from samples import ROOT

from stylobate.core import api
from stylobate.core.language import catalogues
from stylobate.core.language.catalogues import fault_of, language_of, preferred, read_catalogue
from stylobate.core.language.phrases import PLACEHOLDER, continued, figure, moment, phrase, plural, sentence
from stylobate.core.risk.priorities import VERDICTS, RankingRule
from stylobate.core.risk.scenario import PRIORITIES, PRIORITIES_IN_TEXT
from stylobate.dashboard import words

CODES = ("el", "it", "tr")
CALLS = list(SCRIPT["calls"]())
WANTED = {(message.context, message.id) for message in SCRIPT["extracted"]() if message.id}


@pytest.fixture(scope="module", params=CODES)
def catalogue(request):
    return read_catalogue(catalogues.BUNDLED / f"{request.param}.po")


def test_a_catalogue_has_every_message_of_the_code_and_no_other(catalogue):
    present = {(message.context, message.id) for message in catalogue if message.id}
    assert len(WANTED) > 1000 and present ^ WANTED == set(), "run scripts/catalogues.py"


def test_every_message_is_translated_with_the_same_placeholders(catalogue):
    assert {message.id: fault for message in catalogue if message.id and (fault := fault_of(message))} == {}


def test_every_template_is_given_its_values_and_no_others():
    wrong = []
    for file, function, _, templates, call in CALLS:
        named = {name for each in templates for name, _ in PLACEHOLDER.findall(each)}
        given = {each.arg for each in call.keywords}
        stray = any(re.search("[{}]", PLACEHOLDER.sub("", each)) for each in templates)
        if stray or (None not in given and named - ({"count"} if function == "plural" else set()) != given):
            wrong.append((file, call.lineno))
    assert wrong == []


def test_what_is_only_arranged_holds_no_words():
    layouts = [templates[0] for _, function, _, templates, _ in CALLS if function == "arranged"]
    assert [each for each in layouts if re.search("[a-z]{2}", PLACEHOLDER.sub("", each))] == []


@pytest.mark.parametrize("code", CODES)
def test_verdicts_priorities_and_states_are_the_glossarys_and_differ(code):
    language, glossary = language_of(code), (ROOT / "docs" / code / "glossary.md").read_text("utf-8")
    states = map(words.title_of, ("damage_limitation", "significant_damage", "near_collapse"))
    said = [language.say(each) for each in (*VERDICTS, *PRIORITIES, *states)]
    assert len(set(said)) == 9 and [each for each in said if each[1:] not in glossary] == []
    assert language.all([*map(sentence, PRIORITIES_IN_TEXT)]) == said[2:6]


@pytest.mark.parametrize(
    ("code", "share", "day"),
    [("el", "2,5%", "4 Μαρ 2026"), ("it", "2,5%", "4 mar 2026"), ("tr", "%2,5", "4 Mar 2026")],
)
def test_numbers_and_dates_follow_the_language(code, share, day):
    say = language_of(code).say
    assert say(figure(12500.5, ",.1f")) == "12.500,5" and say(words.percent(0.025)) == share
    assert say(moment(datetime.datetime(2026, 3, 4, 21, 5))) == f"{day} 21:05 UTC"
    assert "2.500" in say(words.once_in(2490, RankingRule()))


def test_plurals_are_true():
    counted = [language_of("it").say(words.monuments_counted(count)) for count in (0, 1, 2, 2_000_000)]
    assert counted[:3] == ["0 monumenti", "1 monumento", "2 monumenti"] and counted[3].endswith("monumenti")
    assert [words.in_years("50%", years) for years in (1, 1.5)] == ["50% in 1 year", "50% in 1.5 years"]


def test_turkish_keeps_its_dotted_and_dotless_i():
    say = language_of("tr").say
    assert [say(sentence("inceleyin")), say(continued("Irmak")), say(continued("İyi"))] == [
        "İnceleyin",
        "ırmak",
        "iyi",
    ]


def test_a_users_text_is_never_translated_or_filled_in():
    say = language_of("el").say
    assert say("Inspect now") == "Inspect now" != say(PRIORITIES[0])
    assert "{monument} 1,5 {0}" in say(phrase("Go first to {monument}.", monument="{monument} 1,5 {0}"))


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("el-GR,el;q=0.9,en;q=0.8", "el"),
        ("de-DE,de;q=0.9,it;q=0.5,en;q=0.4", "it"),
        ("en-GB,tr;q=0.9", "en"),
        ("en;q=0.1, TR-cy", "tr"),
        ("it;q=0", "en"),
        ("*;q=nonsense", "en"),
        ("", "en"),
    ],
)
def test_the_browsers_best_language_is_taken(header, code):
    assert preferred(header) == code


def test_a_correction_goes_first_and_a_faulty_one_gives_way(write, tmp_path, monkeypatch, caplog):
    bundled = language_of("it").say(first := phrase("Go first to {monument}.", monument="A"))
    entries = {"Signature": "Firma e timbro", "Go first to {monument}.": "Vai a {monument.__class__}."}
    write(
        "own/it.po",
        "".join(f'msgid "{key}"\nmsgstr "{text}"\n\n' for key, text in entries.items()),
        "utf-8-sig",
    )
    monkeypatch.setenv(catalogues.CORRECTIONS, str(tmp_path / "own"))
    say = language_of("it").say
    assert say(phrase("Signature")) == "Firma e timbro" and say(first) == bundled
    assert "line 4: not used: its placeholders differ" in caplog.text
    assert say(plural("{count} unheard-of", "{count} unheard-ofs", 2)) == "2 unheard-ofs"


@pytest.mark.parametrize("code", ["fr", "../it", "EL ", ""])
def test_an_unknown_language_is_refused_with_the_choices(code):
    with pytest.raises(api.InputError, match="Choose from en, el, it, tr"):
        language_of(code)
