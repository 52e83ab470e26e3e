"""Seeded scans give back the columns that they were made from. `benchmarks/run validate_scans` has more."""

import io

import numpy as np
import pandas as pd
import pytest
from samples import DATA, asset
from scans import (
    GRID,
    TARGETS,
    Look,
    errors_of,
    evora_columns,
    evora_errors,
    scan_of,
    some_column,
    some_look,
    write_scan,
)

from stylobate.core import api
from stylobate.core.formats.drum_table import read_drum_table
from stylobate.core.formats.scans import inspect_scan
from stylobate.core.structures.column import Capital, equal_drums

PLAIN = api.Column(drums=equal_drums(6, 1, 0.8, 1))


def points_of(column=PLAIN, **look):
    return scan_of(column, 60_000, np.random.default_rng(0), Look(**look))


@pytest.fixture
def read(tmp_path):
    return lambda points, **options: inspect_scan(write_scan(tmp_path / "a.ply", points), **options)


@pytest.mark.parametrize("seed", [13, 19, 25])
def test_a_scan_gives_its_sizes_lean_shifts_and_losses(read, seed):
    """Between them these have every lean, loss, fluting, groove, break and pavement that is drawn."""
    column = some_column(random := np.random.default_rng(seed))
    fitted = read(scan_of(column, 300_000, random, some_look(random)) + GRID).column
    assert (len(fitted.drums), bool(fitted.capital)) == (len(column.drums), bool(column.capital))
    assert {name: error for name, error in errors_of(fitted, column).items() if error > TARGETS[name]} == {}


def test_the_command_writes_a_table_that_reads_back_with_its_lean(command, tmp_path):
    drums = equal_drums(6, 1, 0.8, 3)
    column = api.Column(drums=(drums[0].replace(chip_depth=0.2, chip_direction=-90), *drums[1:]), tilt=1.5)
    scan, table = write_scan(tmp_path / "a.laz", points_of(column, flutes=20)), tmp_path / "drums.csv"
    code, printed, said = command("survey", scan, "--drums", 3, "--out", table, "--format", "csv")
    row = pd.read_csv(io.StringIO(printed))
    assert code == 0 and list(row) == [
        "height_m",
        "base_diameter_m",
        "top_diameter_m",
        "lean_deg",
        "base_loss",
    ]
    assert row.iloc[0].tolist() == pytest.approx([6, 1, 0.8, 1.5, 0.2], abs=0.02)
    assert "20 flutes" in said and "shows 0 of the 2 joints" in said and "of its girth was not seen" in said
    assert asset().with_stones(read_drum_table(table)).column == inspect_scan(scan, 3).column


def test_joints_are_proposed_from_grooves_or_else_asked_for(read):
    column = api.Column(drums=equal_drums(6, 1, 0.8, 5))
    assert [drum.height for drum in read(points_of(column, groove=0.012)).column.drums] == pytest.approx(
        [1.2] * 5, abs=0.01
    )
    assert any("Is that a monolith?" in str(each) for each in read(points_of(column)).questions)
    given_heights = read(points_of(column), joints=[4, 1.5]).column
    assert [drum.height for drum in given_heights.drums] == pytest.approx([1.5, 2.5, 2], abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"joints": [120]}, "not on the column"),
        ({"drums": 0}, "from 1 to"),
        ({"drums": 2, "joints": [1]}, "not both"),
    ],
)
def test_joints_that_cannot_be_are_refused(read, options, cause):
    with pytest.raises(api.InputError, match=cause):
        read(points_of(), **options)


def _pier():
    points = points_of(unseen=0, pavement=0, strays=0)
    points[:, :2] /= 2 * np.abs(points[:, :2]).max(axis=1, keepdims=True)
    return points


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (lambda: np.vstack([points_of(), points_of() + np.array([2.5, 0, 0])]), "shows 2 columns"),
        (lambda: points_of(unseen=0.6), r"only 4\d% of the column's girth"),
        (lambda: points_of() * [1, 0, 1], "no column was found"),
        (lambda: np.random.default_rng(0).uniform(0, 5, (50_000, 3)), "no column was found"),
        (_pier, "no column was found"),
        (lambda: points_of()[:50], "too few"),
        (lambda: points_of() / [87_000, 111_000, 1] + [23.7, 38, 100], "degrees"),
    ],
    ids=["two", "a strip", "a wall", "dust", "a pier", "few", "degrees"],
)
def test_what_is_not_one_column_well_seen_is_refused_by_cause(read, points, cause):
    with pytest.raises(api.InputError, match=cause):
        read(points())


def test_a_foot_that_was_not_seen_is_not_taken_as_whole(read):
    points = points_of()
    hidden = read(points[(points[:, 2] > 0.4) | (np.hypot(*points[:, :2].T) > 0.8)])
    assert hidden.column.height == pytest.approx(6, abs=0.02) and hidden.base_loss is None
    assert hidden.for_asset(asset(base_loss=0.2)).base_loss == 0.2
    assert not read(points).for_asset(asset()).loss_is_known
    assert read(points_of(unseen=0)).for_asset(asset(base_loss=0.2)).base_loss == 0


def test_stone_is_lost_where_the_pavement_was_seen_and_the_foot_was_not(read):
    points = points_of()
    reading = read(points[~((points[:, 1] < -0.3) & (points[:, 2] > 0.01) & (points[:, 2] < 0.3))])
    assert reading.base_loss == pytest.approx(0.2, abs=0.03)
    assert any("Is stone lost there" in str(each) for each in reading.questions)


def test_a_top_that_the_scanner_saw_thinly_still_counts(read):
    column = api.Column(drums=equal_drums(12, 1.3, 1.1, 1), capital=Capital(height=0.6, width=1.5))
    points = scan_of(column, 3_000_000, random := np.random.default_rng(0), Look(strays=0.002))
    seen = random.random(len(points)) < (1 + (points[:, 2] / 4) ** 2) ** -1.5
    assert read(points[seen]).column.height == pytest.approx(12.6, rel=0.005)


def test_a_beam_on_it_is_left_out_and_said(read):
    beam = np.random.default_rng(0).uniform([-2, -0.4, 6], [2, -0.39, 6.8], (10_000, 3))
    reading = read(np.vstack([points_of(), beam, beam * [1, -1, 1]]))
    assert reading.column.height == pytest.approx(6, abs=0.06) and "as a beam" in " ".join(
        map(str, reading.questions)
    )


def test_a_mesh_in_one_piece_is_a_scan():
    column = inspect_scan(DATA / "cases" / "meshes" / "scan-open-below.obj").column
    assert (column.height, column.base_diameter, column.capital.height) == pytest.approx(
        (5.7, 1, 0.7), abs=0.015
    )


@pytest.mark.parametrize("name", ["C1", "B6", "E6"])
@pytest.mark.long
def test_sampled_surfaces_of_evoras_columns_give_their_drawn_sizes(outside, tmp_path, name):
    errors = evora_errors(evora_columns(outside / "public/evora/evora.obj")[name], tmp_path / "a.ply")
    assert max(errors["height"], errors["worst diameter"]) < TARGETS["size"]
