"""A generated population's main results."""

from typing import Any

from porosity._wording import in_um
from porosity.defects.population import Population
from porosity.report.page.blocks import Finding
from porosity.synthesis.match import MEASURE_NAMES


def generation_findings(population: Population, earlier: int, resumed: int) -> list[Finding]:
    """``earlier`` pores were in the folder's database, and ``resumed`` in its unfinished run."""
    table = population.table
    least, greatest = in_um(table["ecd_um"].min()), in_um(table["ecd_um"].max())
    types = ", ".join(f"{n:,} {name}" for name, n in table["defect_type"].value_counts().items())
    findings = [
        Finding("ECD", least if least == greatest else f"{least} to {greatest}", types),
        Finding("Sphericity", f"{table['sphericity'].median():.2f}", "median"),
    ]
    if match := population.provenance.get("match"):
        findings.append(_match_finding(match))
    if 0 < earlier < len(table):
        findings.append(Finding("Extended", f"by {len(table) - earlier:,}", f"from {earlier:,}"))
    if resumed:
        findings.append(Finding("Resumed", f"{resumed:,} pores", "kept from an interrupted run"))
    return findings


def _match_finding(match: dict[str, Any]) -> Finding:
    misses = {
        MEASURE_NAMES[name]: round(result["difference_percent"], 1) + 0.0
        for name, result in match["measures"].items()
        if result["calibrated"]
    }
    listing = ", ".join(f"{name} {miss:+.1f} %" for name, miss in misses.items())
    worst = max(map(abs, misses.values()))
    return Finding(
        "Match to the source", f"within {worst:.1f} %", f"{match['statistic']} {listing}"
    )
