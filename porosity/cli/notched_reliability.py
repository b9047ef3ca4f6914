"""``porosity reliability --notch``: the fatigue limit of a grooved bar, by Miyazaki's model."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from porosity._errors import InputError
from porosity.cli import pooling

Notch = Annotated[
    str | None,
    typer.Option(
        "--notch",
        metavar="RADIUS|FILE",
        help="Assess a grooved round bar by Miyazaki's model: the root radius, such as 1mm, or a "
        "TOML file with the groove, hardness scatter and particle types.",
    ),
]
NotchDepth = Annotated[
    str | None,
    typer.Option("--notch-depth", metavar="LENGTH", help="The groove's depth. Default: 0.5mm."),
]
NotchDiameter = Annotated[
    str | None,
    typer.Option(
        "--notch-diameter", metavar="LENGTH", help="The bar's diameter at the root. Default: 5mm."
    ),
]
NotchLoad = Annotated[
    str | None,
    typer.Option("--notch-load", metavar="bending|tension", help="Default: rotating bending."),
]
Kt = Annotated[
    float | None,
    typer.Option("--kt", metavar="K_T", help="On the net section. Default: from the groove."),
]

_GROOVE_OPTIONS = ("notch_depth", "notch_diameter", "notch_load", "kt")
_SHARED_OPTIONS = ("stress_ratio", "stress_range_mpa", "control_volume")
_DEFAULTS = {"distribution": "pot", "confidence": 90}


def refuse_without_notch(groove: Mapping[str, Any]) -> None:
    if given := [name for name in _GROOVE_OPTIONS if groove[name] is not None]:
        raise InputError(f"{_flag(given[0])} needs --notch. Add the root radius: --notch 1mm.")


def run_notched(
    sources: Sequence[Path],
    material: str | None,
    groove: Mapping[str, Any],
    asked: Mapping[str, Any],
    reading: Mapping[str, Any],
    out: Path | None,
    *,
    report: bool,
) -> None:
    """``groove`` holds the options above, and ``asked`` the command's other ones."""
    from porosity.cli.assess import load_material
    from porosity.defects.source import load
    from porosity.fatigue.summary import material_summary
    from porosity.reliability.notched.assessment import assess_notched
    from porosity.reliability.notched.settings import notch_settings
    from porosity.report.page.blocks import Section
    from porosity.report.reliability.notched_summary import notched_findings, notched_summary
    from porosity.results.folder import Contribution, write_results

    for name, value in asked.items():
        if name not in _SHARED_OPTIONS and value not in (None, _DEFAULTS.get(name), [], ()):
            raise InputError(
                f"{_flag(name)} does not apply to --notch, which has its own stressed regions, "
                "size distribution and crack criteria. Leave it out."
            )
    metal = load_material(material)
    settings = notch_settings(**groove)
    named = sources or [Path(groove["notch"])]
    out = pooling.destination(out, "notched-reliability", named)
    populations = [load(source, **reading) for source in sources]
    shared = {name: asked[name] for name in _SHARED_OPTIONS}
    result = assess_notched(populations, metal, settings, **shared)

    def sections() -> list[Section]:
        from porosity.report.fatigue.assessment import material_section
        from porosity.report.reliability.notched import notched_sections

        return [*notched_sections(result), material_section(metal, asked["stress_ratio"])]

    summary = {"reliability": notched_summary(result), "material": material_summary(metal)}
    findings = notched_findings(result)
    parts = [Contribution(summary, findings, sections, result.warnings, result.assumptions)]
    if len(sources) > 1:
        parts.append(pooling.listing(sources, populations))
    write_results(
        out,
        pooling.title("Notched reliability", named),
        {"command": "reliability", "sources": sources, "material": material}
        | {**groove, **shared, **reading},
        populations[0] if len(sources) == 1 else None,
        parts,
        report=report,
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
