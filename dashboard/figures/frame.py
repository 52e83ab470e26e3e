"""What all the figures share."""

import re
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from stylobate.core.language.phrases import ENGLISH, Language, Words, joined, mapped, numeral, phrase
from stylobate.core.quantities import UNITS, Measure
from stylobate.dashboard import theme

_MEASURE_NAMES = {"PGA": phrase("Peak ground acceleration"), "PGV": phrase("Peak ground velocity")}


@dataclass(frozen=True)
class _Literal:
    words: str
    fields: tuple[str, ...]

    def said(self, language: Language) -> str:
        text = escape(language.say(self.words), quote=False).replace("%{", "%\u200b{")
        return re.sub("\ue000(\\d)", lambda found: self.fields[int(found[1])], text) if self.fields else text


FIELDS = "\ue0000", "\ue0001"
"""Stand-ins for the fields of a hover template, in words that :func:`literal` then escapes."""


def literal(words: str, *fields: str) -> str:
    """Plotly reads some HTML in every label. Its own ``fields`` take the places of :data:`FIELDS`."""
    return Words(_Literal(words, fields))


def measure_title(measure: Measure) -> str:
    return joined([_MEASURE_NAMES[measure], UNITS[measure]], ", ")


def line(index: int) -> dict[str, Any]:
    """Lines differ in their dashes as well as their colours."""
    return {
        "color": theme.LINES[index % len(theme.LINES)],
        "dash": theme.DASHES[index % len(theme.DASHES)],
        "width": 2.2,
    }


def log_axis(title: str) -> dict[str, Any]:
    ticks = [digit * 10.0**power for power in range(-4, 5) for digit in (1, 2, 5)]
    return {
        "title": title,
        "type": "log",
        "tickvals": ticks,
        "ticktext": [numeral(f"{tick:g}") for tick in ticks],
        "showgrid": True,
    }


def _said(data: Any, language: Language) -> Any:
    def text(each: str) -> str:
        is_safe = not isinstance(each, Words) or isinstance(each.form, _Literal)
        return language.say(each if is_safe else literal(each))

    return mapped(data, text)


def figure(
    traces: list[dict[str, Any]], height: int = 360, language: Language = ENGLISH, **layout: Any
) -> go.Figure:
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0}
    usual = {"height": height, "margin": {"l": 8, "r": 8, "t": 28, "b": 8}, "legend": legend}
    marks = {"separators": language.decimal_mark + language.thousands_mark}
    return go.Figure(_said(traces, language), _said({**usual, **marks, **layout}, language))


def magnitude_grid(
    values: pd.DataFrame, distance_title: str, shown: str, language: Language = ENGLISH, **colours: Any
) -> go.Figure:
    """Labelled cells, with magnitudes as the index and distances as the columns.

    ``shown`` is a number format.
    """
    cells = {"type": "heatmap", "z": values.to_numpy(), "x": list(values.columns), "y": list(values.index)}
    style = {"texttemplate": f"%{{z:{shown}}}", "showscale": False, "hoverinfo": "skip", "xgap": 2, "ygap": 2}
    across, up = ({"title": title, "type": "category"} for title in (distance_title, phrase("Magnitude")))
    return figure([{**cells, **style, **colours}], 310, language, xaxis=across, yaxis=up)
