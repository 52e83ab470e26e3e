"""A scan's file is believed: its units on each axis, its flags and its count."""

import laspy
import numpy as np
import pyproj
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from laspy.vlrs.known import GeoKeyDirectoryVlr, GeoKeyEntryStruct, WktCoordinateSystemVlr
from scans import GRID

from stylobate.core import api
from stylobate.core.formats.geometry import text_clouds
from stylobate.core.formats.geometry.surface import UNITS
from stylobate.core.formats.scans import is_drawing, open_scan, read_cloud

POINTS = np.random.default_rng(0).uniform([-0.5, -0.5, 0], [0.5, 0.5, 6], (40, 3))
PLACE = np.array([400_123, 60_456, 152])
"""In metres. It lies within the UTM zone and the state plane that are used here."""
FOOT, US_FOOT = 0.3048, 1200 / 3937
SIZES = {9001: 1.0, 9002: FOOT, 9003: US_FOOT, 9014: 6 * FOOT}
"""By EPSG code. The last is the fathom."""
LOCAL = 'LOCAL_CS["site",LOCAL_DATUM["site",0],UNIT["{}",{}],AXIS["X",EAST],AXIS["Y",NORTH]]'


def assert_holds(path, points):
    """In metres, to a millimetre, about its first point."""
    cloud = read_cloud(path)
    metres = cloud.points * UNITS[cloud.stated_units or "m"]
    assert metres - metres[0] == pytest.approx(points - points[0], abs=1e-3)


def lines(points):
    return "".join("{:.4f} {:.4f} {:.4f}\n".format(*point) for point in points)


def las(path, points, keys=None, wkt=None, **flags):
    header = laspy.LasHeader(point_format=6 if wkt else 0, version="1.4" if wkt else "1.2")
    header.scales, header.offsets = [1e-4] * 3, np.floor(points.min(axis=0))
    if wkt:
        header.vlrs.append(WktCoordinateSystemVlr(wkt))
    if keys:
        header.vlrs.append(directory := GeoKeyDirectoryVlr())
        directory.geo_keys = [GeoKeyEntryStruct(key, 0, 1, value) for key, value in sorted(keys.items())]
        directory.geo_keys_header.number_of_keys = len(keys)
    data = laspy.LasData(header)
    data.x, data.y, data.z = points.T
    for name, values in flags.items():
        data[name] = values
    data.write(path)
    return path


def ply(points, form="ascii", kind="double", axes="xyz", order=("vertex",), views=None):
    """``views`` is the length of a list at each vertex."""
    end = ">" if "big" in form else "<"

    def row(*values):
        if form == "ascii":
            return (" ".join(str(value) for value, _ in values) + "\n").encode()
        return b"".join(np.array(value, end + code).tobytes() for value, code in values)

    lists = [[(n, "u1"), *[(7, "u4")] * n] for n in views] if views else [[]] * len(points)
    code, listed = "f4" if kind == "float" else "f8", "property list uchar uint views\n" * bool(views)
    own = points[:, ["xyz".index(axis) for axis in axes]]
    elements = {
        "vertex": (
            listed + "".join(f"property {kind} {axis}\n" for axis in axes),
            [row(*first, *((v, code) for v in point)) for first, point in zip(lists, own, strict=True)],
        ),
        "camera": ("property float x\nproperty int id\n", [row((1.5, "f4"), (3, "i4"))]),
        "face": ("property list uchar int vertex_indices\n", []),
    }
    head = "".join(f"element {name} {len(elements[name][1])}\n{elements[name][0]}" for name in order)
    body = b"".join(each for name in order for each in elements[name][1])
    return f"ply\ncomment Ναός\nformat {form} 1.0\n{head}end_header\n".encode("cp1253") + body


@pytest.mark.parametrize(
    ("stated", "across", "up"),
    [
        ({"keys": {3072: 32634, 4099: 9002}}, 1, FOOT),
        ({"keys": {3072: 2263}}, US_FOOT, US_FOOT),
        ({"keys": {3072: 2263, 4096: 5703}}, US_FOOT, 1),
        ({"keys": {3072: 32634, 3076: 9003, 4096: 5703, 4099: 9002}}, US_FOOT, FOOT),
        ({"keys": {1024: 1, 2048: 4121, 3072: 32767, 3075: 1, 3076: 9001}}, 1, 1),
        ({"wkt": pyproj.CRS("EPSG:32634+6360").to_wkt("WKT1_GDAL")}, 1, US_FOOT),
        ({"wkt": pyproj.CRS("EPSG:32634+5715").to_wkt()}, 1, -1),
        ({"wkt": pyproj.CRS("EPSG:32634").to_wkt(), "keys": {4099: 9002}}, 1, FOOT),
        ({"wkt": LOCAL.format("foot", FOOT)}, FOOT, FOOT),
        ({"wkt": LOCAL.format("millimetre", 0.001)}, 0.001, 0.001),
        ({"wkt": "unknown", "keys": {3076: 9002}}, FOOT, FOOT),
    ],
)
def test_the_units_of_a_las_are_those_of_each_axis(tmp_path, stated, across, up):
    path = las(tmp_path / "a.las", (POINTS + PLACE) / [across, across, up], **stated)
    assert read_cloud(path).stated_units
    assert_holds(path, POINTS)


@pytest.mark.parametrize(
    "stated", [{"keys": {1024: 2, 2048: 4326}}, {"keys": {3072: 3857}}, {"wkt": "x", "keys": {3072: 3857}}]
)
def test_a_las_that_is_not_in_true_lengths_is_refused(tmp_path, stated):
    with pytest.raises(api.InputError, match="not true lengths"):
        read_cloud(las(tmp_path / "a.las", POINTS + GRID, **stated))


@st.composite
def las_files(draw):
    across, up = draw(st.sampled_from(list(SIZES))), draw(st.sampled_from(list(SIZES)))
    marks = np.array(draw(st.lists(st.sampled_from([-1, 7, 18]), max_size=5)), int)
    flags = np.r_[np.full(len(POINTS), 6), marks]
    suffix = draw(st.sampled_from([".las", ".laz"]))

    def written(folder, points):
        everything = np.vstack([points, points[: len(marks)] + 3]) / [SIZES[across], SIZES[across], SIZES[up]]
        keys = {3076: across, 4099: up}
        return las(folder / f"a{suffix}", everything, keys, withheld=flags < 0, classification=abs(flags))

    return written


@st.composite
def other_files(draw):
    form = draw(st.sampled_from(["pts", "ascii", "binary_little_endian", "binary_big_endian"]))
    empty = draw(st.lists(st.sampled_from([0.0, np.nan]), max_size=4))
    axes, order = draw(st.permutations("xyz")), draw(st.permutations(["vertex", "camera", "face"]))
    listed, split = draw(st.integers(0, 2)), draw(st.integers(1, 39))

    def written(folder, points):
        points = np.insert(points, split, np.outer(empty, np.ones(3)), axis=0)
        if form == "pts":
            (path := folder / "a.pts").write_text(
                "".join(f"{len(part)}\n{lines(part)}" for part in np.split(points, [split]))
            )
        else:
            kind, views = "float" if form == "ascii" else "double", [listed] * len(points) * bool(listed)
            (path := folder / "a.ply").write_bytes(ply(points, form, kind, axes, order, views))
        return path

    return written


@settings(max_examples=60)
@given(las_files() | other_files(), st.sampled_from([0, 1e-3, 1]), st.booleans())
def test_a_scan_gives_its_points_however_it_is_written_unless_cut_short(
    tmp_path_factory, written, far, is_cut
):
    path = written(tmp_path_factory.mktemp("scan"), POINTS + far * GRID)
    if not is_cut:
        return assert_holds(path, POINTS)
    path.write_bytes(
        path.read_bytes()[:-70] if path.suffix != ".pts" else path.read_bytes()[:-1].rpartition(b"\n")[0]
    )
    with pytest.raises(api.InputError, match="cut short"):
        read_cloud(path)


def test_a_count_may_begin_a_block_of_reading(write, monkeypatch):
    monkeypatch.setattr(text_clouds, "BLOCK", 20)
    assert_holds(write("a.pts", f"20\n{lines(POINTS[:20])}20\n{lines(POINTS[20:])}"), POINTS)


def test_a_long_text_ply_is_thinned_to_some_of_its_own_points(write, monkeypatch):
    monkeypatch.setattr("stylobate.core.formats.geometry.ply._TEXT_POINTS", 30)
    cloud = read_cloud(write("a.ply", ply(POINTS, order=("camera", "vertex", "face"))))
    assert cloud.count == 40 and len({*map(tuple, cloud.points)} & {*map(tuple, POINTS)}) == 30


@pytest.mark.parametrize("form", ["binary_big_endian", "binary_little_endian"])
def test_a_binary_ply_may_have_lists_of_any_length_and_a_last_newline(write, form):
    content = ply(POINTS, form, order=("camera", "vertex", "face"), views=[n % 3 for n in range(40)])
    assert_holds(write("a.ply", content + b"\n"), POINTS)


def test_a_text_ply_may_have_decimal_commas_and_lists_of_any_length(write):
    head, body = ply(POINTS, views=[n % 3 for n in range(40)]).split(b"end_header")
    assert_holds(write("a.ply", head + b"end_header" + body.replace(b".", b",")), POINTS)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xyz", lines(POINTS) + "0.31 0.", "cut short"),
        ("a.pts", f"20\n{lines(POINTS[:20])}30\n{lines(POINTS[20:])}", "states 50 points, and has 40"),
        ("a.ply", ply(POINTS).replace(b"vertex 40", b"vertex 30"), "more than its header states"),
        ("a.ply", ply(POINTS).replace(b"\n0.", b"\nhigh", 1), "not a number"),
        ("a.ply", ply(POINTS, "binary_big_endian", views=[1, *[0, 2] * 19, 1])[:-30], "cut short"),
        ("a.xyz", lines((np.tile(POINTS, (30, 1)) + GRID).astype("f4")), r"rounded to 0\.\d"),
    ],
    ids=["last row", "second scan", "longer", "word", "ragged", "rounded"],
)
def test_a_refusal_names_the_true_cause(write, name, content, cause):
    with pytest.raises(api.InputError, match=cause):
        open_scan(write(name, content))


def test_the_points_of_a_gltf_are_placed_by_its_nodes(write):
    turn = trimesh.transformations.compose_matrix([2, 2, 2], angles=[0.3, 0, 1], translate=GRID)
    stored = trimesh.transform_points(POINTS + GRID, np.linalg.inv(turn))
    scene = trimesh.Scene()
    scene.graph.update("site", matrix=turn)
    scene.add_geometry(trimesh.PointCloud(np.vstack([stored, np.zeros(3)])), parent_node_name="site")
    scene.add_geometry(trimesh.creation.box())
    path = write("a.glb", scene.export(file_type="glb"))
    assert not is_drawing(path)
    assert_holds(path, POINTS)


def test_a_vertical_system_within_the_projected_one_and_a_low_count_are_seen(tmp_path):
    nested = ',VERTCS["NAVD88",VDATUM["NAVD88"],PARAMETER["Direction",1.0],UNIT["Foot",0.3048]]]'
    wkt = pyproj.CRS(32634).to_wkt("WKT1_ESRI")[:-1] + nested
    assert_holds(las(tmp_path / "a.las", (POINTS + PLACE) / [1, 1, FOOT], wkt=wkt), POINTS)
    content = las(tmp_path / "b.las", np.tile(POINTS, (10, 1))).read_bytes()
    (tmp_path / "b.las").write_bytes(content[:107] + (100).to_bytes(4, "little") + content[111:])
    with pytest.raises(api.InputError, match="more points than the 100"):
        read_cloud(tmp_path / "b.las")
