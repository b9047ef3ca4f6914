"""A population's main results."""

from porosity._wording import in_mm2, in_mm3, in_um
from porosity.defects.population import CUT, Population
from porosity.defects.scan_findings import several_parts
from porosity.report.page.blocks import Finding
from porosity.report.pores.parts import part_findings


def population_findings(population: Population, *, with_parts: bool = True) -> list[Finding]:
    table = population.table
    counts = table["location"].value_counts()
    findings = [
        Finding("Pores", f"{len(table):,}", ", ".join(f"{n:,} {at}" for at, n in counts.items()))
    ]
    if population.porosity_percent is not None and population.specimen_volume_mm3:
        volume = f"of {in_mm3(population.specimen_volume_mm3)}"
        findings.append(Finding("Porosity", f"{population.porosity_percent:.3g} %", volume))
    if section := population.provenance.get("section"):
        area = f"of {in_mm2(section['area_mm2'])}"
        findings.append(Finding("Area porosity", f"{population.porosity_percent:.3g} %", area))
    if hollows := population.provenance.get("undecided"):
        largest_um = max(hollow["sqrt_area_um"] for hollow in hollows)
        detail = f"up to √area {in_um(largest_um)}; they may be pores, and are not counted"
        findings.append(Finding("Undecided hollows", f"{len(hollows):,}", detail))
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
    if parts := several_parts(population.provenance):
        findings += [
            Finding("Parts", f"{len(parts):,}"),
            *part_findings(parts if with_parts else ()),
        ]
    return findings
