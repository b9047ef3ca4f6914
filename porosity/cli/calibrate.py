"""``porosity calibrate``: a material file from one's own tests."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from porosity._errors import InputError
from porosity._folder import SUMMARY, read_summary
from porosity._json import strict_json
from porosity._notes import Note
from porosity.cli.options import common as options
from porosity.cli.options import sn as sn_options
from porosity.cli.options.source import SizeColumn, SizeUnit

if TYPE_CHECKING:
    from porosity.report.page.blocks import Section


def command(
    tables: Annotated[
        list[Path],
        typer.Argument(
            metavar="TABLE...",
            help="Fatigue tests with defect sizes or at several stress ratios; crack growth "
            "rates; an R-curve; hardness against yield strength. Each is told by its columns.",
        ),
    ],
    material: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="A preset or a material file, for the values not fitted."
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="el-haddad or murakami. Default: both, where possible."),
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The kind of metal, such as cast-steel or cast-aluminium."
        ),
    ] = None,
    hardness: Annotated[
        float | None, typer.Option(metavar="HV", help="The Vickers hardness of the material.")
    ] = None,
    runout: sn_options.Runout = None,
    k2: sn_options.SecondSlope = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_kind: sn_options.StressKind = None,
    stress_column: sn_options.StressColumn = None,
    cycles_column: sn_options.CyclesColumn = None,
    status_column: sn_options.StatusColumn = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Fit a material to your own tests, and write the material file that `assess` reads.

    \b
    Example:
      porosity calibrate tests.csv crack-growth.csv --group cast-steel --out my-steel
      porosity assess pores.csv --material my-steel/material.toml
    """
    from porosity.fatigue.calibration.calibration import calibrate
    from porosity.fatigue.calibration.summary import calibration_summary, file_names
    from porosity.fatigue.material_file import material_toml
    from porosity.report.fatigue.calibration_summary import calibration_findings
    from porosity.results.destination import check_destination
    from porosity.results.folder import Contribution, write_results

    out = options.out_folder(out, "calibrate", tables[0])
    for table in tables:
        check_destination(out, table)
    chosen: dict[str, Any] = {
        "model": model,
        "group": group,
        "hardness": hardness,
        "runout": runout,
        "k2": k2,
        "stress_ratio": stress_ratio,
        "stress_kind": stress_kind,
        "stress_column": stress_column,
        "cycles_column": cycles_column,
        "status_column": status_column,
        "size_column": size_column,
        "size_unit": size_unit,
    }
    result = calibrate(tables, material=material, **chosen)
    texts = dict(zip(file_names(result), map(material_toml, result.materials), strict=True))
    stale = _check_files(out, list(texts), material)

    def write_files(folder: Path) -> None:
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8")

    def sections() -> "list[Section]":
        from porosity.report.fatigue.calibration import calibration_sections

        return calibration_sections(result)

    contribution = Contribution(
        calibration_summary(result),
        calibration_findings(result),
        sections,
        [*result.warnings, *stale],
        result.assumptions,
    )
    settings = {"command": "calibrate", "tables": tables, "material": material, **chosen}
    title = f"Material calibrated from {tables[0].name}"
    write_results(
        out, title, settings, None, [contribution], report=not no_report, files=write_files
    )


def _check_files(out: Path, names: list[str], base: str | None) -> list[str]:
    """Refuse to replace a material file that no calibration wrote, or that was edited since."""
    from porosity.fatigue.material import Material
    from porosity.fatigue.summary import material_summary

    for path in (out / name for name in names if (out / name).exists()):
        try:
            earlier = read_summary(out / SUMMARY)["calibration"]
            found = json.loads(strict_json(material_summary(Material.load(path))))
            untouched = any(found == entry["material"] for entry in earlier["materials"])
        except (OSError, ValueError, KeyError, TypeError, InputError):
            untouched = False
        if not untouched or (base is not None and Path(base).resolve() == path.resolve()):
            raise InputError(
                f"Writing to {out} would overwrite {path}, which is in use or was edited. Give "
                "another --out, or move the file."
            )
    others = sorted(path.name for path in out.glob("material*.toml") if path.name not in names)
    return [
        Note.warning("stale-material-file", f"{name} in {out} is not from this run.")
        for name in others
    ]
