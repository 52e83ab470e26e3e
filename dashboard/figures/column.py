"""A column or a whole monument to scale: in elevation, in 3D, and in motion."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import ENGLISH, Language, phrase, term
from stylobate.core.quantities import Array
from stylobate.core.solvers.interface import Replay
from stylobate.core.structures.assembly import FLAT, Joint, Solid, column_solids
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.blocks import to_base_frame
from stylobate.core.structures.colonnade import USUAL_SPACING
from stylobate.core.structures.column import Column
from stylobate.dashboard import theme
from stylobate.dashboard.figures.frame import figure, line, literal

_DRAWN_COLUMNS = 4
_LONE_IN_A_LINE, _MOST_IN_PLAN = 12, 200
_MOST_FRAMES = 350
_MOST_MOVING_CORNERS = 400_000
_FAULTY = "#d55e00"


def _solids(structure: Structure) -> Sequence[Solid]:
    """One column's, if it is a draft that cannot be assembled."""
    try:
        return structure.assembly.blocks
    except InputError:
        return column_solids(structure.column)


def _upright(structure: Structure) -> list[Array]:
    """Each stone's corners, east, north and up."""
    turn = np.eye(3) if structure.monument else to_base_frame(structure.column)
    return [solid.corners @ turn for solid in _solids(structure)]


def _seen_from_the_south(structure: Structure) -> list[Array]:
    found = []
    for corners in sorted(_upright(structure), key=lambda each: -each[:, 1].mean().round(1)):
        seen, above = corners[:, [0, 2]], corners[:, 2] > (corners[:, 2].min() + corners[:, 2].max()) / 2
        low, high = (each[each[:, 0].argsort()] for each in (seen[~above], seen[above]))
        found.append(np.array([low[0], low[-1], high[-1], high[0]]))
    return found


def _one_column(column: Column) -> list[Array]:
    """Turned so that any lean and any loss at its foot are to the right."""
    stones = _seen_from_the_south(Structure(column=column.replace(tilt_direction=0.0, orientation=0.0)))
    min(stones, key=lambda stone: stone[0, 1])[1, 0] -= column.drums[0].chip_depth
    return stones


def outlines(asset: Asset) -> list[Array]:
    """Each stone as four corners (x, z): the first few bays of a colonnade, and then a few lone columns."""
    structure = asset.structure_for("dem")
    if structure.monument:
        return _seen_from_the_south(structure)
    column, stones, found = structure.column, _one_column(structure.column), []
    spacing, start, lone = USUAL_SPACING * column.base_diameter, 0.0, min(asset.standing_free, _DRAWN_COLUMNS)
    if structure.colonnade:
        sized = structure.colonnade.completed(column, structure.beam_mass_ratio)[0]
        assert sized.spacing and sized.beam_height
        spacing, count, lone = sized.spacing, min(sized.columns, _DRAWN_COLUMNS), min(lone, 1)
        found = [stone + np.array([spacing * number, 0]) for number in range(count) for stone in stones]
        head = max(stones, key=lambda stone: stone[2, 1])[2:]
        ends = head[:, 0].mean() + spacing * np.arange(count)
        ends[[0, -1]] += np.array([-1, 1]) * column.drums[-1].top_diameter / 2
        low, high = head[:, 1].max() + np.array([0, sized.beam_height])
        found += [np.array([[a, low], [b, low], [b, high], [a, high]]) for a, b in pairwise(ends)]
        start = spacing * (count + 0.3)
    return found + [stone + np.array([start + spacing * n, 0]) for n in range(lone) for stone in stones]


def _plan(asset: Asset) -> list[dict[str, Any]]:
    """From above: a dot for each column, on a line where beams join them."""
    colonnade = asset.colonnade if asset.is_colonnade else None
    axes = np.vstack([[0, 0], np.cumsum(colonnade.headings(), axis=0)]) if colonnade else np.zeros((0, 2))
    across = max(int(axes[:, 0].max(initial=0)) + 1, _LONE_IN_A_LINE)
    line_of, place = np.divmod(np.arange(min(asset.standing_free, _MOST_IN_PLAN)), across)
    style = {"type": "scatter", "xaxis": "x2", "yaxis": "y2", "hoverinfo": "skip"}
    dots = {"marker": {"color": theme.STONE_EDGE, "size": 6}}
    beams = {"mode": "lines+markers", "line": {"color": theme.STONE_DARK, "width": 5}}
    return [
        {**style, **dots, **beams, "x": axes[:, 0], "y": axes[:, 1]},
        {**style, **dots, "mode": "markers", "x": place, "y": -1.5 - line_of},
    ]


def elevation(asset: Asset, language: Language = ENGLISH) -> go.Figure:
    """To scale; and under that, for several columns, their plan."""
    points = np.vstack([np.vstack([outline, outline[:1], [[np.nan, np.nan]]]) for outline in outlines(asset)])
    stone = {
        "fill": "toself",
        "fillcolor": theme.STONE,
        "line": {"color": theme.STONE_EDGE, "width": 1},
        "hoverinfo": "skip",
    }
    trace = {"type": "scatter", "x": points[:, 0], "y": points[:, 1], "mode": "lines", **stone}
    height = {"title": phrase("Height, m"), "scaleanchor": "x"}
    if asset.blocks or not (asset.is_colonnade or asset.standing_free > 1):
        return figure([trace], language=language, xaxis={"visible": False}, yaxis=height, showlegend=False)
    bare = {"showticklabels": False, "showgrid": False, "zeroline": False, "showline": False, "ticks": ""}
    return figure(
        [trace, *_plan(asset)],
        language=language,
        xaxis={"visible": False},
        yaxis={**height, "domain": [0.36, 1]},
        xaxis2={"visible": False, "anchor": "y2"},
        yaxis2={
            **bare,
            "title": term("a drawing from above", "Plan"),
            "domain": [0, 0.32],
            "scaleanchor": "x2",
            "anchor": "x2",
        },
        showlegend=False,
    )


def _mesh(
    solids: Sequence[Solid], corners: Array | None = None, colours: Sequence[str] = ()
) -> dict[str, Any]:
    """``corners`` are all the solids' own, moved."""
    firsts, counts = np.cumsum([0, *(len(s.corners) for s in solids)]), [len(s.triangles) for s in solids]
    triangles = np.vstack([first + solid.triangles for first, solid in zip(firsts, solids, strict=False)])
    colours = colours or [(theme.STONE, theme.STONE_DARK)[number % 2] for number in range(len(solids))]
    return {
        **_vertices(np.vstack([solid.corners for solid in solids]) if corners is None else corners),
        **dict(zip("ijk", triangles.T, strict=True)),
        "facecolor": np.repeat(colours, counts).tolist(),
        "flatshading": True,
        "lighting": {"ambient": 0.78, "diffuse": 0.3, "specular": 0.05, "facenormalsepsilon": 0},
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


def _still(traces: list[dict[str, Any]], height: int = 440) -> go.Figure:
    mesh = traces[0]
    reach, top = np.abs([mesh["x"], mesh["y"]]).max(), mesh["z"].max()
    scene = _scene(float(max(1.1 * reach, min(1.8 * reach, top / 4))), float(top))
    return figure(traces, height, scene=scene)


def column_3d(asset: Asset) -> go.Figure:
    structure = asset.structure_for("dem")
    return _still([_mesh(_solids(structure), np.vstack(_upright(structure)))])


def _labels(solids: Sequence[Solid], labels: Sequence[str]) -> dict[str, Any]:
    each = np.repeat([literal(label) for label in labels], [len(solid.corners) for solid in solids])
    return {"text": each.tolist(), "hoverinfo": "text"}


def understood_3d(solids: Sequence[Solid], joints: Sequence[Joint], faulty: Sequence[str] = ()) -> go.Figure:
    """The blocks with their joints outlined; ``faulty`` ones are coloured, and named."""
    colours = [_FAULTY if solid.name in faulty else theme.STONE for solid in solids]
    traces = [_mesh(solids, None, colours) | _labels(solids, [solid.name for solid in solids])]
    uneven = [joint for joint in joints if joint.bears and joint.uneven > FLAT]
    kinds = (
        ("Bed joints", line(0)["color"], [each for each in joints if each.bears and each not in uneven]),
        ("Joints that can close", line(1)["color"], [each for each in joints if not each.bears]),
        ("Uneven beds, as they were assumed", _FAULTY, uneven),
    )
    if uneven:  # The assumed face lies within the stone.
        traces[0]["opacity"] = 0.35
    for name, colour, own in kinds:
        rings = [joint.in_space(1.03 * joint.overlap) for joint in own]
        if rings:
            points = np.vstack([np.vstack([ring, ring[:1], np.full((1, 3), np.nan)]) for ring in rings])
            style: dict[str, Any] = {
                "mode": "lines",
                "line": {"color": colour, "width": 4},
                "hoverinfo": "skip",
            }
            traces.append(
                {**_vertices(points), "type": "scatter3d", "name": name, "showlegend": True, **style}
            )
    if named := [solid for solid in solids if solid.name in faulty][:20]:
        style = {"mode": "text", "text": [literal(solid.name) for solid in named], "showlegend": False}
        traces.append({**_vertices(np.array([solid.top for solid in named])), "type": "scatter3d", **style})
    return _still(traces, 520)


def shares_3d(solids: Sequence[Solid], shares: Array, title: str) -> go.Figure:
    """Each block coloured by a share of the runs."""
    mesh = _mesh(solids) | _labels(
        solids, [f"{s.name}: {x:.0%}" for s, x in zip(solids, shares, strict=True)]
    )
    del mesh["facecolor"]
    scale = {"colorscale": "YlOrBr", "cmin": 0, "cmax": max(shares.max(), 0.01)}
    values = np.repeat(shares, [len(solid.corners) for solid in solids])
    return _still(
        [{**mesh, **scale, "intensity": values, "colorbar": {"title": title, "tickformat": ".0%"}}], 520
    )


def _shown_frames(replay: Replay, most: int) -> Array:
    """From just before the column stirs until its largest movements are over."""
    moving = np.flatnonzero(replay.top >= 0.15 * replay.top.max())
    first, last = max(moving[0] - 25, 0), min(moving[-1] + 25, len(replay.time) - 1)
    return np.unique(np.linspace(first, last, min(last - first + 1, most)).round().astype(int))


def replay_3d(structure: Structure, replay: Replay) -> go.Figure:
    """An animation in the frame of the base. The rocking model moves all the stones as one block."""
    column, as_one = structure.column, "theta_over_alpha" in replay.outcome
    solids = column_solids(column) if as_one else structure.assembly.blocks
    shapes = [solid.corners - ([0, 0, column.height / 2] if as_one else solid.centre) for solid in solids]
    frames = _shown_frames(replay, min(_MOST_FRAMES, max(_MOST_MOVING_CORNERS // sum(map(len, shapes)), 20)))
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
        [_mesh(solids, points[0])],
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
    axes: dict[str, Any] = {
        "yaxis": {"title": "Top displacement / base diameter", "domain": [0.4, 1]},
        "yaxis2": {"title": "Ground, g", "domain": [0, 0.3]},
    }
    return figure(traces, 520, xaxis={"title": "Time, s", "anchor": "y2"}, showlegend=False, **axes)
