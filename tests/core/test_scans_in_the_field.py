"""What surrounds, carries or crowns a real column is measured right, or else questioned."""

import numpy as np
import pytest
from samples import asset
from scans import Look, scan_of, write_scan
from scipy.spatial.transform import Rotation

from stylobate.core import api
from stylobate.core.formats.scans import inspect_scan
from stylobate.core.structures.column import Capital, equal_drums

(SHAFT,) = equal_drums(5, 1, 0.8, 1)
SOUND = api.Column(drums=(SHAFT,), capital=Capital(height=0.4, width=1.2))
CHIPPED = SOUND.replace(drums=(SHAFT.replace(chip_depth=0.2),))


def points_of(column=SOUND, **look):
    return scan_of(column, 120_000, np.random.default_rng(0), Look(**{"unseen": 0, **look}))


def turned(count, radius, height):
    """Points all round the axis, with a radius and a height for each of two random shares."""
    turn, first, second = np.random.default_rng(1).random((3, count))
    place = radius(first, second) * np.exp(2j * np.pi * turn)
    return np.column_stack([place.real, place.imag, height(first)])


def cut_back(points, low, high, west):
    """With a flat break between two levels, where x is less than that."""
    broken = (points[:, 2] > low) & (points[:, 2] < high) & (np.hypot(*points[:, :2].T) < 0.55)
    points[broken, 0] = np.maximum(points[broken, 0], west)
    return points


@pytest.fixture
def read(tmp_path):
    return lambda points: inspect_scan(write_scan(tmp_path / "a.ply", points), 1, None, "m", "z")


def test_a_plain_case_asks_nothing(read):
    assert not read(points_of()).questions and not read(points_of(CHIPPED)).questions


def test_grass_is_no_base_and_hides_no_loss(read):
    grass = turned(60_000, lambda _, out: 0.5 + 0.8 * out, lambda up: 0.35 * up**1.5)
    reading = read(np.vstack([points_of(CHIPPED), grass]))
    assert reading.base_loss in (None, pytest.approx(0.2, abs=0.03))
    assert "growth" in " ".join(map(str, reading.notes)) and reading.column.base_diameter == pytest.approx(
        1, rel=0.02
    )


@pytest.mark.parametrize("drums", [None, 1])
def test_a_loss_above_a_moulded_base_is_a_loss_at_the_base(tmp_path, drums):
    points = points_of(CHIPPED)
    points[np.abs(points[:, 2]) > 0.012, 2] += 0.3
    base = turned(9000, lambda *_: 0.63, lambda up: 0.3 * up)
    reading = inspect_scan(write_scan(tmp_path / "a.ply", np.vstack([points, base])), drums)
    assert reading.base_loss == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("level", [0, 2.5], ids=["at the foot", "at a joint"])
def test_a_thin_and_deep_gap_is_a_loss(tmp_path, level):
    points = scan_of(SOUND, 300_000, np.random.default_rng(0), Look(unseen=0, noise=0.002))
    points = cut_back(points, level + 0.001, level + 0.025, -0.2)
    drums = inspect_scan(write_scan(tmp_path / "a.ply", points), joints=[2.5]).column.drums
    expected = [0, 0.25] if level else [0.3, 0]
    assert [drum.chip_depth for drum in drums] == pytest.approx(expected, abs=0.03)


def test_the_beds_inside_a_drawn_column_are_no_gap(tmp_path):
    bed = turned(60_000, lambda _, out: 0.45 * np.sqrt(out), lambda up: 2.5 + 0.004 * up)
    bed[:, 2] += 0.03 * bed[:, 0]
    scan = write_scan(tmp_path / "a.ply", np.vstack([points_of(), bed]))
    assert not any(drum.chip_depth for drum in inspect_scan(scan, joints=[2.5]).column.drums)


def lifted(points, height):
    """The column alone, from the pavement."""
    return points + np.outer((points[:, 2] > 0.012) & (np.hypot(*points[:, :2].T) < 0.9), [0, 0, height])


def test_an_attic_base_ends_above_its_upper_torus(tmp_path):
    rise, radius = [0, 0.3, 0.4, 0.5, 0.6, 0.8, 0.95, 1], [0.8, 0.8, 0.62, 0.56, 0.56, 0.62, 0.58, 0.52]
    base = turned(20_000, lambda up, _: np.interp(up, rise, radius), lambda up: 0.6 * up)
    reading = inspect_scan(write_scan(tmp_path / "a.ply", np.vstack([lifted(points_of(), 0.6), base])))
    assert [drum.height for drum in reading.column.drums] == pytest.approx([0.6, 5], abs=0.03)
    assert reading.column.base_diameter == pytest.approx(1, rel=0.02) and reading.base_loss == 0


def test_a_narrow_step_is_what_it_stands_on(read):
    slab = np.random.default_rng(2).uniform([-0.58, -0.58, 0], [0.58, 0.58, 0.35], (20_000, 3))
    top, sides = slab[:10_000] * [1, 1, 0] + [0, 0, 0.35], slab[10_000:]
    sides[:, :2] *= 0.58 / np.abs(sides[:, :2]).max(axis=1, keepdims=True)
    reading = read(np.vstack([lifted(points_of(CHIPPED), 0.35), top[np.hypot(*top[:, :2].T) > 0.5], sides]))
    assert (reading.column.height, reading.base_loss) == pytest.approx((5.4, 0.2), abs=0.02)
    assert "plinth, step or pedestal" in " ".join(map(str, reading.notes))


def test_a_scan_from_tripods_keeps_its_capital_and_gains_no_joints(tmp_path):
    column = api.Column(drums=equal_drums(10, 1.5, 1.2, 6), capital=Capital(height=0.7, width=1.7))
    look = Look(groove=0.008, unseen=0, strays=0.0005)
    points = scan_of(column, 1_500_000, random := np.random.default_rng(0), look)
    seen = random.random(len(points)) < (1 + ((points[:, 2] - 1.5) / 2.4) ** 2) ** -1.5
    fitted = inspect_scan(write_scan(tmp_path / "a.ply", points[seen])).column
    assert fitted.capital and len(fitted.drums) <= 6 and fitted.height == pytest.approx(10.7, rel=0.005)


def test_lowest_points_with_no_pavement_do_not_prove_a_whole_foot(read):
    points = points_of(CHIPPED)
    reading = read(points[points[:, 2] > 0.5])
    assert (
        "where it stands" in " ".join(map(str, reading.questions))
        and not reading.for_asset(asset()).loss_is_known
    )


def test_deep_flutes_are_no_loss(tmp_path):
    random = np.random.default_rng(0)
    rise, turn = random.uniform(0, 6, 700_000), random.uniform(0, 2 * np.pi, 700_000)
    across = (24 * turn / np.pi) % 2 - 1
    place = (0.45 - 0.047 * np.sqrt((1 - (across / 0.8) ** 2).clip(0))) * np.exp(1j * turn)
    points = np.column_stack([place.real, place.imag, rise]) + random.normal(0, 0.004, (len(rise), 3))
    column = inspect_scan(write_scan(tmp_path / "a.ply", points), 12, None, "m", "z").column
    assert column.height == pytest.approx(6, abs=0.02) and not any(drum.chip_depth for drum in column.drums)


def test_a_bell_is_capital_from_where_it_starts(read):
    bell = turned(25_000, lambda up, _: 0.43 + 0.25 * up**2.5, lambda up: 5 + up)
    column = read(np.vstack([points_of(SOUND.replace(capital=None)), bell])).column
    assert (column.capital.height, column.drums[0].top_diameter) == pytest.approx((1, 0.8), abs=0.025)


def test_an_oblong_capital_with_an_end_unseen_gives_no_lean(read):
    points = points_of(
        SOUND.replace(capital=Capital(height=0.4, width=0.95)), unseen=0.25, unseen_towards=180
    )
    points[points[:, 2] > 5.01, 0] *= 1.65
    assert read(points).summary().lean_deg[0] < 0.1


def _kinked():
    points = points_of()
    points[:, 0] += np.tan(np.radians(2)) * (points[:, 2] - 2).clip(0)
    return points


@pytest.mark.parametrize(
    ("points", "asked"),
    [
        (lambda: points_of(SOUND.replace(capital=SOUND.capital.replace(offset_x=0.1))), "1.1° of lean"),
        (lambda: points_of(SOUND.replace(capital=SOUND.capital.replace(height=1.4))), "another stone lie"),
        (lambda: cut_back(points_of(CHIPPED), 0.01, 0.3, -0.35), "15 cm deep at a height of 0.00 m"),
        (lambda: cut_back(points_of(), 4.6, 4.99, -0.2), "20 cm deep at a height of 5.00 m"),
        (lambda: points_of(api.Column(drums=equal_drums(5, 0.8, 1, 1))), "upside down"),
        (_kinked, "a drum tilted on its bed"),
        (
            lambda: Rotation.from_euler("x", 3, degrees=True).apply(points_of()),
            "by 3.0°. Is the scan levelled",
        ),
    ],
    ids=["shifted capital", "tall capital", "both sides", "under the capital", "inverted", "kinked", "askew"],
)
def test_what_the_drums_may_not_hold_is_questioned(read, points, asked):
    assert asked in " ".join(map(str, read(points()).questions))


def test_a_joint_within_the_capital_is_said_to_give_a_narrow_drum(tmp_path):
    scan = write_scan(tmp_path / "a.ply", points_of(SOUND.replace(capital=SOUND.capital.replace(height=0.9))))
    assert "part of what flares" in " ".join(map(str, inspect_scan(scan, joints=[5, 5.45]).notes))
