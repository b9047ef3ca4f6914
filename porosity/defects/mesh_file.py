"""The triangles of an STL, PLY or OBJ file."""

import io
import logging
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from porosity import _limits
from porosity._errors import InputError
from porosity._reading import reading
from porosity._text import decode_text

# trimesh logs what it cannot parse, with a traceback. The result is checked here.
logging.getLogger("trimesh").addHandler(logging.NullHandler())

_STL_HEADER, _STL_TRIANGLE = 84, 50


def read_triangles(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Vertices (n, 3) in the file's unit, and faces (m, 3) of all its objects."""
    import trimesh

    kind = path.suffix.lower()[1:]
    _limits.check_limit(path, path.stat().st_size, _limits.MESH_BYTES, "bytes", "decimate it")
    with reading(path, kind.upper()), np.errstate(all="ignore"):
        data = {"stl": _sound_stl, "ply": _sound_ply, "obj": _bare_obj}[kind](path)
        # From memory, so that no material or texture file that it names is opened.
        loaded = trimesh.load(io.BytesIO(data), kind, process=False, skip_materials=True)
        parts = loaded.geometry.values() if isinstance(loaded, trimesh.Scene) else [loaded]
        meshes: list[Any] = [part for part in parts if len(getattr(part, "faces", ()))]
        if not meshes:
            raise InputError(f"{path} holds no triangles. Export the pore's surface, not points.")
        if any(mesh.faces.min() < 0 or mesh.faces.max() >= len(mesh.vertices) for mesh in meshes):
            raise ValueError("a face names a vertex that does not exist")
        starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
        faces = np.vstack([mesh.faces + n for mesh, n in zip(meshes, starts, strict=False)])
        vertices = np.vstack([np.asarray(mesh.vertices, float) for mesh in meshes])
        if not (np.abs(vertices) < 1e12).all():
            raise ValueError("some coordinates are no usable numbers")
    _check_count(path, len(faces))
    return vertices, np.asarray(faces)


def _check_count(path: Path, triangles: int) -> None:
    _limits.check_limit(path, triangles, _limits.TRIANGLES, "triangles", "decimate it")


def _sound_stl(path: Path) -> bytes:
    """Binary files may start with "solid" too, so the length and the content decide."""
    data = path.read_bytes()
    count = int.from_bytes(data[80:_STL_HEADER], "little")
    promised = _STL_HEADER + count * _STL_TRIANGLE
    if len(data) != promised:
        text = decode_text(data)[0].lower()
        if text.lstrip().startswith("solid") and "\0" not in text:
            if len(re.findall(r"(?m)^\s*solid\b", text)) > text.count("endsolid"):
                raise ValueError("it is cut short before 'endsolid'")
            return re.sub(r"(?m)^(\s*(?:end)?solid)\b.*", r"\1", text).encode("ascii", "replace")
    if not promised <= len(data) < promised + _STL_TRIANGLE:
        raise ValueError(f"its header promises {promised:,} bytes, and it has {len(data):,}")
    _check_count(path, count)
    return bytes(80) + data[80:promised]


def _sound_ply(path: Path) -> bytes:
    data = path.read_bytes()
    end = data.find(b"end_header")
    counts = {
        n: int(c) for n, c in re.findall(rb"(?m)^element\s+(\w+)\s+(\d+)", data[: max(end, 0)])
    }
    _check_count(path, counts.get(b"face", 0))
    is_text = re.search(rb"format\s+ascii", data[: max(end, 0)])
    room = data[end:].strip().count(b"\n") if is_text else len(data) - end
    if end < 0 or sum(counts.values()) > room:
        raise ValueError("its header promises more than it holds")
    return data[:end].decode("ascii", "ignore").encode("ascii") + data[end:]


def _bare_obj(path: Path) -> bytes:
    """Only vertices and faces: normals, textures and materials would split the pore surface."""
    text = decode_text(path.read_bytes())[0].replace("\\\n", " ")
    lines, vertex_count = [], 0
    for kind, rest in re.findall(r"(?m)^[ \t]*([vf])[ \t]+([^#\n]*)", text):
        words = rest.split()
        if kind == "v":
            vertex_count += 1
            x, y, z = map(float, words[:3])
            lines.append(f"v {x!r} {y!r} {z!r}")
            continue
        # A negative number counts back from the last vertex so far.
        numbers = [int(word.partition("/")[0]) for word in words]
        first, *others = (n if n > 0 else vertex_count + 1 + n for n in numbers)
        if len(others) < 2 or min(first, *others) < 1:
            raise ValueError(f"the face {rest.strip()!r} is incomplete")
        lines += [f"f {first} {a} {b}" for a, b in pairwise(others)]
    return "\n".join(lines).encode("ascii")
