"""How many generated pores finish unattended, at what cost, and what halving the elements does.

    python benchmarks/notch_batches.py --count 100 --halved 15 --out generated/notch-batches

The pores have an ECD of 6 mm and lie in a 30 mm bar of G21Mn5. A second run resumes the first.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import porosity
from porosity._parallel import open_workers
from porosity.fatigue.limits import NSIF_LIMIT
from porosity.notch.jobs.checkpoint import Store, stored_solution
from porosity.notch.jobs.runner import close_children
from porosity.notch.pore.settings import read_settings
from porosity.notch.study import Plan, run_study

TYPES = ("globular", "crack-like")


def studied(pores, element_size, folder, workers):
    settings = read_settings("30mm", None, element_size, None, None, None)
    plan = Plan(settings, porosity.Material.load("g21mn5"), -1.0)
    with open_workers(workers) as pool:
        result = run_study(pores, plan, pool, Store(folder=folder)).pores
    solutions = [stored_solution(result.arrays, number) for number in result.table["id"]]
    facts = pd.DataFrame([solution.facts if solution else {} for solution in solutions])
    return result.table.join(facts.reindex(columns=["cpu_s", "attempts", "settled"]))


def peak_memory():
    """Of the largest child so far."""
    if sys.platform != "linux":
        return "not measured"
    import resource

    close_children()
    return f"{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20:.2f} GB"


def spread(values, digits=1):
    low, median, high = np.nanpercentile(values, [5, 50, 95])
    return f"{median:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="pores of each type")
    parser.add_argument("--halved", type=int, default=15, help="of those, again at half the size")
    parser.add_argument("--seed", type=int, default=2024)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("generated/notch-batches"))
    given = parser.parse_args()
    batches, changes = {}, []
    print("Medians, with the 5th to 95th percentile in brackets.")
    for kind in TYPES:
        pores = porosity.generate(given.count, ecd="6mm", type=kind, seed=given.seed)
        table = studied(pores, None, given.out, given.workers)
        table.to_csv(given.out / f"{kind}.csv", index=False)
        batches[kind] = pores, table
        print(
            f"{kind}: {(table['notch_status'] == 'ok').sum()} of {len(table)} finished, "
            f"{(table['attempts'] == 1).sum()} at the first attempt, "
            f"{table['settled'].sum()} settled\n"
            f"  CPU s {spread(table['cpu_s'])}, unknowns {spread(table['notch_unknowns'], 0)}\n"
            f"  Kt {spread(table['kt'])}, angle {spread(table['opening_angle_deg'], 0)}, "
            f"limit range in MPa {spread(table[NSIF_LIMIT], 0)}",
            flush=True,
        )
    print(f"Peak memory of a child: {peak_memory()}", flush=True)
    for kind, (pores, table) in batches.items() if given.halved else ():
        sample = replace(pores, table=pores.table.head(given.halved))
        fine = studied(sample, "ECD/24", given.out, given.workers)
        fine.to_csv(given.out / f"{kind}-halved.csv", index=False)
        change = 100 * (fine[NSIF_LIMIT] / table[NSIF_LIMIT].head(len(fine)) - 1)
        changes += change.tolist()
        print(
            f"{kind}, halved: the limit moves by {spread(change)} %, at most "
            f"{change.abs().max():.1f} %, against an estimate of "
            f"{spread(table['notch_mesh_error_percent'].head(len(fine)))} %; Kt by "
            f"{spread(100 * (fine['kt'] / table['kt'].head(len(fine)) - 1))} %; "
            f"CPU s {spread(fine['cpu_s'])}",
            flush=True,
        )
    print(f"Within 4 %: {(np.abs(changes) <= 4).sum()} of {len(changes)}")


if __name__ == "__main__":
    main()
