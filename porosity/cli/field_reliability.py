"""``porosity reliability --stress-field``: the weakest link over a part's FE result."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from porosity._errors import InputError
from porosity.cli.options import field as field_options
from porosity.defects.population import Population
from porosity.defects.source import load
from porosity.fatigue.material import Material
from porosity.reliability.part.part_reliability import (
    PartReliability,
    Region,
    assess_part_reliability,
)
from porosity.report.page.blocks import Finding, Section
from porosity.report.reliability.field_summary import field_summary, load_finding, volume_summary
from porosity.results.folder import Contribution
from porosity.stress_field.vtu_export import write_vtu

RISK_FILE = "risk.vtu"


def part_reliability(
    populations: list[Population],
    material: Material,
    given: Mapping[str, Any],
    asked: Mapping[str, Any],
    reading: Mapping[str, Any],
    out: Path,
) -> tuple[PartReliability, Contribution, Callable[[Path], None]]:
    """The result, what it adds to the uniform volume's output, and what writes its risk map."""
    for name in ("volume", "surface_area"):
        if asked[name] is not None:
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to --stress-field, whose mesh gives "
                "it. The volume that a table came from is --control-volume."
            )
    field_options.check_not_replaced(given["stress_field"], out / RISK_FILE)
    regions, sources = _regions(given["region"] or [], reading, out)
    result = assess_part_reliability(
        populations,
        material,
        field_options.read_field(given["stress_field"], given),
        regions=regions,
        **{name: given[name] for name in field_options.LOAD},
        **{name: value for name, value in asked.items() if name not in ("volume", "surface_area")},
    )
    named = [*sources, ", ".join(map(str, given["sources"]))][: len(result.regions)]
    result = replace(result, regions=result.regions.assign(defects=named))
    risks = result._map

    def sections() -> list[Section]:
        from porosity.report.reliability.field import risk_section, volume_section

        return [risk_section(result), volume_section(result.stressed_volume, with_view=False)]

    def write(folder: Path) -> None:
        mesh = risks.service.field.mesh
        write_vtu(folder / RISK_FILE, mesh, risks.node_fields(), risks.element_fields())

    summary = volume_summary(result.stressed_volume)
    summary["stress_field"] = field_summary(risks.service.field) | {
        "peak_range_mpa": risks.service.peak_range_mpa,
        "load_factor": {f"{percent:g}": value for percent, value in result.load_factor.items()},
        "regions": result.regions.to_dict("records"),
    }
    findings = [load_finding(result), Finding("Risk map", RISK_FILE, "opens in ParaView")]
    others = [each for region in regions for each in _listed(region)]
    warnings = [text for each in others for text in each.warnings]
    assumptions = [text for each in others for text in each.assumptions]
    return result, Contribution(summary, findings, sections, warnings, assumptions), write


def _listed(region: Region) -> list[Population]:
    return [region.source] if isinstance(region.source, Population) else list(region.source)


def _regions(
    texts: list[str], reading: Mapping[str, Any], out: Path
) -> tuple[list[Region], list[str]]:
    """Sources that name the same place are pooled."""
    from porosity.cli import pooling

    places: dict[tuple[str, str | None], list[Path]] = {}
    for text in texts:
        rest, _, last = text.rpartition("@")
        volume = None if "=" in last else last
        source, _, where = (text if volume is None else rest).rpartition("@")
        if not source or "=" not in where:
            raise InputError(
                f"--region {text!r} is no SOURCE@WHERE. Write it like rim.csv@z=0:20mm."
            )
        if out.resolve() in (Path(source).resolve(), Path(source).resolve().parent) and (
            Path(source).is_dir() or Path(source).suffix == ".sqlite"
        ):
            raise InputError(f"--out {out} is the source of a --region. Give another folder.")
        places.setdefault((where, volume), []).append(Path(source))
    regions = []
    for (where, volume), paths in places.items():
        pooling.destination(out, "reliability", paths)
        regions.append(Region(where, [load(path, **reading) for path in paths], volume))
    return regions, [", ".join(map(str, paths)) for paths in places.values()]
