"""A cast surface."""

from pathlib import Path

import pandas as pd

from porosity._result import call_of, paths_of
from porosity.defects.table_export import write_csv
from porosity.report.surface.surface import surface_findings, surface_sections
from porosity.results.describe.pores import titled
from porosity.results.document import Contribution, Document
from porosity.surface.inputs import MACHINING, MIXED, SUB_AREAS, check_out
from porosity.surface.result import SurfaceAssessment
from porosity.surface.summary import surface_summary


def describe_surface(result: SurfaceAssessment) -> Document:
    # Empty tables are written too, so that none stays behind from an earlier run.
    tables = {
        SUB_AREAS: result.sub_areas,
        MIXED: result.mixed.table if result.mixed else pd.DataFrame(columns=["id"]),
        MACHINING: result.machining.table
        if result.machining
        else pd.DataFrame(columns=["depth_um"]),
    }

    def write(staging: Path) -> None:
        for name, table in tables.items():
            write_csv(table, staging / name)

    inputs = paths_of([call_of(result).arguments.get(n) for n in ("maps", "pores", "psi_tests")])
    part = Contribution(
        surface_summary(result), surface_findings(result), lambda: surface_sections(result)
    )
    return Document(
        titled("Cast surface", result),
        [part],
        result.warnings,
        result.assumptions,
        table=next((t for t in (result.survival, tables[MACHINING]) if len(t)), None),
        check=lambda out: check_out(out, inputs),
        files=write,
    )
