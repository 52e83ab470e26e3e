"""Colours. The scales are ordered by lightness, so they hold for colour-blind readers and in print."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from stylobate.core.language.phrases import figure, phrase, term
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.structures.found import FOUND_FALLEN

SEVERITY = ("#8c2d04", "#d95f0e", "#fec44f", "#fff3c4")
"""From the most urgent to the least."""

NOT_COVERED = len(SEVERITY)
UNCHANGED, CHANGED = NOT_COVERED + 1, NOT_COVERED + 2
INSPECTED_LEGEND = (phrase("inspected: no change"), phrase("inspected: changed"))
PINS = (*SEVERITY, "#ffffff", "#a9d6ec", "#1b3f8f")
"""By level."""
WORST_FIRST = (0, 1, 2, CHANGED, NOT_COVERED, 3, UNCHANGED)
"""A cluster takes the first of these that it holds. What is not covered is never shown as safe."""

PERIOD_BANDS = (500, 2_500, 10_000)
_UNKNOWN = term("of a monument", "not covered")
PERIOD_LEGEND = (
    phrase("under {years:,} years", years=PERIOD_BANDS[0]),
    *(
        term("a range", "{low} to {high}", low=figure(low, ","), high=figure(high, ","))
        for low, high in pairwise(PERIOD_BANDS)
    ),
    phrase("over {years:,}", years=PERIOD_BANDS[-1]),
    _UNKNOWN,
)
PRIORITY_LEGEND = (*PRIORITIES, _UNKNOWN)

SHAKING_BANDS_G = (0.02, 0.05, 0.1, 0.2, 0.4)
SHAKING = ("#fde0dd", "#fbb4b9", "#f768a1", "#c51b8a", "#6a0168")

LINES = ("#3a9bd5", "#e69f00", "#d55e00", "#009e73", "#cc79a7", "#8c7ae6", "#888888")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot", "solid")
STONE, STONE_DARK, STONE_EDGE = "#e3d9c4", "#cdbf9f", "#7a6f58"


def period_levels(periods: pd.Series) -> list[int]:
    return np.where(
        periods.isna(), NOT_COVERED, np.searchsorted(PERIOD_BANDS, periods, side="right")
    ).tolist()


def priority_levels(priorities: Iterable[str]) -> list[int]:
    levels = {"": NOT_COVERED, FOUND_FALLEN: CHANGED} | {each: at for at, each in enumerate(PRIORITIES)}
    return [levels[priority] for priority in priorities]


def streamlit_options() -> dict[str, object]:
    colours = {
        "light": ("#1f5f7a", "#fcfbf8", "#f1eee6", "#23272b", "#d9d4c7"),
        "dark": ("#3d8fb0", "#15191d", "#22282e", "#e7e4dc", "#3a424a"),
    }
    names = ("primaryColor", "backgroundColor", "secondaryBackgroundColor", "textColor", "borderColor")
    options: dict[str, object] = {
        f"theme.{mode}.{name}": value
        for mode, values in colours.items()
        for name, value in zip(names, values, strict=True)
    }
    return options | {"theme.baseRadius": "0.4rem", "theme.baseFontSize": 15}
