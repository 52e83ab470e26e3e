"""What is said of a fit: what was understood, what was assumed, and what needs an answer."""

from collections.abc import Iterator, Sequence

import numpy as np

from stylobate.core.errors import InputError, some_of
from stylobate.core.scans.fit import Fit
from stylobate.core.scans.shaft import LEAST_GIRTH, Shaft
from stylobate.core.structures.blocks import tipping_accelerations
from stylobate.core.structures.column import Column

ALL_ROUND = 0.95
_POOR_FIT, _BENT, _OFF_CENTRE, _TALLEST_CAPITAL = 0.015, 0.01, 0.03, 1.2
"""In base diameters: the median miss, a stray of the axis, a capital's shift, and its height."""
_UNSEEN_BAND, _LOW_GROWTH = 0.4, 0.1
_LEVEL_ENOUGH = 0.5
"""Degrees."""


def understood(shaft: Shaft, fit: Fit, count: int) -> str:
    column, flutes = fit.column, shaft.sections.flutes
    drums = "one drum" if len(column.drums) == 1 else f"{len(column.drums)} drums"
    carved = (
        f" Its shaft has {flutes} flutes or sides, and its diameters are over their edges." if flutes else ""
    )
    half, most = (max(round(1000 * each), 1) for each in fit.misses)
    return (
        f"From {count:,} points: {drums}{' and a capital' * bool(column.capital)}.{carved} Half of the "
        f"shaft's points lie within {half} mm of the fitted drums, and nine in ten within {most} mm."
    )


def _of_its_top(column: Column) -> Iterator[str]:
    if column.drums[-1].top_diameter > 1.05 * column.base_diameter:
        yield "It is wider at its top than at its foot. Is the scan upside down, or its foot worn all round?"
    if not (capital := column.capital):
        return
    if (off := np.hypot(capital.offset_x, capital.offset_y)) > _OFF_CENTRE * column.base_diameter:
        yield (
            f"Its capital's middle is {100 * off:.0f} cm off the shaft's, which counts as "
            f"{np.degrees(off / column.height):.1f}° of lean. Has it shifted? It may instead be broken, be "
            "partly seen, or carry another stone."
        )
    if capital.height > _TALLEST_CAPITAL * column.base_diameter:
        yield f"All of its top {capital.height:.2f} m was taken as the capital. Does another stone lie on it?"


def _tilts_with_its_pavement(shaft: Shaft, tilt: float) -> bool:
    if tilt < _LEVEL_ENOUGH or not len(paving := shaft.paving):
        return False
    slope = np.linalg.lstsq(np.column_stack([paving[:, :2], np.ones(len(paving))]), paving[:, 2])[0][:2]
    return bool(np.degrees(np.hypot(*slope)) < tilt / 4)


_SLENDEREST = 13


def questions(shaft: Shaft, fit: Fit, unaided: bool) -> Iterator[str]:
    if unaided and not shaft.shown:
        yield "It shows no joint in the shaft. Is that a monolith? If not, give the drums' number or heights."
    if fit.misses[0] > _POOR_FIT * fit.column.base_diameter:
        yield "The drums fit the points poorly. Are joints missing, or is the shaft not round?"
    elif fit.bend[1] > _BENT * fit.column.base_diameter:
        yield (
            f"At {fit.bend[0]:.1f} m the shaft is {1000 * fit.bend[1]:.0f} mm off the fitted drums, which "
            "all share one tilt. Is a joint missing, or is a drum tilted on its bed?"
        )
    yield from _of_its_top(fit.column)
    if (slenderness := fit.column.height / fit.column.base_diameter) > _SLENDEREST:
        yield f"It is {slenderness:.0f} diameters tall. Are its heights in the same unit as its plan?"
    if fit.left_out:
        places = some_of(
            [f"{100 * depth:.0f} cm deep at a height of {level:.2f} m" for level, depth in fit.left_out]
        )
        yield (
            f"More stone is lost than a drum table holds, which is one break under each drum: {places}. So "
            "it is weaker than these drums. Should their diameters there be made smaller?"
        )
    if not fit.paved:
        yield "No pavement was found, so its lowest points were taken as its foot. Is that where it stands?"
    if _tilts_with_its_pavement(shaft, fit.column.tilt):
        yield (
            f"What it stands on is tilted with it, by {fit.column.tilt:.1f}°. Is the scan levelled? If not, "
            "that lean is false."
        )
    if shaft.carries:
        yield (
            f"What spreads out above {shaft.height:.2f} m was left out, as a beam. Does the column end there?"
        )
    if fit.foot_seen < LEAST_GIRTH and fit.column.drums[0].chip_depth:
        yield "Stone is lost at its foot, most of which is hidden. Is the loss larger than was seen?"
    if fit.foot_inferred:
        yield "Points are missing at its foot where the pavement was seen. Is stone lost there, as was taken?"
    try:
        tipping_accelerations(fit.column)
    except InputError as error:
        yield f"As fitted, {error} Is the scan levelled, and are the joints right?"


def notes(shaft: Shaft, fit: Fit, drums: int | None, joints: Sequence[float] | None) -> Iterator[str]:
    shown = len(shaft.shown)
    if drums is None and joints is None and shown:
        yield (
            "The joints are those that the scan shows. A tight one, with no step, groove or break, is missed."
        )
    elif drums and drums > shown + 1:
        yield (
            f"The scan shows {shown} of the {drums - 1} joints between drums. The others were spaced evenly."
        )
    levels = np.cumsum([0, *(drum.height for drum in fit.column.drums)])
    if unused := [f"{each:.2f}" for each in sorted(shaft.shown) if np.abs(levels - each).min() > 0.1]:
        yield f"It also shows what may be joints, at {', '.join(unused)} m. They were not taken as such."
    if shaft.raised:
        yield (
            "It was measured from the top of the plinth, step or pedestal under it, which counts as firm and "
            "whole."
        )
    if shaft.moulded:
        yield (
            f"Its moulded base, {shaft.base:.2f} m high, was given the diameter of the shaft that stands on "
            "it, and the deeper of their two losses."
        )
    elif shaft.base > _LOW_GROWTH:
        yield f"What surrounds its lowest {shaft.base:.2f} m was passed over, as growth or rubble."
    if levels[-1] > max(shaft.neck, shaft.sections.level[-1]) + shaft.radius / 2:
        yield "Its top drum is part of what flares as a capital, and was given the shaft's diameter."
    if not fit.column.capital:
        yield "No capital was found, so its highest points were taken as its top."
    for below in np.flatnonzero(np.diff(shaft.sections.level) > _UNSEEN_BAND + shaft.sections.thickness):
        yield "Nothing of it was seen from {:.1f} to {:.1f} m.".format(
            *shaft.sections.level[below : below + 2]
        )
    if fit.foot_seen < LEAST_GIRTH:
        yield "Too little of its foot was seen to tell what is lost there."
    elif (seen := min(fit.foot_seen, shaft.girth)) < ALL_ROUND:
        yield f"About {1 - seen:.0%} of its girth was not seen. Stone that is lost there is not counted."
    if shaft.others:
        yield "Shorter round things beside it were passed over."
