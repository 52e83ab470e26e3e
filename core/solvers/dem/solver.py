"""The discrete-element solver, behind the interface that campaigns use."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stylobate.core.compiled import processor_seconds
from stylobate.core.errors import InputError
from stylobate.core.quantities import GRAVITY, Array
from stylobate.core.solvers.dem import layout
from stylobate.core.solvers.dem.driver import Model, Queue, Scratch, kernel
from stylobate.core.solvers.dem.layout import STRIDE
from stylobate.core.solvers.dem.stack import Stack
from stylobate.core.solvers.interface import Excitation, Replay
from stylobate.core.structures.blocks import to_base_frame
from stylobate.core.structures.column import Column

VECTOR_BYTES = 32
"""All lanes of one number: one AVX2 register. Wider is slower there, as the state outgrows the caches."""

TAIL_SECONDS = 4.0
_FRAME_SECONDS = 0.04
_SETTLING_TIME_CONSTANTS = 20


class DemSolver:
    """A column of rigid blocks, settled under its own weight and ready to be shaken.

    ``step`` (s), ``precision`` and ``lanes`` are derived, and are settable for convergence studies and
    benchmarks. Runs go on for ``tail_seconds`` after their record. One solver may serve many threads.
    """

    def __init__(
        self,
        column: Column,
        step: float | None = None,
        precision: type | None = None,
        lanes: int | None = None,
        tail_seconds: float = TAIL_SECONDS,
    ) -> None:
        if step is not None and not 1e-7 <= step <= 0.01:
            raise InputError(f"a step of {step:g} s is not between 1e-7 and 0.01 s.")
        self.stack = Stack.of(column)
        self.step = step or self.stack.stable_step
        self.precision = precision or self.stack.precision
        self.lanes = lanes or VECTOR_BYTES // np.dtype(self.precision).itemsize
        self._tail_seconds = tail_seconds
        self._start, self._start_numbers = self._allocate()
        self._start_energy = self._energy_floor = 0.0
        self._settle()

    def _allocate(self) -> tuple[layout.State, Array]:
        points = int(self.stack.shapes(self.precision, self.step)["points"].sum())
        return layout.allocate(self.precision, self.lanes, len(self.stack.blocks), points)

    def _call(
        self,
        state: tuple[layout.State, Array],
        queue: Queue,
        step: float,
        strides: int = -1,
        kept: float = 1.0,
    ) -> tuple[bool, Array]:
        column = self.stack.column
        slenderness = math.atan(column.base_diameter / column.height)
        settings = np.zeros(1, layout.SETTINGS)
        settings["dt"], settings["to_base"], settings["base_diameter"] = (
            step,
            to_base_frame(column),
            column.base_diameter,
        )
        settings["fallen_cosine"] = math.cos(
            np.clip(slenderness + math.radians(25), math.radians(35), math.radians(80))
        )
        settings["leaning_cosine"], settings["wobbles"] = math.cos(slenderness), self.stack.wobbles
        settings["start_energy"], settings["energy_floor"] = self._start_energy, self._energy_floor
        settings["tail_seconds"], settings["frame_strides"] = self._tail_seconds, self._frame_strides
        shared = np.zeros(1, layout.records(self.precision, self.lanes).shared)
        shared["gravity"], shared["dt"] = to_base_frame(column) @ [0, 0, -GRAVITY], step
        tracks = np.zeros(self.lanes, layout.LANE)
        tracks["run"] = -1
        model = Model(settings, self.stack.shapes(self.precision, step), self.stack.faces, self._start)
        scratch = Scratch(tracks, np.zeros((3, 2 * layout.MAX_CORNERS)), state[1], self._start_numbers)
        return kernel(model, state[0], shared, queue, scratch, strides, kept), shared

    @property
    def _frame_strides(self) -> int:
        return math.ceil(_FRAME_SECONDS / (STRIDE * self.step))

    def _settle(self) -> None:
        """Come to rest under gravity, with the slowest mode critically damped."""
        bodies, stack = self._start.bodies, self.stack
        bodies["quaternion"][:, 0] = 1
        bodies["axes"][:, [0, 4, 8]] = 1
        bodies["displacement"][1:, 2] = -np.cumsum(stack.closure)[:, None]
        step, slowest = stack.stable_step, stack.frequencies[0]
        strides = math.ceil(_SETTLING_TIME_CONSTANTS / (slowest * STRIDE * step))
        state = self._start, self._start_numbers
        # A stack that is near its limit creeps to rest, or away from it, more slowly.
        for _ in range(10):
            before = bodies["displacement"][-1].copy()
            whole, shared = self._call(
                state, self._queue([]), step, strides, math.exp(-min(2 * slowest * STRIDE * step, 1))
            )
            standing = whole and shared["least_upright"].min() > math.cos(0.1)
            if (
                not standing
                or np.abs(bodies["displacement"][-1] - before).max() < 1e-5 * stack.column.base_diameter
            ):
                break
        else:
            standing = False
        if not standing:
            raise InputError(
                "the column cannot stand: its joints are so soft, or it leans so far, that it topples "
                "under its own weight."
            )
        self._start_energy = float(shared["energy"][0, 0, 0])
        self._energy_floor = float(GRAVITY * stack.carried @ stack.closure)

    def _queue(self, excitations: Sequence[Excitation], frames: int = 0) -> Queue:
        records = list({id(each.record): each.record for each in excitations}.values())
        first = dict(
            zip(map(id, records), np.cumsum([0, *(record.samples for record in records)]), strict=False)
        )
        samples: Array = np.zeros((sum(record.samples for record in records), 3), self.precision)
        for record in records:
            samples[first[id(record)] :][: record.samples] = record.axes()
        turns = np.radians([each.azimuth for each in excitations])
        motions = [
            (
                first[id(each.record)],
                each.record.samples,
                each.record.dt,
                each.scale,
                math.cos(turn),
                math.sin(turn),
            )
            for each, turn in zip(excitations, turns, strict=True)
        ]
        runs, joints = len(excitations), len(self.stack.blocks)
        results = (
            np.zeros(runs, layout.OUTCOME),
            np.zeros((runs, joints, 2)),
            np.zeros((frames, joints + 1, 12)),
        )
        return Queue(np.array(motions, layout.MOTION), samples, *results)

    def _fresh_state(self) -> tuple[layout.State, Array]:
        state, numbers = self._allocate()
        numbers[:] = self._start_numbers
        return state, numbers

    def _shake(self, excitations: Sequence[Excitation], frames: int = 0) -> Queue:
        queue = self._queue(excitations, frames)
        self._call(self._fresh_state(), queue, self.step)
        return queue

    def _table(self, queue: Queue) -> pd.DataFrame:
        outcomes, blocks = queue.outcomes, self.stack.blocks
        collapsed, unstable = outcomes["status"] == layout.COLLAPSED, outcomes["status"] == layout.UNSTABLE
        shifts = np.where((collapsed | unstable)[:, None], np.nan, np.linalg.norm(queue.shifts, axis=2))
        joint = np.minimum(outcomes["fallen_joint"], len(blocks) - 1)
        left = np.array([block.base_level for block in blocks])[joint] / self.stack.column.height
        return pd.DataFrame(
            {
                "uplifted": pd.arrays.BooleanArray(outcomes["uplifted"].copy(), unstable),
                "collapsed": pd.arrays.BooleanArray(collapsed, unstable),
                "u_top": np.where(unstable, np.nan, outcomes["u_top"]),
                "u_d": shifts.max(axis=1),
                "unstable": unstable,
                "collapse": np.where(collapsed, np.where(left < 0.5, "total", "local"), ""),
                "collapse_joint": pd.arrays.IntegerArray(joint + 1, ~collapsed),
                "energy_error": outcomes["energy_error"],
                "seconds": outcomes["seconds"],
                **{f"u_d_{number}": shift for number, shift in enumerate(shifts.T, start=1)},
            }
        )

    def run(self, excitations: Sequence[Excitation]) -> pd.DataFrame:
        """Beside the interface's columns: ``u_d``, and ``u_d_1`` upwards for each joint from the base (empty
        after a collapse); ``collapse``, "total" if over half the height falls and else "local"; and
        ``energy_error``, the energy unaccounted for at the end over the most that the run handled.
        """
        # With the long records first, the lanes finish together.
        order = np.argsort([-each.record.samples * each.record.dt for each in excitations], kind="stable")
        table = self._table(self._shake([excitations[index] for index in order]))
        return table.iloc[np.argsort(order)].reset_index(drop=True)

    def seconds_per_run(self, sample: Sequence[Excitation]) -> float:
        strides = 200
        trial = processor_seconds(
            lambda: self._call(self._fresh_state(), self._queue([]), self.step, strides)
        )
        per_second = trial / (strides * STRIDE * self.step * self.lanes)
        return per_second * float(
            np.mean([each.record.samples * each.record.dt + self._tail_seconds for each in sample])
        )

    def replay(self, excitation: Excitation) -> Replay:
        record, interval = excitation.record, self._frame_strides * STRIDE * self.step
        queue = self._shake(
            [excitation], math.ceil((record.samples * record.dt + self._tail_seconds + 12) / interval)
        )
        start = self._start.bodies
        queue.frames[0] = np.concatenate([start["displacement"][..., 0], start["axes"][..., 0]], axis=1)
        frames = queue.frames[queue.frames[:, 0, 3] == 1, 1:]
        centres = frames[..., :3] + [block.centre for block in self.stack.blocks]
        rotations = frames[..., 3:].reshape(len(frames), -1, 3, 3).swapaxes(-1, -2)
        highest = self.stack.blocks[-1]
        top = centres[:, -1, :2] + (highest.height - highest.centre_height) * rotations[:, -1, :2, 2]
        times = np.arange(len(frames)) * interval
        ground = excitation.scale * np.interp(
            times / record.dt, np.arange(record.samples), record.axes()[:, 0], right=0
        )
        away = np.linalg.norm(top - top[0], axis=1) / self.stack.column.base_diameter
        return Replay(self._table(queue).iloc[0], times, centres, rotations, away, ground)

    def release(self, tilt: float) -> None:
        """Start later runs from rest, the whole column tipped by ``tilt`` rad about its edge in +x."""
        bodies, blocks = self._start.bodies, self.stack.blocks
        cos, sin = math.cos(tilt), math.sin(tilt)
        turn = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
        pivot = np.array([blocks[0].bearing[:, 0].max() + blocks[0].axis[0], 0, 0])
        for body, block in zip(bodies[1:], blocks, strict=True):
            settled = block.centre + body["displacement"][:, 0]
            body["displacement"] = (pivot + turn @ (settled - pivot) - block.centre)[:, None]
            body["quaternion"] = np.array([math.cos(tilt / 2), 0, math.sin(tilt / 2), 0])[:, None]
            body["axes"] = turn.T.reshape(9, 1)
        shared = self._call(
            (self._start, self._start_numbers), self._queue([]), self.step, strides=1, kept=0.0
        )[1]
        lifted = float(shared["energy"][0, 0, 0]) - self._start_energy
        self._start_energy, self._energy_floor = self._start_energy + lifted, max(self._energy_floor, lifted)
