"""Time the assessment of a million defects.

python benchmarks/assess.py [COUNT]

Prints the CPU time of ``porosity.assess`` and of the whole command, each beside the time that
pandas takes to read the same table.
"""

import contextlib
import io
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from porosity import assess
from porosity.cli.main import main as run_command
from porosity.defects.source import load


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def command(*words: object) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            run_command([str(word) for word in words])
        except SystemExit as stop:
            if stop.code:
                raise


def main(count: int) -> None:
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "sqrt_area_um": random.lognormal(4, 0.8, count).round(2),
            "location": random.choice(["internal", "near-surface", "surface"], count),
        }
    )
    with tempfile.TemporaryDirectory() as scratch:
        source, out = Path(scratch) / "pores.csv", Path(scratch) / "out"
        table.to_csv(source, index=False)
        pores, alloy = load(source), "en-ac-46200-t6"
        words = ("assess", source, "--material", alloy, "--stress-range", 100, "--out", out)
        steps = {
            "pandas.read_csv": lambda: pd.read_csv(source),
            "porosity.assess, five methods": lambda: assess(pores, alloy, stress_range_mpa=100),
            "porosity assess --no-report": lambda: command(*words, "--no-report"),
            "porosity assess": lambda: command(*words),
        }
        seconds = {name: cpu_seconds(work) for name, work in steps.items()}
    print(f"{count:,} defects")
    for name, taken in seconds.items():
        print(f"{name:<32}{taken:7.2f} s{taken / seconds['pandas.read_csv']:8.1f} × reading")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
