from answers import MARKED_NAME, save_with_a_history
from damaged import TABLE
from frozen_histories import without_a_report
from made_up import CODE, cyrillic, own_words, untranslated, write_catalogue

from stylobate.core import api
from stylobate.core.language.catalogues import CORRECTIONS, language_of
from stylobate.core.language.phrases import phrase

SOURCES = ("what-if", "agency", "shakemap", "event", "table", "openquake")
SECTIONS = ("portfolio", "ground", "hazard", "hazard&kind=simulate", "records", "saved")
PATHS = (
    "?portfolio=mediterranean",
    "?portfolio=ours&since=1",
    "asset?portfolio=attica&asset=parthenon",
    *(f"{page}?portfolio=ours" for page in ("", "asset", "plan", "scenario", "events")),
    *(f"scenario?portfolio=attica&source={each}" for each in SOURCES),
    *(f"data?portfolio=ours&section={each}" for each in SECTIONS),
)


def test_in_a_made_up_language_no_page_has_untranslated_text(reader, workspace, write, tmp_path, monkeypatch):
    monkeypatch.setenv(CORRECTIONS, str(write_catalogue(tmp_path / "languages")))
    save_with_a_history(workspace, tmp_path / "ours.csv", "ours")
    sealed = without_a_report(api.Study("ours", api.Assumptions(dispersion=0.1), workspace), "1")
    texts = {path: reader.open(f"{path}&language={CODE}").text for path in PATHS}
    for panel in ("frozen", "together"):
        texts[panel] = reader.open(f"?language={CODE}").unfold(panel).text
    reader.open(f"data?language={CODE}").upload(write("t.csv", TABLE.replace("8,1.2", "8,0.5")))
    texts["a table with a question"] = reader.sees(cyrillic("Understood")).text
    own = own_words(TABLE, MARKED_NAME, "Somebody", sealed.fingerprint)
    assert {what: latin for what, text in texts.items() if (latin := untranslated(text, *own))} == {}


def test_years_typed_the_local_way_are_read_rightly_or_refused(reader):
    label = language_of("it").say(phrase("Tolerable: once in, years"))
    assert float(reader.open("?language=it").type(label, "10.000").address["tolerable"]) == 10_000
    (refusal,) = reader.type(label, "2,475").parts('div class="sty callout error')
    assert "2,475" in refusal and float(reader.address["tolerable"]) == 10_000


def test_a_search_ignores_case_and_accents_in_any_language(reader):
    def found(code, typed):
        return reader.open(f"?language={code}").type(language_of(code).say(phrase("Search")), typed).rows

    assert "Tapınağı" in found("tr", "TAPINAGI")[0].name
    assert [row.name for row in found("it", "ηφαιστου")] == ["Tempio di Efesto, Atene"]
