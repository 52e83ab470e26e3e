"""A column to scale: in elevation, in 3D, and in motion."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from stylobate.core.quantities import Array
from stylobate.core.solvers.interface import Replay
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.blocks import Block, blocks_of, to_base_frame
from stylobate.core.structures.column import Column
from stylobate.dashboard import theme
from stylobate.dashboard.figures.frame import figure, line

_DRAWN_COLUMNS = 4
_SPACING = 2.4
_MOST_FRAMES = 350


def _row_of_columns(column: Column, count: int) -> Array:
    """Where each column's axis is drawn. A colonnade's spacing is not known, and matters to no model."""
    return (np.arange(count) - (count - 1) / 2) * _SPACING * column.base_diameter


def _corners(block: Block) -> Array:
    """Bottom then top, about the block's centre of mass."""
    levels = np.repeat([-block.centre_height, block.height - block.centre_height], len(block.bottom))
    return np.column_stack([np.vstack([block.bottom, block.top]), levels])


def _solids(column: Column, count: int) -> list[Array]:
    """The corners of every stone in place, with a beam if there are several columns."""
    stones = [(_corners(block) + block.centre) @ to_base_frame(column) for block in blocks_of(column)]
    axes, width = _row_of_columns(column, count), column.base_diameter
    solids = [stone + np.array([x, 0, 0]) for x in axes for stone in stones]
    if count > 1:
        plan = np.array([[1, -1], [1, 1], [-1, 1], [-1, -1]]) * [axes[-1] + 0.7 * width, width / 2]
        solids.append(
            np.column_stack([np.tile(plan, (2, 1)), column.height + np.repeat([0, 0.7 * width], 4)])
        )
    return solids


def _drawn(asset: Asset) -> int:
    return min(asset.columns or 1, _DRAWN_COLUMNS) if asset.is_colonnade else 1


def outlines(asset: Asset) -> list[Array]:
    """Each stone seen from the south, as four corners (x, z)."""
    faces = [np.split(solid[:, [0, 2]], 2) for solid in _solids(asset.column, _drawn(asset))]
    return [
        np.array(
            [
                low[low[:, 0].argmin()],
                low[low[:, 0].argmax()],
                high[high[:, 0].argmax()],
                high[high[:, 0].argmin()],
            ]
        )
        for low, high in faces
    ]


def elevation(asset: Asset) -> go.Figure:
    points = np.vstack([np.vstack([outline, outline[:1], [[np.nan, np.nan]]]) for outline in outlines(asset)])
    stone = {
        "fill": "toself",
        "fillcolor": theme.STONE,
        "line": {"color": theme.STONE_EDGE, "width": 1},
        "hoverinfo": "skip",
    }
    trace = {"type": "scatter", "x": points[:, 0], "y": points[:, 1], "mode": "lines", **stone}
    return figure(
        [trace], xaxis={"visible": False}, yaxis={"title": "Height, m", "scaleanchor": "x"}, showlegend=False
    )


def _mesh(solids: list[Array]) -> dict[str, Any]:
    triangles, colours, first = [], [], 0
    for number, solid in enumerate(solids):
        count = len(solid) // 2
        sides = [
            t
            for k in range(count)
            for t in ((k, (k + 1) % count, count + k), ((k + 1) % count, count + (k + 1) % count, count + k))
        ]
        caps = [t for k in range(1, count - 1) for t in ((0, k + 1, k), (count, count + k, count + k + 1))]
        triangles.append(first + np.array(sides + caps))
        colours += [(theme.STONE, theme.STONE_DARK)[number % 2]] * len(triangles[-1])
        first += len(solid)
    light = {"ambient": 0.78, "diffuse": 0.3, "specular": 0.05, "facenormalsepsilon": 0}
    faces = dict(zip("ijk", np.vstack(triangles).T, strict=True))
    return {
        **_vertices(np.vstack(solids)),
        **faces,
        "facecolor": colours,
        "flatshading": True,
        "lighting": light,
        "lightposition": {"x": -3e4, "y": -1e5, "z": 5e4},
        "hoverinfo": "skip",
    }


def _vertices(points: Array) -> dict[str, Any]:
    return {"type": "mesh3d", **dict(zip("xyz", points.T.astype(np.float32), strict=True))}


def _scene(reach: float, height: float) -> dict[str, Any]:
    """Equal scales on all three axes."""
    across, size = {"range": [-reach, reach], "nticks": 5}, 1.5 / max(height, 2 * reach)
    return {
        "xaxis": {**across, "title": "East, m"},
        "yaxis": {**across, "title": "North, m"},
        "zaxis": {"range": [-0.02 * height, 1.02 * height], "title": "Height, m"},
        "aspectmode": "manual",
        "aspectratio": {"x": 2 * reach * size, "y": 2 * reach * size, "z": 1.04 * height * size},
        "camera": {"eye": {"x": 1.0, "y": -2.3, "z": 0.5}},
    }


def column_3d(asset: Asset) -> go.Figure:
    solids = _solids(asset.column, _drawn(asset))
    points = np.vstack(solids)
    return figure([_mesh(solids)], 440, scene=_scene(1.8 * np.abs(points[:, :2]).max(), points[:, 2].max()))


def _shown_frames(replay: Replay) -> Array:
    """From just before the column stirs until its largest movements are over."""
    moving = np.flatnonzero(replay.top >= 0.15 * replay.top.max())
    first, last = max(moving[0] - 25, 0), min(moving[-1] + 25, len(replay.time) - 1)
    return np.unique(np.linspace(first, last, min(last - first + 1, _MOST_FRAMES)).round().astype(int))


def replay_3d(structure: Structure, replay: Replay) -> go.Figure:
    """An animation in the frame of the base. The rocking model moves all the stones as one block."""
    column, blocks = structure.column, blocks_of(structure.column)
    as_one = "theta_over_alpha" in replay.outcome
    shapes = [_corners(block) + (block.centre - [0, 0, column.height / 2]) * as_one for block in blocks]
    frames = _shown_frames(replay)
    moved = [
        np.einsum("tij,pj->tpi", replay.rotations[frames, body], shape) + replay.centres[frames, body, None]
        for body, shape in zip([0] * len(shapes) if as_one else range(len(shapes)), shapes, strict=True)
    ]
    points, names = np.concatenate(moved, axis=1), [f"{time:.2f}" for time in replay.time[frames]]
    pace = 1000 * np.ptp(replay.time[frames]) / len(frames)

    def playing(milliseconds: float, redraw: bool = True) -> dict[str, Any]:
        return {
            "frame": {"duration": milliseconds, "redraw": redraw},
            "transition": {"duration": 0},
            "mode": "immediate",
            "fromcurrent": True,
        }

    buttons = [
        {"label": "Play", "method": "animate", "args": [None, playing(pace)]},
        {"label": "Pause", "method": "animate", "args": [[None], playing(0, False)]},
    ]
    steps = [{"label": name, "method": "animate", "args": [[name], playing(0)]} for name in names]
    drawn = figure(
        [_mesh([each[0] for each in moved])],
        520,
        scene=_scene(
            1.05 * max(np.abs(points[..., :2]).max(), 1.2 * column.base_diameter), points[..., 2].max()
        ),
        updatemenus=[
            {
                "type": "buttons",
                "direction": "left",
                "buttons": buttons,
                "x": 0,
                "xanchor": "left",
                "y": 1,
                "showactive": False,
                "bgcolor": "#f1eee6",
                "font": {"color": "#23272b"},
            }
        ],
        sliders=[
            {
                "steps": steps,
                "currentvalue": {"prefix": "Time, s: "},
                "ticklen": 0,
                "minorticklen": 0,
                "pad": {"l": 15, "r": 15},
            }
        ],
    )
    drawn.frames = [
        {"name": name, "data": [_vertices(frame)]} for name, frame in zip(names, points, strict=True)
    ]
    return drawn


def history(replay: Replay) -> go.Figure:
    """The top's displacement above the ground's acceleration."""
    traces = [
        {"type": "scatter", "x": replay.time, "y": replay.top, "line": {**line(0), "width": 1.5}},
        {
            "type": "scatter",
            "x": replay.time,
            "y": replay.ground,
            "line": {"color": "#888", "width": 1},
            "yaxis": "y2",
        },
    ]
    axes = {
        "yaxis": {"title": "Top displacement / base diameter", "domain": [0.4, 1]},
        "yaxis2": {"title": "Ground, g", "domain": [0, 0.3]},
    }
    return figure(traces, 520, xaxis={"title": "Time, s", "anchor": "y2"}, showlegend=False, **axes)
