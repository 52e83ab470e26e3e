"""Printed figures are read back as a person would, in every language, with thresholds put beside them."""

import io
import re
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from babel.numbers import parse_decimal
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import pdf_text, squeezed
from unknowns import seeded_monument

from stylobate.core import api
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import phrase
from stylobate.core.language.rounding import as_printed, percent
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.dashboard import rows, verdicts, words

CODES = ("en", "el", "it", "tr")
NEAR = st.sampled_from([-1, 1]).flatmap(lambda side: st.floats(-9, 0).map(lambda e: 1 + 0.9 * side * 10**e))


def read(text, code):
    return [parse_decimal(each, code, strict=True) for each in re.findall(r"\d(?:[\d.,]*\d)?", text)]


def rounds_to(value, shown):
    """To the digits that it shows, of which there are at least two."""
    digits = max(len(shown.normalize().as_tuple().digits), 2)
    return Decimal(f"{value:.{digits - 1}e}") == shown


def verdict_read(tag, code):
    """Whether the tag says above, and whether firm."""
    return next(
        (verdict == verdicts.ABOVE, firm)
        for verdict in (verdicts.ABOVE, verdicts.WITHIN)
        for firm in (True, False)
        if language_of(code).say(verdicts.tag(SimpleNamespace(verdict=verdict, firm=firm))) == tag
    )


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.floats(1, 300_000), NEAR, st.floats(1, 1000), st.sampled_from(CODES))
def test_no_long_term_figure_is_printed_across_the_tolerable_risk(tolerable, near, horizon, code):
    rule, period = api.RankingRule(tolerable_period=tolerable, horizon=horizon), tolerable * near
    say, chance = language_of(code).say, -np.expm1(-horizon / period)
    (shown,) = read(say(words.once_in(period, rule)), code)
    assert rounds_to(period, shown) and (shown < tolerable) == (period < tolerable)
    rate = float(say(words.rate(1 / period, rule)).replace(",", "."))
    assert (rate > 1 / tolerable) == (period < tolerable)
    if 0.001 <= chance <= 0.99:
        (shown,) = read(say(words.percent(chance, rule)), code)
        assert rounds_to(chance, shown / 100)
        assert (float(shown / 100) > -np.expm1(-horizon / tolerable)) == (period < tolerable)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.sampled_from([0.25, 0.05, 0.01]), NEAR, st.sampled_from(CODES))
def test_a_chance_reads_as_its_priority_and_as_in_the_notice(threshold, near, code):
    rule, chance, say = api.InspectionRule(), threshold * near, language_of(code).say
    printed, kept = say(words.percent(chance, rule)), as_printed(chance, rule.thresholds)
    assert (
        len(set(rule.levels(np.array([float(read(printed, code)[0] / 100), chance]), np.array(["", ""]))))
        == 1
    )
    assert say(percent(kept, [kept])) == printed


@pytest.fixture
def study(workspace, code):
    seed = CODES.index(code)
    monuments = [
        seeded_monument(
            10 * seed + n, id=f"m{n}", name=f"Column {'ABCDE'[n]}", lean_deg=None, lon=22.7, lat=37.8 + n / 20
        )
        for n in range(5)
    ]
    workspace.save_portfolio(api.Portfolio("seeded", tuple(monuments)), "seeded")
    return api.Study("seeded", workspace=workspace)


@pytest.mark.parametrize(
    ("code", "beside", "near"),
    [
        ("en", "return_period", 1.0004),
        ("el", "return_period_high", 1.003),
        ("it", "return_period_low", 0.998),
        ("tr", "return_period", 0.9997),
    ],
)
def test_the_pages_the_report_and_the_export_give_one_figure_and_one_verdict(
    reader, study, code, beside, near
):
    say, close = language_of(code).say, study.rank().table.iloc[2]
    tolerable = round(close[beside] * near, 1)
    query = f"?portfolio=seeded&language={code}&tolerable={tolerable}"
    listed = reader.open(query).rows
    answer = reader.parts('p class="sty lead answer')[0]
    report = pdf_text(reader.download(say(phrase("Report (PDF)"))))
    exported = reader.download(say(phrase("Download {kind}", kind="CSV")))
    table = pd.read_csv(io.BytesIO(exported), index_col="asset_id")
    for row in listed:
        (above, firm), own = verdict_read(row.tag, code), table.loc[row.id]
        period, low, high = figures = read(row.headline, code)
        assert all(map(rounds_to, own[["return_period", "return_period_low", "return_period_high"]], figures))
        assert above == (period < tolerable) == own.verdict.startswith("Above") == (row.name in answer)
        assert firm == ((low < tolerable) == (high < tolerable)) == own.firm and low <= period <= high
        chance = next(each for each in read(row.detail, code) if rounds_to(own.chance, each / 100))
        assert above == (chance / 100 > -np.expm1(-50 / tolerable))
        assert squeezed(row.headline + row.detail + row.tag) in report
    assert tolerable in map(float, read(answer.partition("\n")[0], code))
    shown = next(row for row in listed if row.id == close.asset_id)
    reader.open(f"asset{query}&asset={shown.id}").sees(shown.tag)
    card = read(reader.parts('div class="sty cards')[0].split(say(words.title_of("near_collapse")))[-1], code)
    assert card[:3] == read(shown.headline, code) and set(card[3:]) <= set(read(shown.detail, code))
    looks = reader.open(f"plan{query}").rows
    assert {row.id: row.tag for row in looks} == {row.id: row.tag for row in listed}


@pytest.mark.parametrize("code", CODES)
def test_an_earthquakes_page_report_and_export_give_one_chance_and_one_priority(reader, study, code):
    say, quake = language_of(code).say, api.Earthquake(magnitude=6.3, lon=22.9, lat=37.8, strike=123)
    close = study.after(quake).order.iloc[2]
    limit = round(100 * max(close.probability, close.probability_shift) * 1.001, 4)
    query = f"portfolio=seeded&language={code}&preset=athens-1999&magnitude=6.3&lon=22.9&lat=37.8"
    query += f"&now={limit}&within_days=0.02&when_possible=0.01"
    listed = reader.open(f"scenario?{query}").rows
    report = pdf_text(reader.download(say(phrase("Report (PDF)"))))
    exported = pd.read_csv(io.BytesIO(reader.download(say(phrase("Download {kind}", kind="CSV")))))
    table = exported[exported["limit_state"] == "significant_damage"].set_index("asset_id")
    for row in listed:
        chances, own = read(row.headline, code), table.loc[row.id]
        assert all(map(rounds_to, 100 * own[["probability", "probability_shift"]], chances))
        assert row.tag == say(rows.tag_of(own.priority))
        assert (own.priority == PRIORITIES[0]) == (max(chances) >= limit)
        assert squeezed(row.headline + row.detail + row.tag) in report
    assert [row.tag == say(PRIORITIES[0]) for row in listed] == [True, True, False, False, False]
