"""A point cloud reads the same from every form, and what is not read is named."""

import laspy
import numpy as np
import pyproj
import pytest
from samples import DATA
from scans import GRID, Look, scan_of, write_scan

from stylobate.core import api
from stylobate.core.formats.scans import inspect_scan, is_drawing
from stylobate.core.structures.column import equal_drums

POINTS = scan_of(
    api.Column(drums=equal_drums(4, 0.8, 0.7, 1), tilt=1), 15_000, np.random.default_rng(0), Look()
)
TRUE = pytest.approx([4, 0.8, 0.7, 1, 0], abs=0.02)


def rows(form, points=POINTS):
    return "".join(form.format(*point, n=n) + "\n" for n, point in enumerate(points))


def sizes(path):
    return inspect_scan(path).summary().iloc[0].tolist()


def ply(form, *properties):
    listed = "".join(f"property {each}\n" for each in properties)
    return f"ply\nformat {form} 1.0\nelement vertex {len(POINTS)}\n{listed}end_header\n"


FILES = {
    "colours.xyz": lambda: rows("  {:.4f}   {:.4f}  {:.4f} 200 190 170"),
    "mixed.xyz": lambda: rows("{:.4f} {:.4f} {:.4f} 200,190,170,255"),
    "counted.pts": lambda: f"{len(POINTS)}\n" + rows("{:.4f} {:.4f} {:.4f} -512"),
    "cloudcompare.txt": lambda: f"//X,Y,Z,Intensity\n{len(POINTS)}\n" + rows("{:.4f},{:.4f},{:.4f},0.5"),
    "numbered.csv": lambda: rows("{n},{:.4f},{:.4f},{:.4f},shaft", POINTS + GRID),
    "excel.csv": lambda: (
        ("Quota;Nord;Est\n" + rows("{2:.4f};{1:.4f};{0:.4f}")).replace(".", ",").encode("utf-16")
    ),
    "stated.csv": lambda: "x (ft),y (ft),z (ft)\n" + rows("{:.4f},{:.4f},{:.4f}", POINTS / 0.3048),
    "feet.xyz": lambda: "# units = US survey feet\n" + rows("{:.4f} {:.4f} {:.4f}", POINTS / 0.3048),
    "millimetres.xyz": lambda: rows("{:.0f}\t{:.0f}\t{:.0f}", 1000 * POINTS),
    "y up.xyz": lambda: rows("{0:.4f} {2:.4f} {1:.4f}"),
    "holes.xyz": lambda: rows("{:.4f} {:.4f} {:.4f}") + "nan nan nan\n",
    "points.obj": lambda: rows("v {:.4f} {:.4f} {:.4f}"),
    "text.ply": lambda: (
        ply("ascii", "uchar red", *(f"float {a}" for a in "xyz")) + rows("9 {:.4f} {:.4f} {:.4f}")
    ),
    "big end.ply": lambda: (
        ply("binary_big_endian", *(f"float {a}" for a in "xyz")).encode() + POINTS.astype(">f4").tobytes()
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_every_way_of_writing_points_gives_the_same_column(write, name):
    assert sizes(write(name, FILES[name]())) == TRUE


@pytest.mark.parametrize("suffix", [".las", ".laz", ".ply", ".xyz", ".csv"])
def test_every_format_holds_grid_coordinates(tmp_path, suffix):
    assert sizes(write_scan(tmp_path / f"a{suffix}", POINTS + GRID)) == TRUE


def in_system(path, points, system):
    cloud = laspy.convert(laspy.read(write_scan(path, points)), point_format_id=6)
    cloud.header.add_crs(pyproj.CRS(system))
    cloud.write(path)
    return path


def test_the_units_of_a_las_files_grid_are_obeyed(tmp_path):
    feet = in_system(tmp_path / "a.las", POINTS / [0.3048, 0.3048, 1] + [1e6, 2e5, 0], "EPSG:2263+5703")
    assert sizes(feet) == TRUE
    with pytest.raises(api.InputError, match="not true lengths"):
        inspect_scan(in_system(tmp_path / "b.las", POINTS + GRID, "EPSG:3857"))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "a.e57",
            b"ASTM-E57\x01\0\0\0" + bytes(40),
            "an E57 scan, which is not read. Export the column as LAS",
        ),
        ("a.pcd", "# .PCD v0.7\nFIELDS x y z\n", "PCD"),
        ("a.ptx", "9\n9\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n", "PTX"),
        ("a.dwg", b"AC1032\0\0", "CAD"),
        ("a.xyz", rows("{} {} {}", POINTS[:500]) + "1 2 high\n", "row 501: 'high' is not a number"),
        ("a.xyz", rows("{} {}", POINTS[:50]), "three numbers"),
        ("a.ply", FILES["big end.ply"]()[:-600], "cut short"),
        ("a.ply", FILES["big end.ply"]().replace(b"vertex ", b"vertex 9999"), "over the limit"),
        (
            "a.ply",
            ply("binary_little_endian", "float x", "float y", "float z").encode()
            + (POINTS + GRID).astype("<f4").tobytes(),
            "cannot hold coordinates",
        ),
    ],
    ids=["e57", "pcd", "ptx", "dwg", "word", "flat", "cut", "huge", "rounded"],
)
def test_what_cannot_be_read_is_named(write, name, content, cause):
    with pytest.raises(api.InputError, match=cause):
        inspect_scan(write(name, content))


@pytest.mark.parametrize("suffix", [".las", ".laz"])
def test_a_las_file_that_is_cut_short_is_refused(tmp_path, suffix):
    path = write_scan(tmp_path / f"a{suffix}", POINTS)
    path.write_bytes(path.read_bytes()[: -26 * 500])
    with pytest.raises(api.InputError, match="cut short"):
        inspect_scan(path)


def test_a_scan_is_told_from_a_drawing(tmp_path):
    meshes = DATA / "cases" / "meshes"
    assert is_drawing(meshes / "triangles-reordered.stl") and is_drawing(meshes / "monolith.gltf")
    assert not is_drawing(meshes / "scan-open-below.obj")
    assert not is_drawing(write_scan(tmp_path / "a.ply", POINTS))


def test_coordinates_that_were_rounded_away_are_named(write):
    with pytest.raises(api.InputError, match=r"rounded to 0\.1\."):
        inspect_scan(write("a.xyz", rows("{:.8g} {:.8g} {:.8g}", POINTS + np.array([4e6, 4e6, 0]))))
