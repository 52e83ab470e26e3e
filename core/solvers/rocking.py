"""Planar rocking of a column or colonnade under one component (Diamantopoulos and Fragiadakis 2024)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylobate.core.compiled import processor_seconds
from stylobate.core.errors import InputError
from stylobate.core.quantities import Array
from stylobate.core.solvers import rocking_kernel
from stylobate.core.solvers.interface import Excitation, Replay
from stylobate.core.structures.rocking_block import RockingBlock

_PHASE_PER_STEP = 0.04
"""p times the longest step."""

_REPLAY_FRAME_SECONDS = 0.04
_REPLAY_TAIL_SECONDS = 8.0


@dataclass(frozen=True)
class RockingSolver:
    """``restitution`` multiplies the angular velocity at each impact; by default it is Housner's."""

    block: RockingBlock
    restitution: float | None = None

    def __post_init__(self) -> None:
        if self.restitution is not None and not 0 <= self.restitution <= 1:
            raise InputError(f"the restitution is {self.restitution:g}; it must be from 0 to 1.")

    def integrate(
        self, ground: Array, dt: float, scale: float = 1.0, start: float = 0.0, seconds_kept: float = 0.0
    ) -> tuple[float, Array, Array]:
        """Peak |θ|, then θ at every ``dt`` and the times of the impacts, both for the first ``seconds_kept``.

        ``ground`` is in g; the block is released from rest at the angle ``start``.
        """
        block = self.block
        restitution = block.housner_restitution if self.restitution is None else self.restitution
        constants = rocking_kernel.Block(block.alpha, block.frequency, float(restitution))
        history = np.zeros(math.ceil(seconds_kept / dt))
        impacts = np.zeros(len(history))
        parts = math.ceil(dt * block.frequency / _PHASE_PER_STEP)
        ground = np.require(ground, float, ["C", "W"])
        peak, count = rocking_kernel.rock(
            constants, ground, float(scale), float(dt), parts, float(start), history, impacts
        )
        return peak, history, impacts[:count]

    def _top(self, tilt: Array) -> Array:
        """Horizontal displacement of the top's centre, over the width."""
        return np.sin(np.abs(tilt)) / self.block.tan_alpha + (1 - np.cos(tilt)) / 2

    def run(self, excitations: Sequence[Excitation]) -> pd.DataFrame:
        peaks = np.array(
            [self.integrate(_ground(each), each.record.dt, each.scale)[0] for each in excitations]
        )
        return pd.DataFrame(
            {
                "uplifted": peaks > 0,
                "collapsed": peaks >= rocking_kernel.FALLEN,
                "u_top": self._top(peaks),
                "theta_over_alpha": peaks / self.block.alpha,
                "unstable": False,
            }
        )

    def runs_in_hand(self) -> float:
        """A whole batch takes only a moment."""
        return 0.0

    def seconds_per_run(self, sample: Sequence[Excitation]) -> float:
        self.run(sample[:1])  # The first call loads the compiled code.
        return processor_seconds(lambda: self.run(sample)) / len(sample)

    def replay(self, excitation: Excitation) -> Replay:
        ground, dt = _ground(excitation), excitation.record.dt
        history = self.integrate(
            ground, dt, excitation.scale, seconds_kept=len(ground) * dt + _REPLAY_TAIL_SECONDS
        )[1]
        standing = np.flatnonzero(np.abs(history) < rocking_kernel.FALLEN)
        frames = standing[:: math.ceil(_REPLAY_FRAME_SECONDS / dt)]
        theta = history[frames]
        sin, cos, zero = np.sin(theta), np.cos(theta), 0 * theta
        rotations = np.stack([cos, zero, sin, zero, zero + 1, zero, -sin, zero, cos], axis=-1).reshape(
            -1, 3, 3
        )
        pivot = np.column_stack([np.sign(theta) * self.block.width / 2, zero, zero])
        centres = pivot + np.einsum("tij,tj->ti", rotations, [0, 0, self.block.height / 2] - pivot)
        shaking = excitation.scale * np.interp(frames, np.arange(len(ground)), ground, right=0)
        return Replay(
            self.run([excitation]).iloc[0],
            frames * dt,
            centres[:, None],
            rotations[:, None],
            self._top(theta),
            shaking,
        )


def _ground(excitation: Excitation) -> Array:
    horizontals = excitation.record.horizontals
    if excitation.component >= len(horizontals):
        raise InputError(f"{excitation.record.name} has no horizontal component to rock the column.")
    return horizontals[excitation.component].acceleration
