"""What all the figures share."""

from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from stylobate.core.quantities import UNITS, Measure
from stylobate.dashboard import theme

_MEASURE_NAMES = {"PGA": "Peak ground acceleration", "PGV": "Peak ground velocity"}


def literal(words: str) -> str:
    """Plotly reads some HTML in every label."""
    return escape(words, quote=False).replace("%{", "%\u200b{")


def measure_title(measure: Measure) -> str:
    return f"{_MEASURE_NAMES[measure]}, {UNITS[measure]}"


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
        "ticktext": [f"{tick:g}" for tick in ticks],
        "showgrid": True,
    }


def figure(traces: list[dict[str, Any]], height: int = 360, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0}
    return go.Figure(
        traces, {"height": height, "margin": {"l": 8, "r": 8, "t": 28, "b": 8}, "legend": legend, **layout}
    )


def magnitude_grid(values: pd.DataFrame, distance_title: str, shown: str, **colours: Any) -> go.Figure:
    """Labelled cells, with magnitudes as the index and distances as the columns.

    ``shown`` is a number format.
    """
    cells = {"type": "heatmap", "z": values.to_numpy(), "x": list(values.columns), "y": list(values.index)}
    style = {"texttemplate": f"%{{z:{shown}}}", "showscale": False, "hoverinfo": "skip", "xgap": 2, "ygap": 2}
    across, up = ({"title": title, "type": "category"} for title in (distance_title, "Magnitude"))
    return figure([{**cells, **style, **colours}], 310, xaxis=across, yaxis=up)
