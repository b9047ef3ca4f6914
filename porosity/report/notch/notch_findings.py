"""A notch study's main results."""

import math

from porosity.fatigue.limits import NSIF_LIMIT
from porosity.notch.statistics import solved
from porosity.notch.study import NotchStudy
from porosity.report.page.blocks import Finding


def notch_findings(study: NotchStudy, stress_ratio: float) -> list[Finding]:
    summary, table = study.summary, solved(study.table)
    others = [f"{summary[k]:,} {k}" for k in ("reused", "skipped", "failed") if summary[k]]
    count = f"{summary['solved']:,} of {len(study.pores):,}"
    findings = [
        Finding("Solved", count, ", ".join(others), "bad" if summary["failed"] else "neutral")
    ]
    statistics = summary["statistics"]
    for label, name, form in (
        ("Kt", "kt", "{:.2f}"),
        ("Opening angle", "opening_angle_deg", "{:.1f}°"),
    ):
        if name in statistics:
            low, median, high = (
                form.format(statistics[name][key]) for key in ("minimum", "median", "maximum")
            )
            findings.append(Finding(label, median, f"median; {low} to {high}" * (len(table) > 1)))
    if NSIF_LIMIT not in statistics:
        return findings
    worst, limits = table.loc[table[NSIF_LIMIT].idxmin()], statistics[NSIF_LIMIT]
    error = math.ceil(worst["notch_mesh_error_percent"])
    findings.append(
        Finding(
            "Lowest NSIF limit",
            f"{worst[NSIF_LIMIT]:.0f} MPa range",
            f"amplitude {worst[NSIF_LIMIT] / 2:.0f} MPa at R = {stress_ratio:g}; "
            f"pore {worst['id']}, mesh error about {error} %",
        )
    )
    if len(table) > 1:
        twins = summary["twins_of"]
        findings.append(
            Finding(
                "Mean NSIF limit" if twins is None else f"Twins of pore {twins}",
                f"{limits['mean']:.0f} ± {limits['standard_deviation']:.0f} MPa range",
                f"mean and standard deviation of {len(table):,}",
            )
        )
    return findings
