"""The best instant estimate: expressions in PGV and magnitude, fitted to our own DEM runs.

``scripts/fit_formula.py`` fits them. The runs took motions that the atlas expects round the Mediterranean,
and the default dry joints.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility.by_magnitude import MAGNITUDES, USUAL_MIX, Family, Mix
from stylobate.core.fragility.formula_terms import (
    BEAM_HEIGHT_RANGE,
    BEAM_RANGE,
    HEIGHT_RANGE,
    MOST_BLOCKS,
    MOST_COLUMNS,
    MOST_USED,
    SLENDERNESS_RANGE,
    TAPER_RANGE,
    USUAL_TAPER,
    Sizes,
)
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.column import Joints

MODEL = "dem_formula"
BASIS = phrase("Formula fitted to discrete-element runs")
COEFFICIENTS = Path(__file__).with_suffix(".csv")
CENTRAL_MAGNITUDE = 6.5
MAGNITUDE_FACTORS: dict[str, Callable[[Array], Array]] = {
    "": np.ones_like,
    "m": lambda m: m,
    "m²": np.square,
    "m+": lambda m: 0.5 + m / 3,
    "m-": lambda m: 0.5 - m / 3,
}


APPROXIMATE_DIAMETER, APPROXIMATE_HEIGHT = 0.06, 0.03
"""Standard deviations of the logarithm of a size that was not surveyed."""

TAPER_DOUBT = 0.06
"""The standard deviation of a top diameter that is not known, in base diameters."""

_MARGIN, _MORE_COLUMNS = 1.05, 1.5
_TAPERED_CENTRE = 0.93
"""What the usual taper does to the height of the centre of mass."""
_SCATTER_BETWEEN = 0.1
"""Of the log capacity of neighbours under one motion. It sets how lone columns and a colonnade add up."""


@cache
def coefficients() -> pd.DataFrame:
    """A row for each parameter and term; a column for each limit state.

    The parameters are the logarithms of a :class:`BentCurve`'s "median", "beta", "upper" beta and "bend", and
    the first's change with "distance".
    A name with one of :data:`MAGNITUDE_FACTORS` after it is added to that parameter, times the factor.
    """
    return pd.read_csv(COEFFICIENTS, index_col=[0, 1], encoding="utf-8", dtype={"term": str})


@cache
def _parts(parameter: str) -> list[tuple[str, list[str], Array]]:
    """For each factor of the magnitude: its terms, and their coefficients."""
    table = coefficients()
    names, terms = (table.index.get_level_values(level).to_numpy(str) for level in (0, 1))
    values = table[list(LIMIT_STATES)].to_numpy()
    return [
        (name.partition("·")[2], terms[names == name].tolist(), values[names == name])
        for name in np.unique(names).tolist()
        if name.partition("·")[0] == parameter
    ]


def _values(sizes: Sizes, parameter: str, magnitudes: Array) -> Array:
    """Shape (assets, limit states, magnitudes)."""
    parts = _parts(parameter)
    sums = np.stack([sizes.products(names).T @ table for _, names, table in parts], axis=-1)
    factors = np.array([MAGNITUDE_FACTORS[name](magnitudes - CENTRAL_MAGNITUDE) for name, _, _ in parts])
    return (sums.reshape(-1, len(parts)) @ factors).reshape(len(sums), len(LIMIT_STATES), -1)


def _of_any_column(sizes: Sizes, magnitudes: Array) -> Array:
    """The log median of whichever fails first, of its colonnade and its lone columns."""
    logs = _values(sizes, "median", magnitudes)
    if (both := (sizes.beams > 0) & (sizes.lone > 0)).any():
        lone = _values(sizes.take(both).alone(), "median", magnitudes)
        logs[both] = -_SCATTER_BETWEEN * np.logaddexp(
            -logs[both] / _SCATTER_BETWEEN, -lone / _SCATTER_BETWEEN
        )
    return logs


def _in_order(logs: Array) -> Array:
    """No median rises with the magnitude, or lies under that of a milder state."""
    logs, rows = np.minimum.accumulate(logs, axis=2), list(LIMIT_STATES)
    for row, state in enumerate(LIMIT_STATES.values()):
        if state.after:
            logs[:, row] = np.maximum(logs[:, row], logs[:, rows.index(state.after)])
    return logs


def log_medians(sizes: Sizes, magnitude: float = CENTRAL_MAGNITUDE) -> Array:
    """Shape (assets, limit states)."""
    return _of_any_column(sizes, np.array([magnitude]))[..., 0]


def log_capacities(tables: Array, in_the_tail: bool) -> Array:
    """From a :class:`Family`'s tables, by state: the log median, or else the log PGV with one chance in ten
    at M 7. That is about where rates come from, and damage widens this tail.
    """
    at = MAGNITUDES.tolist().index(7.0 if in_the_tail else CENTRAL_MAGNITUDE)
    logs, beta, _, bend, _ = np.moveaxis(tables[..., at].astype(float), -1, 0)
    return logs - in_the_tail * np.log1p(1.28 * bend * beta) / bend


def tail_factors(asset: Asset, shaken: Asset) -> dict[str, float]:
    """By state, what its further damage does to the capacity that a campaign found for it as ``shaken``."""
    now, then = log_capacities(tables_of(Sizes.of([asset, shaken])), in_the_tail=True)
    return dict(zip(LIMIT_STATES, np.exp(np.minimum(now - then, 0)).tolist(), strict=True))


def damage_factors(assets: Sequence[Asset]) -> Array:
    """Each median over that of the same monument, plumb and whole: shape (assets, limit states)."""
    found = Sizes.of(assets)
    sound = replace(found, lean=0 * found.lean, loss=0 * found.loss, slope=0 * found.slope)
    return np.exp(np.minimum(log_medians(found) - log_medians(sound), 0))


def size_doubt(assets: Sequence[Asset], sizes: Sizes) -> Array:
    """The standard deviation of each log median, from approximate sizes and a taper that is not known."""
    approximate = np.array([[a.approximate] for a in assets])
    no_taper = np.array([[not (a.top_diameter_m or a.survey or a.blocks)] for a in assets])
    others = (
        replace(sizes, diameter=sizes.diameter * np.exp(APPROXIMATE_DIAMETER)),
        replace(sizes, height=sizes.height * np.exp(APPROXIMATE_HEIGHT)),
        replace(sizes, taper=np.full(len(assets), USUAL_TAPER), centre=sizes.centre * _TAPERED_CENTRE),
    )
    wider, taller, tapered = np.array([log_medians(each) for each in others]) - log_medians(sizes)
    return np.hypot(
        approximate * np.hypot(wider, taller), no_taper * tapered * TAPER_DOUBT / (1 - USUAL_TAPER)
    )


def tables_of(sizes: Sizes, precision: type = float) -> Array:
    """Those of a :class:`Family`."""
    tables: Array = np.empty((len(sizes.height), len(LIMIT_STATES), 5, len(MAGNITUDES)), precision)
    tables[:, :, 0] = _in_order(_of_any_column(sizes, MAGNITUDES))
    for row, name in enumerate(("beta", "upper", "bend", "distance"), start=1):
        tables[:, :, row] = _values(sizes, name, MAGNITUDES)
    np.exp(tables[:, :, 1:4], out=tables[:, :, 1:4])
    return tables


def _outside(sizes: Sizes) -> dict[str, Array]:
    def beyond(values: Array, span: tuple[float, float]) -> Array:
        return (values < span[0] / _MARGIN) | (values > span[1] * _MARGIN)

    def span(ends: tuple[float, float]) -> dict[str, float]:
        return {"low": ends[0], "high": ends[1]}

    def many_in(layout: str) -> Array:
        return beamed & (sizes.layout == layout) & (sizes.columns > _MORE_COLUMNS * MOST_COLUMNS[layout])

    beamed = sizes.beams > 0
    return {
        phrase("heights of {low:g} to {high:g} m", **span(HEIGHT_RANGE)): beyond(sizes.height, HEIGHT_RANGE),
        phrase("heights of {low:g} to {high:g} diameters", **span(SLENDERNESS_RANGE)): beyond(
            sizes.height / sizes.diameter, SLENDERNESS_RANGE
        ),
        phrase("up to {most} drums", most=MOST_BLOCKS - 1): sizes.blocks > MOST_BLOCKS,
        phrase("tops of {low:g} to {high:g} base diameters", **span(TAPER_RANGE)): beyond(
            sizes.taper, TAPER_RANGE
        ),
        phrase("beams of {low:g} to {high:g} times the columns' mass", **span(BEAM_RANGE)): (
            beamed & beyond(sizes.beams, BEAM_RANGE)
        ),
        phrase("beams up to {most:g} base diameters high", most=BEAM_HEIGHT_RANGE[1]): (
            sizes.beam_height > BEAM_HEIGHT_RANGE[1] * _MARGIN
        ),
        phrase("up to {most} lone columns", most=MOST_COLUMNS["lone"]): (
            sizes.lone > _MORE_COLUMNS * MOST_COLUMNS["lone"]
        ),
        phrase("a row of up to {most} columns", most=MOST_COLUMNS["row"]): many_in("row"),
        phrase("a corner of up to {most} columns", most=MOST_COLUMNS["corner"]): many_in("corner"),
        phrase("a peristyle of up to {most} columns", most=MOST_COLUMNS["peristyle"]): many_in("peristyle"),
        phrase("a lean and a loss that take up to {most:.0%} of a column's footing", most=MOST_USED): (
            sizes.lean * sizes.beams_leverage + sizes.loss > MOST_USED * _MARGIN
        ),
    }


def is_extrapolated(assets: Sequence[Asset], sizes: Sizes) -> Array:
    meshes = np.array([bool(asset.blocks) for asset in assets])
    return np.any([*_outside(sizes).values(), meshes], axis=0)


def _unseen(asset: Asset) -> list[Note]:
    notes: list[Note] = []
    survey = asset.survey
    if survey and (survey.joints != Joints() or survey.sides != type(survey).model_fields["sides"].default):
        notes.append(
            caution("joints_unseen", "The formula does not see the surveyed joints. Run a campaign.")
        )
    if asset.blocks:
        notes.append(
            caution(
                "blocks_unseen",
                "The formula sees only its most slender part, standing free and in one piece. Run a "
                "campaign on its blocks.",
            )
        )
        notes += asset.blocks.cautions
    return notes


def dem_formula(assets: Sequence[Asset], magnitude: float | None = None) -> list[Fragility]:
    """A fragility against geometric-mean PGV for any column of each monument, at all seven limit states.

    Its curves are for that ``magnitude``, or else for a usual mix. Rates and scenarios put their own
    magnitudes in place of either.
    """
    if magnitude is not None and not 3 <= magnitude <= 10:
        raise InputError(f"the magnitude is {magnitude:g}; it must be from 3 to 10.")
    sizes = Sizes.of(assets)
    mix = USUAL_MIX if magnitude is None else Mix.only(magnitude)
    tables = tables_of(sizes)
    notes = [_unseen(asset) for asset in assets]
    for span, outside in _outside(sizes).items():
        note = caution(
            "extrapolated",
            "The formula was fitted to {span}, and is extrapolated here. Run a campaign.",
            span=span,
        )
        for index in np.flatnonzero(outside).tolist():
            notes[index].append(note)
    return [
        Fragility(MODEL, "PGV", Family(table, mix), BASIS, notes=tuple(own))
        for table, own in zip(tables, notes, strict=True)
    ]
