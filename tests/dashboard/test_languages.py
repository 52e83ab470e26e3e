"""Reports, the template and a table's errors, in each language."""

import io

import pypdf
import pytest
from damaged import TABLE
from hypothesis import given
from hypothesis import strategies as st
from made_up import CODE, MARKUP, untranslated, write_catalogue

from stylobate.core import api
from stylobate.core.formats.costs import read_costs
from stylobate.core.formats.portfolio import FIELDS
from stylobate.core.formats.tables.fields import fold, recognised
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.hazard.scenario import scenario_from_fields
from stylobate.core.hazard.what_if import what_if
from stylobate.core.language.catalogues import CORRECTIONS, language_of
from stylobate.core.language.phrases import phrase
from stylobate.core.risk.priorities import VERDICTS
from stylobate.dashboard import words
from stylobate.dashboard.figures import curves
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.template import HEADERS, portfolio_template
from stylobate.dashboard.widgets import speech
from stylobate.dashboard.widgets.typed import read_years, shown_years

CODES = ("el", "it", "tr")
HEAD = "id,name,lon,lat,height_m,base_diameter_m"


@pytest.fixture
def made_up(tmp_path, monkeypatch):
    monkeypatch.setenv(CORRECTIONS, str(write_catalogue(tmp_path / "made-up")))
    return language_of(CODE)


@pytest.fixture
def report(command, tmp_path):
    def text_of(*arguments):
        code, _, said = command("report", *arguments, "--out", tmp_path / "report.pdf")
        assert code == 0, said
        return [page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages]

    return text_of


def test_no_report_has_untranslated_text(made_up, report, write):
    table, costs = (
        write("t.csv", TABLE),
        write("c.csv", "asset_id,action,cost\n,plumb,40000\n,fill_base,15000\n"),
    )
    best = "--curves", "eshm20", "--fragility", "dem_formula", "--costs", costs, "--budget", 60000
    portfolio, attica = api.read_portfolio(table), api.Workspace().portfolio("attica")
    own = [text for each in (*portfolio.assets, *attica.assets) for text in (each.id, each.name, each.source)]
    for arguments in (
        (table, *best),
        ("attica",),
        ("attica", "--event", "athens-1999", "--fragility", "dem_formula"),
    ):
        assert untranslated(" ".join(report(*arguments, "--language", CODE)), *own, "attica") == []


@pytest.mark.parametrize("code", CODES)
def test_the_pages_to_sign_stay_two_and_keep_a_users_markup_as_text(code, report, write):
    table = write("t.csv", TABLE.replace("Athens gate", "<b>#panic()</b> *x*"))
    pages = report(
        table, "--curves", "eshm20", "--fragility", "dem_formula", "--no-annex", "--language", code
    )
    say, first = language_of(code).say, " ".join(pages[0].split())
    assert len(pages) == 2 and say(phrase("Signature")) in pages[1] and "<b>#panic()</b> *x*" in first
    assert say(VERDICTS[0]) in first and say(words.MODEL_MADE)[:30] in first


def test_a_translation_cannot_bring_markup_in(report, tmp_path, monkeypatch):
    folder = write_catalogue(tmp_path / "marked", lambda template: f"{template} {MARKUP}")
    monkeypatch.setenv(CORRECTIONS, str(folder))
    assert "#panic()" in report("attica", "--no-annex", "--language", CODE)[0]
    fragility = dem_formula(api.Workspace().portfolio("attica").assets)[0]
    drawn = curves.fragility_curves(fragility, language=language_of(CODE))
    texts = drawn.layout.xaxis.title.text, drawn.data[0].name, drawn.data[0].hovertemplate
    assert all("&lt;img" in each and "<img" not in each for each in texts)
    monkeypatch.setattr(speech, "spoken", lambda: language_of(CODE))
    assert not any(mark in speech.label("Save") for mark in (" <img", "![a]", "**", "://", ":smile:", " $d$"))


def test_only_demonstration_hazard_is_marked_so_in_the_footer(attica):
    real = what_if(attica, api.Earthquake(name="A demonstration", magnitude=6, lon=23.6, lat=38), "eshm20")
    drawn = scenario_from_fields(
        attica, fields := api.Workspace().hazard("attica_10k", attica), str(fields.events["event_id"].iloc[0])
    )
    for scenario, is_marked in ((real, False), (drawn, True)):
        risk = api.Study(attica).after(scenario)
        text = pypdf.PdfReader(io.BytesIO(scenario_report(risk, pages=0))).pages[0].extract_text()
        assert ("Demonstration hazard" in text) == is_marked


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("code", CODES)
def test_a_template_is_in_its_language_and_reads_back_as_the_english_one(code, suffix, write):
    language = language_of(code)
    assert {column: [*recognised([language.say(title)], FIELDS)] for column, title in HEADERS.items()} == {
        column: [column] for column in HEADERS
    }
    own, english = (
        api.read_portfolio(write(f"{n}{suffix}", portfolio_template(suffix, language_of(n))))
        for n in (code, "en")
    )
    assert own.assets == english.assets and own.notes == ()
    assert not {b"height_m", b"stiff", b"corner"} & set(
        portfolio_template(".csv", language).replace(b"\n", b";").split(b";")
    )


def test_a_template_whose_translation_the_reader_lacks_still_reads_back(made_up, write):
    assert len(api.read_portfolio(write("t.csv", portfolio_template(".csv", made_up)))) == 2


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_italian_table_is_read(encoding, write):
    header = (
        "Nome;Longitudine;Latitudine;Altezza (cm);Diametro di base (m);Rocchi;Terreno;Numero di colonne;"
        "Altezza dell'architrave (m);Disposizione;Approssimato;In piedi dal"
    )
    row = "Tempio d'Atena;15,005;40,424;612;1,26;4;terreno roccioso;6;1,1;Angolo;sì;500 a.C."
    (read,) = api.read_portfolio(write("t.csv", f"{header}\n{row}\n", encoding)).assets
    assert (read.lon, read.height_m, read.base_diameter_m, read.drums, read.beam_height_m) == (
        15.005,
        6.12,
        1.26,
        4,
        1.1,
    )
    assert (read.ground, read.layout, read.approximate, read.standing_since) == ("rock", "corner", True, -500)


@pytest.mark.parametrize(
    ("north", "east"), [("37°45′Β", "23°30′Α"), ("37,75 Β", "23,5 Α"), ("37°45′00″K", "23°30′00″D")]
)
def test_greek_and_turkish_compass_letters_are_read(north, east, write):
    for header, place in (("lat;lon", f"{north};{east}"), ("coordinates", f"{east} {north}")):
        table = write("t.csv", f"id;height_m;base_diameter_m;{header}\na;6;1;{place}\n")
        (read,) = api.read_portfolio(table).assets
        assert (read.lon, read.lat) == (23.5, 37.75)


@pytest.mark.parametrize("place", ["37°45′Ν;23°30′Α", "37°45′N;8°30′O", "23°30′D;37°45′K"])
def test_a_compass_letter_that_is_ambiguous_or_misplaced_is_refused(place, write):
    with pytest.raises(api.InputError, match="row 2"):
        api.read_portfolio(write("t.csv", f"id;height_m;base_diameter_m;lat;lon\na;6;1;{place}\n"))


@pytest.mark.parametrize(
    "content",
    [
        f"{HEAD}\n1,1,23,38,ψ,1\n1,2,230,38,6,-1\n3,3,23,38,,1,9,9\n4,4,38 N,38,600,1 ψ\n",
        f"{HEAD},ground,columns,lean_deg,layout,drums\n1,1,23,38,6,1,ψ,,,,\n2,2,23,38,6,1,,4,,,\n3,3,23,38,6,1,,,30,,\n4,4,23,38,6,1,,1,,ψ,1.5\n5,5,23,38,6,1,,,,ψ,\n",
        "id,name\n1,2\n",
        f"{HEAD}\n",
        "%PDF-1.4",
        "",
    ],
)
def test_a_tables_errors_are_translated(content, made_up, write):
    with pytest.raises(api.InputError) as refused:
        api.read_portfolio(write("t.csv", content))
    assert (
        untranslated(
            made_up.say(refused.value.message),
            content,
            HEAD,
            "csv deg mm metre metres meter meters metri row corner peristyle",
        )
        == []
    )


@pytest.mark.parametrize(
    ("typed", "name"),
    [("TAPINAGI", "Tapınağı"), ("izmir", "İZMİR"), ("ıssos", "Issos"), ("ναος", "ΝΑΌΣ"), ("citta", "Città")],
)
def test_search_folds_accents_and_both_kinds_of_i(typed, name):
    assert fold(typed) == fold(name)


@pytest.mark.parametrize(
    ("code", "typed", "years"),
    [
        ("it", "10.000", 1e4),
        ("el", "2,5", 2.5),
        ("tr", "2.5", 2.5),
        ("en", "2,475", 2475),
        ("it", "1 000", 1e3),
    ],
)
def test_years_are_read_as_their_language_writes_them(code, typed, years):
    assert read_years(typed, language_of(code)) == years


@pytest.mark.parametrize(
    ("code", "typed"), [("it", "2,475"), ("en", "10.000"), ("el", "1.00.0"), ("en", "-5")]
)
def test_years_that_could_be_misread_are_refused(code, typed):
    with pytest.raises(api.InputError, match=typed):
        read_years(typed, language_of(code))


@given(st.integers(1000, 900_000_000), st.sampled_from(["en", *CODES]))
def test_years_as_they_are_shown_read_back(thousandths, code):
    language = language_of(code)
    assert read_years(shown_years(thousandths / 1000, language), language) == thousandths / 1000


def test_a_turkish_percentage_and_local_headers_of_costs_are_read(write):
    portfolio = api.read_portfolio(write("t.csv", f"{HEAD},Taban kaybı\na,a,27,38,6,1.2,%20\n"))
    assert portfolio.assets[0].base_loss == 0.2
    for header in ("Μνημείο;Επέμβαση;Κόστος", "Anıt;İşlem;Maliyet", "Codice;Intervento;Costo"):
        costs = read_costs(write("c.csv", f"{header}\na;plumb;8.000,50\n"), portfolio)
        assert costs.amounts == {("a", "plumb"): 8000.5}
