"""Results from a stress field as summary keys and main results."""

from typing import Any

from porosity._wording import figures, in_mm2, in_mm3
from porosity.reliability.part.part_reliability import PartReliability
from porosity.report.page.blocks import Finding
from porosity.stress_field.load_cycle import Service
from porosity.stress_field.pore_stress import PoreStress
from porosity.stress_field.stress_field import StressField
from porosity.stress_field.stressed_volume import StressedVolume

_MOST_REGIONS = 1000


def field_summary(field: StressField) -> dict[str, Any]:
    return {
        "field": field.name,
        "element_count": field.element_count,
        "peak_mpa": field.peak_mpa,
        "peak_position_mm": field.peak_position_mm,
    }


def volume_summary(result: StressedVolume) -> dict[str, Any]:
    return {
        "stressed_volume": {
            "fraction": result.fraction,
            "volume_mm3": result.volume_mm3,
            "surface_area_mm2": result.surface_area_mm2,
            "alpha": result.alpha,
            "region_count": len(result.regions),
            "regions": result.regions.head(_MOST_REGIONS).to_dict("records"),
            "deviation_factor": result.deviation_factor,
            "part_volume_mm3": result.part_volume_mm3,
            "part_surface_area_mm2": result.part_surface_area_mm2,
            "curve": result.curve.to_dict("list"),
        },
        "stress_field": field_summary(result._field),
    }


def volume_findings(result: StressedVolume, reference: str | None) -> list[Finding]:
    field, level = result._field, f"{100 * result.fraction:g} %"
    fraction = 100 * result.volume_mm3 / result.part_volume_mm3
    over = reference or "the largest region"
    return [
        Finding(f"Volume at {level}", in_mm3(result.volume_mm3), f"{fraction:.3g} % of the part"),
        Finding(f"Surface at {level}", in_mm2(result.surface_area_mm2)),
        Finding(
            "Regions", f"{len(result.regions):,}", f"α = {figures(result.alpha, 3)} times {over}"
        ),
        peak_finding(field),
    ]


def peak_finding(field: StressField) -> Finding:
    return Finding("Peak stress", f"{field.peak_mpa:.4g} MPa", _at_peak(field))


def load_finding(result: PartReliability) -> Finding:
    service, factors = result._map.service, result.load_factor
    return Finding(
        "Load factor at 99 % survival",
        figures(factors[99], 3),
        f"{figures(factors[50], 3)} at 50 %; on a peak range of {service.peak_range_mpa:.4g} MPa "
        f"{_at_peak(service.field)}",
    )


def pore_findings(service: Service, local: PoreStress) -> list[Finding]:
    outside, count = len(local.outside), len(local.ranges_mpa)
    return [
        Finding("Peak range", f"{service.peak_range_mpa:.4g} MPa", _at_peak(service.field)),
        Finding(
            "Pores in the mesh",
            f"{count - outside:,} of {count:,}",
            "the others have no verdict" if outside else "",
            "bad" if outside else "neutral",
        ),
    ]


def _at_peak(field: StressField) -> str:
    return f"at ({', '.join(f'{round(value, 6) + 0:.4g}' for value in field.peak_position_mm)}) mm"
