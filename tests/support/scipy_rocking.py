"""The rocking equation by scipy's solve_ivp with events: an independent solver and a speed yardstick."""

import math

import numpy as np
from scipy.integrate import solve_ivp


def peak_tilt(block, ground, dt, rtol=1e-8, max_step=None):
    """Peak θ/α under ``ground`` (g) and for five seconds after it."""
    alpha, p, restitution = block.alpha, block.frequency, block.housner_restitution
    times, limit = np.arange(len(ground)) * dt, math.tan(block.alpha)
    time, rate, side, peak, end = 0.0, 0.0, 0, 0.0, times[-1] + 5

    def equation(t, state):
        angle = alpha - state[0]
        return state[1], -p * p * (
            math.sin(angle) + side * np.interp(t, times, ground, right=0) * math.cos(angle)
        )

    def impact(t, state):
        return state[0] + 1e-13

    def fall(t, state):
        return state[0] - math.pi / 2

    def turn(t, state):
        return state[1]

    impact.terminal, impact.direction, fall.terminal, turn.direction = True, -1, True, -1
    while time < end:
        if rate < 1e-4 * p * alpha:
            later = np.flatnonzero((times > time) & (np.abs(ground) > limit))
            if not len(later):
                break
            first, rate = later[0], 0.0
            side = -np.sign(ground[first])
            crossing = times[first] - dt * (ground[first] + side * limit) / (
                ground[first] - ground[first - 1]
            )
            time = (
                max(time + 1e-9, min(crossing, times[first]))
                if abs(ground[first - 1]) <= limit
                else max(time, times[first - 1])
            )
        run = solve_ivp(
            equation,
            (time, end),
            (0, rate),
            events=(impact, fall, turn),
            rtol=rtol,
            atol=rtol * 1e-2,
            max_step=max_step or dt,
        )
        peak = max(peak, run.y[0].max(), *run.y_events[2].reshape(-1, 2)[:, 0])
        if len(run.t_events[1]):
            return math.pi / 2 / alpha
        time, rate, side = run.t[-1], -restitution * run.y[1, -1], -side
    return peak / alpha
