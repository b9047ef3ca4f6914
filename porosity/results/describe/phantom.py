"""A simulated scan."""

from pathlib import Path

from porosity._errors import InputError
from porosity._folder import RECORD
from porosity._notes import Note
from porosity._result import kept
from porosity.ct.phantom.scan import Phantom
from porosity.defects.table_export import write_csv
from porosity.report.pores import phantom as told
from porosity.results.document import Contribution, Document

SCAN, _TRUTH = "scan.tif", "truth.csv"
_SIMULATED = "This scan is simulated. Its artefacts are models, not those of any real scanner."


def describe_phantom(phantom: Phantom) -> Document:
    context = kept(phantom)
    comparison, folder = context.get("comparison"), context.get("folder")
    part = Contribution(
        told.summary(phantom, comparison),
        told.findings(phantom, comparison, folder / SCAN if folder else Path(SCAN)),
        lambda: told.sections(phantom, comparison),
    )
    return Document(
        "Simulated scan",
        [part],
        told.warnings(phantom),
        [Note.assumption("simulated-scan", _SIMULATED)],
        table=phantom.truth,
        check=check_nothing_is_lost,
        files=lambda staging: None if context.get("has_files") else write_files(phantom, staging),
    )


def write_files(phantom: Phantom, folder: Path) -> None:
    phantom.write_tiff(folder / SCAN)
    write_csv(phantom.truth, folder / _TRUTH)


def check_nothing_is_lost(folder: Path) -> None:
    if (folder / RECORD).exists():
        raise InputError(f"--out {folder} holds the result of another command. Give a new folder.")
    if (folder / SCAN).exists() != (folder / _TRUTH).exists():
        name = SCAN if (folder / SCAN).exists() else _TRUTH
        raise InputError(
            f"{folder / name} would be overwritten, and may not be simulated. Give another --out."
        )
