"""The nonlinear rocking equation, by Runge-Kutta steps (RK4) with uplift and impact located inside them.

Between impacts the block stays on one ``side``, and its tilt φ = |θ| obeys
φ'' = −p² [sin(α − φ) + side · a cos(α − φ)], with the ground acceleration a in g.
"""

import math
from typing import NamedTuple

from stylobate.core.compiled import compiled
from stylobate.core.quantities import Array

FALLEN = math.pi / 2
_AT_REST = 1e-5
"""A rebound slower than this fraction of pα, which could lift the block by 1e-10 α, ends the rocking."""

_LONGEST_FREE_SECONDS = 120.0


class Block(NamedTuple):
    alpha: float
    p: float
    restitution: float


@compiled(inline="always")
def _acceleration(block: Block, tilt: float, push: float) -> float:
    angle = block.alpha - tilt
    return -(block.p**2) * (math.sin(angle) + push * math.cos(angle))


@compiled()
def _step(block: Block, tilt: float, rate: float, push: float, jerk: float, h: float) -> tuple[float, float]:
    """The Runge-Kutta-Nyström step, which needs three evaluations because the force has no velocity in it."""
    k1 = _acceleration(block, tilt, push)
    k2 = _acceleration(block, tilt + h / 2 * rate + h * h / 8 * k1, push + jerk * h / 2)
    k3 = _acceleration(block, tilt + h * rate + h * h / 2 * k2, push + jerk * h)
    return tilt + h * rate + h * h / 6 * (k1 + 2 * k2), rate + h / 6 * (k1 + 4 * k2 + k3)


@compiled()
def _impact_within(tilt: float, rate: float, end_tilt: float, end_rate: float, h: float) -> float:
    """When the cubic through both ends of a step reaches zero."""
    square = 3 * (end_tilt - tilt) - h * (2 * rate + end_rate)
    cube = 2 * (tilt - end_tilt) + h * (rate + end_rate)
    low, high = 0.0, 1.0
    for _ in range(36):
        middle = (low + high) / 2
        if tilt + middle * (h * rate + middle * (square + middle * cube)) > 0:
            low = middle
        else:
            high = middle
    return high * h


@compiled(nogil=True)
def rock(
    block: Block,
    ground: Array,
    scale: float,
    dt: float,
    parts: int,
    start: float,
    history: Array,
    impacts: Array,
) -> tuple[float, int]:
    """The peak tilt (:data:`FALLEN` if it fell) and the number of impacts, from rest at the angle ``start``.

    Each sample of ``ground`` is crossed in ``parts`` steps. θ at the samples and the times of the impacts are
    written to ``history`` and ``impacts`` for as long as those last. The run goes on after the record until
    an impact has passed and the next peak, after which the block can only settle.
    """
    threshold, h = math.tan(block.alpha), dt / parts
    side, tilt, rate = math.copysign(1.0, start), abs(start), 0.0
    rocking, peak, count, free_impacts = tilt > 0, tilt, 0, 0
    for sample in range(len(ground) + int(_LONGEST_FREE_SECONDS / dt)):
        if sample < len(history):
            history[sample] = side * tilt
        free = sample >= len(ground) - 1
        if free and sample >= len(history) and (not rocking or (free_impacts > 0 and rate < 0)):
            break
        first = 0.0 if free else scale * ground[sample]
        last = 0.0 if free else scale * ground[sample + 1]
        if not rocking and max(abs(first), abs(last)) <= threshold:
            continue
        jerk, time = (last - first) / dt, 0.0
        while time < dt * (1 - 1e-12):
            now = first + jerk * time
            if not rocking:
                if abs(now) <= threshold:
                    if abs(last) <= threshold:
                        break
                    now = math.copysign(threshold, last)
                    time = max(time, (now - first) / jerk)
                rocking, side = True, -math.copysign(1.0, now)
            span = min(h, dt - time)
            new_tilt, new_rate = _step(block, tilt, rate, side * now, side * jerk, span)
            if new_tilt > 0:
                if rate > 0 > new_rate:
                    peak = max(peak, tilt + rate * rate * span / (rate - new_rate) / 2)
                tilt, rate, peak = new_tilt, new_rate, max(peak, new_tilt)
                if tilt >= FALLEN:
                    history[sample + 1 :] = side * FALLEN
                    return FALLEN, count
            else:
                span = max(_impact_within(tilt, rate, new_tilt, new_rate, span), 1e-6 * h)
                tilt, rate = (
                    0.0,
                    -block.restitution * _step(block, tilt, rate, side * now, side * jerk, span)[1],
                )
                side = -side
                if count < len(impacts):
                    impacts[count] = sample * dt + time + span
                count, free_impacts = count + 1, free_impacts + free
                if rate < _AT_REST * block.p * block.alpha:
                    rocking, rate = False, 0.0
            time += span
    return peak, count
