"""PLY, through trimesh. It is given text as doubles, since it would round a grid's coordinates to seven
digits, and is held to the header's counts, since it would read a part of the text as the whole.
"""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.geometry.clouds import (
    BLOCK,
    SEED,
    Cloud,
    check_whole,
    gathered,
    is_flag,
    unflagged,
)
from stylobate.core.formats.geometry.surface import check_single_precision, units_stated_in

_TEXT_POINTS = 1_500_000


def header_of(path: Path) -> tuple[str, dict[str, int]]:
    """With the count of each element."""
    with path.open("rb") as file:
        found = re.match(r"(?s).*?end_header *(\r\n|\n|\r)", file.read(65_536).decode("latin-1"))
    counts = dict(re.findall(r"[\r\n]\s*element\s+(\S+)\s+(\d{1,18})\s", found[0] if found else ""))
    if not found or "vertex" not in counts:
        raise InputError(f"{path.name}: its PLY header is damaged or cut short, or lists no vertices.")
    limits.check(path.name, int(counts["vertex"]), limits.SCAN_POINTS, "points")
    return found[0], {element: int(count) for element, count in counts.items()}


def _rows(name: str, body: bytes, stated: int) -> list[bytes]:
    body = body.replace(b",", b".").rstrip(b"\x1a\0")
    if word := body.translate(None, b"0123456789+-.eE \t\r\nnaifNAIF")[:1]:
        row = body.count(b"\n", 0, body.index(word)) + 1
        raise InputError(f"{name}, row {row:,} after the header: a value is not a number.")
    check_whole(name, stated, len(rows := list(filter(bytes.strip, body.splitlines()))), "rows")
    if len(rows) > stated:
        raise InputError(f"{name}: it has {len(rows):,} rows, which is more than its header states.")
    return rows


def _bare_vertices(name: str, head: str, body: bytes) -> tuple[str, bytes]:
    """Of a binary file, without lists, as trimesh takes every list to be as long as the first."""
    from trimesh.exchange.ply import _dtypes

    order: Any = "big" if "big_endian" in head else "little"
    start, *elements = re.split(r"\n(?=element)", head.removesuffix("\nend_header\n"))
    at = 0
    for title, *properties in map(str.splitlines, elements):
        plain = [each for each in properties if each.split()[1] != "list"]
        sizes = [
            [np.dtype(_dtypes[t]).itemsize for t in each.split()[1:-1] if t != "list"] for each in properties
        ]
        count, kept = int(title.split()[2]), bytearray()
        if plain == properties:
            kept += body[at : (at := at + count * sum(size for (size,) in sizes))]
        for size, *item in (each for _ in range(count * (plain != properties)) for each in sizes):
            value = body[at : (at := at + size)]
            at += item[0] * int.from_bytes(value, order) if item else 0
            kept += b"" if item else value
            check_whole(name, at, len(body), "bytes or more")
        if title.split()[1] == "vertex":
            break
    check_whole(name, at, len(body), "bytes or more")
    return "\n".join([start, title, *plain, "end_header", ""]), bytes(kept)


def loaded(path: Path, most: int = 0) -> dict[str, Any]:
    """Its ``vertices`` and any ``faces``. With ``most``, its vertices alone, and of text only so many."""
    from trimesh.exchange.ply import load_ply

    (header, counts), cause = header_of(path), "it is cut short, or not as its PLY header describes it"
    lines = re.findall(r"[\r\n]\s*((?:format|element|property|end_header)\b[^\r\n]*)", header)
    head, body = "\n".join(["ply", *lines, ""]), path.read_bytes()[len(header) :]
    if "ascii" in head.split()[:3]:
        head, rows = re.sub(r"\bfloat(32)?\b", "double", head), _rows(path.name, body, sum(counts.values()))
        if 0 < most < counts["vertex"]:
            first = sum(list(counts.values())[: list(counts).index("vertex")])
            rows = [
                rows[first + n] for n in np.random.default_rng(SEED).choice(counts["vertex"], most, False)
            ]
            head = re.sub(r"element\s+(\S+).*", lambda m: f"element {m[1]} {most * (m[1] == 'vertex')}", head)
        body = b"\n".join(rows)
    elif "list" in head.split() and not most:
        cause += "; or its lists differ in length, which is read only in text. Export it as text, or as LAS"
    try:
        if most and "ascii" not in head.split()[:3]:
            head, body = _bare_vertices(path.name, head, body)
        with np.errstate(all="ignore"):
            found = load_ply(io.BytesIO(head.encode() + body), fix_texture=False, skip_materials=True)
        vertices = found.setdefault("vertices", np.zeros((0, 3)))
        tables = [each.get("data") for each in found["metadata"]["_ply_raw"].values()]
        columns = (t[name] for t in tables if isinstance(t, np.ndarray) for name in t.dtype.names or ())
        lengths = (each["f0"] for each in columns if each.dtype.names and len(each))
        # It takes every binary list to be as long as the first.
        is_sound = vertices.dtype != object and not any(map(np.ptp, lengths))
    except InputError:
        raise
    except Exception:  # trimesh has no error of its own.
        is_sound = False
    if not is_sound:
        raise InputError(f"{path.name}: {cause}.")
    return dict(found)


def read_ply(path: Path) -> Cloud:
    (header, counts), found = header_of(path), loaded(path, _TEXT_POINTS)
    raw = found["metadata"]["_ply_raw"]["vertex"]
    vertices = unflagged(
        found["vertices"], {name: raw["data"][name] for name in filter(is_flag, raw["properties"])}
    )
    blocks = np.split(vertices, range(BLOCK, len(vertices), BLOCK))
    cloud = gathered(path.name, blocks, len(vertices), units_stated_in(header))
    if found["vertices"].dtype.char == "f":
        check_single_precision(path.name, cloud.points, "this PLY, with seven digits,")
    return replace(cloud, count=counts["vertex"])
