"""A block is a solid in space, however its faces were written."""

from contextlib import suppress

import numpy as np
import pytest
from exports import FORMATS, cuboid, exported, prism, ring, scrambled, some_assembly
from hypothesis import given, settings
from hypothesis import strategies as st
from monuments import box, monument, obj
from samples import DATA, asset
from scipy.spatial import ConvexHull

from stylobate.core import api
from stylobate.core.formats.meshes import inspect_mesh, read_mesh
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace.atlas import atlas_hazard

CASES = DATA / "cases" / "meshes"


def described(blocks):
    """Each block's bounds and volume, in an order of their own."""
    rows = [[*np.min(each, axis=0), *np.max(each, axis=0), ConvexHull(each).volume] for each in blocks]
    return np.array(sorted(rows, key=lambda row: tuple(np.round(row, 2) + 0.0)))


@settings(max_examples=10)
@pytest.mark.parametrize("form", FORMATS)
@given(seed=st.integers(0, 10**6))
def test_the_same_blocks_read_back_from_every_form(write, form, seed):
    blocks = some_assembly(random := np.random.default_rng(seed), chipped=form == "obj")
    reading = inspect_mesh(write(f"a.{form[:4].strip('_')}", exported(scrambled(blocks, random), form)))
    found = described([stone.corners for stone in reading.checked().stones])
    assert found == pytest.approx(described([np.vstack(each) for each in blocks]), abs=1e-3)
    assert len(reading.questions) == 1


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_doubled_triangles_at_a_chipped_joint_are_read_right_or_questioned(write, seed):
    blocks = some_assembly(random := np.random.default_rng(seed), chipped=True)
    with suppress(api.InputError):
        reading = inspect_mesh(write("a.stl", exported(scrambled(blocks, random), "stl")), "m", "z")
        assert len(reading.checked().stones) == len(blocks) or reading.questions


@pytest.mark.parametrize(
    "name",
    [
        "four-drums.obj",
        "faces-sorted-by-material.obj",
        "triangles-reordered.stl",
        "units-in-header.obj",
        "two-materials.glb",
        "two-sided-faces.obj",
        "faces-listed-twice.obj",
        "one-face-flipped.obj",
        "wrapped-lines.obj",
    ],
)
def test_four_drums_are_four_drums(name):
    assembly = inspect_mesh(CASES / name).checked().assembly
    volume = 8 * 0.5**2 * np.sin(np.pi / 8) * 4.8
    assert (len(assembly.blocks), len(assembly.beds), assembly.height) == (4, 4, pytest.approx(4.8, abs=1e-4))
    assert sum(block.mass for block in assembly.blocks) == pytest.approx(2750 * volume, rel=1e-4)


def test_groups_of_shafts_and_joints_make_drums():
    assert [stone.name for stone in read_mesh(CASES / "two-groups.obj").stones] == [
        f"d{n}_shaft" for n in range(4)
    ]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("instanced-drums.glb", "EXT_mesh_gpu_instancing"),
        ("draco.glb", "KHR_draco_mesh_compression"),
        ("one-block-is-nurbs.obj", "drum4: drawn as NURBS"),
        ("grid-coordinates.stl", "cannot hold coordinates"),
        ("scan-open-below.obj", "as a scan is, and is no block"),
    ],
)
def test_what_cannot_be_read_is_named(name, cause):
    with pytest.raises(api.InputError, match=cause):
        read_mesh(CASES / name)


def test_a_files_own_axis_and_units_are_obeyed_unless_others_are_given(write):
    assert read_mesh(CASES / "monolith.gltf").assembly.height == pytest.approx(6)
    assert read_mesh(CASES / "units-in-header.obj", up="y").assembly.height == pytest.approx(4.8)
    overruled = inspect_mesh(CASES / "units-in-header.obj", "cm", "y")
    assert overruled.checked().assembly.height == pytest.approx(4.8 / 2.54, abs=1e-4)
    assert "states its units as in" in str(overruled.notes[0])
    with pytest.raises(api.InputError, match="yards, are not read"):
        inspect_mesh(write("a.obj", "# File units = yards\n" + obj({"a": box(0, 0, [1, 1, 3])})))


@pytest.mark.parametrize(("name", "count"), [("dome", 90), ("crossvault", 184), ("wall", 38)])
def test_other_peoples_vaults_have_their_blocks_and_their_axis(outside, name, count):
    reading = inspect_mesh(outside / "public" / "meshes" / f"{name}.obj")
    assert (len(reading.monument.stones), reading.up) == (count, "z")


def _drums(keep):
    blocks = [prism(ring(0, 0, n, 0.5, 12), ring(0, 0, n + 1, 0.5, 12)) for n in range(3)]
    return [(f"drum {n}", face) for n, b in enumerate(blocks) for at, face in enumerate(b) if keep(n, at)]


@pytest.mark.parametrize(
    ("keep", "count", "asked"),
    [
        (lambda drum, face: face != 0 or drum == 0, 3, ""),
        (lambda drum, face: face != 0, 3, "Not closed"),
        (lambda drum, face: face > 1, 3, "Not closed"),
        (lambda drum, face: face > 1 or (drum, face) in ((0, 0), (2, 1)), 1, "No face lies between drum 0"),
    ],
    ids=["each bed once", "open below", "tubes", "no beds"],
)
def test_missing_faces_lose_no_drum_in_silence(write, keep, count, asked):
    reading = inspect_mesh(write("a.obj", exported(_drums(keep), "obj")), "m", "z")
    assert len(reading.checked().stones) == count
    assert [asked in str(each) for each in reading.questions] == [True] * bool(asked)


@pytest.mark.parametrize("hollow", [False, True])
def test_a_walled_in_block_is_one_and_walled_in_air_is_none(write, hollow):
    places = [each for each in np.ndindex(3, 3, 3) if not (hollow and each == (1, 1, 1))]
    faces = [("", face) for x, y, z in places for face in cuboid(x, x + 1, y, y + 1, z, z + 1)]
    assert len(inspect_mesh(write("a.stl", exported(faces, "stl")), "m", "z").monument.stones) == len(places)


def test_too_many_blocks_are_counted_and_refused(write):
    with pytest.raises(api.InputError, match="5,000 blocks is over the limit"):
        inspect_mesh(write("a.obj", obj({f"b{n}": box(2 * n, 0, [1, 1, 1]) for n in range(5000)})))


@pytest.mark.parametrize(("sag", "uneven"), [(0.0, False), (0.003, True)])
def test_an_uneven_bed_is_said_in_every_result(sag, uneven):
    stone = monument({"stone": np.vstack([box(0, sag, [0.6, 0.6, 2]), [[0, 0, 0]]])})
    subject = api.Portfolio("p", (asset().with_blocks(stone),))
    hazard = atlas_hazard(subject)
    for notes in (
        stone.assembly.notes,
        dem_formula(subject.assets)[0].notes,
        mean_annual_frequency(subject, closed_form(subject.assets), hazard).notes,
    ):
        assert ("The bed under stone is uneven, by up to 3 mm" in " ".join(map(str, notes))) == uneven


def test_a_stone_on_a_point_is_refused_for_its_bed():
    with pytest.raises(api.InputError, match="so uneven a bed"):
        assert monument({"stone": np.vstack([box(0, 0.02, [0.6, 0.6, 2]), [[0, 0, 0]]])}).assembly


@pytest.mark.parametrize("seed", range(4))
def test_evoras_blocks_need_neither_names_nor_an_order(outside, write, seed):
    lines = (drawn := outside / "public/evora/evora.obj").read_text().splitlines()
    vertices, faces = ([line for line in lines if line.startswith(mark)] for mark in ("v ", "f "))
    shuffled = write("a.obj", "\n".join([*vertices, *np.random.default_rng(seed).permutation(faces)]))
    found, true = (described([s.corners for s in read_mesh(each).stones]) for each in (shuffled, drawn))
    assert found == pytest.approx(true, abs=1e-3)


def test_a_pier_of_square_blocks_with_y_up_is_not_laid_on_its_side(write):
    blocks = {f"b{n}": box(0, 1.2 * n, [0.8, 0.8, 1.2])[:, [1, 2, 0]] for n in range(4)}
    assert inspect_mesh(write("pier.obj", obj(blocks))).up == "y"


def test_far_coordinates_in_six_digits_are_questioned(write):
    blocks = {f"b{n}": box(76_000.03, 1.2 * n, [0.83, 0.83, 1.2], 42_000.02) for n in range(4)}
    assert not inspect_mesh(write("a.obj", obj(blocks)), "m", "z").questions
    rounded = obj({name: corners.round(1) for name, corners in blocks.items()})
    assert "steps of 0.1 m" in str(inspect_mesh(write("b.obj", rounded), "m", "z").questions[0])
