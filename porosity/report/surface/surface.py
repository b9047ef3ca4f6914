"""The main results of a cast surface, and the order of its report."""

from collections.abc import Iterator

from porosity._wording import figures, in_mm2, in_um
from porosity.report.page.blocks import Finding, Section
from porosity.surface.machining import Machining
from porosity.surface.pits import Pits
from porosity.surface.result import SurfaceAssessment

_CASES = {
    "pits": "the pits govern",
    "worst-pit": "the worst pit governs",
    "mixed": "a pit with a pore governs",
    "pore": "a pore alone governs",
}


def surface_findings(result: SurfaceAssessment) -> list[Finding]:
    findings = []
    if (lowest := result.lowest) is not None:
        limit, stress = lowest.limit_range_mpa, result.stress_range_mpa
        findings.append(
            Finding(
                "As-cast limit range",
                f"{limit:.0f} MPa",
                f"amplitude {limit / 2:.0f} MPa, R = {result.stress_ratio:g}, 50 % survival; "
                f"{_CASES[lowest.case]}",
                "bad" if stress and limit < stress else "neutral",
            )
        )
    if result.pits is not None:
        findings += _pit_findings(result, result.pits)
    findings += _pore_findings(result)
    if result.machining is not None:
        findings += _machining_findings(result.machining, result.stress_range_mpa)
    if result.specimens:
        findings += _map_findings(result)
    return findings


def surface_sections(result: SurfaceAssessment) -> list[Section]:
    from porosity.report.fatigue.assessment import material_section
    from porosity.report.surface import surface_maps, surface_pits, surface_pores

    sections = [
        *surface_pits.strength_sections(result),
        *surface_maps.map_sections(result),
        *surface_pits.distribution_sections(result),
        *surface_pores.pore_sections(result),
    ]
    if result.material is not None:
        sections.append(material_section(result.material, result.stress_ratio))
    return sections


def _pit_findings(result: SurfaceAssessment, pits: Pits) -> Iterator[Finding]:
    plain = result.plain_range_mpa

    def strength(factor: float) -> str:
        if plain is None:
            return f"{100 / factor:.0f} % of the defect-free limit"
        return f"range {plain / factor:.0f} MPa"

    if (spread := pits.distribution) is not None:
        for percent in (50, 90):
            factor = result.factor_at(percent)
            yield Finding(
                f"Pits, {percent} % survival",
                f"Kf,s {factor:.2f}",
                f"{strength(factor)}, in {in_mm2(spread.area_mm2)}",
            )
    if (survival := result.survival_percent) is not None:
        value = "over 99.9 %" if survival > 99.9 else f"{survival:.1f} %"
        yield Finding(
            "Survival of the pits", value, f"at a range of {result.stress_range_mpa:g} MPa"
        )
    if (worst := pits.worst) is not None:
        yield Finding(
            "Worst measured pit",
            f"Kf,s {worst['kf_s']:.2f}",
            f"{strength(worst['kf_s'])}; Sv {in_um(worst['sv_um'])}, root radius "
            f"{in_um(worst['root_radius_um'])}, in {worst['specimen']}",
        )
    given = spread is not None and spread.depth.kind == "given"
    basis = "the given distribution" if given else f"the {len(pits.deepest)} deepest pits"
    yield Finding("Sv,rev", in_um(pits.sv_rev_um), f"median of {basis}")


def _pore_findings(result: SurfaceAssessment) -> Iterator[Finding]:
    if result.mixed is not None and not len(result.mixed.table):
        yield Finding("Pit with pore", "none", "no pore lies within reach of a pit")
    elif result.mixed is not None:
        worst = result.mixed.table.iloc[0]
        yield Finding(
            "Pit with pore",
            f"Kf,m {worst['kf_m']:.2f}",
            f"range {worst['limit_range_mixed_mpa']:.0f} MPa; pore {worst['id']}, "
            f"ψ = {worst['psi']:.3f}",
        )
    if (training := result.interaction.training) is not None:
        yield Finding(
            "Network's error in ψ",
            f"{training.rms_error(training.held_out):.3f}",
            f"cross-validated RMS over {len(training.psi)} tests; their mean gives "
            f"{training.rms_error(training.held_out_mean):.3f}",
        )


def _machining_findings(cut: Machining, stress: float | None) -> Iterator[Finding]:
    if cut.layer_um is None:
        yield Finding(
            "Porous layer", "none", "pores are no denser near the surface than chance allows"
        )
    else:
        yield Finding(
            "Porous layer",
            f"{cut.layer_um / 1000:.2f} mm deep",
            f"porosity {figures(cut.layer_porosity_percent or 0, 2)} %, and "
            f"{figures(cut.core_porosity_percent or 0, 2)} % beneath",
        )
    if cut.allowance_um is not None:
        cleared = {"the layer": cut.layer_um, "the pits": cut.pit_depth_um}
        detail = f"clears {' and '.join(name for name in cleared if cleared[name])}"
        if "limit_range_mpa" in (row := cut.at(cut.allowance_um)):
            detail += (
                f"; then range {row['limit_range_mpa']:.0f} MPa, or "
                f"{row['limit_range_opened_mpa']:.0f} MPa if the worst pore left is opened"
            )
        yield Finding("Machining allowance", f"{cut.allowance_um / 1000:g} mm", detail)
    if stress is not None and not cut.trusted:
        reason = "the segmentation cannot be trusted"
        yield Finding(f"Cut for a range of {stress:g} MPa", "not known", reason, "bad")
    elif stress is not None:
        depth = cut.least_cut_for(stress)
        yield Finding(
            f"Cut for a range of {stress:g} MPa",
            "none is enough" if depth is None else f"{depth / 1000:g} mm",
            "at 50 % survival, if the worst pore left is opened",
            "bad" if depth is None else "neutral",
        )


def _map_findings(result: SurfaceAssessment) -> Iterator[Finding]:
    maps = [specimen.roughness for specimen in result.specimens]

    def span(key: str) -> str:
        low, high = (in_um(end(float(one[key]) for one in maps)) for end in (min, max))
        return low if low == high else f"{low.removesuffix(' µm')} to {high}"

    detail = f"Sq {span('sq_um')}; RMS height before levelling {span('rms_height_unlevelled_um')}"
    yield Finding("Sa", span("sa_um"), detail)
    detail = (
        f"of {result.procedure.sub_area_um / 1000:g} mm, in {len(maps)} map{'s' * (len(maps) > 1)}"
    )
    yield Finding("Sub-areas", f"{sum(len(one.sub_areas) for one in result.specimens):,}", detail)
