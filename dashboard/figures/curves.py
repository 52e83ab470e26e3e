"""Fragility curves, hazard curves, and the earthquakes that drive a rate."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.language.phrases import ENGLISH, Language, numeral, phrase
from stylobate.core.quantities import Array, Measure
from stylobate.core.risk.drivers import DISTANCE_EDGES_KM, MAGNITUDE_STEP
from stylobate.dashboard import words
from stylobate.dashboard.figures.frame import (
    FIELDS,
    figure,
    line,
    literal,
    log_axis,
    magnitude_grid,
    measure_title,
)

_CHANCE_AXIS = {"title": phrase("Chance of reaching it"), "tickformat": ".0%", "range": [0, 1.01]}


def intensity_grid(measure: Measure) -> Array:
    return np.geomspace(0.05, 5, 90) * (1 if measure == "PGA" else 100)


def _curve(
    grid: Array, probability: Array, band: Array | None, name: str, index: int
) -> list[dict[str, Any]]:
    curve = {
        "type": "scatter",
        "x": grid,
        "y": probability,
        "name": literal(name),
        "mode": "lines",
        "line": line(index),
    }
    curve["hovertemplate"] = literal(
        phrase("{chance} at {shaking}", chance=FIELDS[0], shaking=FIELDS[1]), "%{y:.1%}", "%{x:.3g}"
    )
    if band is None:
        return [curve]
    outline = {
        "type": "scatter",
        "x": np.r_[grid, grid[::-1]],
        "y": np.r_[band[0], band[1][::-1]],
        "mode": "none",
    }
    return [
        {
            **outline,
            "fill": "toself",
            "fillcolor": line(index)["color"],
            "opacity": 0.2,
            "showlegend": False,
            "hoverinfo": "skip",
        },
        curve,
    ]


def fragility_curves(
    fragility: Fragility,
    uplift: float | None = None,
    states: Sequence[str] | None = None,
    language: Language = ENGLISH,
) -> go.Figure:
    """With shaded intervals where the curves were fitted, and a line at the acceleration of uplift."""
    grid = intensity_grid(fragility.measure)
    chances, bands = fragility.exceedance(grid), fragility.bands(grid)
    shown = [state for state in chances if states is None or state in states]
    traces = [
        t
        for s in shown
        for t in _curve(grid, chances[s], bands.get(s), words.title_of(s), list(LIMIT_STATES).index(s))
    ]
    if uplift and fragility.measure == "PGA":
        marker = {"color": "#888", "width": 1}
        traces.append(
            {
                "type": "scatter",
                "x": [uplift] * 2,
                "y": [0, 1],
                "mode": "lines",
                "line": marker,
                "name": phrase("Starts to rock"),
            }
        )
    return figure(
        traces, language=language, xaxis=log_axis(measure_title(fragility.measure)), yaxis=_CHANCE_AXIS
    )


def compared_curves(
    fragilities: Sequence[tuple[str, Fragility]], state: str, measure: Measure = "PGA"
) -> go.Figure:
    """One state under those of several named fragilities that are against ``measure``."""
    grid, traces = intensity_grid(measure), []
    for index, (name, fragility) in enumerate(fragilities):
        if fragility.measure == measure and state in fragility.curves:
            traces += _curve(
                grid, fragility.exceedance(grid)[state], fragility.bands(grid).get(state), name, index
            )
    return figure(traces, xaxis=log_axis(measure_title(measure)), yaxis=_CHANCE_AXIS, showlegend=True)


def hazard_curve(
    intensities: Array, rates: Array, measure: Measure, language: Language = ENGLISH
) -> go.Figure:
    shown = (rates > 1e-6) & (intensities >= intensity_grid(measure)[0] / 2)
    trace = {
        "type": "scatter",
        "x": intensities[shown],
        "y": 1 / rates[shown],
        "mode": "lines",
        "line": line(0),
    }
    hover = phrase("{shaking} is exceeded once in {years} years", shaking=FIELDS[0], years=FIELDS[1])
    trace["hovertemplate"] = literal(hover, "%{x:.2g}", "%{y:,.0f}<extra></extra>")
    periods = {
        "title": phrase("Exceeded once in … years"),
        "type": "log",
        "dtick": 1,
        "tickformat": ",",
        "autorange": "reversed",
    }
    return figure([trace], language=language, xaxis=log_axis(measure_title(measure)), yaxis=periods)


def distance_title(near: float, far: float) -> str:
    return phrase("over {km:g}", km=near) if np.isinf(far) else numeral(f"{near:g}–{far:g}")


def magnitude_title(low: float) -> str:
    return numeral(f"{low:g}–{low + MAGNITUDE_STEP:g}")


def driver_grid(bins: pd.DataFrame, origin: str = "epicentre", language: Language = ENGLISH) -> go.Figure:
    """The share of the rate in each bin of magnitude and distance."""
    shares = bins.pivot(index="magnitude_from", columns="distance_from", values="share").reindex(
        columns=DISTANCE_EDGES_KM[:-1]
    )
    shares.columns = [language.say(literal(distance_title(*pair))) for pair in pairwise(DISTANCE_EDGES_KM)]
    labelled = shares.fillna(0).rename(index=lambda low: language.say(magnitude_title(low)))
    across = (
        phrase("Distance from the fault, km")
        if origin == "fault"
        else phrase("Distance from the epicentre, km")
    )
    return magnitude_grid(labelled, across, ".0%", language, colorscale=[[0, "#eef3f5"], [1, "#1f5f7a"]])


def at_least_curves(chances: Mapping[str, pd.Series], language: Language = ENGLISH) -> go.Figure:
    """The chance that k or more assets reach each state."""
    traces = [
        {
            "type": "scatter",
            "x": series.index,
            "y": series,
            "name": words.title_of(state),
            "line": line(index),
            "hovertemplate": literal(
                phrase("{number} or more: {chance}", number=FIELDS[0], chance=FIELDS[1]), "%{x}", "%{y:.1%}"
            ),
        }
        for index, (state, series) in enumerate(chances.items())
    ]
    few = {"dtick": 1} if len(next(iter(chances.values()))) <= 15 else {}
    return figure(
        traces,
        300,
        language,
        xaxis={"title": phrase("This many monuments, or more"), **few},
        yaxis={"title": phrase("Chance"), "tickformat": ".0%", "rangemode": "tozero"},
    )
