"""An assessment's main results and tables."""

import math

import pandas as pd

from porosity._notes import critical_notes
from porosity._wording import in_um
from porosity.defects.ecd import ecd_of
from porosity.defects.population import CUT, POSITION_COLUMNS
from porosity.defects.pore_types import UNKNOWN
from porosity.fatigue.assessment import PLACES, Assessment
from porosity.fatigue.limits import SIZE, available_methods, limit_column
from porosity.fatigue.material import Material
from porosity.fatigue.methods import LARGE_UM, SELECTED, critical_size, select_method, title_of
from porosity.fatigue.notes import material_rows
from porosity.fatigue.summary import strength_summary
from porosity.fatigue.verdict import ACCEPT, REJECT
from porosity.report.page.blocks import Block, Facts, Finding, Section, Table, Text
from porosity.report.pores.parts import part_findings, part_table

_STRENGTH_LABELS = {
    "defect_free_range_mpa": ("Defect-free limit range", "MPa"),
    "threshold_long_mpa_sqrt_m": ("Long-crack threshold", "MPa√m"),
    "cyclic_plastic_zone_um": ("Irwin's cyclic plastic zone at the effective threshold", "µm"),
}


def assessment_findings(result: Assessment, required: float) -> list[Finding]:
    governing = result.governing
    limit = governing.limit_range_mpa
    at_most = "≤ " if governing.location == CUT else ""
    findings = [
        Finding(
            "Fatigue limit range",
            f"{at_most}{limit:.4g} MPa",
            f"amplitude {limit / 2:.4g} MPa; {result.material.name}, R = {result.stress_ratio:g}, "
            f"{title_of(governing.method)}",
        )
    ]
    if governing.kind != "none":
        name = f"id {governing.id}" if governing.kind == "pore" else "undetected"
        size = f"effective √area {in_um(governing.sqrt_area_um)}, {governing.location}"
        findings.append(Finding("Governing pore", name, size))
    if len(hollows := result.undecided) and (lowest := hollows["limit_range_mpa"].min()) < limit:
        detail = "if every undecided hollow is a pore"
        findings.append(Finding("Lowest limit range", f"{lowest:.4g} MPa", detail))
    findings += part_findings(result.parts.to_dict("records"))
    if result.verdict is None or governing.safety_factor is None:
        return findings
    rejected = int((result.table["verdict"] == REJECT).sum())
    # Rounded down, so that a factor just short of the required one does not read as meeting it.
    factor = math.floor(100 * min(governing.safety_factor, 1e6)) / 100
    verdict = Finding(
        "Verdict",
        result.verdict,
        f"safety factor {factor:.2f} at a range of {limit / governing.safety_factor:.5g} MPa and "
        f"50 % survival, {required:g} required; "
        f"{rejected:,} of {len(result.table):,} pores rejected"
        + _why_not_accepted(result, required),
        "good" if result.verdict == ACCEPT else "bad",
    )
    return [verdict, *findings, _allowable_finding(result)]


def _why_not_accepted(result: Assessment, required: float) -> str:
    if critical_notes(result.warnings):
        return "; the segmentation cannot be trusted"
    failing = int((result.undecided["safety_factor"] < required).sum())
    return f"; {failing:,} of the undecided hollows would fail" if failing else ""


def limits_section(
    result: Assessment,
    stress_range_mpa: float | None,
    required: float,
    opening_angle_deg: float | None,
) -> Section:
    blocks: list[Block] = [Text(f"The selected method: {select_method(result.material).reason}")]
    if len(result.table):
        blocks.append(Table(_lowest_limits(result), "The worst pore found, by each method."))
    if len(result.parts):
        blocks.append(part_table(result.parts, "Each part of the scan, assessed by itself."))
    if len(result.undecided):
        columns = result.undecided.drop(columns=[*POSITION_COLUMNS, "volume_um3", "reason"])
        blocks.append(Table(columns, "The undecided hollows, each assessed as a surface pore."))
    if stress_range_mpa is not None:
        design = stress_range_mpa * required
        blocks.append(
            Table(
                _allowable_sizes(result, design, opening_angle_deg),
                f"The largest allowable defect of any shape at a range of {design:.4g} MPa "
                f"(amplitude {design / 2:.4g} MPa), the safety factor included. Sizes are "
                "effective ones: with the ligament and interacting neighbours. Murakami's is left "
                f"empty beyond {LARGE_UM:g} µm.",
            )
        )
    return Section("Fatigue limit", blocks)


def material_section(material: Material, stress_ratio: float) -> Section:
    facts = [
        (f"{label}, R = {stress_ratio:g}", f"{value:.4g} {unit}")
        for key, value in strength_summary(material, stress_ratio).items()
        for label, unit in [_STRENGTH_LABELS[key]]
    ]
    caption = "Derived and assumed values were not measured on this material."
    return Section(f"Material: {material.name}", [Facts(facts), material_table(material, caption)])


def material_table(material: Material, caption: str) -> Table:
    values = pd.DataFrame(material_rows(material), columns=["key", "value", "status", "source"])
    return Table(values, caption)


def _allowable_finding(result: Assessment) -> Finding:
    sizes = result.allowable_sqrt_area_um
    if not any(sizes.values()):
        return Finding("Allowable √area", "none", "the metal does not endure this without defects")
    least = min(sizes, key=lambda place: (sizes[place], -PLACES.index(place)))
    others = ", ".join(f"{at} {in_um(size)}" for at, size in sizes.items() if at != least)
    return Finding("Allowable √area", in_um(sizes[least]), f"{least}; {others}")


def _lowest_limits(result: Assessment) -> pd.DataFrame:
    table = result.table
    columns = {method: limit_column(method) for method in available_methods(result.material)}
    rows = []
    for method, column in ({SELECTED: "limit_range_mpa"} | columns).items():
        equals = table[table[column] == table[column].min()]
        worst = equals.iloc[equals[SIZE].to_numpy().argmax()]
        rows.append(
            {
                "method": title_of(method),
                "limit_range_mpa": worst[column],
                "limit_amplitude_mpa": worst[column] / 2,
                **{name: worst[name] for name in ("id", SIZE, "location")},
            }
        )
    return pd.DataFrame(rows)


def _allowable_sizes(result: Assessment, stress_mpa: float, angle: float | None) -> pd.DataFrame:
    load = (result.material, result.stress_ratio, stress_mpa)
    rows = []
    for place, size in result.allowable_sqrt_area_um.items():
        sizes = {
            method: float(critical_size(method, *load, place, UNKNOWN, angle))
            for method in available_methods(result.material)
        }
        if sizes.get("murakami", 0) > LARGE_UM:
            sizes["murakami"] = math.nan
        by_method = {f"{title_of(method)} √area (µm)": sizes[method] for method in sizes}
        selected_sizes = {
            "Allowable √area (µm)": size,
            "Allowable ECD (µm)": ecd_of(size),
        }
        rows.append({"location": place, **selected_sizes, **by_method})
    return pd.DataFrame(rows)
