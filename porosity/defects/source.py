"""Open whatever holds a population: a result folder, a table or a mesh."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from porosity._errors import InputError, WrongKind
from porosity._folder import RECORD, SUMMARY, TABLE, finish_commit, read_summary
from porosity._notes import Note, critical_notes, stored_notes
from porosity._public import public
from porosity._reading import in_natural_order
from porosity._result import Result, call_of, keep, kept, label_of, paths_of
from porosity._scan_formats import is_named_as_scan
from porosity._units import Triple, direction
from porosity._wording import in_um
from porosity.defects.population import POSITION_COLUMNS, Population, with_notes
from porosity.defects.record import read_record
from porosity.defects.scan_findings import MARK
from porosity.tables.frame import NamedFrame, TableFile, as_table

_MESH_SUFFIXES = (".stl", ".ply", ".obj")
# Whatever stands for defects. Of a result, they are its ``pores``.
Source: TypeAlias = Result | str | PathLike[str] | pd.DataFrame

_IDENTITY = ["id", *POSITION_COLUMNS, "sqrt_area_um"]
_UNFINISHED = ".porosity-generating.sqlite"
_USUAL_SQRT_AREA_UM = (0.5, 50_000)


@public("load", "source")
def load(
    source: Source,
    *,
    mesh_unit: str | None = None,
    size_column: str | None = None,
    size_unit: str | None = None,
    load_axis: str | Sequence[float] | None = None,
) -> Population:
    """Read the defects in a result folder, a table, a DataFrame or a surface mesh.

    Parameters
    ----------
    source
        A result folder or its ``defects.sqlite``; a CSV, TSV or XLSX table; an STL, PLY or OBJ
        file, or a folder of them. Or a DataFrame, whose columns are named as in a table.
    mesh_unit
        The length unit of a mesh. Default: ``"mm"``.
    size_column
        The table's column of sizes, where its header is not a known one. End it with
        ``=sqrt-area``, ``=area``, ``=ecd``, ``=sphere-diameter``, ``=max-diameter`` or
        ``=volume`` to say what it holds.
    size_unit
        The unit of that column, where its header has none: ``"um"``, ``"mm3"``, or the size of
        a pixel, such as ``"7um"``.
    load_axis
        ``"x"``, ``"y"``, ``"z"`` (the default) or three numbers. It projects a mesh and
        picks among a table's projected areas. A result folder keeps its own.

    Returns
    -------
    Population
        Lengths in its ``table`` are in µm. Its ``assumptions`` say how √area was found.

    References
    ----------
    docs/formats.md lists the headers that are known, and docs/glossary.md the columns.

    Examples
    --------
    >>> import pandas as pd, porosity
    >>> pores = porosity.load(pd.DataFrame({"Area [mm2]": [0.04, 0.25]}))
    >>> pores.table["sqrt_area_um"].tolist()
    [200.0, 500.0]
    """
    axis = None if load_axis is None else direction(load_axis, "--load-axis")
    table_options = {"--size-column": size_column, "--size-unit": size_unit}
    if isinstance(source, Result):
        others = {"--mesh-unit": mesh_unit, "--load-axis": axis, **table_options}
        _refuse_options(type(source).__name__, "in memory already", others)
        return as_population(source)
    if not isinstance(source, str | PathLike | pd.DataFrame | pd.Series):
        raise WrongKind(
            f"A {type(source).__name__} is no source of defects. Give a population, a result, a "
            "DataFrame or a path."
        )
    if isinstance(path := as_table(source), NamedFrame):
        population = _of_table(path, mesh_unit, size_column, size_unit, axis)
        return keep(population, frame_index=path.frame.index)
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a result folder, a defect table or a mesh.")
    if record := _record_in(path):
        _refuse_options(path, "a result", {"--mesh-unit": mesh_unit, **table_options})
        return _recorded(record, axis)
    if meshes := _meshes_in(path):
        from porosity.defects.mesh_import import read_meshes

        _refuse_options(path, "a mesh", table_options)
        return _with_size_check(read_meshes(meshes, mesh_unit, axis or (0.0, 0.0, 1.0)))
    if (path / _UNFINISHED).is_file():
        raise InputError(
            f"{path} holds an unfinished `porosity generate` run. Run the same command again to "
            "finish it."
        )
    if path.is_dir():
        raise InputError(
            f"{path} holds no {RECORD}. Give the folder that an earlier command wrote with "
            "--out; for a folder of slices, run `porosity analyse` first."
        )
    if is_named_as_scan(path.name):
        raise InputError(f"{path} is a scan. Run `porosity analyse` first, and give its folder.")
    return _of_table(path, mesh_unit, size_column, size_unit, axis)


def as_population(source: Source) -> Population:
    """What the public functions take: a population, a result with pores, or what `load` reads."""
    if not isinstance(source, Result):
        return load(source)
    pores = source if isinstance(source, Population) else getattr(source, "pores", None)
    if not isinstance(pores, Population):
        raise WrongKind(f"This {type(source).__name__} holds no defects. Give its source instead.")
    return pores


def as_populations(sources: Source | Sequence[Source]) -> list[Population]:
    """One source, or several to pool."""
    listed: list[Any] = list(sources) if isinstance(sources, list | tuple) else [sources]
    if not listed:
        raise InputError("No SOURCE is given. Name a result folder, a defect table or a mesh.")
    check_distinct(listed)
    return [as_population(each) for each in listed]


def check_distinct(sources: Sequence[Any]) -> None:
    """Results may come from one file and differ, as two regions of a scan do."""
    earlier: dict[Path, list[Any]] = {}
    for source in sources:
        for path in paths_of(source):
            place = path.resolve().parent if path.name == RECORD else path.resolve()
            if any(_may_be_same(source, other) for other in earlier.get(place, ())):
                name = label_of(source, str(path))
                raise InputError(f"{name} is given twice, which would count its defects twice.")
            earlier.setdefault(place, []).append(source)


def _may_be_same(*sources: Any) -> bool:
    if not all(isinstance(source, Result) for source in sources):
        return True
    one, other = (as_population(source).table[_IDENTITY] for source in sources)
    return one.equals(other)


def frame_index(source: object) -> pd.Index | None:
    """The row labels of the DataFrame that ``source`` is, or was made from."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return source.index
    if "frame_index" in kept(source):
        return kept(source)["frame_index"]
    arguments = list(call_of(source).arguments.values())
    return frame_index(arguments[0]) if arguments else None


def _of_table(
    table: TableFile,
    mesh_unit: str | None,
    size_column: str | None,
    size_unit: str | None,
    axis: Triple | None,
) -> Population:
    from porosity.defects.tables.defects import read_defect_table

    _refuse_options(table, "a table", {"--mesh-unit": mesh_unit})
    population = _with_size_check(read_defect_table(table, size_column, size_unit, axis))
    # A result's table, given in place of the result, must not shed what bars an acceptance.
    if isinstance(table, NamedFrame):
        origin = table.frame.attrs.get(MARK, {})
    else:
        origin = read_summary(table.parent / SUMMARY) if table.name == TABLE else {}
    if hollows := origin.get("undecided"):
        population = replace(population, provenance={**population.provenance, "undecided": hollows})
    return with_notes(population, critical_notes(stored_notes(origin, "warnings")))


def _record_in(path: Path) -> Path | None:
    if path.is_dir():
        finish_commit(path)
        return path / RECORD if (path / RECORD).is_file() else None
    with path.open("rb") as file:
        return path if file.read(6) == b"SQLite" or path.suffix.lower() == ".sqlite" else None


def _recorded(record: Path, axis: Triple | None) -> Population:
    population = read_record(record)
    if axis and abs(sum(a * b for a, b in zip(axis, population.load_axis, strict=True))) < 1 - 1e-9:
        own = ",".join(f"{part:.3g}" for part in population.load_axis)
        raise InputError(
            f"{record} was measured for a load along {own}. For another direction, run the command "
            "that made it again with --load-axis."
        )
    return population


def _meshes_in(path: Path) -> list[Path]:
    files = [f for f in path.iterdir() if not f.name.startswith(".")] if path.is_dir() else [path]
    meshes = [file for file in files if file.suffix.lower() in _MESH_SUFFIXES]
    return in_natural_order(meshes)


def _refuse_options(path: object, kind: str, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} does not apply to {path}, which is {kind}. Leave it out.")


def _with_size_check(population: Population) -> Population:
    """A wrong unit is the commonest fault of a table or a mesh, and a factor of 1000 shows."""
    largest = population.table["sqrt_area_um"].max()
    low, high = _USUAL_SQRT_AREA_UM
    if math.isnan(largest) or low <= largest <= high:
        return population
    return with_notes(
        population,
        [
            Note.warning(
                "unusual-size",
                f"The largest √area is {in_um(largest)}, which is unusual. Check the unit.",
            )
        ],
    )
