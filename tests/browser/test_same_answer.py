"""By any route that a portfolio comes in, the pages and downloads say what a study of its file does."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from answers import ranked
from damaged import damaged_portfolio
from playwright.sync_api import expect
from reading import pdf_text, squeezed

from stylobate.core import api
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.workspace import bundled
from stylobate.dashboard import looks, plans, steps, words

QUAKE = api.Earthquake(magnitude=6.9, lon=22.9, lat=37.85, strike=123)
DATA_PAGE = "data?preset=athens-1999&magnitude=6.9&lon=22.9&lat=37.85&annex=False"
COSTS, BUDGET = api.Costs({("", "plumb"): 40, ("", "fill_base"): 15}), 70


def seeded_file(path, seed):
    places = ((22.71, 37.81), (22.88, 37.91), (23.72, 37.97), (21.63, 37.64))
    grounds = ({"ground": "soft"}, {"base_loss": 0.2}, {"vs30": 520.0}, {"lean_deg": None, "base_loss": None})
    assets = (
        each.replace(name=f"Column {each.id}", lon=lon, lat=lat, **ground)
        for each, (lon, lat), ground in zip(damaged_portfolio(seed).assets, places, grounds, strict=True)
    )
    path.write_bytes(export_table(portfolio_table(api.Portfolio("seeded", tuple(assets))), ".csv"))
    return path


def assert_rows(rows, expected):
    """Each row holds its expected words, in order."""
    expect(rows).to_have_count(len(expected))
    for shown, parts in zip(rows.all_text_contents(), expected, strict=True):
        assert all(str(part) in shown for part in parts), (shown, parts)


def assert_csv(visitor, table, folder):
    found = pd.read_csv(visitor.download("Download CSV", folder))
    wanted = pd.read_csv(io.StringIO(table.to_csv(index=False)))
    assert np.isfinite(wanted.select_dtypes("number")).any(axis=None)
    pd.testing.assert_frame_equal(found, wanted, check_dtype=False, rtol=1e-9, atol=0)


def assert_pdf(visitor, result, folder, figures, annex):
    """It holds the ``figures``, and is the report of that result but for its name and its time."""
    found = pdf_text(visitor.download("Report (PDF)", folder).read_bytes())
    assert all(squeezed(each) in found for each in figures)
    api.write(result, folder / "expected.pdf", annex=annex)
    wanted = pdf_text((folder / "expected.pdf").read_bytes())
    assert without_names(found) == without_names(wanted)


def without_names(text):
    return re.sub(r"\d+[A-Z][a-z]+\d{4},?(\d\d:\d\d)?|mediterranean|portfolio|seeded", "", text)


def assert_pages_agree(visitor, file, folder):
    study = api.Study(file)
    ranking, risk, name = study.rank().table, study.after(QUAKE), study.portfolio.title_of
    assert_rows(visitor.go("Portfolio").rows, [(name(key), *said) for key, *said in ranked(study)])
    assert_csv(visitor, ranking, folder)

    first = ranking["asset_id"].iloc[0]
    visitor.rows.first.click()
    expect(visitor.sees("Rates in full").settle().page.locator("h2.sty").first).to_have_text(str(name(first)))
    rates, rule = study.rates().of_asset(first), study.assumptions.ranking
    for row in rates.itertuples():
        best, low, high = (words.rate(each, rule) for each in (row.maf, row.maf_p05, row.maf_p95))
        visitor.sees(f"{words.title_of(row.Index)}{best}{low} to {high}")
    assert_csv(visitor, rates.reset_index(), folder)

    plan = study.plan()
    visitor.go("Plan")
    if len(plan.works):
        for label, value in {"Budget": BUDGET, "Set it plumb": 40, "Fill its base": 15}.items():
            visitor.page.locator(f'input[aria-label="{label}"]').fill(str(value))
        visitor.page.locator(".st-key-save-costs").get_by_role("button").click()
        plan = study.plan(COSTS, BUDGET)
    visitor.sees(str(plans.summary(plan))).settle()
    for title, rows in (
        ("Works", steps.work_rows(plan, plan.works)),
        ("A round of looks", looks.rows(plan, plan.looks)),
        ("Enquiries", steps.enquiry_rows(plan, plans.questions(plan))),
    ):
        listed = visitor.page.get_by_role("group", name=title).get_by_role("button")
        assert_rows(listed, [(row.name, row.headline, row.detail, row.tag) for row in rows])
    assert_csv(visitor, plan.table, folder)
    periods = [words.once_in(row.return_period, rule, roughly=False) for row in ranking.head(4).itertuples()]
    assert_pdf(visitor, plan, folder, [*periods, plans.summary(plan)], annex=False)

    order = [
        (name(row.asset_id), row.priority, f": {words.percent(row.probability, risk.rule)}")
        for row in risk.listed.itertuples()
    ]
    assert_rows(visitor.go("Scenario").rows, order)
    assert_csv(visitor, risk.table, folder)
    assert_pdf(visitor, risk, folder, order[0], annex=True)


@pytest.mark.parametrize("route", ["unsaved", pytest.param("replaced", marks=pytest.mark.long)])
def test_a_seeded_portfolio_gets_the_answers_of_its_file(visit, address, served, tmp_path, route):
    file = seeded_file(tmp_path / "seeded.csv", 1)
    if "seeded" in served.portfolio_names():
        served.delete_portfolio("seeded")
    if route == "replaced":
        earlier = [each.replace(height_m=0.9 * each.height_m) for each in api.read_portfolio(file).assets]
        served.save_portfolio(api.Portfolio("earlier", (*earlier, earlier[0].replace(id="gone"))), "seeded")
    visitor = visit(address, maps=False).open(
        f"{DATA_PAGE}&portfolio={'seeded' if route == 'replaced' else 'attica'}"
    )
    visitor.upload(file).sees("Understood: 4 monuments")
    if route == "replaced":
        visitor.page.get_by_text("Remove them").click()
    visitor.settle().press("Use without saving" if route == "unsaved" else "Save")
    visitor.sees("Above the tolerable risk" if route == "unsaved" else "Saved 'seeded'")
    assert api.Study(file).plan(COSTS, BUDGET).works["chosen"].any()
    assert_pages_agree(visitor, file, tmp_path)


def test_the_mediterranean_gets_the_answers_of_its_file(visit, address, tmp_path):
    file = Path(bundled.ROOT, "mediterranean", "portfolio.csv")
    visitor = visit(address, maps=False).open(DATA_PAGE)
    assert_pages_agree(visitor, file, tmp_path)
