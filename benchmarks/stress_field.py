"""Time the three commands that read a stress field, on a mesh of a million elements.

python benchmarks/stress_field.py [ELEMENTS] [KIND ...]

The part is a block in bending, whose 90 % volume is known. Each command runs as its own process and
writes its report. Its CPU time is printed beside the time that meshio takes to read the same file.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import meshio
import numpy as np
import pandas as pd

from porosity.stress_field.elements import SOLIDS

SIZE_MM = np.array([40.0, 40.0, 40.0])
PORES = 10_000
KINDS = ["tetra", "tetra10", "hexahedron", "hexahedron20"]
_CUBE_AS_TETRAHEDRA = [
    [0, 1, 2, 6],
    [0, 2, 3, 6],
    [0, 3, 7, 6],
    [0, 7, 4, 6],
    [0, 4, 5, 6],
    [0, 5, 1, 6],
]


def write_block(path: Path, kind: str, elements: int) -> int:
    reference, cube = SOLIDS[kind], SOLIDS["hexahedron"].corners
    in_a_cube = reference.nodes[None]
    if kind.startswith("tetra"):
        in_a_cube = SOLIDS["tetra"].shape(reference.nodes) @ cube[_CUBE_AS_TETRAHEDRA]
    side = int(np.ceil((elements / len(in_a_cube)) ** (1 / 3) - 1e-9))
    strides = (2 * side + 1) ** np.arange(3)
    origins = 2 * np.indices((side,) * 3).reshape(3, -1).T @ strides
    codes = origins[:, None, None] + (2 * in_a_cube).round().astype(int) @ strides
    used, nodes = np.unique(codes.ravel(), return_inverse=True)
    points = used[:, None] // strides % (2 * side + 1) / (2 * side) * SIZE_MM
    stress = np.outer(200 * (points[:, 0] / SIZE_MM[0] - 0.5), [0, 0, 1, 0, 0, 0])
    cells = nodes.reshape(-1, len(reference.nodes))
    meshio.Mesh(points, [(kind, cells)], {"S": stress}).write(path)
    return len(cells)


def write_pores(path: Path) -> None:
    random = np.random.default_rng(1)
    table = pd.DataFrame(1e3 * SIZE_MM * random.random((PORES, 3)), None, ["x_um", "y_um", "z_um"])
    table.assign(sqrt_area_um=50 + random.exponential(60, PORES)).to_csv(path, index=False)


def timed(*words: object) -> tuple[float, float]:
    """CPU and wall seconds. Windows does not report a child's CPU time."""
    before, start = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), time.perf_counter() - start


def main(elements: int, kinds: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        mesh, pores, out = (Path(scratch) / name for name in ("part.vtu", "pores.csv", "out"))
        write_pores(pores)
        part = (pores, "--material", "g21mn5", "--stress-field", mesh)
        commands = {
            "reliability": (*part, "--control-volume", f"{SIZE_MM.prod()}mm3"),
            "assess": part,
            "stressed-volume": (mesh,),
        }
        # The first run of all compiles the kernels.
        write_block(mesh, "tetra", 6)
        timed("-m", "porosity", "stressed-volume", mesh, "--out", out)
        for kind in kinds:
            print(f"{write_block(mesh, kind, elements):,} {kind}, {PORES:,} pores")
            reading, _ = timed("-c", "import meshio, sys; meshio.read(sys.argv[1])", mesh)
            print(f"  {'meshio.read':<18}{reading:6.1f} s CPU")
            for name, words in commands.items():
                cpu, pore_surface = timed("-m", "porosity", name, *words, "--out", out)
                ratio = cpu / max(reading, 1e-9)
                print(
                    f"  {name:<18}{cpu:6.1f} s CPU{pore_surface:7.1f} s wall{ratio:6.1f} × reading"
                )
            summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            error = summary["stressed_volume"]["volume_mm3"] / (0.05 * SIZE_MM.prod()) - 1
            print(f"  error of the 90 % volume: {error:.1e}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000, sys.argv[2:] or KINDS)
