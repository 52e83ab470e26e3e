"""The records of a queue, packed for the kernel, each with the stretch of it in which anything can happen."""

import math
from collections.abc import Sequence

import numpy as np

from stylobate.core.motions.record import Record
from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.layout import BEAT, MOTION
from stylobate.core.solvers.interface import Excitation

_LEFT_OUT = 1e-3
"""The share of the acceleration's energy that may be left out at each end."""

_LEFT_OUT_IF_CALM = 0.05
"""The share of the acceleration's energy, and of the velocity's, that a run may leave out once it is calm."""

_HARMLESS, _HARMLESS_PUSH, _PUSH_SECONDS = 0.5, 0.05, 1.0
"""As shares of what tips the structure: the most that may be left out of the shaking, and of its mean over a
second. The second keeps a long pulse, which has little of the energy."""

_GENTLE = 3e-3
"""A run starts where the shaking is under this share of its peak, so that the start is no blow."""


def _squares(components: Array) -> Array:
    return np.einsum("ij,ij->j", components, components)


def _reaching(squares: Array, *shares: float) -> Array:
    """The samples by which these shares of the energy have arrived."""
    energy = np.cumsum(squares)
    return np.searchsorted(energy, energy[-1] * np.array(shares))


class _Activity:
    def __init__(self, record: Record) -> None:
        self.axes = record.axes().astype(np.float32)
        second = round(_PUSH_SECONDS / record.dt)
        padded = np.zeros((3, record.samples + second))
        during = slice(second // 2 + 1, second // 2 + 1 + record.samples)
        padded[:, during] = self.axes.T
        velocity = np.cumsum(padded, axis=1)
        size = _squares(padded[:, during])
        push = _squares(velocity[:, second:] - velocity[:, :-second]) / second**2
        self._first, most, self._last = _reaching(size, _LEFT_OUT, 1 - _LEFT_OUT_IF_CALM, 1 - _LEFT_OUT)
        most_velocity = _reaching(_squares(velocity[:, during]), 1 - _LEFT_OUT_IF_CALM)[0]
        self._most = min(max(most, most_velocity), self._last)
        self._threat = np.maximum(size / _HARMLESS**2, push / _HARMLESS_PUSH**2)
        self._gentle = np.r_[0, np.flatnonzero(size <= _GENTLE**2 * size.max())]

    def span(self, tipping: float) -> tuple[int, int, int]:
        """Its first sample, its last for a run that is calm, and its last for any other."""
        telling = np.r_[self._first, self._most, np.flatnonzero(self._threat > tipping**2)]
        first = self._gentle[np.searchsorted(self._gentle, telling.min(), "right") - 1]
        return int(first), int(telling.max() + 1), int(max(telling.max(), self._last) + 1)


def schedule(
    excitations: Sequence[Excitation],
    tipping_g: float,
    stride_seconds: float,
    tail_seconds: float,
    whole: bool = False,
) -> tuple[Array, Array]:
    """The kernel's record of each motion, and all their samples. Times are in strides."""
    records = {id(each.record): each.record for each in excitations}
    activities = {key: _Activity(record) for key, record in records.items()}
    first = dict(zip(records, np.cumsum([0, *(record.samples for record in records.values())]), strict=False))
    motions = []
    for each in excitations:
        record, turn = each.record, math.radians(each.azimuth)
        span = activities[id(record)].span(tipping_g / max(abs(each.scale), 1e-9))
        if whole:
            span = 0, record.samples, record.samples
        seconds = np.array([*span, record.samples]) * record.dt
        seconds[1:] += tail_seconds
        place = first[id(record)], record.samples, record.dt
        strides = BEAT * (seconds // (BEAT * stride_seconds))
        motions.append((*place, each.scale, math.cos(turn), math.sin(turn), *strides))
    samples: list[Array] = [np.zeros((0, 3)), *(each.axes for each in activities.values())]
    return np.array(motions, MOTION), np.concatenate(samples, dtype=np.float32)
