"""Curves from runs: Diamantopoulos and Fragiadakis (2024), Eq. 4-11, and Psycharis et al. (2013), Eq. 1-4.

Every fit is repeated on bootstrap samples of the records, which give its intervals.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import expit, ndtr

from stylobate.core.errors import InputError
from stylobate.core.fragility.curves import Lognormal, Tabulated
from stylobate.core.fragility.regression import binomial_regression, no_estimate
from stylobate.core.quantities import Array

REPLICATES = 200
BINS = 12
_MOST_BINS = 40
_MOST_POINTS = 2000
_LEAST_SOUND = 0.75
"""With fewer of the bootstrap samples than this able to give a curve, its interval would mean nothing."""


class NoEstimate(InputError):
    """The runs cannot give this curve. No curve is made up."""


@dataclass(frozen=True, eq=False)
class Observations:
    """A value per run. ``demand`` is 0 for a run that stayed at rest, and infinite for a collapse.

    Runs with the same ``record`` number are resampled together.
    """

    intensity: Array
    demand: Array
    record: Array

    @cached_property
    def _draws(self) -> tuple[Array, Array]:
        """Each run's record from 0, and how often each is drawn: once each, then per replicate."""
        distinct, record = np.unique(self.record, return_inverse=True)
        count = len(distinct)
        drawn = np.random.default_rng(0).multinomial(
            count, np.full(count, 1 / count), REPLICATES if count > 1 else 0
        )
        return record, np.vstack([np.ones(count, np.float32), drawn.astype(np.float32)])

    def sums(self, values: Array, group: Array) -> Array:
        """Sums of ``values`` over each group of runs, of shape (1 + replicates, groups)."""
        record, drawn = self._draws
        by_record = sparse.csr_array(
            (np.asarray(values, float), (group, record)), (group.max() + 1, drawn.shape[1])
        )
        return (by_record @ drawn.T).T

    def points(self) -> tuple[Array, Array]:
        """Distinct log intensities, and each run's among them. Very many are pooled into fine classes."""
        logs = np.log(self.intensity).round(9)
        distinct, group = np.unique(logs, return_inverse=True)
        if len(distinct) > _MOST_POINTS:
            group = np.unique(
                ((logs - distinct[0]) / np.ptp(distinct) * _MOST_POINTS).round(), return_inverse=True
            )[1]
        return np.bincount(group, logs) / np.bincount(group), group

    def moments(self, threshold: float, group: Array, lognormal: bool = True) -> Array:
        """P(demand ≥ threshold) in each group, with rest and collapse kept apart from a lognormal middle."""
        moving = (self.demand > 0) & np.isfinite(self.demand)
        logs = np.log(np.where(moving, self.demand, 1))
        parts = np.ones(len(logs)), self.demand >= threshold, np.isinf(self.demand), moving, logs, logs**2
        runs, counted, collapsed, count, total, squares = (self.sums(part, group) for part in parts)
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = np.sqrt((squares - total**2 / count) / (count - 1))
            modelled = collapsed + count * ndtr((total / count - np.log(threshold)) / spread)
            # One value, or several equal ones, has no spread: there the runs are counted.
            return np.where(lognormal & (count > 1) & (spread > 1e-6), modelled, counted) / runs


def _sound(rows: Array) -> tuple[Array, Array | None]:
    """The estimate itself, and those of the replicates that have one."""
    if not np.isfinite(rows[0]).all():
        raise NoEstimate("the fit does not converge")
    kept = rows[1:][np.isfinite(rows[1:]).all(axis=1)]
    return rows[0], kept if len(kept) >= _LEAST_SOUND * REPLICATES else None


def _likeliest(x: Array, hits: Array, misses: Array) -> Lognormal:
    if reason := no_estimate(x, hits[0], misses[0]):
        raise NoEstimate(reason)
    intercept, slope = binomial_regression(x, hits, misses, probit=True).T
    with np.errstate(over="ignore"):
        (median, beta), replicates = _sound(np.column_stack([np.exp(-intercept / slope), 1 / slope]))
    return Lognormal(float(median), float(beta), replicates)


def fit_counts(intensity: Array, runs: Array, exceedances: Array) -> Lognormal:
    """Maximum likelihood on counts (Baker 2015). Without records to resample, each stripe's runs are."""
    runs, exceedances = np.asarray(runs, int), np.asarray(exceedances, int)
    hits = np.vstack(
        [exceedances, np.random.default_rng(0).binomial(runs, exceedances / runs, (REPLICATES, len(runs)))]
    )
    return _likeliest(np.log(intensity), hits, runs - hits)


def fit_likelihood(observations: Observations, threshold: float) -> Lognormal:
    """The lognormal curve of greatest likelihood, for stripes or a cloud (Eq. 9-11)."""
    x, group = observations.points()
    reached = observations.demand >= threshold
    return _likeliest(x, observations.sums(reached, group), observations.sums(~reached, group))


def _require_both_outcomes(observations: Observations, threshold: float) -> None:
    reached = observations.demand >= threshold
    if reached.all() or not reached.any() or np.ptp(np.log(observations.intensity)) < 1e-6:
        raise NoEstimate(
            no_estimate(np.log(observations.intensity).round(6), reached, ~reached) or "too few intensities"
        )


def _by_group(observations: Observations, threshold: float, keys: Array, lognormal: bool) -> Tabulated:
    group = np.unique(keys, return_inverse=True)[1]
    rows = observations.moments(threshold, group, lognormal)
    best, replicates = _sound(np.where(np.isnan(rows), rows[0], rows))
    return Tabulated(np.bincount(group, observations.intensity) / np.bincount(group), best, replicates)


def fit_stripes(observations: Observations, threshold: float, striped: bool = True) -> Tabulated:
    """A point per stripe (Eq. 4 and 7). Runs that are not ``striped`` go into 12 bins of equal width.

    Near uplift the rotations span decades, and a lognormal through them has a tail that no run reaches.
    """
    _require_both_outcomes(observations, threshold)
    values = observations.intensity
    bins = np.minimum((values - values.min()) / np.ptp(values) * BINS, BINS - 1).astype(int)
    return _by_group(observations, threshold, np.log(values).round(9) if striped else bins, lognormal=True)


def fit_counted(observations: Observations, threshold: float, striped: bool = True) -> Tabulated:
    """The share of each stripe's runs that reach the threshold.

    Runs that are not ``striped`` go into bins of equal width in log intensity, more of them for more runs.
    """
    _require_both_outcomes(observations, threshold)
    logs = np.log(observations.intensity)
    count = np.clip(round(np.sqrt(len(logs))), 4, _MOST_BINS)
    bins = np.minimum((logs - logs.min()) / np.ptp(logs) * count, count - 1).astype(int)
    return _by_group(observations, threshold, logs.round(9) if striped else bins, lognormal=False)


def _logistic(observations: Observations, happened: Array, grid: Array) -> Array:
    """The chance of something that grows with intensity (Eq. 8).

    A clean threshold, as for uplift, is a step.
    """
    x, group = observations.points()
    hits, misses = observations.sums(happened, group), observations.sums(~happened, group)
    intercept, slope = binomial_regression(x, hits, misses, probit=False).T
    chance = expit(intercept[:, None] + slope[:, None] * grid)
    first, last = np.where(hits > 0, x, np.inf).min(axis=1), np.where(misses > 0, x, -np.inf).max(axis=1)
    for row in np.flatnonzero(last <= first):
        chance[row] = grid >= (first[row] + last[row]) / 2
    return chance


def fit_cloud(observations: Observations, threshold: float) -> Tabulated:
    """A log-log line through the runs that rock, with logistic chances of rest and of collapse."""
    _require_both_outcomes(observations, threshold)
    x, demand = np.log(observations.intensity), observations.demand
    grid = np.linspace(x.min(), x.max(), 80)
    chance = collapse = _logistic(observations, np.isinf(demand), grid)
    if np.isfinite(threshold):
        moving = (demand > 0) & np.isfinite(demand)
        y, one_group = np.log(np.where(moving, demand, 1)), np.zeros(len(x), int)
        n, sx, sy, sxx, sxy, syy = (
            observations.sums(moving * v, one_group) for v in (1, x, y, x * x, x * y, y * y)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (sxy - sx * sy / n) / (sxx - sx * sx / n)
            spread = np.sqrt((syy - sy * sy / n - slope * (sxy - sx * sy / n)) / (n - 2))
            middle = ndtr((sy / n + slope * (grid - sx / n) - np.log(threshold)) / spread)
        if not (n[0, 0] > 3 and slope[0, 0] > 0):
            raise NoEstimate(
                "too few runs rock without falling, or their response does not grow with the shaking"
            )
        chance = collapse + middle * np.maximum(_logistic(observations, demand > 0, grid) - collapse, 0)
    return Tabulated(np.exp(grid), *_sound(chance))
