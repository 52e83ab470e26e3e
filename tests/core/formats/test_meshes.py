import io

import numpy as np
import pandas as pd
import pytest
import trimesh
from monuments import TRILITHON, box, monument, obj, triangles
from samples import asset

from stylobate.core import api
from stylobate.core.campaigns.batches import simulate
from stylobate.core.formats.meshes import inspect_mesh, read_mesh
from stylobate.core.motions.record import Record
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.structures.assembly import BlockError
from stylobate.core.workspace.archive import export_workspace, import_workspace

Y_UP = {name: corners[:, [0, 2, 1]] * [1, 1, -1] for name, corners in TRILITHON.items()}
STILL = Record.of("still", 0.01, np.zeros(100))


def _solid(*parts):
    corners = np.vstack([triangles(each) for each in parts]).reshape(-1, 3)
    return trimesh.Trimesh(corners, np.arange(len(corners)).reshape(-1, 3), process=False)


FILES = {
    "plain.obj": lambda: obj(TRILITHON),
    "windows.OBJ": lambda: (
        "\ufeffmtllib absent.mtl\r\n" + obj(TRILITHON).replace("\n", "\r\n").replace("o ", "g ")
    ),
    "one object.obj": lambda: "".join(x for x in obj(TRILITHON).splitlines(True) if x[0] != "o"),
    "millimetres.obj": lambda: obj({name: 1000 * corners + 5e4 for name, corners in TRILITHON.items()}),
    "blender.obj": lambda: obj(Y_UP),
    "binary.stl": lambda: _solid(*TRILITHON.values()).export(file_type="stl"),
    "text.stl": lambda: _solid(*TRILITHON.values()).export(file_type="stl_ascii"),
    "scene.glb": lambda: trimesh.Scene({name: _solid(each) for name, each in Y_UP.items()}).export(
        file_type="glb"
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_blocks_and_joints(write, name):
    reading, expected = inspect_mesh(write(name, FILES[name]())), monument(TRILITHON).assembly
    found = reading.checked().assembly
    assert np.array([b.corners for b in found.blocks]) == pytest.approx(
        np.array([b.corners for b in expected.blocks]), abs=1e-5
    )
    assert [(j.lower, j.upper) for j in found.joints] == [(-1, 0), (-1, 1), (0, 2), (1, 3), (2, 3)]
    assert str(reading.notes[0]).endswith("Is it 3.40 m tall?")


def _ell():
    shape = np.array([[0, 0], [3, 0], [3, 0.5], [0.5, 0.5], [0.5, 3], [0, 3]])
    solid = trimesh.creation.extrude_triangulation(
        shape, np.array([[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]), 2
    )
    return "o ell\n" + solid.export(file_type="obj")


@pytest.mark.parametrize(
    ("content", "named", "reason"),
    [
        (obj({**TRILITHON, "cloud": box(0, 3.5, [1, 1, 1])}), ("cloud",), "floating"),
        (obj({**TRILITHON, "wedge": box(1.4, 0, [0.6, 0.6, 1])}), ("wedge", "right post"), "overlap"),
        (obj({**TRILITHON, "perch": box(1.7, 3.4, [1, 0.4, 0.3])}), ("perch",), "cannot stand"),
        (_ell(), ("ell",), "far from convex"),
    ],
    ids=["floats", "overlaps", "topples", "concave"],
)
def test_a_block_that_cannot_be_used_is_named(write, content, named, reason):
    with pytest.raises(BlockError, match=reason) as refusal:
        DemSolver(read_mesh(write("bad.obj", content)).assembly)
    assert refusal.value.named == named


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.obj", "v 0 0 0\nv 1 0\n", "line 2"),
        ("a.obj", "v 0 0 0\nf 1 2 3\n", "line 2"),
        ("a.obj", "# nothing\n", "no faces"),
        ("a.glb", "not a mesh", "not readable"),
        ("a.gltf", '{"buffers": [{"uri": "../other.bin"}]}', "another file"),
        ("a.dwg", "x", "ends in obj"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(write, name, content, reason):
    with pytest.raises(api.InputError, match=reason):
        inspect_mesh(write(name, content))


def test_a_monument_is_saved_with_its_asset_and_exported(workspace, tmp_path):
    subject = asset().with_blocks(monument(TRILITHON))
    assert (subject.height_m, subject.base_diameter_m) == (3.0, 0.6)
    workspace.save_portfolio(api.Portfolio("mine", (subject,)), "mine")
    export_workspace(workspace, tmp_path / "all.zip")
    import_workspace(other := api.Workspace(tmp_path / "other"), tmp_path / "all.zip")
    assert other.portfolio("mine").assets == (subject,)


def test_the_commands_take_blocks(write, command, tmp_path):
    flags = (
        "--model",
        "dem",
        "--plan",
        "stripes",
        "--runs",
        2,
        "--levels",
        "0.02,3",
        "--out",
        tmp_path / "runs",
    )
    mesh = write("gate.obj", obj(TRILITHON))
    code, printed, said = command("campaign", "attica", "aphaia", *flags, "--blocks", mesh, "--format", "csv")
    assert code == 0 and "4 blocks" in said and "5 bed joints" in said
    assert pd.read_csv(io.StringIO(printed))["collapsed"].tolist() == [False, True] * 2


def test_the_temple_of_evora_is_understood_and_stands_still(outside):
    assembly = read_mesh(outside / "public" / "evora" / "evora.obj").assembly
    assert (len(assembly.blocks), len(assembly.beds)) == (155, 173)
    assert sum(block.hull.volume for block in assembly.blocks) == pytest.approx(74.0, abs=0.05)
    still = simulate(asset().with_blocks(read_mesh(outside / "public/evora/evora.obj")), "dem", STILL)
    assert still["u_top"][0] < 1e-4 and still["u_d"][0] < 1e-5 and not still["uplifted"][0]
