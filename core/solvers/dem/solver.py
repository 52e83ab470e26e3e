"""The discrete-element solver, behind the interface that campaigns use."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from llvmlite import binding
from scipy.spatial.transform import Rotation

from stylobate.core.compiled import processor_seconds
from stylobate.core.errors import InputError
from stylobate.core.quantities import GRAVITY, Array
from stylobate.core.solvers.dem import layout
from stylobate.core.solvers.dem.driver import Model, Queue, Scratch, kernel
from stylobate.core.solvers.dem.layout import BEAT, STRIDE
from stylobate.core.solvers.dem.overlap import RINGS
from stylobate.core.solvers.dem.schedule import schedule
from stylobate.core.solvers.dem.stack import Stack
from stylobate.core.solvers.interface import Excitation, Replay
from stylobate.core.structures.assembly import Assembly, BlockError, column_assembly
from stylobate.core.structures.column import Column

VECTOR_BYTES = 64 if binding.get_host_cpu_features().get("avx512f") else 32
"""All lanes of one number: one of the processor's registers. Wider is slower, as it outgrows the caches."""

TAIL_SECONDS = 4.0
_FRAME_SECONDS = 0.04
_LONGEST_EXTENSION_SECONDS = 16
_SETTLING_TIME_CONSTANTS = 20
_SETTLED_TILT = 0.1
_USUAL_PACE = 2
"""For an estimate of time: a run's mean step over the short one."""


class DemSolver:
    """A column or any assembly of rigid blocks, settled under its own weight and ready to be shaken.

    ``step`` (s), ``precision`` and ``lanes`` are derived, and are settable for convergence studies and
    benchmarks. A step that is given is kept throughout; a derived one is lengthened while a run is calm.
    Runs go on for ``tail_seconds`` after their shaking. ``whole`` runs take no shortcut: they go through all
    of their records at the one step. One solver may serve many threads.
    """

    def __init__(
        self,
        column: Column | Assembly,
        step: float | None = None,
        precision: type | None = None,
        lanes: int | None = None,
        tail_seconds: float = TAIL_SECONDS,
        whole: bool = False,
    ) -> None:
        if step is not None and not 1e-7 <= step <= 0.01:
            raise InputError(f"a step of {step:g} s is not between 1e-7 and 0.01 s.")
        self.assembly = column if isinstance(column, Assembly) else column_assembly(column)
        self.stack = Stack.of(self.assembly)
        self.step = step or self.stack.stable_step
        self.precision = precision or self.stack.precision
        self.lanes = lanes or VECTOR_BYTES // np.dtype(self.precision).itemsize
        self._tail_seconds = tail_seconds
        self._shapes = self.stack.shapes(self.precision)
        self._faces = self.stack.faces()
        self._links = self.stack.links(self.precision)
        self._whole = whole
        self._at_work: dict[int, tuple[Queue, Array]] = {}
        self._longest_pace = 1 if step or whole else self.stack.longest_pace
        height, width = self.assembly.slenderest
        self._slenderness = math.atan(width / height)
        self._start, self._start_numbers = self._allocate()
        self._start_energy = self._energy_floor = 0.0
        self._settle()
        if self._is_partly_open:
            self._longest_pace = 1

    @property
    def _is_partly_open(self) -> bool:
        """Whether a joint gapes at rest. So near to falling, long steps would spare it some of its falls."""
        beds = len(self.assembly.beds)
        return bool((self._start.joints["touching"][:beds, 0, 0] < self._links["points"][:beds]).any())

    def _allocate(self) -> tuple[layout.State, Array]:
        counts = len(self.assembly.blocks), len(self.assembly.joints), sum(map(len, self.stack.points))
        return layout.allocate(self.precision, self.lanes, *counts)

    def _call(
        self,
        state: tuple[layout.State, Array],
        queue: Queue,
        step: float,
        strides: int = -1,
        kept: float = 1.0,
    ) -> Array:
        settings = np.zeros(1, layout.SETTINGS)
        settings["dt"] = step
        settings["longest_pace"] = self._longest_pace
        settings["to_base"] = self.assembly.to_base
        settings["frame_strides"] = self._frame_strides
        fallen = np.clip(math.degrees(self._slenderness) + 25, 35, 80)
        settings["fallen_cosine"], settings["leaning_cosine"] = np.cos(
            [math.radians(fallen), self._slenderness]
        )
        settings["start_energy"] = self._start_energy
        settings["energy_floor"] = self._energy_floor
        shared = np.zeros(1, layout.records(self.precision, self.lanes).shared)
        shared["gravity"] = self.assembly.to_base @ [0, 0, -GRAVITY]
        shared["dt"] = shared["last_dt"] = step
        tracks = np.zeros(self.lanes, layout.TRACK)
        tracks["run"] = -1
        model = Model(settings, self._shapes, self._links, self._faces, self._start)
        scratch = Scratch(tracks, np.zeros(RINGS), state[1], self._start_numbers)
        self._at_work[id(queue)] = queue, tracks
        try:
            kernel(model, state[0], shared, queue, scratch, strides, kept)
        finally:
            del self._at_work[id(queue)]
        return shared

    @property
    def _frame_strides(self) -> int:
        return BEAT * max(round(_FRAME_SECONDS / (BEAT * STRIDE * self.step)), 1)

    def _pose(self, displacements: Array, rotations: Rotation) -> None:
        """Start every lane with its blocks moved so."""
        bodies = self._start.bodies[1:]
        bodies["displacement"] = displacements[..., None]
        bodies["quaternion"] = rotations.as_quat(scalar_first=True)[..., None]
        bodies["turn"] = (rotations.as_matrix() - np.eye(3)).swapaxes(1, 2).reshape(-1, 9, 1)

    def _settle(self) -> None:
        """Come to rest under gravity, with the slowest mode critically damped."""
        stack, moved = self.stack, self._start.bodies["displacement"][1:, :, 0]
        self._pose(stack.sag[:, :3], Rotation.from_rotvec(stack.sag[:, 3:]))
        step, slowest = stack.stable_step, max(stack.slowest, 0.5)
        strides = math.ceil(_SETTLING_TIME_CONSTANTS / (slowest * STRIDE * step))
        kept = math.exp(-min(2 * slowest * STRIDE * step, 1))
        # An assembly that is near its limit creeps to rest, or away from it, more slowly.
        for _ in range(10):
            before = moved.copy()
            shared = self._call((self._start, self._start_numbers), self._queue([]), step, strides, kept)
            parted = self._start.joints["apart"][: len(self.assembly.beds)].any()
            if parted or not shared["least_upright"].min() > math.cos(_SETTLED_TILT):
                break
            if np.abs(moved - before).max() < 1e-5 * self.assembly.slenderest[1]:
                self._start_energy = float(shared["energy"][0, 0, 0])
                self._energy_floor = float(stack.loads @ stack.closure[: len(stack.loads)])
                return
        name = self.assembly.blocks[np.linalg.norm(np.nan_to_num(moved, nan=1e9), axis=1).argmax()].name
        raise BlockError(
            f"it cannot stand: {name} topples or slides under its own weight. It may overhang or lean too "
            f"far, or the joints may be too soft.",
            (name,),
        )

    def _queue(self, excitations: Sequence[Excitation], frames: int = 0) -> Queue:
        motions, samples = schedule(
            excitations, math.tan(self._slenderness), STRIDE * self.step, self._tail_seconds, self._whole
        )
        return Queue(
            motions,
            samples,
            np.zeros(len(motions), layout.OUTCOME),
            np.zeros((len(motions), len(self.assembly.beds), 2)),
            np.full((frames, len(self._shapes), 12), np.nan, np.float32),
        )

    def _fresh_state(self) -> tuple[layout.State, Array]:
        state, numbers = self._allocate()
        numbers[:] = self._start_numbers
        return state, numbers

    def _table(self, queue: Queue) -> pd.DataFrame:
        outcomes = queue.outcomes
        collapsed, unstable = outcomes["status"] == layout.COLLAPSED, outcomes["status"] == layout.UNSTABLE
        shifts = np.where((collapsed | unstable)[:, None], np.nan, np.linalg.norm(queue.shifts, axis=2))
        levels = np.array([joint.origin[2] for joint in self.assembly.beds])
        left = levels[outcomes["fallen_joint"]] / self.assembly.height
        return pd.DataFrame(
            {
                "uplifted": pd.arrays.BooleanArray(outcomes["uplifted"].copy(), unstable),
                "collapsed": pd.arrays.BooleanArray(collapsed, unstable),
                "u_top": np.where(unstable, np.nan, outcomes["u_top"]),
                "u_d": shifts.max(axis=1),
                "unstable": unstable,
                "collapse": np.where(collapsed, np.where(left < 0.5, "total", "local"), ""),
                "collapse_joint": pd.arrays.IntegerArray(outcomes["fallen_joint"] + 1, ~collapsed),
                "energy_error": outcomes["energy_error"],
                "seconds": outcomes["seconds"],
                "steps": outcomes["steps"],
                "seconds_skipped": queue.motions["start"] * STRIDE * self.step,
                **{f"u_d_{number}": shift for number, shift in enumerate(shifts.T, start=1)},
            }
        )

    def run(self, excitations: Sequence[Excitation]) -> pd.DataFrame:
        """Beside the interface's columns, ``u_d``, and ``u_d_1`` upwards for each joint that bears.

        Those are empty after a collapse, which is "total" if over half the height falls and else "local".
        ``energy_error`` is the energy unaccounted for at the end, over the most that the run handled.
        ``steps`` is how many it took.
        """
        queue = self._queue(excitations)
        # With the long records first, the lanes finish together.
        order = np.argsort(queue.motions["start"] - queue.motions["quiet"], kind="stable")
        queue = queue._replace(motions=queue.motions[order])
        self._call(self._fresh_state(), queue, self.step)
        return self._table(queue).iloc[np.argsort(order)].reset_index(drop=True)

    def runs_in_hand(self) -> float:
        done = 0.0
        for queue, tracks in list(self._at_work.values()):
            lanes = tracks.copy()
            lanes = lanes[lanes["run"] >= 0]
            start = queue.motions["start"][lanes["run"]]
            done += (queue.outcomes["status"] != layout.RUNNING).sum()
            done += ((lanes["strides"] - start) / np.maximum(lanes["end"] - start, 1)).clip(0, 1).sum()
        return float(done)

    def seconds_per_run(self, sample: Sequence[Excitation]) -> float:
        strides, motions = 200, self._queue(sample).motions
        trial = processor_seconds(
            lambda: self._call(self._fresh_state(), self._queue([]), self.step, strides)
        )
        pace = _USUAL_PACE if self._longest_pace > 1 else 1
        return trial / (strides * self.lanes * pace) * float(np.mean(motions["faded"] - motions["start"]))

    def replay(self, excitation: Excitation) -> Replay:
        record, interval = excitation.record, self._frame_strides * STRIDE * self.step
        longest = record.samples * record.dt + self._tail_seconds + _LONGEST_EXTENSION_SECONDS
        queue, start = self._queue([excitation], math.ceil(longest / interval)), self._start.bodies
        at_rest = np.concatenate([start["displacement"][..., 0], start["turn"][..., 0]], axis=1)
        queue.frames[: queue.motions["start"][0] // self._frame_strides + 1] = at_rest
        self._call(self._fresh_state(), queue, self.step)
        frames = queue.frames[~np.isnan(queue.frames[:, 0, 0]), 1:]
        centres = frames[..., :3] + [block.centre for block in self.assembly.blocks]
        rotations = frames[..., 3:].reshape(len(frames), -1, 3, 3).swapaxes(-1, -2) + np.eye(
            3, dtype=np.float32
        )
        tops = centres + np.einsum("tbij,bj->tbi", rotations, self._shapes["top"][1:])
        away = (np.linalg.norm((tops - tops[0])[..., :2], axis=2) * self._shapes["watch"][1:]).max(axis=1)
        times = np.arange(len(frames)) * interval
        ground = excitation.scale * np.interp(
            times / record.dt, np.arange(record.samples), record.axes()[:, 0], right=0
        )
        return Replay(self._table(queue).iloc[0], times, centres, rotations, away, ground)

    def release(self, tilt: float) -> None:
        """Start later runs from rest, each column tipped by ``tilt`` rad about its edge in +x.

        A beam moves with the corners that it rests on, and stays level.
        """
        blocks, turn = self.assembly.blocks, Rotation.from_rotvec([0, tilt, 0])
        moved, turns = self._start.bodies["displacement"][1:, :, 0].astype(float), np.zeros((len(blocks), 3))
        pivots: dict[int, Array] = {}
        carried = {}
        for joint in self.assembly.beds:
            corners, block = joint.in_space(joint.overlap), joint.upper
            if self._shapes["beds"][block + 1] > 1:
                back = blocks[joint.lower].corners
                lifted = np.array([back[back[:, 2] > joint.origin[2] - 1e-6, 0].min(), 0, joint.origin[2]])
                carried[block] = turn.apply(lifted - pivots[joint.lower]) - (lifted - pivots[joint.lower])
            else:
                pivots[block] = pivots.get(joint.lower, np.array([corners[:, 0].max(), 0, 0]))
                settled = blocks[block].centre + moved[block] - pivots[block]
                carried[block], turns[block] = turn.apply(settled) - settled, turn.as_rotvec()
        self._pose(moved + [carried[block] for block in range(len(blocks))], Rotation.from_rotvec(turns))
        shared = self._call((self._start, self._start_numbers), self._queue([]), self.step, strides=0)
        gained = float(shared["energy"][0, 0, 0]) - self._start_energy
        self._start_energy, self._energy_floor = self._start_energy + gained, max(self._energy_floor, gained)
