"""What surrounds, carries or crowns a real column is measured right, or else questioned."""

import numpy as np
import pytest
from samples import asset
from scans import Look, scan_of, write_scan

from stylobate.core import api
from stylobate.core.structures.column import equal_drums

(SHAFT,) = equal_drums(5, 1, 0.8, 1)
SOUND = api.Column(drums=(SHAFT,), capital=api.Capital(height=0.4, width=1.2))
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
    return lambda points: api.inspect_scan(write_scan(tmp_path / "a.ply", points), 1, None, "m", "z")


def test_a_plain_case_asks_nothing(read):
    assert not read(points_of()).questions and not read(points_of(CHIPPED)).questions


def test_grass_is_no_base_and_hides_no_loss(read):
    grass = turned(60_000, lambda _, out: 0.5 + 0.8 * out, lambda up: 0.35 * up**1.5)
    reading = read(np.vstack([points_of(CHIPPED), grass]))
    assert reading.base_loss in (None, pytest.approx(0.2, abs=0.03))
    assert "growth" in " ".join(reading.notes) and reading.column.base_diameter == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("drums", [None, 1])
def test_a_loss_above_a_moulded_base_is_a_loss_at_the_base(tmp_path, drums):
    points = points_of(CHIPPED)
    points[np.abs(points[:, 2]) > 0.012, 2] += 0.3
    base = turned(9000, lambda *_: 0.63, lambda up: 0.3 * up)
    reading = api.inspect_scan(write_scan(tmp_path / "a.ply", np.vstack([points, base])), drums)
    assert reading.base_loss == pytest.approx(0.2, abs=0.03)


def test_lowest_points_with_no_pavement_do_not_prove_a_whole_foot(read):
    points = points_of(CHIPPED)
    reading = read(points[points[:, 2] > 0.5])
    assert "where it stands" in " ".join(reading.questions) and not reading.for_asset(asset()).loss_is_known


def test_a_bell_is_capital_from_where_it_starts(read):
    bell = turned(25_000, lambda up, _: 0.43 + 0.25 * up**2.5, lambda up: 5 + up)
    column = read(np.vstack([points_of(SOUND.replace(capital=None)), bell])).column
    assert (column.capital.height, column.drums[0].top_diameter) == pytest.approx((1, 0.8), abs=0.025)


def test_an_oblong_capital_with_an_end_unseen_gives_no_lean(read):
    points = points_of(
        SOUND.replace(capital=api.Capital(height=0.4, width=0.95)), unseen=0.25, unseen_towards=180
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
    ],
    ids=["shifted capital", "tall capital", "both sides", "under the capital", "inverted", "kinked"],
)
def test_what_the_drums_may_not_hold_is_questioned(read, points, asked):
    assert asked in " ".join(read(points()).questions)


def test_a_joint_within_the_capital_is_said_to_give_a_narrow_drum(tmp_path):
    scan = write_scan(tmp_path / "a.ply", points_of(SOUND.replace(capital=SOUND.capital.replace(height=0.9))))
    assert "part of what flares" in " ".join(api.inspect_scan(scan, joints=[5, 5.45]).notes)
