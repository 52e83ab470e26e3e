"""``stylobate survey`` on ten million points and on one million, and the refusal of files over a limit."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import ROOT, STYLOBATE, in_a_process, timed

from stylobate.core import api
from stylobate.core.formats.meshes import read_mesh
from stylobate.core.formats.scans import inspect_scan

sys.path.insert(0, str(ROOT / "tests" / "support"))
from monuments import box, obj
from scans import GRID, Look, scan_of, some_column, write_scan

SUFFIXES, COUNTS = (".las", ".laz", ".ply", ".xyz", ".csv"), (1_000_000, 10_000_000)


def write_all(folder):
    column = some_column(random := np.random.default_rng(1))
    for count in COUNTS:
        points = scan_of(column, int(1.02 * count), random, Look(flutes=20))[:count] + GRID
        for suffix in SUFFIXES:
            write_scan(folder / f"{count}{suffix}", points)
    (folder / "cubes.obj").write_text(
        obj({f"b{n}": box(2 * (n % 300), 0, [1, 1, 1], 2 * (n // 300)) for n in range(100_000)})
    )
    with (folder / "1000000.xyz").open("rb") as some, (folder / "huge.xyz").open("wb") as huge:
        huge.write(some.read())
        huge.truncate(150 * some.tell())


def refusal(read, path):
    try:
        read(path)
    except api.InputError as error:
        return error


if sys.argv[1:]:  # In a process of its own, as a child's peak memory starts from its parent's.
    sys.exit(write_all(Path(sys.argv[1])))
with tempfile.TemporaryDirectory() as name:
    in_a_process(sys.executable, __file__, folder := Path(name))
    for suffix in SUFFIXES:
        whole = [in_a_process(STYLOBATE, "survey", folder / f"{count}{suffix}")[:2] for count in COUNTS]
        print(
            suffix,
            *(
                f"{n:,}: {seconds:.1f} s, {memory:.0f} MB;"
                for n, (seconds, memory) in zip(COUNTS, whole, strict=True)
            ),
        )
    for suffix in SUFFIXES:
        few, many = (timed(lambda path=folder / f"{n}{suffix}": inspect_scan(path))[0] for n in COUNTS)
        print(f"{suffix}, start-up aside: {few:.1f} s and {many:.1f} s, a ratio of {many / few:.1f}")
    for read, file in ((read_mesh, "cubes.obj"), (inspect_scan, "huge.xyz")):
        print("{:.1f} s: {}".format(*timed(lambda read=read, file=file: refusal(read, folder / file))))
