import io

import numpy as np
import pypdf
import pytest
from damaged import damaged_portfolio
from reading import pdf_text, squeezed
from samples import asset

from stylobate.core import api
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import phrase
from stylobate.core.workspace import bundled
from stylobate.dashboard.report.parts import asset_page
from stylobate.dashboard.report.pdf import long_term_report
from stylobate.dashboard.rows import Row


@pytest.mark.parametrize(("count", "code"), [(10, "en"), (35, "tr")])
def test_every_work_that_the_budget_buys_stands_above_the_signature(count, code):
    monuments = damaged_portfolio(2, count).assets
    named = tuple(
        each.replace(name=f"A long name, of a column in a far corner of site {each.id}.")
        for each in monuments
    )
    costs = api.Costs({("", "plumb"): 1234, ("", "fill_base"): 1234})
    plan = api.Study(api.Portfolio("long", named)).plan(costs, 1e6)
    pages = pypdf.PdfReader(io.BytesIO(long_term_report(plan, annex=False, language=code))).pages
    language, bought = language_of(code), plan.works["chosen"].sum()
    signed, signature, _ = "".join(page.extract_text() for page in pages[1:]).rpartition(
        language.say(phrase("Signature"))
    )
    cost = language.say(phrase("costs {cost}", cost=language.number("1,234")))
    listed = squeezed(signed).partition(squeezed(language.say(phrase("Works that the budget buys"))))[2]
    assert bought >= 15 and signature and listed.count(squeezed(cost)) == bought


def test_a_name_cannot_turn_the_text_round_it():
    def report(name):
        return pdf_text(
            long_term_report(api.Study(api.Portfolio("p", (asset(name=name),))).plan(), annex=False)
        )

    assert (
        report("Gate\u202e").partition("Stylobate 0")[0][:400]
        == report("Gate").partition("Stylobate 0")[0][:400]
    )


def test_every_bundled_drawing_stays_in_its_box():
    study = api.Study("mediterranean")
    for each, fragility in zip(study.portfolio.assets, study.rates().fragilities, strict=True):
        row = Row(each.id, "", "", 0, "", "", "", False)
        stones = np.array(asset_page(row, each, fragility, [], ())["drawing"]["stones"])
        assert 45 * np.abs(stones[..., 0]).max() < 24 and stones[..., 1].max() <= 1


@pytest.mark.parametrize("code", ["el", "it", "tr"])
def test_every_bundled_monument_has_a_name_in_each_language(code):
    monuments = [each for name in bundled.NAMES for each in bundled.portfolio(name).assets]
    assert not [each.id for each in monuments if language_of(code).say(each.title) == each.name]
