"""The MAP arguments of ``porosity surface``, measured one at a time."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._folder import RECORD, REPORT, SUMMARY
from porosity._notes import Note, critical_notes
from porosity._parallel import Workers
from porosity._progress import track
from porosity._wording import listed
from porosity.defects.population import Population
from porosity.surface.height_map import HeightMap, MapOptions, StoredMap, scaled_map
from porosity.surface.machining import has_depths
from porosity.surface.readers import is_scan, maps_in, passed_over, read_map
from porosity.surface.specimen import Procedure, Specimen, measure

SUB_AREAS = "sub_areas.csv"
MIXED = "mixed.csv"
MACHINING = "machining.csv"


@dataclass
class Measured:
    """``pores`` are those of ``--pores``, or else of the only scan."""

    pores: Population | None
    specimens: list[Specimen] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_out(out: Path, inputs: Sequence[Path]) -> None:
    """Refuse a folder whose summary belongs to pores, or in which an input would be lost."""
    if (out / RECORD).is_file():
        raise InputError(
            f"{out} holds a result with pores, which would lose its summary. Give another --out."
        )
    written = [
        (out / name).resolve() for name in ("", SUMMARY, REPORT, SUB_AREAS, MIXED, MACHINING)
    ]
    for path in inputs:
        if path.resolve() in written:
            raise InputError(f"Writing to {out} would change {path}. Give another --out.")


def measure_all(
    given: Sequence[Path | np.ndarray],
    options: MapOptions,
    procedure: Procedure,
    pores: Population | None,
    voxel_size: str | None,
    pore_label: int | None,
    workers: Workers,
) -> Measured:
    arguments = [each for each in given if isinstance(each, Path)]
    arrays = [each for each in given if not isinstance(each, Path)]
    # An image is a map only with --height-unit, which a scan has no use for.
    files = _files(arguments, images_are_maps=options.height_unit_um is not None)
    scans = {name: path for name, path in files.items() if _is_result(path) or is_scan(path)}
    maps = {name: path for name, path in files.items() if name not in scans}
    if options != MapOptions() and not (maps or arrays):
        raise InputError(
            "--pixel-size, --height-unit, --missing-value and --invert are for height maps, and "
            "none was given. Leave them out, or give --height-unit to read a folder of images as "
            "maps."
        )
    if voxel_size is not None and all(map(_is_result, scans.values())):
        raise InputError("--voxel-size is for scans. For a height map give --pixel-size.")
    found = Measured(pores, warnings=_left_out(arguments, files.values()))
    for name in track(maps, "Measuring maps" if maps else "", len(maps)):
        found.specimens.append(measure(name, read_map(maps[name], options), procedure))
    for number, heights in enumerate(arrays, 1):
        name = f"array {number}"
        found.specimens.append(measure(name, _array_map(name, heights, options), procedure))
    if not scans:
        return found
    from porosity.ct.part_surface.unrolled import NoBarError
    from porosity.surface import scans as surface_scans

    own_pores = pores is None and len(scans) == 1
    if pores is None and len(scans) > 1:
        found.warnings.append(
            Note.warning(
                "several-scans",
                "Of several scans only the surfaces are assessed. For pores and machining give one "
                "scan, or one result with --pores.",
            )
        )
    for name, path in scans.items():
        if _is_result(path):
            part = surface_scans.load_part(path, pore_label)
        else:
            part = surface_scans.analyse_part(path, voxel_size, pore_label, workers)
        if own_pores:
            found.pores = part.pores
        else:
            doubts = critical_notes(part.pores.warnings)
            found.warnings += [note.prefixed(f"{name}: ") for note in doubts]
        try:
            surface = surface_scans.unrolled_map(name, part, workers, with_pores=own_pores)
        except NoBarError as error:
            text = f"{name} cannot be unrolled: {error}. Give a height map of its surface"
            if not (own_pores and has_depths(part.pores)):
                raise InputError(f"{text}, or the scan of a round bar along z.") from None
            found.warnings.append(Note.warning("scan-not-unrolled", f"{text} as well."))
        else:
            found.specimens.append(measure(name, surface, procedure))
    return found


def _array_map(name: str, heights: np.ndarray, options: MapOptions) -> HeightMap:
    if heights.ndim != 2 or heights.dtype.kind not in "iuf":
        raise InputError(
            f"An array of shape {heights.shape} and type {heights.dtype} is no height map. Give "
            "numbers as (y, x)."
        )
    return scaled_map(name, StoredMap(heights.copy(), "array"), options)


def _is_result(path: Path) -> bool:
    return (path / RECORD).is_file()


def _left_out(arguments: Sequence[Path], files: Iterable[Path]) -> list[str]:
    """A folder gives maps of one kind only, since the other files are often logs or pictures."""
    used = {file.resolve() for file in files}
    return [
        Note.warning(
            "maps-left-out",
            f"These files in {folder} are not assessed: {listed(file.name for file in others)}. If "
            "they are height maps, name each on the command line.",
        )
        for folder in arguments
        if folder.is_dir()
        and folder.resolve() not in used
        and (others := passed_over(folder, used))
    ]


def _files(arguments: Sequence[Path], *, images_are_maps: bool) -> dict[str, Path]:
    """Each specimen's file by a name that tells it from the others."""
    paths = [
        file
        for path in arguments
        for file in ([path] if _is_result(path) else maps_in(path, images_are_maps=images_are_maps))
    ]
    for path, count in Counter(path.resolve() for path in paths).items():
        if count > 1:
            raise InputError(f"{path} is given {count} times. Give each specimen once.")
    names = Counter(path.resolve().name for path in paths)
    return {str(p) if names[p.resolve().name] > 1 else p.resolve().name: p for p in paths}
