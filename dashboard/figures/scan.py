"""Fitted drums over the points of their scan."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from stylobate.core.quantities import Array
from stylobate.core.scans.fit import Fit
from stylobate.core.structures.blocks import blocks_of, direction, to_base_frame
from stylobate.core.structures.column import Column
from stylobate.dashboard import theme
from stylobate.dashboard.figures.frame import figure, line

_TURNS = np.column_stack([np.cos(np.linspace(0, 2 * np.pi, 73)), np.sin(np.linspace(0, 2 * np.pi, 73))])
_BREAK = [[np.nan, np.nan]]


def _outlines(column: Column, axis: int) -> Array:
    """Each stone from one side, as the circles that were fitted, and the capital's block."""
    found, turn = [], to_base_frame(column)
    for block in blocks_of(column):
        half = [
            np.linalg.norm(face[0]) if block.name != "the capital" else face[:, axis].max()
            for face in (block.bottom, block.top)
        ]
        corners = np.tile([*block.axis, block.base_level], (5, 1))
        corners[:, axis] += [-half[0], half[0], half[1], -half[1], -half[0]]
        corners[2:4, 2] += block.height
        found += [(corners @ turn)[:, [axis, 2]], _BREAK]
    return np.vstack(found)


def _foot(column: Column) -> Array:
    """What bears of the lowest drum."""
    drum = column.drums[0]
    rim, outward = _TURNS * drum.bottom_diameter / 2, direction(drum.chip_direction)
    beyond = np.maximum(rim @ outward - (drum.bottom_diameter / 2 - drum.chip_depth), 0)
    return rim - np.outer(beyond, outward)


def drums_over_points(fit: Fit) -> go.Figure:
    """From the south, from the east, and at the foot from above."""
    points, column = fit.points, fit.column
    views = (
        ("From the south: east, m", points[:, [0, 2]], _outlines(column, 0), (0, 0.3)),
        ("From the east: north, m", points[:, [1, 2]], _outlines(column, 1), (0.33, 0.63)),
        ("Its foot from above: east, m", fit.foot_points, _foot(column), (0.7, 1)),
    )
    traces, axes = [], dict[str, Any]()
    for number, (title, seen, fitted, span) in enumerate(views, start=1):
        x, y = (f"{axis}{number if number > 1 else ''}" for axis in "xy")
        shared = {"type": "scatter", "xaxis": x, "yaxis": y, "hoverinfo": "skip", "showlegend": number == 1}
        dots = {"mode": "markers", "marker": {"size": 2, "color": theme.STONE_EDGE, "opacity": 0.5}}
        drawn = {"mode": "lines", "line": {"color": line(0)["color"], "width": 2}}
        for name, places, style in (("Scanned points", seen, dots), ("Fitted stones", fitted, drawn)):
            traces.append(
                {**shared, **style, "name": name, **dict(zip("xy", places.T.astype(np.float32), strict=True))}
            )
        axes[x.replace("x", "xaxis")] = {"domain": span, "anchor": y, "title": title}
        axes[y.replace("y", "yaxis")] = {
            "anchor": x,
            "scaleanchor": x,
            "title": ("Height, m", "", "North, m")[number - 1],
        }
    return figure(traces, 560, **axes)
