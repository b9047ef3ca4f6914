"""What is fitted to test data: S-N curves and materials."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from porosity._errors import InputError
from porosity._folder import SUMMARY, read_summary
from porosity._json import strict_json
from porosity._notes import Note
from porosity._result import paths_of
from porosity.fatigue.calibration.calibration import Calibration
from porosity.fatigue.calibration.summary import calibration_summary, file_names
from porosity.fatigue.material import Material
from porosity.fatigue.material_file import given_values, material_toml
from porosity.fatigue.sn.evaluation import SnResult
from porosity.fatigue.sn.summary import sn_summary
from porosity.fatigue.summary import material_summary
from porosity.report.fatigue.calibration_summary import calibration_findings
from porosity.report.fatigue.sn_summary import sn_findings
from porosity.report.page.blocks import Section
from porosity.results.describe.pores import titled
from porosity.results.document import Contribution, Document


def describe_sn(result: SnResult) -> Document:
    def sections() -> list[Section]:
        from porosity.report.fatigue.sn import sn_sections

        return sn_sections(result)

    part = Contribution(sn_summary(result), sn_findings(result), sections)
    tests = [curve.table.assign(series=curve.label or None) for curve in result.curves]
    table = pd.concat(tests, ignore_index=True).dropna(axis="columns", how="all")
    title = titled("S-N (Wöhler) curve", result)
    return Document(title, [part], result.warnings, result.assumptions, table=table)


def describe_calibration(result: Calibration) -> Document:
    texts = dict(zip(file_names(result), map(material_toml, result.materials), strict=True))

    def sections() -> list[Section]:
        from porosity.report.fatigue.calibration import calibration_sections

        return calibration_sections(result)

    def write(staging: Path) -> None:
        for name, text in texts.items():
            (staging / name).write_text(text, encoding="utf-8")

    return Document(
        titled("Material calibrated", result, "from"),
        [Contribution(calibration_summary(result), calibration_findings(result), sections)],
        result.warnings,
        result.assumptions,
        table=pd.DataFrame([given_values(material) for material in result.materials]),
        check=lambda out: _check_files(out, list(texts), paths_of(result.inputs.get("material"))),
        files=write,
    )


def _check_files(out: Path, names: list[str], bases: Sequence[Path]) -> list[str]:
    """Refuse to replace a material file that no calibration wrote, or that was edited since."""
    for path in (out / name for name in names if (out / name).exists()):
        try:
            earlier = read_summary(out / SUMMARY)["calibration"]
            found = json.loads(strict_json(material_summary(Material.load(path))))
            untouched = any(found == entry["material"] for entry in earlier["materials"])
        except (OSError, ValueError, KeyError, TypeError, InputError):
            untouched = False
        if not untouched or path.resolve() in [base.resolve() for base in bases]:
            raise InputError(
                f"Writing to {out} would overwrite {path}, which is in use or was edited. Give "
                "another --out, or move the file."
            )
    others = sorted(path.name for path in out.glob("material*.toml") if path.name not in names)
    return [
        Note.warning("stale-material-file", f"{name} in {out} is not from this run.")
        for name in others
    ]
