"""The solver beside CalculiX on the same mesh, on one core. Needs `ccx`.

    python benchmarks/notch_calculix.py

The mesh is the last one of a generated globular pore of 6 mm in a 30 mm bar. Our time covers
assembly, solution and nodal stresses. CalculiX's is its whole run, with reading and writing.
"""

import os
import subprocess
import tempfile
import time
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np

import porosity
from porosity.notch.places import case_of
from porosity.notch.pore.analysis import whole_field
from porosity.notch.pore.input_deck import write_inp
from porosity.notch.pore.model import solved
from porosity.notch.pore.preparation import bar_around, prepare_surface
from porosity.notch.pore.refinement import passes
from porosity.notch.pore.settings import ELEMENT_SIZE, Settings
from porosity.stress_field.readers.frd import read_frd

SOLVERS = {"default": "*STATIC", "iterative": "*STATIC, SOLVER=ITERATIVE CHOLESKY"}


def last_model(case):
    pore_surface = prepare_surface(case).surface
    meshes = passes(
        pore_surface,
        bar_around(pore_surface.vertices, case),
        element_size=ELEMENT_SIZE.value,
        depth=1 / 80,
        poisson_ratio=case.settings.poisson_ratio,
        algorithm="hxt",
    )
    return deque(meshes, maxlen=1)[0].model


def calculix(deck, keyword):
    """Its CPU seconds and nodal stresses."""
    job = deck.with_name("job.inp")
    job.write_text(deck.read_text("ascii").replace("*STATIC", keyword), "ascii")
    before = os.times()
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(["ccx", "job"], cwd=job.parent, env=one_thread, check=True, capture_output=True)
    seconds = sum(os.times()[2:4]) - sum(before[2:4])
    arrays = {array.name: array for array in read_frd(job.with_suffix(".frd")).arrays}
    return seconds, arrays["STRESS"].read()


def main():
    pores = porosity.generate(1, ecd="6mm", type="globular", seed=2024)
    settings = replace(Settings(), specimen_diameter_um=30_000.0)
    case = case_of(pores, pores.table.iloc[0], settings)
    model = last_model(case)
    started = time.process_time()
    model = solved(model.skin, model.solid, settings.poisson_ratio)
    ours = time.process_time() - started
    print(f"{model.solid.nodes.size:,} unknowns. porosity: {ours:.1f} s of CPU", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder) / "pore.inp"
        write_inp(whole_field(case, model), settings, deck)
        for name, keyword in SOLVERS.items():
            seconds, stress = calculix(deck, keyword)
            gap = 100 * np.abs(stress - model.stress).max()
            print(
                f"CalculiX, {name} solver: {seconds:.1f} s, {seconds / ours:.1f} times as long. "
                f"Stresses differ by at most {gap:.3f} % of the gross stress.",
                flush=True,
            )


if __name__ == "__main__":
    main()
