"""Probit and logistic regression of a yes-or-no outcome on log intensity, for many weightings at once."""

import numpy as np
from scipy.special import expit, log_ndtr

from stylobate.core.quantities import Array


def no_estimate(log_intensity: Array, hits: Array, misses: Array) -> str | None:
    """Why the likelihood of these counts has no maximum, if it has none."""
    if not hits.any():
        return "no run reaches it. Add stronger shaking"
    if not misses.any():
        return "every run reaches it. Add weaker shaking"
    reached, spared = log_intensity[hits > 0], log_intensity[misses > 0]
    if np.ptp(log_intensity[(hits + misses) > 0]) == 0:
        return "all the runs are at one intensity"
    if spared.max() <= reached.min():
        near = np.exp((spared.max() + reached.min()) / 2)
        return (
            f"the runs are perfectly separated near {near:.3g}, so their scatter is unknown. Add runs there"
        )
    if np.average(log_intensity, weights=hits) <= np.average(log_intensity, weights=misses):
        return "it is not reached more often as the shaking grows"
    return None


def binomial_regression(x: Array, hits: Array, misses: Array, probit: bool) -> Array:
    """Rows of (intercept, slope) by Newton's method; NaN where no estimate exists.

    The counts have the shape (weightings, points).
    """
    sound = np.array([no_estimate(x, *counts) is None for counts in zip(hits, misses, strict=True)])
    hits, misses, centred = hits[sound], misses[sound], x - x.mean()
    powers = np.column_stack([np.ones_like(x), centred, centred**2])
    estimate, step = np.zeros((len(hits), 2)), np.zeros((len(hits), 2))
    for _ in range(200):
        z = estimate @ powers[:, :2].T
        if probit:
            density = -(z**2) / 2 - np.log(2 * np.pi) / 2
            up, down = np.exp(density - log_ndtr(z)), np.exp(density - log_ndtr(-z))
            curvature = hits * up * (up + z) + misses * down * (down - z)
        else:
            up, down = expit(-z), expit(z)
            curvature = (hits + misses) * up * down
        score, (a, b, c) = (hits * up - misses * down) @ powers[:, :2], (curvature @ powers).T
        step = (
            np.column_stack([c * score[:, 0] - b * score[:, 1], a * score[:, 1] - b * score[:, 0]])
            / (a * c - b * b)[:, None]
        )
        estimate += step
        if not (np.abs(step) > 1e-9 * (1 + np.abs(estimate))).any():
            break
    estimate[~(np.abs(step) < 1e-6 * (1 + np.abs(estimate))).all(axis=1)] = np.nan
    found = np.full((len(sound), 2), np.nan)
    found[sound] = np.column_stack([estimate[:, 0] - estimate[:, 1] * x.mean(), estimate[:, 1]])
    return found
