"""The three questions that anyone on site can answer: its ground, its lean and its base."""

import datetime
from collections.abc import Callable
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import MOST_BASE_LOSS, Asset
from stylobate.core.structures.ground import GROUNDS
from stylobate.core.workspace.store import in_utc, utc_now
from stylobate.dashboard import describing
from stylobate.dashboard.widgets import speech, text
from stylobate.dashboard.widgets.forms import Form
from stylobate.dashboard.widgets.speech import label, say
from stylobate.dashboard.widgets.typed import read_degrees, read_share

_SKETCHED = {
    "ground": phrase("How to tell its ground"),
    "lean": phrase("How to tell its lean"),
    "base": phrase("How to tell its base"),
}


def _box(form: Form, name: str, title: str, recorded: float | None, factor: float = 1) -> str:
    """For text, so that it takes 2,5° and 20%."""
    shown = speech.typed(_rounded(recorded and factor * recorded))
    return form.text(name, title, recorded, shown, max_chars=20, placeholder=say(phrase("Not known")))


def _rounded(value: float | None) -> str:
    return "" if value is None else f"{value:.3g}"


def _ground(form: Form, asset: Asset) -> str | None:
    names = (name for name in GROUNDS if len(name) > 1 or name == asset.ground)
    titles = {"": phrase("Its Vs30 is measured") if asset.vs30 else describing.ground_title(None)}
    titles = speech.spoken().all(titles | {name: describing.ground_title(name) for name in names})
    why = label("Its measured Vs30 goes before a class.") if asset.vs30 else None
    return (
        form.choice(
            "ground", phrase("Ground"), titles, asset.ground, st.selectbox, disabled=bool(why), help=why
        )
        or None
    )


def questions(form: Form, asset: Asset, sketched: bool = True) -> Callable[[], dict[str, Any]]:
    """The function that it returns gives the answers that were typed, or refuses them."""
    first, second, third = columns = st.columns(3)
    with first:
        ground = _ground(form, asset)
    with second:
        lean = _box(form, "lean_deg", phrase("Lean, °"), asset.lean_deg)
    with third:
        lost = _box(form, "base_loss", phrase("Base lost, %"), asset.base_loss, 100)
    for column, (name, how) in zip(columns, describing.HOW.items() if sketched else (), strict=False):
        with column:
            text.sketch(name, _SKETCHED[name], {each: describing.ground_title(each) for each in GROUNDS})
            text.small(how)
    readers: dict[str, Callable[[], Any]] = {
        "ground": lambda: ground,
        "lean_deg": lambda: read_degrees(lean, phrase("the lean"), 44),
        "base_loss": lambda: read_share(lost, phrase("the base lost"), MOST_BASE_LOSS),
    }
    return lambda: {name: read() for name, read in readers.items() if name in form.typed}


def time_box(
    form: Form, title: str, usual: datetime.datetime | None = None
) -> Callable[[], datetime.datetime]:
    """The function that it returns gives the time that was typed, or else now."""
    hint, shown = (
        say(phrase("Now, or such as 2026-03-14 09:30")),
        f"{usual:%Y-%m-%d %H:%M:%S}" if usual else "",
    )
    typed = form.text("time", title, shown=shown, placeholder=hint).strip()

    def time() -> datetime.datetime:
        try:
            return in_utc(datetime.datetime.fromisoformat(typed)) if typed else utc_now()
        except ValueError:
            raise InputError(
                phrase("Give the time as year-month-day hour:minute, or leave it empty for now.")
            ) from None

    return time
