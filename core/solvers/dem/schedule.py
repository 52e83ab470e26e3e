"""The records of a queue, packed for the kernel, each with the stretch of it in which anything can happen."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from stylobate.core.motions.record import Record
from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.layout import MOTION
from stylobate.core.solvers.interface import Excitation

_LEFT_OUT = 1e-3
"""The share of the acceleration's energy that may be left out at each end."""

_HARMLESS, _HARMLESS_PUSH, _PUSH_SECONDS = 0.5, 0.05, 1.0
"""As shares of what tips the structure: the most that may be left out of the shaking, and of its mean over a
second. The second keeps a long pulse, which has little of the energy."""

_GENTLE = 3e-3
"""A run starts where the shaking is under this share of its peak, so that the start is no blow."""


class _Activity:
    def __init__(self, record: Record) -> None:
        self.axes = record.axes().astype(np.float32)
        push = uniform_filter1d(self.axes, round(_PUSH_SECONDS / record.dt), axis=0, mode="constant")
        size, push = (np.sqrt(np.einsum("ij,ij->i", each, each)) for each in (self.axes, push))
        energy = np.cumsum(size**2, dtype=float)
        self._first, self._last = np.searchsorted(energy, energy[-1] * np.array([_LEFT_OUT, 1 - _LEFT_OUT]))
        self._threat = np.maximum(size / _HARMLESS, push / _HARMLESS_PUSH)
        self._gentle = np.r_[0, np.flatnonzero(size <= _GENTLE * size.max())]

    def span(self, tipping: float) -> tuple[int, int]:
        """Its first and last sample."""
        telling = np.r_[self._first, self._last, np.flatnonzero(self._threat > tipping)]
        return int(self._gentle[np.searchsorted(self._gentle, telling.min(), "right") - 1]), int(
            telling.max() + 1
        )


def schedule(
    excitations: Sequence[Excitation], tipping_g: float, stride_seconds: float, tail_seconds: float
) -> tuple[Array, Array]:
    """The kernel's record of each motion, and all their samples."""
    records = {id(each.record): each.record for each in excitations}
    activities = {key: _Activity(record) for key, record in records.items()}
    first = dict(zip(records, np.cumsum([0, *(record.samples for record in records.values())]), strict=False))
    motions = []
    for each in excitations:
        record, turn = each.record, math.radians(each.azimuth)
        start, quiet = activities[id(record)].span(tipping_g / max(abs(each.scale), 1e-9))
        seconds = np.array([start, quiet, record.samples]) * record.dt + [0, tail_seconds, tail_seconds]
        place = first[id(record)], record.samples, record.dt
        motions.append((*place, each.scale, math.cos(turn), math.sin(turn), *(seconds / stride_seconds)))
    samples: list[Array] = [np.zeros((0, 3)), *(each.axes for each in activities.values())]
    return np.array(motions, MOTION), np.concatenate(samples, dtype=np.float32)
