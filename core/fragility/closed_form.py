"""Rocking fragility without any run: Lachanas and Vamvatsikos (2022), Eq. 1-3, after Kazantzi et al. (2021).

The expressions are for ordinary (not pulse-like) motions, against geometric-mean PGA.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from stylobate.core.errors import InputError
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.dem_formula import damage_factors
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.rocking_block import RockingBlock

FREQUENCY_RANGE = (0.7, 5.0)
"""The span of p, 1/s, that the expressions are thought to cover; the source paper was not checked for it."""

BASIS = phrase("Closed-form rocking block (Lachanas and Vamvatsikos 2022)")
DAMAGE_BY_FORMULA = remark(
    "damage_by_formula",
    "Its model sees no lean or lost stone, so its medians are lowered by the formula's factor for them.",
)
_NAMED = {state: LIMIT_STATES[state].threshold for state in ROCKING_STATES}
_ONSET = 0.9631  # C1 of Table 1


def normalised_median(frequency: ArrayLike, threshold: ArrayLike) -> Array:
    """Median PGA / (g tan α) at which θ/α reaches ``threshold`` (Eq. 1 and 2)."""
    p, theta = np.asarray(frequency, float), np.asarray(threshold, float)
    a1, b1 = 0.4231 * p**2.4974, 0.5980 * p**2.5666
    theta_1 = 0.1 * a1 * (1.2 - _ONSET) ** 1.25 - b1 / 100  # By continuity of the two branches.
    start = _ONSET + (1.2 - _ONSET) * theta / theta_1
    middle = ((theta + b1 / 100) / (0.1 * a1)) ** (1 / 1.25) + _ONSET
    overturning = 1.1398 + 8.8161 / p**2
    # As published, the middle branch passes the overturning median: a milder state would need more shaking.
    return np.where(
        theta >= 1, overturning, np.minimum(np.where(theta <= theta_1, start, middle), overturning)
    )


def dispersion(frequency: ArrayLike, threshold: ArrayLike) -> Array:
    """Logarithmic standard deviation (Eq. 3). Its cubics diverge outside their range, so p is held to it."""
    p, theta = np.clip(np.asarray(frequency, float), *FREQUENCY_RANGE), np.minimum(threshold, 0.8)
    a3 = 0.0529 * p**3 - 0.4774 * p**2 + 0.9416 * p + 0.9226
    b3 = 0.0292 * p**3 - 0.2602 * p**2 + 0.9622 * p - 0.2140
    return a3 * theta**b3 / np.exp(theta) + 0.1763


def closed_form(
    structures: Sequence[Asset | RockingBlock], thresholds: Mapping[str, float] | None = None
) -> list[Fragility]:
    """A fragility for each column or colonnade: at the three limit states, or at named values of θ/α.

    It is as published for a sound one, and else lowered by the formula's factor for its lean and loss.
    """
    wanted = thresholds or _NAMED
    curves = closed_form_curves(structures, wanted)
    medians, betas = (
        np.hstack([getattr(each, name) for each in curves.values()]).tolist() for name in ("median", "beta")
    )
    return [
        Fragility(
            "closed_form",
            "PGA",
            dict(zip(curves, map(Lognormal, median, beta), strict=True)),
            BASIS,
            notes=_cautions(each),
        )
        for each, median, beta in zip(structures, medians, betas, strict=True)
    ]


def closed_form_curves(
    structures: Sequence[Asset | RockingBlock], thresholds: Mapping[str, float] = _NAMED
) -> dict[str, Lognormal]:
    """Their parameters have a row for each structure.

    A state of the caller's own takes a factor for damage between those of the named ones.
    """
    if not all(0 < value < np.inf for value in thresholds.values()):
        raise InputError("a θ/α threshold must be a positive number.")
    states = sorted(thresholds, key=thresholds.__getitem__)
    theta = np.array([thresholds[state] for state in states])
    p, tan_alpha = np.array([(block.frequency, block.tan_alpha) for block in map(_block, structures)]).T[
        ..., None
    ]
    medians, betas = normalised_median(p, theta) * tan_alpha, dispersion(p, theta)
    if damaged := {
        at: each for at, each in enumerate(structures) if isinstance(each, Asset) and _is_damaged(each)
    }:
        shares = np.array([np.interp(theta, list(_NAMED.values()), one) for one in np.eye(len(_NAMED))])
        named = [list(LIMIT_STATES).index(state) for state in _NAMED]
        medians[list(damaged)] *= damage_factors(list(damaged.values()))[:, named] @ shares
    return {state: Lognormal(medians[:, [at]], betas[:, [at]]) for at, state in enumerate(states)}


def _block(structure: Asset | RockingBlock) -> RockingBlock:
    return structure.block if isinstance(structure, Asset) else structure


def _is_damaged(asset: Asset) -> bool:
    return bool(asset.lean_deg or asset.base_loss or (asset.survey and asset.survey.is_damaged))


def with_damage(sound: Fragility, asset: Asset) -> Fragility:
    """Another model's curves for a sound block, lowered by the formula's factor for its lean and loss."""
    if not _is_damaged(asset):
        return sound
    factors = dict(zip(LIMIT_STATES, damage_factors([asset])[0].tolist(), strict=True))
    curves = {state: curve.scaled(factors[state]) for state, curve in sound.curves.items()}
    return replace(sound, curves=curves).noting(DAMAGE_BY_FORMULA)


def _cautions(structure: Asset | RockingBlock) -> tuple[Note, ...]:
    notes = [*structure.blocks.cautions] if isinstance(structure, Asset) and structure.blocks else []
    block, (low, high) = _block(structure), FREQUENCY_RANGE
    if not low <= block.frequency <= high:
        notes.append(
            caution(
                "extrapolated",
                "Its size parameter p lies outside the closed form's range of {low:g} to {high:g} 1/s.",
                low=low,
                high=high,
            )
        )
    if block.tan_alpha > 0.6:
        notes.append(
            caution(
                "may_slide", "So squat a block may slide before it rocks, which the closed form leaves out."
            )
        )
    if block.beam_mass_ratio:
        notes.append(
            remark(
                "frame_extension",
                "A colonnade enters the closed form with its frame's p: an extension of the published "
                "method.",
            )
        )
    if isinstance(structure, Asset) and structure.standing_free > (0 if structure.is_colonnade else 1):
        notes.append(
            caution(
                "lone_uncounted",
                "The closed form does not count its lone columns, any of which may fall.",
            )
        )
    if isinstance(structure, Asset) and _is_damaged(structure):
        notes.append(DAMAGE_BY_FORMULA)
    return tuple(notes)
