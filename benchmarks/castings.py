"""`porosity.analyse` with default settings on simulated castings, beside a plain Otsu script.

    python benchmarks/castings.py [--unseen] [--seeds 2] [--cache DIR] [--verbose] [NAME ...]

A row pools a design's seeds, and the last row all scans. NAME may be a mesh or STEP file too.
The unseen designs are for reporting only: no rule of the segmentation may be fitted to them.
"""

import argparse
import json
import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from baselines import with_scikit_image

import porosity
from porosity.ct.phantom.castings.family import SEEN
from porosity.ct.phantom.castings.unseen import UNSEEN
from porosity.ct.phantom.comparison import Comparison, compare_analysis, compare_pores
from porosity.defects.population import POSITION_COLUMNS

# Seeds take these in turn.
NOISES = (0.04, 0.06, 0.03, 0.05)
HEADER = (
    *("Design", "Pores", "Closed found, %", "False", "Pieces", "Undecided a part"),
    *("√area error, %", "Part volume, %", "Porosity, % (true)", "Undercut, %", "Cracks, %"),
    *("Reliable", "Otsu: closed found, %", "false", "√area error, %", "undercut, %"),
)


def simulated(name, seed, cache):
    """Grey values, truth, parts and the voxel size in µm."""
    stem = f"{Path(name).stem}-{seed}"
    scan, table, facts = (cache and cache / f"{stem}.{end}" for end in ("npy", "csv", "json"))
    if cache and facts.exists():
        kept = json.loads(facts.read_text(encoding="utf-8"))
        return np.load(scan), pd.read_csv(table), pd.DataFrame(kept["parts"]), kept["voxel_um"]
    noise = NOISES[seed % len(NOISES)]
    phantom = porosity.simulate_scan(name, noise=noise, seed=seed)
    grey, voxel = phantom.read(), phantom.voxel_size_um[0]
    if cache:
        cache.mkdir(parents=True, exist_ok=True)
        np.save(scan, grey)
        phantom.truth.to_csv(table, index=False, encoding="utf-8")
        kept = {"voxel_um": voxel, "noise": noise, "parts": phantom.parts.to_dict("records")}
        facts.write_text(json.dumps(kept, indent=1), encoding="utf-8")
    return grey, phantom.truth, phantom.parts, voxel


def run(name, seed, cache, verbose):
    """Our comparison and the script's, both with our detection limit."""
    grey, truth, parts, voxel = simulated(name, seed, cache)
    found = porosity.analyse(grey, voxel_size=f"{voxel}um")
    ours = compare_analysis(found, truth, parts)
    plain = with_scikit_image(grey, (voxel,) * 3)
    if verbose:
        print(f"{name}-{seed}: detection limit {found.detection_limit_um / voxel:.1f} voxels")
        list_faults(ours, voxel)
    return ours, compare_pores(plain, truth, found.detection_limit_um)


def list_faults(comparison, voxel):
    false, missed, undecided = comparison.false, comparison.missed, comparison.undecided
    groups = {
        "false": false[~false["piece"]],
        "piece of a pore": false[false["piece"]],
        "missed": missed[missed["detectable"] & ~missed["undecided"]],
        "undecided, no pore": undecided[~undecided["piece"]],
        "undecided, a pore": undecided[undecided["piece"]],
    }
    for label, table in groups.items():
        for _, row in table.iterrows():
            x, y, z = (round(row[column] / voxel) for column in POSITION_COLUMNS)
            words = [row[column] for column in ("location", "kind") if column in row]
            if not math.isnan(ratio := row.get("mouth_ratio", math.nan)):
                words.append(f"mouth {ratio:.2f}")
            size = row["sqrt_area_um"] / voxel
            print(f"  {label}: x,y,z {x},{y},{z}, √area {size:.1f} voxels", *words)
    for part in comparison.parts.itertuples():
        error = 100 * part.volume_error
        print(f"  part {part.part_id}: volume {error:+.2f} %, found as {part.found_part_count}")


def pooled(comparisons):
    tables = ("matched", "missed", "false", "undecided", "parts")
    joined = (pd.concat([getattr(c, t) for c in comparisons], ignore_index=True) for t in tables)
    return Comparison(*joined).summary


def row_of(name, runs):
    ours, plain = (pooled(each) for each in zip(*runs, strict=True))
    said = [comparison.reliable for comparison, _ in runs if comparison.reliable is not None]
    return (
        name,
        ours["true_count"],
        f"{ours['closed_found_percent']:.1f}",
        ours["spurious_count"],
        ours["false_count"] - ours["spurious_count"],
        ours["undecided_in_a_part_most"],
        f"{ours['sqrt_area_error_median_percent']:.1f}",
        f"{ours['part_volume_error_worst_percent']:+.1f}",
        f"{ours['porosity_found_percent']:.2f} ({ours['porosity_true_percent']:.2f})",
        f"{ours['undercut_found_or_undecided_percent']:.0f}",
        f"{ours['cracks_found_or_undecided_percent']:.0f}",
        f"{sum(said)} of {len(runs)}" if said else "–",
        f"{plain['closed_found_percent']:.1f}",
        plain["spurious_count"],
        f"{plain['sqrt_area_error_median_percent']:.1f}",
        f"{plain['undercut_found_or_undecided_percent']:.0f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--unseen", action="store_true", help="the designs that are held out")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep the scans, and reuse them")
    parser.add_argument("--verbose", action="store_true", help="list each fault with its voxel")
    given = parser.parse_args()
    runs = {}
    for name in given.names or (UNSEEN if given.unseen else SEEN):
        print(name, file=sys.stderr)
        runs[name] = [run(name, seed, given.cache, given.verbose) for seed in range(given.seeds)]
    runs["all"] = [each for design in runs.values() for each in design]
    rows = [HEADER, ["---"] * len(HEADER), *(row_of(*design) for design in runs.items())]
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")


if __name__ == "__main__":
    main()
