"""A weakest-link result as summary keys and main results."""

from typing import Any

from porosity._wording import in_mm3, in_um
from porosity.fatigue.methods import title_of
from porosity.reliability.result import Reliability
from porosity.reliability.weakest_link import DEFECT_FREE
from porosity.report.page.blocks import Finding


def reliability_summary(result: Reliability) -> dict[str, Any]:
    limits = {f"{percent:g}": row for percent, row in result.limits.iterrows()}
    seen = min((m.worst_seen for m in result._detail.models), key=lambda each: each.limit_range_mpa)
    selected_method = result._detail.selected_method
    return {
        "method": result.method,
        "method_reason": selected_method and selected_method.reason,
        "stress_ratio": result.stress_ratio,
        "volume_mm3": result.volume_mm3,
        "examined_volume_mm3": result.examined_volume_mm3,
        "limit_range_mpa": {key: row["limit_range_mpa"] for key, row in limits.items()},
        "limit_amplitude_mpa": {key: row["limit_amplitude_mpa"] for key, row in limits.items()},
        "confidence_percent": result.confidence_percent,
        "limit_range_bounds_mpa": {
            key: [row["lower_mpa"], row["upper_mpa"]] for key, row in limits.items()
        },
        "stress_range_mpa": result.stress_range_mpa,
        "failure_probability": result.failure_probability,
        "failure_probability_bounds": result.failure_probability_bounds,
        "killer_sqrt_area_um": result.killer_sqrt_area_um,
        "killer_location_shares": result.killer_location_shares,
        "lowest_seen_limit_range_mpa": seen.limit_range_mpa,
        "size_effect": result.size_effect.to_dict("index"),
        "defect_classes": result.defect_classes.to_dict("records"),
    }


def reliability_findings(result: Reliability) -> list[Finding]:
    confidence = f"{result.confidence_percent:g} % confidence interval"
    findings = [
        Finding(
            f"Range at {percent:g} % survival",
            f"{row['limit_range_mpa']:.4g} MPa",
            f"amplitude {row['limit_amplitude_mpa']:.4g}; {confidence} {row['lower_mpa']:.4g} to "
            f"{row['upper_mpa']:.4g}",
        )
        for percent, row in result.limits.loc[[50, 90, 99]].iterrows()
    ]
    volume = in_mm3(result.volume_mm3) if result.volume_mm3 else "as the source's"
    findings.insert(0, Finding("Stressed volume", volume, f"weakest link; {method_title(result)}"))
    if result.failure_probability is not None and result.failure_probability_bounds is not None:
        low, high = map(as_percent, result.failure_probability_bounds)
        findings.append(
            Finding(
                "Failure probability",
                as_percent(result.failure_probability),
                f"at a range of {result.stress_range_mpa:.4g} MPa; {confidence} {low} to {high}",
            )
        )
    fractions, median = result.killer_location_shares, result.killer_sqrt_area_um[50]
    likeliest = max(fractions, key=lambda name: fractions[name])
    if median is None or likeliest == DEFECT_FREE:
        detail = f"{as_percent(fractions[DEFECT_FREE])} of parts reach the defect-free limit"
        return [*findings, Finding("Likely killer defect", "none", detail)]
    detail = f"{likeliest} in {100 * fractions[likeliest]:.0f} % of parts"
    return [*findings, Finding("Likely killer defect", f"√area {in_um(median)}", detail)]


def method_title(result: Reliability) -> str:
    title, selected_method = title_of(result.method), result._detail.selected_method
    if selected_method and selected_method.large_internal_method != result.method:
        title += f", {title_of(selected_method.large_internal_method)} for large internal pores"
    return f"{title}, R = {result.stress_ratio:g}"


def as_percent(probability: float) -> str:
    """No data fix a probability below one in a thousand million, so none is printed."""
    return "< 1e-07 %" if probability < 1e-9 else f"{100 * probability:.3g} %"
