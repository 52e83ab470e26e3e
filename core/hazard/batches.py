"""A batch of simulated earthquakes, and the residuals that scatter their shaking at the sites."""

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
_PAIRS = 200_000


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
def _normal_table(truncation: float) -> Array:
    tail = ndtr(-truncation)
    return ndtri(tail + (1 - 2 * tail) * (np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


def _random_words(*key: int) -> Array:
    """Two streams of a 16-bit word for each event of a batch. Through a table they are normal."""
    return np.random.PCG64(list(key)).random_raw(BATCH // 2).view(np.uint16).reshape(2, BATCH)


@dataclass(frozen=True)
class Residuals:
    """Truncated at ``truncation`` sigmas: their sum if ``as_a_whole`` (classical hazard), else each."""

    seed: int
    truncation: float
    as_a_whole: bool

    def _normal(self, words: Array) -> tuple[Array, Array]:
        """For PGA and for PGV."""
        first, second = _normal_table(np.inf if self.as_a_whole else self.truncation).take(words)
        return first, np.float32(PGA_PGV_CORRELATION) * first + np.float32(
            np.sqrt(1 - PGA_PGV_CORRELATION**2)
        ) * second

    def _scatter(self, motion: Prediction, between: Array, within: Array) -> Array:
        total = motion.tau * between + motion.phi * within
        if not self.as_a_whole:
            return total
        sigma, tail = np.hypot(motion.tau, motion.phi), float(ndtr(-self.truncation))
        return sigma * ndtri(tail + (1 - 2 * tail) * ndtr(total / sigma))

    def fields(self, batch: Batch, sites: Sites) -> Iterator[tuple[slice, dict[Measure, Array]]]:
        """Dense fields of shape (near sites, events), for a slice of the batch at a time."""
        lon, lat = sites.lon[batch.near], sites.lat[batch.near]
        between = self._normal(_random_words(self.seed, 1, batch.number))
        keys = (zlib.crc32(sites.ids[site].encode()) for site in batch.near)
        words = np.stack([_random_words(self.seed, 2, batch.number, key) for key in keys], 1)
        factors = [square_root(correlation_between(lon, lat, lon, lat, measure)) for measure in MEASURES]
        step = max(256, _PAIRS // len(batch.near))
        for start in range(0, len(batch), step):
            events = slice(start, min(start + step, len(batch)))
            (motions, in_range), noise, fields = batch.motion(events), self._normal(words[..., events]), {}
            for stream, measure in enumerate(MEASURES):
                scatter = self._scatter(
                    motions[measure], between[stream][events], factors[stream] @ noise[stream]
                )
                fields[measure] = np.exp(motions[measure].log_median + scatter) * in_range
            yield events, fields
