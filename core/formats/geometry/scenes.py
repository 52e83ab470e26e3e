"""STL, PLY and glTF, through trimesh. What it would pass over in silence is refused first."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.geometry import ply
from stylobate.core.formats.geometry.surface import Surface, check_single_precision, units_stated_in

_APPEARANCE = ("KHR_materials_", "KHR_texture_", "EXT_texture_", "KHR_lights_", "KHR_techniques_", "KHR_xmp")
_INSTANCING = "EXT_mesh_gpu_instancing"
_TRIANGLE_FAN = 6


def _unread(document: dict[str, Any]) -> list[str]:
    required = [name for name in document.get("extensionsRequired", []) if not name.startswith(_APPEARANCE)]
    nodes, meshes = document.get("nodes", []), document.get("meshes", [])
    required += [_INSTANCING for node in nodes if _INSTANCING in node.get("extensions", {})]
    others = {
        "sparse accessors": any("sparse" in each for each in document.get("accessors", [])),
        "triangle fans": any(p.get("mode") == _TRIANGLE_FAN for mesh in meshes for p in mesh["primitives"]),
        "morph targets": any(any(each.get("weights", ())) for each in (*nodes, *meshes)),
        "skins": bool(document.get("skins")),
    }
    return [*dict.fromkeys(required), *(name for name, used in others.items() if used)]


def _check_gltf(name: str, content: bytes) -> None:
    if content.startswith(b"glTF"):
        content = content[20 : 20 + int.from_bytes(content[12:16], "little")]
    document = json.loads(content)
    if unread := _unread(document):
        raise InputError(
            f"{name} needs {some_of(unread)}, which is not read. Export it without compression or "
            "instancing, or as OBJ."
        )
    if any(not str(each.get("uri", "data:")).startswith("data:") for each in document.get("buffers", [])):
        raise InputError(f"{name} keeps its geometry in another file. Export it as one .glb.")


def _has_seven_digits(vertices: Any) -> bool:
    some = vertices[:300].ravel()
    return bool((some == some.astype(np.float32)).all()) or all(float(f"{each:.6e}") == each for each in some)


def read_scene(path: Path, kind: str) -> Surface:
    import trimesh

    limits.check_bytes(path.name, path.stat().st_size, limits.MESH_BYTES, "of mesh")
    content, is_gltf = path.read_bytes(), kind.startswith("gl")
    try:
        if is_gltf:
            _check_gltf(path.name, content)
        if kind == "ply":
            found = ply.loaded(path)
            scene = trimesh.Scene(trimesh.Trimesh(found["vertices"], found.get("faces"), process=False))
        else:
            options: dict[str, Any] = {"process": False, "skip_materials": True, "merge_primitives": True}
            scene = trimesh.load_scene(io.BytesIO(content), kind, **options)
        nodes = [(node, *scene.graph[node]) for node in scene.graph.nodes_geometry]
        parts: list[Any] = [(node, matrix, scene.geometry[key]) for node, matrix, key in nodes]
    except InputError:
        raise
    except Exception:  # trimesh has no error of its own.
        raise InputError(
            f"{path.name}: not readable as {kind.upper()}: it is damaged or cut short."
        ) from None
    meshes = [each for each in parts if isinstance(each[2], trimesh.Trimesh) and len(each[2].faces)]
    clouds = [each for each in parts if isinstance(each[2], trimesh.PointCloud)]
    # A scan may have a marker beside it, and a drawing some stray points.
    parts = max(meshes, clouds, key=lambda some: sum(len(each[2].vertices) for each in some))
    vertices, faces, groups, count = [np.zeros((0, 3))], [np.zeros((0, 3), int)], [""], 0
    for node, matrix, part in parts[::-1] if is_gltf else parts:  # trimesh lists a scene from its end.
        points, own = np.array(part.vertices), getattr(part, "faces", faces[0])
        if not len(own):
            points = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
        elif own.min() < 0 or own.max() >= len(points):
            raise InputError(f"{path.name}: a face names a vertex that the file does not have.")
        if _has_seven_digits(points):
            check_single_precision(path.name, points, f"this {kind.upper()}, with seven digits,")
        vertices.append(trimesh.transform_points(points, matrix))
        faces.append(own + count)
        groups.append(str(node) if is_gltf else "")
        count += len(points)
        limits.check(path.name, count, limits.MESH_VERTICES, "or more vertices")
    header = content[:80] if kind == "stl" else content[:4000].partition(b"end_header")[0]
    stated = None if is_gltf else units_stated_in(header.decode("latin-1"))
    group_of_face = np.repeat(np.arange(len(faces)), [len(each) for each in faces])
    return Surface(np.vstack(vertices), np.vstack(faces), group_of_face, groups, stated)
