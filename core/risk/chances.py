"""A stack of fragilities at every level of shaking, with what its doubts need to know."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stylobate.core.fragility.by_magnitude import MAGNITUDES, Family, Mix
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.magnitudes import KNOTS
from stylobate.core.hazard.occurrence import COARSE, LOG_STEP, Occurrence, levels
from stylobate.core.quantities import Array

_LEAST_CHANCE = 1e-30


@dataclass(frozen=True, eq=False)
class Chances:
    """One state's ``probability`` and its ``mean_square`` over the magnitudes, by asset and level.

    By asset: how fast ln(rate) falls with ln(median), and the mean magnitude behind the rate, or NaN.
    """

    state: str
    probability: Array
    mean_square: Array
    steepness: Array
    magnitude: Array


def _plain(stack: Fragility, occurrence: Occurrence) -> Iterator[Chances]:
    between = (occurrence.rates[:, 1:] + occurrence.rates[:, :-1]) / 2
    for state, probability in stack.exceedance(levels(stack.measure)[None]).items():
        rate = (occurrence.rates * probability).sum(axis=1)
        with np.errstate(invalid="ignore"):
            steepness = np.nan_to_num((between * np.diff(probability)).sum(axis=1) / rate / LOG_STEP)
        magnitude = np.full(len(rate), stack.magnitudes.get(state, np.nan))
        yield Chances(state, probability, probability**2, np.maximum(steepness, 0), magnitude)


def _at_every_level(at_knots: Array, knots: slice) -> Array:
    """Straight in the logarithm, which keeps the states in order; and level beyond those knots."""
    logs = np.log(np.maximum(at_knots, _LEAST_CHANCE))
    steps = np.diff(logs, append=logs[:, -1:])[..., None] * (np.arange(COARSE) / COARSE)
    within = np.exp(logs[..., None] + steps).reshape(len(logs), -1)
    return np.pad(within, ((0, 0), (COARSE * knots.start, COARSE * (len(KNOTS) - knots.stop))), mode="edge")


def _in_play(occurrence: Occurrence) -> slice:
    """The knots round all the shaking that occurs."""
    occurring = np.flatnonzero(occurrence.rates.any(axis=0)) // COARSE
    return (
        slice(max(occurring[0] - 2, 0), min(occurring[-1] + 3, len(KNOTS))) if len(occurring) else slice(0, 2)
    )


def _by_magnitude(family: Family, mix: Mix, occurrence: Occurrence) -> Iterator[Chances]:
    """Worked out at every :data:`COARSE`-th level, which moves a rate by about 0.3%."""
    knots, held = _in_play(occurrence), np.clip(mix.magnitudes, MAGNITUDES[0], MAGNITUDES[-1])
    if mix.pgv is KNOTS:
        shares = mix.shares[..., knots, :].astype(float)
        remoteness = 0.0 if mix.remoteness is None else mix.remoteness[..., knots, :]
    else:
        shares, remoteness = mix.at(KNOTS[knots])
    nearest = np.pad(occurrence.rates, ((0, 0), (COARSE // 2, 0)))[:, : COARSE * len(KNOTS)]
    rates = nearest.reshape(len(nearest), -1, COARSE)[:, knots].sum(axis=2)[..., None] * shares
    padded = np.pad(rates, ((0, 0), (1, 1), (0, 0)))
    falls = (padded[:, :-2] - padded[:, 2:]) / (2 * COARSE * LOG_STEP)  # The steepness, summed by parts.
    weights = np.stack([rates, falls, rates * held], axis=1).reshape(len(rates), 3, -1)
    capped: dict[str, Array] = {}
    for state, curve in family.items():
        each = np.broadcast_to(curve.by_magnitude(KNOTS[None, knots], held, remoteness), rates.shape)
        if milder := LIMIT_STATES[state].after:
            each = np.minimum(each, capped[milder])
        capped[state] = each
        rate, fall, moment = (weights @ each.reshape(len(each), -1, 1))[..., 0].T
        mean_square = probability = _at_every_level(np.einsum("...k,...k", each, shares), knots)
        if occurrence.squares is not None:
            mean_square = _at_every_level(np.einsum("...k,...k", each**2, shares), knots)
        with np.errstate(invalid="ignore", divide="ignore"):
            steepness, magnitude = np.maximum(np.nan_to_num(fall / rate), 0), moment / rate
        yield Chances(state, probability, mean_square, steepness, magnitude)


def chances_of(stack: Fragility, occurrence: Occurrence, mix: Mix | None) -> Iterator[Chances]:
    """``occurrence`` has a row for each asset, and so has ``mix``, if the hazard knows its magnitudes."""
    if isinstance(stack.curves, Family):
        return _by_magnitude(stack.curves, mix or stack.curves.mix, occurrence)
    return _plain(stack, occurrence)
