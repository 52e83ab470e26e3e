"""The discrete-element solver on more than one column, against mechanics."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monuments import TRILITHON, box, monument
from samples import asset, sine
from scipy.spatial.transform import Rotation

from stylobate.core.campaigns.by_block import block_frequencies
from stylobate.core.motions.record import Record
from stylobate.core.motions.synthetic import built_in_record
from stylobate.core.quantities import GRAVITY
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation
from stylobate.core.structures.assembly import Solid
from stylobate.core.structures.blocks import mass_of
from stylobate.core.structures.column import Joints
from stylobate.core.structures.structure import Structure

STIFF = Joints(normal_stiffness=1e11, shear_stiffness=1e11)
STILL = Excitation(Record.of("still", 0.01, np.zeros(100)))
HEIGHT, WIDTH, BEAM = 5.0, 0.8, [7.0, 0.8, 1.5]
FRAME = {
    **{f"post {x}": box(x, 0, [WIDTH, WIDTH, HEIGHT]) for x in (-2.5, 0, 2.5)},
    "beam": box(0, HEIGHT, BEAM),
}


def solver_of(boxes, joints=STIFF, **options):
    return DemSolver(monument(boxes, joints=joints).assembly, **options)


def strong(count, pgv):
    records = [built_in_record(index, seed=0) for index in range(count)]
    return [Excitation(each, pgv / each.intensity["PGV"], azimuth=47.0 * n) for n, each in enumerate(records)]


@given(st.tuples(*[st.floats(0.1, 5)] * 3), st.tuples(*[st.floats(-2, 2)] * 3))
def test_a_turned_box_has_the_turned_tensor_of_a_box(size, turn):
    size, turn = np.array(size), Rotation.from_rotvec(turn).as_matrix()
    solid, mass = Solid("box", box(3, 1, size) @ turn.T, 2000), 2000 * size.prod()
    assert solid.mass == pytest.approx(mass)
    expected = turn @ np.diag(mass * (size @ size - size**2) / 12) @ turn.T
    assert solid.inertia == pytest.approx(expected, abs=1e-9 * expected.max())


def test_a_beams_weight_divides_as_statics_says():
    posts = {name: box(x, 0, [0.2, 1, 1]) for name, x in (("near", 0), ("far", 4))}
    solver = solver_of({**posts, "beam": box(1, 1, [6.4, 1, 0.5])}, Joints())
    near, far, beam = solver.assembly.blocks
    sunk = [near.centre[2], far.centre[2]] - solver.replay(STILL).centres[-1, :2, 2]
    carried = sunk * 1e9 * 0.2 / GRAVITY - near.mass
    assert carried / beam.mass == pytest.approx([0.75, 0.25], abs=0.005)


def test_a_row_under_one_beam_uplifts_as_the_frame_does():
    push = np.sin(np.linspace(0, np.pi, 3000)) ** 2 * WIDTH / HEIGHT
    runs = solver_of(FRAME, tail_seconds=0).run(
        [Excitation(Record.of("push", 0.002, share * push)) for share in (0.97, 1.03)]
    )
    assert runs["u_top"][0] < 0.001 and runs["u_top"][1] > 0.01


@pytest.mark.parametrize("share", [0.3, 0.6])
def test_a_row_under_one_beam_rocks_with_the_period_of_makris_and_vassiliou(share):
    solver, gamma = solver_of(FRAME), np.prod(BEAM) / (3 * WIDTH**2 * HEIGHT)
    solver.release(share * math.atan(WIDTH / HEIGHT))
    replay = solver.replay(STILL)
    tilt = replay.rotations[:, 0, 0, 2]
    before = np.flatnonzero(tilt < 0)[0] - 1
    quarter = replay.time[before] + tilt[before] * replay.time[1] / (tilt[before - 1] - tilt[before])
    p = math.sqrt(3 * GRAVITY / (2 * math.hypot(WIDTH, HEIGHT)) * (1 + 2 * gamma) / (1 + 3 * gamma))
    assert quarter == pytest.approx(math.acosh(1 / (1 - share)) / p, rel=0.03)


def test_two_columns_far_apart_behave_as_each_alone():
    first = {"a": box(-5, 0, [0.8, 0.8, 2]), "b": box(-5, 2, [0.7, 0.7, 2])}
    second = {"c": box(5, 0, [0.6, 0.9, 3.5])}
    wave = Excitation(Record.of("pair", 0.002, sine(0.3, 0.8), sine(0.15, 0.5)))
    moved = {}
    for name, boxes in {"both": first | second, "first": first, "second": second}.items():
        solver = solver_of(boxes, Joints(), step=3e-4, precision=np.float64, tail_seconds=0.5)
        centres = solver.replay(wave).centres[:30]
        moved[name] = {b.name: centres[:, n] - centres[0, n] for n, b in enumerate(solver.assembly.blocks)}
    for name, alone in (moved["first"] | moved["second"]).items():
        assert np.abs(alone).max() > 0.01 and moved["both"][name] == pytest.approx(alone, abs=2e-4)


@settings(max_examples=5)
@given(st.permutations(list(TRILITHON)))
def test_the_order_of_the_blocks_changes_nothing(order):
    shuffled = {name: TRILITHON[name][::-1] for name in order}
    runs = [solver_of(each, Joints()).run(strong(2, 20)) for each in (TRILITHON, shuffled)]
    assert runs[0]["uplifted"].all()
    pd.testing.assert_frame_equal(*runs, check_exact=True)


def test_a_gap_is_found_in_any_direction():
    boxes = {"bed": box(0.5, 0, [3, 3, 0.3]), "stop": box(2.53, 0, [1, 3, 0.3])}
    slope = Rotation.from_rotvec([0, 0, 0.7]).as_matrix()
    assembly = monument({name: corners @ slope.T for name, corners in boxes.items()}).assembly
    (gap,) = (joint for joint in assembly.joints if not joint.bears)
    assert (gap.gap[0], gap.area) == pytest.approx((0.03, 0.9))


def test_a_post_that_would_fall_is_held_across_a_gap():
    posts = {"stiff": box(0, 0, [1.2, 1, 3]), "slender": box(0.82, 0, [0.4, 1, 3])}
    push = Excitation(Record.of("push", 0.002, 0.2 * np.sin(np.linspace(0, np.pi, 2000)) ** 2))
    leaning, alone = (
        solver_of(each, Joints(damping=0.05)).run([push]).iloc[0] for each in (posts, {"a": posts["slender"]})
    )
    assert alone["collapsed"] and not leaning["collapsed"]
    assert 0.02 < leaning["u_top"] * 0.4 < 0.025 and abs(leaning["energy_error"]) < 0.01


@pytest.mark.parametrize(
    ("layout", "columns", "gaps"), [("row", 3, 1), ("corner", 4, 2), ("peristyle", 6, 6)]
)
def test_a_colonnade_stands_still_and_keeps_its_energy_to_past_collapse(layout, columns, gaps):
    subject = asset(drums=2, capital_height_m=0.4, columns=columns, beam_mass_ratio=0.5, layout=layout)
    assembly = subject.structure_for("dem").assembly
    beams = [block for block in assembly.blocks if block.name.startswith("beam")]
    assert sum(beam.mass for beam in beams) == pytest.approx(
        0.5 * columns * mass_of(subject.column), rel=0.005
    )
    assert (
        len(assembly.beds) == 3 * columns + 2 * len(beams)
        and len(assembly.joints) == len(assembly.beds) + gaps
    )
    assert "derived" in str(assembly.notes[0])
    runs = DemSolver(assembly).run([STILL, *strong(4, 25), *strong(4, 200)])
    assert runs["u_top"][0] < 1e-4 and not runs["uplifted"][0] and runs["collapsed"].any()
    assert runs["energy_error"].abs().max() < 0.01


def test_a_fall_is_laid_to_the_blocks_above_it():
    boxes = {
        "pier": box(0, 0, [3, 3, 1]),
        "post": box(0, 1, [0.4, 0.4, 2]),
        "cap": box(0, 3, [0.5, 0.5, 0.2]),
    }
    solver = solver_of(boxes, Joints())
    assert solver.assembly.watched == pytest.approx({2: 0.4})
    runs = solver.run([STILL, Excitation(Record.of("push", 0.002, np.full(1500, 0.3)))])
    assert block_frequencies(solver.assembly, runs)["fell"].tolist() == [0, 0.5, 0.5]


def test_beams_come_off_and_go_back():
    row = asset(columns=3, spacing_m=2.5, beam_height_m=0.8, beam_depth_m=0.9)
    whole = row.structure_for("dem")
    assert row.mass_ratio == pytest.approx(
        2750 * 0.72 * (5 + row.base_diameter_m) / (3 * mass_of(row.column))
    )
    assert not whole.assembly.notes and row.has(whole) and row.has(row.structure)
    alone = Structure(column=whole.column)
    assert len(alone.assembly.blocks) == 1 and not row.has(alone)
    assert alone.with_beams(row.colonnade) == whole
    assert not row.replace(layout="corner").has(whole)
