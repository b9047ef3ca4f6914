"""A population's headline results."""

from porosity._wording import in_mm3, in_um
from porosity.defects.population import CUT, Population
from porosity.report.page.blocks import Finding


def population_findings(population: Population) -> list[Finding]:
    table = population.table
    counts = table["location"].value_counts()
    findings = [
        Finding("Pores", f"{len(table):,}", ", ".join(f"{n:,} {at}" for at, n in counts.items()))
    ]
    if population.porosity_percent is not None and population.specimen_volume_mm3:
        volume = f"of {in_mm3(population.specimen_volume_mm3)}"
        findings.append(Finding("Porosity", f"{population.porosity_percent:.3g} %", volume))
    if len(table):
        largest = table.loc[table["sqrt_area_um"].idxmax()]
        bound = "≥ " if largest["location"] == CUT else ""
        findings.append(
            Finding(
                "Largest pore",
                f"√area {bound}{in_um(largest['sqrt_area_um'])}",
                f"id {largest['id']}, {largest['location']}",
            )
        )
    if population.detection_limit_um is not None:
        limit = f"√area {in_um(population.detection_limit_um)}"
        findings.append(Finding("Detection limit", limit, "smaller pores may be missing"))
    return findings
