"""A batch of simulated earthquakes, and the residuals that scatter their shaking at the sites."""

import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from stylobate.core.hazard.correlation import PGA_PGV_CORRELATION, correlation_between, square_root
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.sites import Sites
from stylobate.core.quantities import MEASURES, Array, Measure

BATCH = 16_384
_PAIRS = 100_000
_WIDEST, _STEPS = 6, 4096
"""Standard deviations, and the steps in each, of the table that truncates residuals."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Up to :data:`BATCH` earthquakes, and the sites that any of them might reach.

    ``number`` seeds its residuals and numbers its events. ``motion`` gives, for a slice of the events, each
    measure's prediction at the ``near`` sites and whether each is in range, all of shape (sites, events).
    """

    number: int
    columns: dict[str, Array]
    near: Array
    motion: Callable[[slice], tuple[dict[Measure, Prediction], Array]]

    def __len__(self) -> int:
        return len(self.columns["magnitude"])


@cache
def _normal_table() -> Array:
    return ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


@cache
def _truncation_table(truncation: float) -> Array:
    """For each step of a normal variable from -:data:`_WIDEST` up, the truncated one of the same fractile."""
    normal, tail = (np.arange(2 * _WIDEST * _STEPS) + 0.5) / _STEPS - _WIDEST, ndtr(-truncation)
    return ndtri(tail + (1 - 2 * tail) * ndtr(normal)).astype(np.float32)


def _random_words(events: int, *key: int) -> Array:
    """Two streams of a 16-bit word for each of a batch's ``events``. Through a table they are normal."""
    bits, draws = np.random.PCG64(list(key)), math.ceil(events / 4)
    first = bits.random_raw(draws)
    second = bits.advance(BATCH // 4 - draws).random_raw(draws)
    return np.array([first, second]).view(np.uint16)


def _normal(words: Array) -> tuple[Array, Array]:
    """For PGA and for PGV."""
    first, second = _normal_table().take(words)
    return first, PGA_PGV_CORRELATION * first + (1 - PGA_PGV_CORRELATION**2) ** 0.5 * second


@dataclass(frozen=True)
class Residuals:
    """The sum of the two residuals is truncated at ``truncation`` sigmas, as in classical hazard."""

    seed: int
    truncation: float

    def _scatter(self, motion: Prediction, between: Array, within: Array) -> Array:
        sigma = np.sqrt(motion.tau * motion.tau + motion.phi * motion.phi)
        normal = (motion.tau * between + motion.phi * within) / sigma
        steps = ((normal + _WIDEST) * _STEPS).astype(np.intp)
        return sigma * _truncation_table(self.truncation).take(steps, mode="clip")

    def fields(self, batch: Batch, sites: Sites) -> Iterator[tuple[slice, dict[Measure, Array]]]:
        """Dense fields of shape (near sites, events), for a slice of the batch at a time."""
        lon, lat = sites.lon[batch.near], sites.lat[batch.near]
        between = _normal(_random_words(len(batch), self.seed, 1, batch.number))
        keys = (zlib.crc32(sites.ids[site].encode()) for site in batch.near)
        words = np.stack([_random_words(len(batch), self.seed, 2, batch.number, key) for key in keys], 1)
        factors = [square_root(correlation_between(lon, lat, lon, lat, measure)) for measure in MEASURES]
        step = max(256, _PAIRS // len(batch.near))
        for start in range(0, len(batch), step):
            events = slice(start, min(start + step, len(batch)))
            (motions, in_range), noise, fields = batch.motion(events), _normal(words[..., events]), {}
            for stream, measure in enumerate(MEASURES):
                scatter = self._scatter(
                    motions[measure], between[stream][events], factors[stream] @ noise[stream]
                )
                fields[measure] = np.exp(motions[measure].log_median + scatter) * in_range
            yield events, fields
