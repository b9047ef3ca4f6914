"""The work of `porosity export`: choose defects, and write their files whole or not at all."""

import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._folder import RECORD, staged
from porosity._notes import Note, critical_notes
from porosity._parallel import Workers
from porosity._progress import track
from porosity.ct.voxels.tiff_writer import write_tiff
from porosity.defects.population import Population, with_notes
from porosity.defects.selection import select
from porosity.defects.shape_export import (
    SECTION_RUNS,
    is_exported_stl,
    label_slices,
    label_type,
    write_stl,
)
from porosity.defects.table_export import write_xlsx
from porosity.report.page.blocks import Finding
from porosity.results.folder import print_findings

_SINGLE_FILES = {"labels": "pore_labels.tif", "xlsx": "pores.xlsx"}
_ID_RANGE = re.compile(r"\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?")


def chosen(
    population: Population, ids: str | None, where: list[str] | None, largest: int | None
) -> Population:
    table = population.table
    if ids is not None:
        table = table[_listed(table["id"].to_numpy(), ids)]
    table = select(replace(population, table=table), where).table
    if largest is not None:
        table = table.nlargest(largest, "sqrt_area_um")
    if len(table) == len(population):
        return population
    note = Note.warning(
        "defects-left-out",
        f"This export holds only {len(table):,} of the {len(population):,} defects.",
    )
    return with_notes(replace(population, table=table.reset_index(drop=True)), [note])


def studied(population: Population) -> Population:
    """The pores that a notch study chose, or all without one. Each model takes a solve."""
    status = population.table.get("notch_status")
    if status is None or status.notna().all() or status.isna().all():
        return population
    print(
        f"Warning: Only the {status.count():,} of {len(status):,} pores that the notch study chose "
        "are exported. --ids, --where or --largest choose others.",
        file=sys.stderr,
    )
    return replace(population, table=population.table[status.notna()].reset_index(drop=True))


def export(
    population: Population, source: Path, file_format: str, folder: Path, pool: Workers
) -> None:
    _check_exportable(population, source, file_format)
    if file_format in _SINGLE_FILES:
        names, stale = [_SINGLE_FILES[file_format]], []
    else:
        names = [f"pore-{number}.{file_format}" for number in population.table["id"]]
        stale = _stale_files(folder, file_format, set(names))
    _check_source_is_safe(source, folder, [*names, *stale])
    earlier = {name for name in (*names, *stale) if (folder / name).exists()}
    with staged(folder, obsolete=earlier) as staging:
        warnings = _write(population, file_format, staging, names, pool)
        written = sorted(file.name for file in staging.iterdir())
    if removed := earlier.difference(written):
        warnings.append(
            Note.warning(
                "earlier-export-removed",
                f"Removed {len(removed):,} files of an earlier export from {folder}.",
            )
        )
    if not len(population):
        warnings.append(f"{source} holds no defects.")
    for warning in (*critical_notes(population.warnings), *warnings):
        print(f"Warning: {warning}", file=sys.stderr)
    count = len(population) if file_format in _SINGLE_FILES else len(written)
    place = folder / written[0] if len(written) == 1 else folder
    print_findings([Finding("Defects", f"{count:,}"), Finding("Written to", str(place))])


def _listed(known: np.ndarray, ids: str) -> np.ndarray:
    wanted = np.zeros(len(known), bool)
    for word in ids.split(","):
        match = _ID_RANGE.fullmatch(word)
        if not match:
            raise InputError(f"--ids {ids!r} is no list of ids. Write it like 3,7,10-20.")
        within = (known >= int(match[1])) & (known <= int(match[2] or match[1]))
        if not within.any():
            raise InputError(f"--ids: no defect has the id {word.strip()}. pores.csv lists them.")
        wanted |= within
    return wanted


def _check_exportable(population: Population, source: Path, file_format: str) -> None:
    if file_format == "labels" and population.origin != "scan":
        raise InputError(
            f"{source} comes from no scan, so there is no grid for a label image. "
            "Give a result folder of `porosity analyse`, or choose another --format."
        )
    if SECTION_RUNS in population.arrays:
        if file_format not in _SINGLE_FILES:
            raise InputError(
                f"{source} comes from a single image, so its pores are no 3D bodies. "
                "Choose --format labels or xlsx."
            )
    elif file_format != "xlsx" and not all(n in population.shapes for n in population.table["id"]):
        raise InputError(
            f"{source} lacks the shapes of its defects. Give a result folder of `porosity analyse` "
            "or `porosity generate`, or choose --format xlsx."
        )


def _stale_files(folder: Path, suffix: str, names: set[str]) -> list[str]:
    """Files that would pass for part of this export. Only untouched ones of ours may go."""
    stale = [
        file
        for file in sorted(folder.glob(f"pore-*.{suffix}"))
        if file.name not in names and re.fullmatch(r"pore--?\d+", file.stem)
    ]
    for file in stale:
        if not (suffix == "stl" and is_exported_stl(file)):
            raise InputError(
                f"{file} is no part of this export, but would look like one. "
                "Move such files away, or give another --out."
            )
    return [file.name for file in stale]


def _check_source_is_safe(source: Path, folder: Path, names: list[str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file. Give a folder.")
    if not folder.exists():
        return
    if source.is_dir():
        at_risk = source.samefile(folder) and not (source / RECORD).exists()
    else:
        at_risk = any((folder / n).exists() and source.samefile(folder / n) for n in names)
    if at_risk:
        raise InputError(f"Writing to {folder} would change {source}. Give another --out.")


def _write(
    population: Population, file_format: str, staging: Path, names: list[str], pool: Workers
) -> list[str]:
    """Returns warnings."""
    if file_format == "xlsx":
        notes = (*population.warnings, *population.assumptions)
        write_xlsx(population.table, staging / names[0], notes)
    elif file_format == "labels":
        scan = population.provenance["scan"]
        depth, height, width = scan["shape_zyx"]
        shape = (depth, height, width)
        slices = iter(track(label_slices(population, shape), "Writing labels", depth))
        dtype, voxel_um = label_type(population), scan["voxel_size_um"]
        write_tiff(staging / names[0], slices, shape, dtype, voxel_um, pore_labels=True)
    elif file_format == "stl":
        ids = population.table["id"].tolist()
        for number, name in track(zip(ids, names, strict=True), "Writing walls", len(ids)):
            write_stl(population.shapes[number], staging / name)
    else:
        from porosity.notch.export import export_fe

        return export_fe(population, file_format, staging, pool)
    return []
