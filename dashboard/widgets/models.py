"""The structural models side by side, as the Asset page and the Workbench both show them."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.structures.asset import Asset
from stylobate.core.workspace.models import Candidate, rates_under
from stylobate.core.workspace.workspace import INSTANT_MODELS
from stylobate.dashboard import words
from stylobate.dashboard.widgets import text
from stylobate.dashboard.widgets.study import Study


def chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displaylogo": False, "displayModeBar": False})


def period_cell(rates: pd.DataFrame | None, state: str) -> str:
    if rates is None or state not in rates.index:
        return "the hazard lacks this measure" if rates is None else "no curve"
    return f"{words.best_period(rates.loc[state])}\n{words.period_range(rates.loc[state])}"


def rate_cards(rates: pd.DataFrame, states: Sequence[str] = ROCKING_STATES, least_width: int = 220) -> None:
    def card(state: str) -> tuple[str, str, str]:
        row = rates.loc[state]
        chance = (
            ""
            if pd.isna(row.maf)
            else (
                f"Range: {words.period_range(row) or 'unknown'}. {words.chance_within(row.p_50_years)} in 50 "
                f"years.\n"
            )
        )
        meaning = LIMIT_STATES[state].meaning
        return (
            words.title_of(state),
            words.best_period(row).capitalize(),
            f"{chance}{meaning.capitalize()}.",
        )

    text.cards(map(card, states), least_width)


def side_by_side(study: Study, asset: Asset, hazard: Hazard, options: Sequence[Candidate]) -> None:
    fragilities = [each.fragility.widened(study.dispersion) for each in options]
    rows = [
        [
            each.title + (" (adopted)" if each.in_use and each.fragility.model not in INSTANT_MODELS else ""),
            *(period_cell(rates, s) for s in ROCKING_STATES),
            "\n".join([f"{each.fragility.basis}, against {each.fragility.measure}.", *each.fragility.notes]),
        ]
        for each, rates in zip(
            options, rates_under(asset, fragilities, hazard, study.max_distance), strict=True
        )
    ]
    text.table(["Model", *map(words.title_of, ROCKING_STATES), "Based on"], rows)
