"""A campaign's runs: their scatter, their surfaces, and the shifts that they leave."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.quantities import COLUMNS, Measure
from stylobate.dashboard import theme
from stylobate.dashboard.figures.frame import figure, line, log_axis, magnitude_grid, measure_title

DEMANDS = {
    "theta_over_alpha": "Peak tilt θ/α",
    "u_top": "Peak top displacement / base diameter",
    "u_d": "Residual shift / diameter",
}
_MOST_POINTS = 6000


def run_scatter(runs: pd.DataFrame, measure: Measure, demand: str) -> go.Figure:
    """Collapses stand in a row along the top, and runs that stayed still along the bottom."""
    shown = runs[~runs["unstable"]].iloc[:: 1 + len(runs) // _MOST_POINTS]
    fell = shown["collapsed"].to_numpy(bool)
    kind = "u_d" if demand == "u_d" else "rocking"
    thresholds = [state.threshold for state in LIMIT_STATES.values() if state.demand == kind]
    floor, ceiling = thresholds[0] / 50, 1.5 * max(thresholds[-1], *shown[demand][~fell], 0)
    groups = (("Stood", ~fell, "circle", 0), ("Collapsed", fell, "x", 2))
    traces = [
        {
            "type": "scatter",
            "x": shown[COLUMNS[measure]][rows],
            "y": np.where(fell, ceiling, np.maximum(shown[demand], floor))[rows],
            "customdata": shown["run"][rows],
            "name": f"{name} ({rows.sum():,})",
            "mode": "markers",
            "marker": {"symbol": symbol, "color": theme.LINES[colour], "size": 5, "opacity": 0.45},
            "hovertemplate": "Run %{customdata}<extra></extra>",
        }
        for name, rows, symbol, colour in groups
    ]
    rule = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": {"color": "#888", "width": 1, "dash": "dot"},
    }
    shapes = [{**rule, "y0": value, "y1": value} for value in thresholds]
    return figure(
        traces, xaxis=log_axis(measure_title(measure)), yaxis=log_axis(DEMANDS[demand]), shapes=shapes
    )


def surface(table: pd.DataFrame, value: str, share: bool) -> go.Figure:
    """One column of the surfaces, over magnitude and distance."""
    grid = table.pivot_table(index="magnitude", columns="distance_km", values=value, dropna=False)
    labelled = grid.rename(index="{:g}".format, columns="{:g}".format)
    colours: dict[str, Any] = {
        "colorscale": theme.SEVERITY[::-1],
        **({"zmin": 0, "zmax": 1} if share else {}),
    }
    return magnitude_grid(labelled, "Distance from the fault, km", ".0%" if share else ".2g", **colours)


def joint_shifts(runs: pd.DataFrame) -> go.Figure:
    """Among the runs that uplifted and stood."""
    shifts = runs[runs["uplifted"].fillna(False)].filter(regex=r"^u_d_\d+$").dropna()
    joints = np.arange(1, shifts.shape[1] + 1)
    traces = [
        {
            "type": "scatter",
            "x": shifts.quantile(level),
            "y": joints,
            "name": name,
            "mode": "lines+markers",
            "line": line(index),
        }
        for index, (level, name) in enumerate(
            {0.5: "Median", 0.84: "84% of runs", 0.95: "95% of runs"}.items()
        )
    ]
    axes: dict[str, Any] = {
        "xaxis": {"title": DEMANDS["u_d"], "tickformat": ".1%", "rangemode": "tozero"},
        "yaxis": {"title": "Joint (1 is the base)", "dtick": 1},
    }
    return figure(traces, 380, **axes)
