"""A stack of fragilities at every level of shaking, and what each answer would do to it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from stylobate.core.fragility.averaged import Alike, moves_by_its_tail, weakening
from stylobate.core.fragility.by_magnitude import MAGNITUDES, Family, Mix
from stylobate.core.fragility.limit_states import LIMIT_STATES, SHIFT_STATES
from stylobate.core.hazard.magnitudes import KNOTS
from stylobate.core.hazard.occurrence import COARSE, LOG_STEP, Occurrence, levels
from stylobate.core.quantities import Array
from stylobate.core.risk.answer_rates import AnswerRates

_LEAST_CHANCE, _MOST_EASING, _FLATTEST, _STEEPEST = 1e-30, 0.5, 1e-3, 20
T = TypeVar("T")
_SHIFTS = np.arange(-48, 161, 8)
"""In levels: those of a curve at which its rate is worked out."""


@dataclass(frozen=True, eq=False)
class Chances:
    """One state's ``probability`` and its ``mean_square`` over the magnitudes, by asset and level.

    Those are for the monument as it is described. So are, by asset, how fast ln(rate) falls with ln(median);
    the ``easing``, which is the share of that steepness that goes as ln(rate) rises by 1; and the mean
    magnitude behind the rate, or NaN. By asset and answer, ``effects`` are the rise of ln(rate), and
    ``scales`` how many times steeper it then is.
    """

    state: str
    probability: Array
    mean_square: Array
    steepness: Array
    easing: Array
    magnitude: Array
    effects: Array
    scales: Array


def _wanted(by_state: Mapping[str, T], shifts: bool) -> Iterator[tuple[str, T]]:
    return ((state, each) for state, each in by_state.items() if shifts or state not in SHIFT_STATES)


def _steepness(rate: Array, fall: Array) -> Array:
    """Where no shaking does harm, a weaker monument's rate would rise from nothing."""
    steepest = np.full(rate.shape, float(_STEEPEST))
    return np.clip(np.divide(fall, rate, out=steepest, where=rate > 0), _FLATTEST, _STEEPEST)


def _slopes(rate: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """The steepness and the easing, from a rate and its derivatives by ln(shaking)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        easing = np.nan_to_num(1 - rate / first * second / first)
    return _steepness(rate, first), np.clip(easing, 0, _MOST_EASING)


def _moved(rates: Array, probability: Array, falls: Array) -> tuple[Array, Array]:
    """The effects and scales of lowering one curve's log capacity by ``falls``."""
    levels = probability.shape[-1]
    padded = np.pad(
        np.broadcast_to(probability, rates.shape), ((0, 0), (-_SHIFTS[0], _SHIFTS[-1])), mode="edge"
    )
    sums = [np.einsum("al,al->a", rates, padded[:, start : start + levels]) for start in _SHIFTS - _SHIFTS[0]]
    logs = np.log(np.maximum(np.column_stack(sums), _LEAST_CHANCE))
    slopes = np.clip(np.gradient(logs, _SHIFTS * LOG_STEP, axis=1), 0.1, _STEEPEST)
    slopes[logs <= np.log(_LEAST_CHANCE)] = _STEEPEST
    place = np.interp(np.column_stack([0 * falls[:, :1], falls]), _SHIFTS * LOG_STEP, np.arange(len(_SHIFTS)))
    below = np.minimum(place.astype(int), len(_SHIFTS) - 2)
    logs, slopes = (
        np.take_along_axis(each, below, 1) * (below + 1 - place)
        + np.take_along_axis(each, below + 1, 1) * (place - below)
        for each in (logs, slopes)
    )
    return logs[:, 1:] - logs[:, :1], slopes[:, 1:] / slopes[:, :1]


def _plain(alike: Alike, occurrence: Occurrence, shifts: bool) -> Iterator[Chances]:
    stack, between = alike.fragility, (occurrence.rates[:, 1:] + occurrence.rates[:, :-1]) / 2
    falling = -np.diff(occurrence.rates) / LOG_STEP
    for state, probability in _wanted(stack.described.exceedance(levels(stack.measure)[None]), shifts):
        rate, rises = (occurrence.rates * probability).sum(axis=1), np.diff(probability) / LOG_STEP
        slopes = _slopes(rate, *((each * rises).sum(axis=1) for each in (between, falling)))
        magnitude = np.full(len(rate), stack.magnitudes.get(state, np.nan))
        falls = weakening(alike.possible, state, moves_by_its_tail(stack))
        moved = _moved(occurrence.rates, probability, falls)
        yield Chances(state, probability, probability**2, *slopes, magnitude, *moved)


def _answered(answers: AnswerRates | None, state: str, rate: Array, steepness: Array) -> tuple[Array, Array]:
    """The effects and scales, against the described monument's ``rate`` and ``steepness``."""
    if answers is None:
        return np.zeros((len(rate), 1)), np.ones((len(rate), 1))
    rates, falls = answers.of(state, rate)
    effects = np.log(np.maximum(rates, _LEAST_CHANCE) / np.where(rate > 0, rate, _LEAST_CHANCE)[:, None])
    return effects, _steepness(rates, falls) / steepness[:, None]


def _at_every_level(at_knots: Array, knots: slice) -> Array:
    """Straight in the logarithm, which keeps the states in order; and level beyond those knots."""
    logs = np.log(np.maximum(at_knots, _LEAST_CHANCE))
    steps = np.diff(logs, append=logs[:, -1:])[..., None] * (np.arange(COARSE) / COARSE)
    within = np.exp(logs[..., None] + steps).reshape(len(logs), -1)
    return np.pad(within, ((0, 0), (COARSE * knots.start, COARSE * (len(KNOTS) - knots.stop))), mode="edge")


def _at_knots(rates: Array) -> Array:
    """Each level's rate, shared between the two knots round it."""
    by_knot, onward = rates.reshape(len(rates), -1, COARSE), np.arange(COARSE) / COARSE
    found, passed = by_knot @ (1 - onward), by_knot @ onward
    found[:, 1:] += passed[:, :-1]
    found[:, -1] += passed[:, -1]
    return found


def _in_play(occurrence: Occurrence) -> slice:
    """The knots round all the shaking that occurs."""
    occurring = np.flatnonzero(occurrence.rates.any(axis=0)) // COARSE
    return (
        slice(max(occurring[0] - 2, 0), min(occurring[-1] + 3, len(KNOTS))) if len(occurring) else slice(0, 2)
    )


def _by_magnitude(
    alike: Alike, family: Family, mix: Mix, occurrence: Occurrence, shifts: bool
) -> Iterator[Chances]:
    """Worked out at every :data:`COARSE`-th level, which moves a rate by about 0.3%."""
    knots, held = _in_play(occurrence), np.clip(mix.magnitudes, MAGNITUDES[0], MAGNITUDES[-1])
    shares, everywhere = (mix.shares, mix.remoteness) if mix.pgv is KNOTS else mix.at(KNOTS)
    everywhere = np.broadcast_to(
        0.0 if everywhere is None else everywhere, (len(occurrence.rates), len(KNOTS), len(held))
    )
    shares = np.broadcast_to(shares, everywhere.shape)[:, knots].astype(float)
    remoteness = np.ascontiguousarray(everywhere[:, knots].transpose(1, 2, 0), np.float32)
    rates = _at_knots(occurrence.rates)[:, knots, None] * shares
    padded = np.pad(rates, ((0, 0), (1, 1), (0, 0)))
    falls = (padded[:, :-2] - padded[:, 2:]) / (2 * COARSE * LOG_STEP)  # The steepness, summed by parts.
    bends = np.diff(padded, 2, axis=1) / (COARSE * LOG_STEP) ** 2
    weights = np.stack([rates, falls, bends, rates * held], axis=1).reshape(len(rates), 4, -1)
    answers = None
    if not alike.possible.is_certain:
        tables = Family(alike.possible.tables).widened(alike.fragility.added_dispersion).tables
        answers = AnswerRates(tables, np.stack([rates, falls], axis=1), everywhere, knots, held)
    capped: dict[str, Array] = {}
    stacked = Family(family.tables.reshape(-1, *family.tables.shape[-3:]).astype(np.float32))
    for state, curve in _wanted(stacked, shifts):
        each = np.ascontiguousarray(curve.on_grid(KNOTS[knots], held, remoteness).transpose(2, 0, 1))
        if milder := LIMIT_STATES[state].after:
            each = np.minimum(each, capped[milder])
        capped[state] = each
        rate, fall, bend, moment = (weights @ each.reshape(len(each), -1, 1))[..., 0].T
        mean_square = probability = _at_every_level(np.einsum("...k,...k", each, shares), knots)
        if occurrence.squares is not None:
            mean_square = _at_every_level(np.einsum("...k,...k", each**2, shares), knots)
        with np.errstate(invalid="ignore", divide="ignore"):
            magnitude = moment / rate
        steepness, easing = _slopes(rate, fall, bend)
        answered = _answered(answers, state, (occurrence.rates * probability).sum(axis=1), steepness)
        yield Chances(state, probability, mean_square, steepness, easing, magnitude, *answered)


def chances_of(alike: Alike, occurrence: Occurrence, mix: Mix | None, shifts: bool) -> Iterator[Chances]:
    """``occurrence`` has a row for each asset, and so has ``mix``, if the hazard knows its magnitudes."""
    if isinstance(curves := alike.fragility.curves, Family):
        return _by_magnitude(alike, curves, mix or curves.mix, occurrence, shifts)
    return _plain(alike, occurrence, shifts)
