"""The discrete-element solver against mechanics."""

import math

import numpy as np
import pandas as pd
import pytest
from plain_dem import PlainDem
from samples import sine

from stylobate.core import api
from stylobate.core.motions.record import Record
from stylobate.core.motions.synthetic import built_in_record, near_fault_record
from stylobate.core.quantities import GRAVITY
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation
from stylobate.core.structures.column import Capital, Joints, equal_drums

STIFF = Joints(normal_stiffness=1e11, shear_stiffness=1e11)
STILL = Excitation(Record.of("still", 0.01, np.zeros(100)))
DRUMS = api.Column(drums=equal_drums(4.5, 1.0, 0.8, 4), capital=Capital(height=0.4, width=1.1))
FACE_ON = 45.0
"""The direction in which a four-sided drum presents a face."""


def prism(height, width, **options):
    """A square block, ``width`` across its faces."""
    return api.Column(drums=equal_drums(height, width * 2**0.5, width * 2**0.5, 1), sides=4, **options)


def shaken(values, dt=0.002, **options):
    return Excitation(Record.of("test", dt, values), **options)


def slowly_to(level, seconds=6):
    return level * np.sin(np.linspace(0, np.pi, int(seconds / 0.002))) ** 2


def strong_motions(count):
    return [
        Excitation(near_fault_record(6.0, 5, n, count, seed=3, with_depth=False), azimuth=47.0 * n)
        for n in range(count)
    ]


def test_a_stack_at_rest_stays_so_even_when_damaged():
    shifted = DRUMS.drums[2].replace(offset_x=0.05, offset_y=-0.03, chip_depth=0.08, chip_direction=200)
    damaged = DRUMS.replace(drums=(*DRUMS.drums[:2], shifted, DRUMS.drums[3]), tilt=1.5, tilt_direction=70)
    for column in (DRUMS, damaged):
        run = DemSolver(column).run([STILL]).iloc[0]
        assert not (run["uplifted"] or run["collapsed"] or run["unstable"])
        assert run["u_top"] < 1e-4 and run["u_d"] < 1e-6


@pytest.mark.parametrize(("tilt", "chip"), [(0, 0), (3, 0), (0, 0.1)])
def test_a_block_uplifts_where_its_weight_leaves_its_base(tilt, chip):
    column = prism(5, 1, joints=STIFF, tilt=tilt, tilt_direction=FACE_ON)
    column = column.replace(drums=(column.drums[0].replace(chip_depth=chip, chip_direction=FACE_ON),))
    limit = math.tan(math.atan((0.5 - chip) / 2.5) - math.radians(tilt))
    runs = DemSolver(column, tail_seconds=0).run(
        [shaken(slowly_to(-share * limit), azimuth=FACE_ON) for share in (0.98, 1.02)]
    )
    assert runs["uplifted"].tolist() == [False, True]


def test_upward_acceleration_raises_the_uplift_threshold_in_proportion():
    push = slowly_to(-0.2 * 1.2)
    solver = DemSolver(prism(5, 1, joints=STIFF), tail_seconds=0)
    runs = solver.run(
        [Excitation(Record.of("3", 0.002, push, z=slowly_to(lift)), azimuth=FACE_ON) for lift in (0.17, 0.23)]
    )
    assert runs["uplifted"].tolist() == [True, False]


def test_a_squat_block_slides_at_the_friction_angle_by_newmarks_displacement():
    mu, level, seconds = math.tan(math.radians(20)), 0.6, 0.5
    solver = DemSolver(prism(0.4, 2, joints=STIFF.replace(friction_angle=20, damping=0.1)))
    pulse = np.r_[np.full(int(seconds / 0.0005), level), np.zeros(10)]
    runs = solver.run(
        [
            shaken(slowly_to(0.98 * mu), azimuth=FACE_ON),
            shaken(slowly_to(1.02 * mu), azimuth=FACE_ON),
            shaken(pulse, 0.0005, azimuth=17),
        ]
    )
    slid = runs["u_d"] * 2 * 2**0.5
    assert slid[0] < 1e-6 and slid[1] > 1e-3
    assert slid[2] == pytest.approx(GRAVITY * seconds**2 / 2 * (level - mu) * level / mu, rel=0.01)


@pytest.mark.parametrize("share", [0.3, 0.6])
def test_a_stiff_monolith_rocks_freely_with_housners_period(share):
    height, half_width = 6.0, 0.5
    solver = DemSolver(api.Column(drums=equal_drums(height, 1, 1, 1), sides=4, joints=STIFF))
    alpha, radius = math.atan(half_width / (height / 2)), math.hypot(half_width, height / 2)
    solver.release(share * alpha)
    replay = solver.replay(STILL)
    tilt = replay.rotations[:, 0, 0, 2]
    before = np.flatnonzero(tilt < 0)[0] - 1
    # It arrives at a steady speed, so the last two frames before the impact point to it.
    quarter = replay.time[before] + tilt[before] * replay.time[1] / (tilt[before - 1] - tilt[before])
    p = math.sqrt(GRAVITY * radius / (radius**2 + height**2 / 12 + half_width**2 / 6))
    assert quarter == pytest.approx(math.acosh(1 / (1 - share)) / p, rel=0.02)


@pytest.mark.parametrize("damping", [0, 0.05])
def test_energy_is_accounted_for_within_one_percent_with_the_work_of_friction(attica, damping):
    column = attica.asset("parthenon").column
    runs = DemSolver(column.replace(joints=Joints(damping=damping))).run(strong_motions(8))
    assert runs["uplifted"].all() and runs["u_d"].max() > 0.003
    assert runs["energy_error"].abs().max() < 0.01


@pytest.mark.parametrize("name", ["aphaia", "sounion"])
def test_a_monolith_that_wobbles_through_long_records_gains_no_energy(attica, name):
    records = [built_in_record(index, seed=0) for index in range(8)]
    shaking = [
        Excitation(each, 0.25 / each.intensity["PGA"], azimuth=47.0 * n) for n, each in enumerate(records)
    ]
    runs = DemSolver(attica.asset(name).column).run(shaking)
    assert runs["uplifted"].all() and not runs["collapsed"].all()
    assert runs["energy_error"].abs().max() < 0.01


def test_the_potential_energy_of_a_release_is_never_exceeded():
    solver = DemSolver(DRUMS, tail_seconds=8)
    solver.release(0.08)
    heights = solver.replay(STILL).centres[..., 2] @ [block.mass for block in solver.stack.blocks]
    assert heights[5:].max() < heights[0]


def test_turning_the_column_and_the_shaking_together_changes_nothing():
    wave = Record.of("pair", 0.002, sine(0.3, 0.8), sine(0.15, 0.5))
    straight = DemSolver(DRUMS, precision=np.float64, tail_seconds=1).run(
        [Excitation(wave, azimuth=10), Excitation(wave, azimuth=10 + 180)]
    )
    turned = DemSolver(DRUMS.replace(orientation=67), precision=np.float64, tail_seconds=1).run(
        [Excitation(wave, azimuth=77)]
    )
    assert straight["uplifted"].all()
    assert turned["u_top"][0] == pytest.approx(straight["u_top"][0], rel=1e-4)
    assert straight["u_top"][1] == pytest.approx(straight["u_top"][0], rel=1e-3)


def test_a_square_monolith_is_turned_by_a_quarter_without_change():
    runs = DemSolver(prism(5, 1), tail_seconds=0).run(
        [shaken(sine(0.3, 1), azimuth=20 + turn) for turn in (0, 90, 180, 270)]
    )
    assert runs["u_top"].to_numpy() == pytest.approx(runs["u_top"][0], rel=1e-3)


def test_the_response_converges_as_the_step_is_halved():
    step, push = DemSolver(DRUMS).step, shaken(sine(0.35, 1.2, cycles=0.5), azimuth=11)
    peaks = [
        DemSolver(DRUMS, step / 2**n, np.float64, tail_seconds=0.6).run([push])["u_top"][0] for n in range(4)
    ]
    errors = np.abs(np.array(peaks[:3]) / peaks[3] - 1)
    assert errors[0] < 0.01 and errors[2] < errors[0] / 2


def test_an_overhanging_drum_tips_where_statics_says():
    base, top = (
        api.Drum(height=0.5, bottom_diameter=3, top_diameter=2),
        api.Drum(height=1.0, bottom_diameter=2, top_diameter=2),
    )
    apothem, towards = math.cos(math.pi / 10), np.array([0.0, 1.0])

    def overhanging(share):
        return api.Column(drums=(base, top.replace(offset_y=share * apothem * towards[1])), joints=STIFF)

    limit = (1 - 0.9) * apothem / 0.5
    runs = DemSolver(overhanging(0.9)).run(
        [shaken(slowly_to(-share * limit, 10), azimuth=90) for share in (0.97, 1.05)]
    )
    assert runs["collapsed"].tolist() == [False, True]
    assert (runs["collapse_joint"][1], runs["u_top"][0] < 1e-3) == (2, True)
    with pytest.raises(api.InputError, match=r"cannot stand.*drum 2"):
        DemSolver(overhanging(1.01))


def test_a_falling_capital_is_a_local_collapse_and_a_falling_column_a_total_one():
    perched = DRUMS.replace(capital=Capital(height=0.4, width=1.1, offset_x=0.37))
    local = (
        DemSolver(perched.replace(drums=equal_drums(4.5, 2.5, 0.8, 4)))
        .run([shaken(slowly_to(-0.25))])
        .iloc[0]
    )
    total = DemSolver(DRUMS).run([shaken(slowly_to(0.4), azimuth=5)]).iloc[0]
    assert (local["collapse"], local["collapse_joint"], total["collapse"]) == ("local", 5, "total")
    assert np.isnan(total["u_d"])


def test_the_kernel_follows_a_plain_implementation():
    lower, upper = equal_drums(3.0, 1.0, 0.85, 2)
    column = api.Column(
        drums=(lower, upper.replace(offset_x=0.04, offset_y=0.02)),
        capital=Capital(height=0.4, width=1.0, depth=0.9, offset_x=-0.1),
        sides=6,
        joints=Joints(normal_stiffness=3e8, shear_stiffness=3e8, friction_angle=17),
    )
    record = Record.of("three", 0.002, sine(0.45, 0.7), sine(0.25, 0.5), sine(0.1, 0.3))
    solver = DemSolver(column, tail_seconds=0)
    replay = solver.replay(Excitation(record))
    plain, frame = PlainDem(column, replay.centres[0], replay.rotations[0]), 12
    for step in range(round(replay.time[frame] / solver.step)):
        plain.step(
            np.array(
                [
                    np.interp(step * solver.step / 0.002, range(record.samples), axis)
                    for axis in record.axes().T
                ]
            ),
            solver.step,
        )
    moved = np.abs(replay.centres[frame] - replay.centres[0]).max()
    assert moved > 0.05 and replay.outcome["uplifted"] and replay.outcome["u_d"] > 0
    assert np.abs(plain.position - replay.centres[frame]).max() < 0.01 * moved
    assert (
        np.abs(plain.rotation - replay.rotations[frame]).max()
        < 0.02 * np.abs(replay.rotations[frame] - replay.rotations[0]).max()
    )


def test_a_run_depends_neither_on_its_neighbours_nor_on_its_lane():
    solver, motions = DemSolver(DRUMS), strong_motions(11)
    together = solver.run(motions)
    assert together["u_top"].nunique() == 11
    pd.testing.assert_frame_equal(
        solver.run(motions[::-1]).iloc[::-1].reset_index(drop=True), together, check_exact=True
    )
    assert solver.replay(motions[9]).outcome["u_top"] == together["u_top"][9]


def test_an_unstable_run_is_neither_a_collapse_nor_a_survival():
    critical = DemSolver(DRUMS).stack.critical_step
    runs = DemSolver(DRUMS, step=1.5 * critical).run(strong_motions(3))
    assert runs["unstable"].all()
    assert runs[["collapsed", "uplifted", "u_top", "u_d"]].isna().all().all()


@pytest.mark.parametrize(
    ("column", "reason"),
    [
        (DRUMS.replace(drums=(DRUMS.drums[0], DRUMS.drums[1].replace(offset_x=1.2))), "does not rest on"),
        (DRUMS.replace(tilt=15), "cannot stand: the weight of drum 1"),
        (prism(0.3, 2, tilt=25, joints=Joints(friction_angle=20)), "makes it slide"),
        (
            api.Column(drums=equal_drums(20, 1, 1, 20), joints=Joints(normal_stiffness=1e8)),
            "under its own weight",
        ),
    ],
)
def test_what_cannot_stand_is_refused_with_the_reason(column, reason):
    with pytest.raises(api.InputError, match=reason):
        DemSolver(column)


def test_a_quiet_start_is_skipped_and_a_long_weak_pulse_is_not():
    burst, solver = sine(0.8, 0.1, cycles=100), DemSolver(prism(5, 1))
    late, after_pulse = np.r_[np.zeros(5000), burst], np.r_[sine(0.015, 10)[:5000], burst]
    runs = solver.run([shaken(each, azimuth=10) for each in (burst, late, after_pulse)])
    assert runs["seconds_skipped"][1] > 9 and runs["seconds_skipped"][2] < 1
    assert runs["seconds"][1] == pytest.approx(runs["seconds"][0] + 10, abs=2.1)
