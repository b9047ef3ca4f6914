"""Choose defects, and write their files whole or not at all."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from porosity._errors import InputError, refuse_without
from porosity._folder import RECORD, staged
from porosity._notes import Note, as_warnings
from porosity._parallel import Workers, open_workers
from porosity._progress import track
from porosity._public import public
from porosity._result import Result, label_of, paths_of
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
from porosity.defects.source import Source, as_population
from porosity.defects.table_export import write_xlsx
from porosity.fatigue.material import Material
from porosity.results.describe import describe
from porosity.results.document import Document
from porosity.results.exported import Export

_FE_FORMATS = ("vtu", "inp")
FORMATS = ("stl", *_FE_FORMATS, "labels", "xlsx")
_TABLE_FILE = "result.xlsx"
_SINGLE_FILES = {"labels": "pore_labels.tif", "xlsx": "pores.xlsx"}
_ID_RANGE = re.compile(r"\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?")


@public("export", "source", file_format="format")
def export(
    source: Source,
    out: str | PathLike[str],
    *,
    format: str = "stl",
    ids: str | Sequence[int] | None = None,
    where: str | Sequence[str] | ArrayLike | None = None,
    largest: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Export:
    """Write defects for other programs: pore surfaces, FE models, a label image or a workbook.

    Parameters
    ----------
    source
        Any result, a DataFrame or a path. Of a result without defects, ``"xlsx"`` writes its table.
    out
        The folder. Its files change together or not at all.
    format
        ``"stl"``: each pore's surface, in mm. ``"vtu"``, ``"inp"``: each pore's FE model.
        ``"labels"``: a TIFF like the scan, with each pore's id. ``"xlsx"``: the table.
    ids, where, largest
        Narrow the choice in this order: by ids such as ``"3,7,10-20"`` or ``[3, 7]``, as in
        :func:`select`, and to those of largest √area. Without them, the FE formats take the pores
        that a notch study chose.
    workers, scheduler
        For the FE models: parallel jobs, or a Dask scheduler.

    Returns
    -------
    Export
        With the ``files`` that were written, and any ``warnings``.

    References
    ----------
    docs/export.md describes the formats.

    Examples
    --------
    >>> import porosity
    >>> pores = porosity.generate(count=3, ecd="1mm", grid=24)
    >>> [file.name for file in porosity.export(pores, "stl", format="stl", ids=[1, 3]).files]
    ['pore-1.stl', 'pore-3.stl']
    """
    file_format, folder = format.strip().lower(), Path(out)
    if file_format not in FORMATS:
        raise InputError(f"--format {format!r} is unknown. Give one of {', '.join(FORMATS)}.")
    if largest is not None and largest < 1:
        raise InputError(f"--largest {largest} must be 1 or more.")
    where = None if isinstance(where, list | tuple) and not where else where
    choices = {"ids": ids, "where": where, "largest": largest}
    document = describe(source if isinstance(source, Result | Material) else as_population(source))
    name = label_of(source, f"The {type(source).__name__}")
    if (population := document.population) is None:
        refuse_without("defects", "Leave it out.", choices)
        return _export_table(document, file_format, folder, paths_of(source))
    population = with_notes(population, document.warnings, document.assumptions)
    if file_format in _FE_FORMATS and all(choice is None for choice in choices.values()):
        population = _keep_studied(population)
    population = _narrow(population, ids, where, largest)
    _check_exportable(population, name, file_format)
    with open_workers(workers, scheduler) as pool:
        return _export_defects(population, name, file_format, folder, paths_of(source), pool)


def _narrow(population: Population, ids: Any, where: Any, largest: int | None) -> Population:
    table = select(population, where).table
    if ids is not None:
        text = ids if isinstance(ids, str) else ",".join(map(str, np.ravel(ids)))
        known = population.table["id"].to_numpy()
        table = table[table["id"].isin(known[_listed(known, text)])]
        if table.empty:
            raise InputError("--where matches none of the defects of --ids. Loosen one of them.")
    if largest is not None:
        table = table.nlargest(largest, "sqrt_area_um")
    if len(table) == len(population):
        return population
    text = f"This export holds only {len(table):,} of the {len(population):,} defects."
    narrowed = replace(population, table=table.reset_index(drop=True))
    return with_notes(narrowed, [Note.warning("defects-left-out", text)])


def _keep_studied(population: Population) -> Population:
    """The pores that a notch study chose, or all without one. Each model takes a solve."""
    status = population.table.get("notch_status")
    if status is None or status.notna().all() or status.isna().all():
        return population
    text = (
        f"Only the {status.count():,} of {len(status):,} pores that the notch study chose are "
        "exported. --ids, --where or --largest choose others."
    )
    studied = replace(population, table=population.table[status.notna()].reset_index(drop=True))
    return with_notes(studied, [Note.warning("defects-left-out", text)])


def _export_table(
    document: Document, file_format: str, folder: Path, sources: Sequence[Path]
) -> Export:
    if document.table is None or file_format != "xlsx":
        remedy = "Save it instead" if document.table is None else "Choose --format xlsx"
        raise InputError(f"This result has no defects of its own to export. {remedy}.")
    _check_sources_are_safe(sources, folder, [_TABLE_FILE])
    with staged(folder) as staging:
        notes = (*document.warnings, *document.assumptions)
        write_xlsx(document.table, staging / _TABLE_FILE, notes, "Result")
    warnings = as_warnings(document.warnings)
    return Export(folder, (folder / _TABLE_FILE,), len(document.table), warnings)


def _export_defects(
    population: Population,
    name: str,
    file_format: str,
    folder: Path,
    sources: Sequence[Path],
    pool: Workers,
) -> Export:
    if file_format in _SINGLE_FILES:
        names, stale = [_SINGLE_FILES[file_format]], []
    else:
        names = [f"pore-{number}.{file_format}" for number in population.table["id"]]
        stale = _stale_files(folder, file_format, set(names))
    _check_sources_are_safe(sources, folder, [*names, *stale])
    earlier = {file for file in (*names, *stale) if (folder / file).exists()}
    with staged(folder, obsolete=earlier) as staging:
        warnings = [*population.warnings, *_write(population, file_format, staging, names, pool)]
        written = [file for file in names if (staging / file).exists()]
    if removed := earlier.difference(written):
        text = f"Removed {len(removed):,} files of an earlier export from {folder}."
        warnings.append(Note.warning("earlier-export-removed", text))
    if not len(population):
        warnings.append(Note.warning("no-defects", f"{name} holds no defects."))
    count = len(population) if file_format in _SINGLE_FILES else len(written)
    return Export(folder, tuple(folder / file for file in written), count, as_warnings(warnings))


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


def _check_exportable(population: Population, source: str, file_format: str) -> None:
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


def _check_sources_are_safe(sources: Sequence[Path], folder: Path, names: list[str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file. Give a folder.")
    for source in (path for path in sources if folder.exists() and path.exists()):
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
        for number, name in track(zip(ids, names, strict=True), "Writing pore surfaces", len(ids)):
            write_stl(population.shapes[number], staging / name)
    else:
        from porosity.notch.export import export_fe

        return export_fe(population, file_format, staging, pool)
    return []
