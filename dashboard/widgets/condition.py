"""The three questions that anyone on site can answer: its ground, its lean and its base."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import numeral, phrase
from stylobate.core.structures.asset import MOST_BASE_LOSS, Asset
from stylobate.core.structures.ground import GROUNDS
from stylobate.dashboard import describing
from stylobate.dashboard.widgets import speech, text
from stylobate.dashboard.widgets.speech import label, say

_SKETCHED = {
    "ground": phrase("How to tell its ground"),
    "lean": phrase("How to tell its lean"),
    "base": phrase("How to tell its base"),
}


def _box(title: str, value: float | None, key: str) -> str:
    """For text, so that it takes 2,5° and 20%."""
    return st.text_input(
        label(title),
        speech.typed(_rounded(value)),
        20,
        f"{key}-{value}",
        placeholder=say(phrase("Not known")),
    )


def _rounded(value: float | None) -> str:
    return "" if value is None else f"{value:.3g}"


def _number(typed: str, what: str, most: float, unit: str) -> float | None:
    if not (bare := typed.strip().strip(unit).strip().replace(",", ".")):
        return None
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", bare) or float(bare) > most:
        limit = numeral(f"{most:g}{unit}")
        raise InputError(
            phrase(
                "{what} is '{typed}'; it must be a number from 0 to {limit}.",
                what=what,
                typed=typed,
                limit=limit,
            )
        )
    return float(bare)


def _share_lost(typed: str) -> float | None:
    percent = _number(typed, phrase("the base lost"), 100 * MOST_BASE_LOSS, "%")
    if percent and percent <= MOST_BASE_LOSS and "%" not in typed:
        whole = 100 * percent
        raise InputError(
            phrase(
                "the base lost is '{typed}', which may be a share or a percentage. Type {whole:g}, or "
                "{percent:g}% if it is so little.",
                typed=typed,
                whole=whole,
                percent=percent,
            )
        )
    return percent and round(percent / 100, 9)


def _ground(asset: Asset, key: str) -> str | None:
    names = ["", *(name for name in GROUNDS if len(name) > 1 or name == asset.ground)]
    language, measured = speech.spoken(), phrase("Its Vs30 is measured")
    key, earlier = speech.carried(f"{key}-ground-{asset.ground}", asset.ground or "")
    chosen = st.selectbox(
        label("Ground"),
        names,
        names.index(earlier),
        lambda name: language.say(
            measured if asset.vs30 and not name else describing.ground_title(name or None)
        ),
        key=key,
        disabled=bool(asset.vs30),
        help=label("Its measured Vs30 goes before a class.") if asset.vs30 else None,
    )
    return chosen or None


def questions(asset: Asset, key: str, sketched: bool = True) -> Callable[[], dict[str, Any]]:
    """The function that it returns gives the answers that differ from what is recorded, or refuses them."""
    key, (first, second, third) = f"{key}-{asset.id}", st.columns(3)
    percent = None if asset.base_loss is None else 100 * asset.base_loss
    with first:
        ground = _ground(asset, key)
    with second:
        lean = _box(phrase("Lean, °"), asset.lean_deg, f"{key}-lean")
    with third:
        lost = _box(phrase("Base lost, %"), percent, f"{key}-loss")
    for column, (name, how) in zip(
        (first, second, third), describing.HOW.items() if sketched else (), strict=False
    ):
        with column:
            text.sketch(name, _SKETCHED[name])
            text.small(how)

    def answers() -> dict[str, Any]:
        given: dict[str, Any] = {"ground": ground}
        if lean.replace(",", ".") != _rounded(asset.lean_deg):
            given["lean_deg"] = _number(lean, phrase("the lean"), 44, "°")
        if lost.replace(",", ".") != _rounded(percent):
            given["base_loss"] = _share_lost(lost)
        return {name: value for name, value in given.items() if value != getattr(asset, name)}

    return answers
