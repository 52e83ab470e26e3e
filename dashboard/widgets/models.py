"""The structural models side by side, as the Asset page and the Workbench both show them."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.hazard.other_measure import with_pgv
from stylobate.core.language.phrases import arranged, joined, phrase, sentence, term
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.structures.asset import Asset
from stylobate.core.study.fragilities import Candidate
from stylobate.core.study.study import Study
from stylobate.core.workspace.portfolios import INSTANT_MODELS
from stylobate.dashboard import words
from stylobate.dashboard.widgets import text


def chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displaylogo": False, "displayModeBar": False})


def period_cell(rates: pd.DataFrame | None, state: str, rule: RankingRule) -> str:
    if rates is None or state not in rates.index:
        return phrase("the hazard lacks this measure") if rates is None else phrase("no curve")
    row = rates.loc[state]
    return joined([words.once_in(row.return_period, rule), words.period_range(row, rule)], "\n")


def rate_cards(
    rates: pd.DataFrame, rule: RankingRule, states: Sequence[str] = ROCKING_STATES, least_width: int = 220
) -> None:
    def card(state: str) -> tuple[str, str, str]:
        row = rates.loc[state]
        span = words.period_range(row, rule) or term("of a range", "unknown")
        chance = (
            ""
            if pd.isna(row.maf)
            else phrase(
                "Range: {range}. {chance}.",
                range=span,
                chance=sentence(words.in_years(words.in_50_years(row, rule), 50)),
            )
        )
        if row.maf == 0:
            chance = phrase("Range: {range}.", range=span)
        meaning = arranged("{meaning}.", meaning=sentence(LIMIT_STATES[state].meaning))
        return (
            words.title_of(state),
            sentence(words.once_in(row.return_period, rule)),
            joined([chance, meaning], "\n"),
        )

    text.cards(map(card, states), least_width)


def side_by_side(study: Study, asset: Asset, options: Sequence[Candidate]) -> None:
    alone = study.of(asset)
    measures = with_pgv(alone.hazard).measures
    found = [
        alone.rates([each.fragility]).of_asset(asset.id) if each.fragility.measure in measures else None
        for each in options
    ]
    rows = [
        [
            phrase("{model} (adopted)", model=each.title)
            if each.in_use and each.fragility.model not in INSTANT_MODELS
            else each.title,
            *(period_cell(rates, s, study.assumptions.ranking) for s in ROCKING_STATES),
            joined(
                [
                    phrase(
                        "{basis}, against {measure}.",
                        basis=each.fragility.basis,
                        measure=each.fragility.measure,
                    ),
                    *each.fragility.notes,
                ],
                "\n",
            ),
        ]
        for each, rates in zip(options, found, strict=True)
    ]
    text.table([phrase("Model"), *map(words.title_of, ROCKING_STATES), phrase("Based on")], rows)
