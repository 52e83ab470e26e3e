"""The steps that a run is spared change nothing that whole runs would show."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monuments import box, monument

from stylobate.core import api
from stylobate.core.motions.matched import Shaking, matched_record
from stylobate.core.motions.record import Record
from stylobate.core.solvers.dem.layout import BEAT, STRIDE
from stylobate.core.solvers.dem.schedule import schedule
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation
from stylobate.core.structures.column import equal_drums

COLUMN = api.Column(drums=equal_drums(6, 1.1, 0.9, 4))
TIPPING_G = 1.1 / 6


@pytest.fixture(scope="module")
def solvers():
    return DemSolver(COLUMN), DemSolver(COLUMN, whole=True)


def earthquakes(pgv, count):
    shaking = Shaking(6.5, 20, 600, pgv / 90, pgv)
    return [Excitation(matched_record(shaking, np.random.default_rng(n))) for n in range(count)]


def test_a_column_that_only_vibrates_keeps_its_peak_in_half_the_steps(solvers):
    short, whole = (solver.run(earthquakes(0.3, 8)) for solver in solvers)
    assert not whole["uplifted"].any()
    fixed = DemSolver(COLUMN, solvers[0].step).run(earthquakes(0.3, 8))
    assert short["u_top"].to_numpy() == pytest.approx(fixed["u_top"].to_numpy(), rel=0.02)
    # Nothing damps it, so the last 5% of the shaking's energy can add the root of that to its amplitude.
    assert short["u_top"].to_numpy() == pytest.approx(whole["u_top"].to_numpy(), rel=0.05**0.5)
    assert (short["steps"] < 0.5 * whole["steps"]).all()


def test_rocking_runs_keep_their_energy_and_their_mean_demands(solvers):
    short, whole = (solver.run(earthquakes(22, 96)) for solver in solvers)
    assert whole["uplifted"].all() and short["energy_error"].abs().max() < 0.01
    for demand in ("u_top", "u_d"):
        apart = np.log(short[demand] / whole[demand]).dropna()
        assert abs(apart.mean()) < 2.5 * apart.sem()


def test_a_step_that_is_given_is_kept_and_none_skips_a_sample(solvers):
    coarse = earthquakes(0.3, 1)[0]
    fine = Excitation(Record.of("fine", 1.5 * solvers[0].step, coarse.record.axes()[:, 0]))
    for solver, excitation in ((DemSolver(COLUMN, solvers[0].step), coarse), (solvers[0], fine)):
        run = solver.run([excitation]).iloc[0]
        assert run["steps"] * solver.step == pytest.approx(run["seconds"] - run["seconds_skipped"])


def test_a_late_slow_pulse_with_little_of_the_energy_still_topples_it(solvers):
    time = np.arange(0, 60, 0.005)
    buzz = 1.5 * np.sin(2 * np.pi * 40 * time) * np.sin(np.pi * np.clip(time / 20, 0, 1)) ** 2
    pulse = 0.3 * np.sin(np.pi * np.clip((time - 50) / 2.5, 0, 1))
    assert (pulse**2).sum() < 0.02 * (buzz**2).sum()
    runs = [solver.run([Excitation(Record.of("late", 0.005, buzz + pulse))]).iloc[0] for solver in solvers]
    assert all(run["collapsed"] and run["seconds"] > 50 for run in runs)


@given(st.integers(0, 1000), st.floats(0.05, 20), st.floats(5.0, 7.8))
def test_a_run_is_never_planned_to_end_before_the_shaking_that_could_tip_it(seed, scale, magnitude):
    record = matched_record(Shaking(magnitude, 30, 500, 0.1, 10), np.random.default_rng(seed))
    stride = STRIDE * 3e-4
    motion = schedule([Excitation(record, scale)], TIPPING_G, stride, 4.0)[0][0]
    size = scale * np.linalg.norm(record.axes(), axis=1)
    telling = np.r_[np.flatnonzero(size > TIPPING_G / 2), size.argmax()] * record.dt
    assert (
        motion["start"] * stride <= telling.min()
        and telling.max() + 4 - BEAT * stride <= motion["quiet"] * stride
    )
    assert motion["quiet"] <= motion["faded"] <= motion["end"]


def test_a_run_that_a_blow_in_a_long_step_puts_out_of_balance_is_repeated_in_short_ones():
    posts = monument({"stiff": box(0, 0, [1.2, 1, 3]), "slender": box(0.82, 0, [0.4, 1, 3])})
    pulse = np.sin(np.linspace(0, np.pi, 2000)) ** 2
    pushes = [Excitation(Record.of("push", 0.002, size * pulse)) for size in (0.17, 0.25, 0.3)]
    solver = DemSolver(posts.assembly)
    shipped, short = solver.run(pushes), DemSolver(posts.assembly, solver.step).run(pushes)
    assert shipped["energy_error"].abs().max() < 0.01 and (shipped["steps"] > short["steps"]).all()
    assert shipped.drop(columns="steps").equals(short.drop(columns="steps"))
    assert solver.replay(pushes[0]).time[-1] == pytest.approx(shipped["seconds"][0], abs=0.1)


@pytest.mark.parametrize(("tilt", "is_spared"), [(3, True), (8, False)])
def test_a_column_whose_joint_gapes_at_rest_takes_only_short_steps(tilt, is_spared):
    drum = api.Drum(height=1.5, bottom_diameter=1, top_diameter=1)
    solver = DemSolver(api.Column(drums=(drum,) * 3, tilt=tilt))
    runs = solver.run(earthquakes(0.3, 2))
    short = (runs["seconds"] - runs["seconds_skipped"]) / solver.step
    assert (runs["steps"] < 0.99 * short).tolist() == [is_spared] * 2
