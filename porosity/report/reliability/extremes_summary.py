"""An extreme value fit as summary keys and main results."""

from typing import Any

from porosity._units import micrometres_per
from porosity._wording import figures, in_mm3
from porosity.reliability.extreme_values.extremes import Extremes
from porosity.report.page.blocks import Finding
from porosity.tables.headers import parse_header

TITLES = {"gumbel": "Gumbel", "gev": "GEV", "pot": "Peaks over threshold"}
# Toward α = 1 the return level falls without bound.
_LEAST_RETURN_PERIOD = 1.5


def unit_of(column: str) -> str:
    """The unit in a column's name, as it is printed; empty where there is none."""
    unit = parse_header(column).unit or ""
    if micrometres_per(unit.rstrip("23")) is None:
        return ""
    return unit.replace("um", "µm").replace("2", "²").replace("3", "³")


def extremes_summary(result: Extremes) -> dict[str, Any]:
    parameters = result.parameters
    quantiles = {f"{percent:g}": row for percent, row in result.quantiles.iterrows()}
    return {
        "distribution": result.distribution,
        "column": result.column,
        "volume_mm3": result.volume_mm3,
        "location": result.location,
        "scale": result.scale,
        "shape": result.shape,
        "confidence_percent": result.confidence_percent,
        "bounds": {name: [row["lower"], row["upper"]] for name, row in parameters.iterrows()},
        "size": {percent: row["size"] for percent, row in quantiles.items()},
        "size_bounds": {
            percent: [row["lower"], row["upper"]] for percent, row in quantiles.items()
        },
        "control_volume_mm3": result.control_volume_mm3,
        "in_control_volume": parameters["in_control_volume"].to_dict(),
        "return_level": return_level(result),
        "sample_size": result.sample_size,
        "censored": result.censored,
        "threshold": result.threshold,
        "ks_statistic": result.ks_statistic,
        "ks_p_value": result.ks_p_value,
    }


def return_level(result: Extremes) -> float | None:
    """Oberreiter (14): the size exceeded once in the volume, if that is a larger one."""
    ratio = (result.volume_mm3 or 0) / (result.control_volume_mm3 or 1)
    if ratio < _LEAST_RETURN_PERIOD:
        return None
    return max(float(result._fit.gev.return_level(ratio)[0, 0]), 0.0)


def extremes_findings(result: Extremes) -> list[Finding]:
    unit = f" {unit_of(result.column)}".rstrip()
    volume = f"in {in_mm3(result.volume_mm3)}" if result.volume_mm3 else "in the control volume"
    if result.threshold is None:
        basis = f"{result.sample_size:,} maxima"
        basis += f" of {in_mm3(result.control_volume_mm3)}" if result.control_volume_mm3 else ""
    else:
        basis = f"{result.sample_size:,} sizes over {figures(result.threshold, 4)}{unit}"
    basis += f", {result.censored:,} censored" if result.censored else ""
    basis += f"; Kolmogorov–Smirnov p = {result.ks_p_value:.2f}" if result.sample_size else ""
    sizes = [
        Finding(
            f"Largest size, {percent} %",
            f"{figures(row['size'], 4)}{unit}",
            f"{volume}; {result.confidence_percent:g} % confidence interval "
            f"{figures(row['lower'], 4)} to {figures(row['upper'], 4)}",
        )
        for percent in (50, 99)
        for row in [result.quantiles.loc[percent]]
    ]
    parameters = f"{figures(result.location, 4)}, {figures(result.scale, 4)}{unit}"
    return [
        *sizes,
        Finding("Location, scale", parameters, f"shape ξ = {result.shape:.3g}, {volume}"),
        Finding("Fit", TITLES[result.distribution], f"{result.column}; {basis}"),
    ]
