"""A folder with one image a slice, or with a stack split over numbered files."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from porosity._errors import InputError
from porosity._notes import Note
from porosity._scan_formats import SCAN_FORMATS
from porosity._wording import listed
from porosity.ct.readers.checks import checked_shape, describe
from porosity.ct.readers.decoding.composed import StackedVolume
from porosity.ct.readers.decoding.polarity import shades_or_labels
from porosity.ct.readers.formats.slice_names import are_neighbours, check_complete, numbered_series
from porosity.ct.readers.voxel_size import VoxelSize, make_scan
from porosity.ct.voxels.volume import Scan

TIFF_SUFFIXES, PICTURE_SUFFIXES = (SCAN_FORMATS[kind].suffixes for kind in ("TIFF", "picture"))

_PREVIEW = re.compile(r"preview|thumb|_spr\b|_pp#|_prev\b|_arc\b")
# A series this much shorter than the longest is a few stray views, not a second scan.
_STRAY_SHARE = 0.25
_MOST_STACKS = 8  # a longer series of TIFFs is counted by its files, without opening them


def image_files(files: list[Path], pattern: str | None = None) -> list[Path]:
    """The images among ``files`` that match a pattern such as ``rec_*.tif``."""
    return [
        file
        for file in files
        if file.suffix.lower() in TIFF_SUFFIXES + PICTURE_SUFFIXES
        and fnmatchcase(file.name.lower(), (pattern or "*").lower())
    ]


def open_slices(folder: Path, images: list[Path]) -> Scan:
    files = _main_series(folder, images)
    if len(files) == 1:
        return _with_ignored(_open_image(files[0], False), files, images)
    scans = {file: _open_image(file, True) for file in files}
    files = _of_one_size(scans)
    warnings = check_complete(files)
    first = scans[files[0]]
    parts, polarity = shades_or_labels([scans[file].volume for file in files])
    if files[0].suffix.lower() in PICTURE_SUFFIXES:
        from porosity.ct.readers.formats.picture import with_common_values

        parts = with_common_values(parts)
    if any(part.shape[0] > 1 for part in parts):
        warnings.append(
            Note.warning(
                "stacks-joined",
                f"The stacks {listed(file.name for file in files)} are joined along z. If they are "
                "separate scans, give one file at a time.",
            )
        )
    volume = StackedVolume(tuple(parts))
    checked_shape(folder, volume.shape, volume.dtype)
    scan = make_scan(
        volume,
        f"{first.format} slices",
        _voxel_size(files[0]) or VoxelSize(source=first.voxel_size_source),
        [*first.assumptions, *polarity],
        [*first.warnings, *warnings],
    )
    return _with_ignored(scan, files, images)


def with_series_warning(scan: Scan, path: Path, images: list[Path]) -> Scan:
    """One slice of a folder is easily given in place of the folder."""
    series = next((files for files in numbered_series(images).values() if path in files), [])
    if len(series) < 3:
        return scan
    warning = Note.warning(
        "image-of-series",
        f"{path.name} is one of {len(series)} numbered images, and is analysed alone. If they are "
        "the slices of a scan, give their folder.",
    )
    return replace(scan, warnings=(*scan.warnings, warning))


def _open_image(file: Path, in_folder: bool) -> Scan:
    if file.suffix.lower() in TIFF_SUFFIXES:
        from porosity.ct.readers.formats.tiff import open_tiff

        return open_tiff(file, in_folder=in_folder)
    from porosity.ct.readers.formats.picture import open_picture

    return open_picture(file, in_folder=in_folder)


def _voxel_size(file: Path) -> VoxelSize | None:
    """As the file states it: opened alone, a slice would get by without a size along z."""
    if file.suffix.lower() not in TIFF_SUFFIXES:
        return None
    from tifffile import TiffFile

    from porosity.ct.readers.formats.tiff_voxel_size import tiff_voxel_size

    with TiffFile(file) as tiff:
        return tiff_voxel_size(tiff)


def _main_series(folder: Path, images: list[Path]) -> list[Path]:
    series = numbered_series(images)
    depth = {name: _slice_count(files) for name, files in series.items()}
    # A sample may be called "wire_arc": a stray photo beside it does not make its slices previews.
    plain = {name: files for name, files in series.items() if not _PREVIEW.search(name)}
    if any(depth[name] > min(_STRAY_SHARE * max(depth.values()), 3) for name in plain):
        series = plain
    # Bruker keeps the projections, often the longer series, beside the reconstructed slices.
    rebuilt = {name: files for name, files in series.items() if re.search(r"_rec_?#\.", name)}
    series = rebuilt or series
    longest = max(depth[name] for name in series)
    rivals = {
        name: files
        for name, files in series.items()
        if depth[name] == longest or depth[name] > max(_STRAY_SHARE * longest, 2)
    }
    if len(rivals) > 1:
        # The same slices may have been saved once more as pictures to look at.
        tiffs = {name: files for name, files in rivals.items() if name.endswith(TIFF_SUFFIXES)}
        if [depth[name] for name in tiffs] == [longest]:
            rivals = tiffs
    if len(rivals) > 1:
        patterns = [name.replace("#", "[0-9]*") for name in rivals]
        found = listed(f"{name} ({depth[name]})" for name in rivals)
        raise InputError(
            f"{folder} holds more than one series of images: {found}. Give one file, or choose "
            f'a series with a pattern, such as --dataset "{patterns[0]}".'
        )
    return next(iter(rivals.values()))


def _slice_count(files: list[Path]) -> int:
    if len(files) <= _MOST_STACKS and files[0].suffix.lower() in TIFF_SUFFIXES:
        with suppress(InputError):
            return sum(_open_image(file, True).volume.shape[0] for file in files)
    return len(files)


def _of_one_size(scans: dict[Path, Scan]) -> list[Path]:
    forms = {
        file: (scan.volume.shape[1:], scan.volume.dtype.newbyteorder("="))
        for file, scan in scans.items()
    }
    ((shape, dtype), _), *_ = Counter(forms.values()).most_common()
    files = list(scans)
    # A photo named by its date may fit the slices' pattern, but neither their size nor their count.
    for end, inner in ((-1, -2), (0, 1)):
        while forms[files[end]] != (shape, dtype) and not are_neighbours(files[end], files[inner]):
            files.pop(end)
    for file in files:
        if (form := forms[file]) != (shape, dtype):
            raise InputError(
                f"{file} is {describe(form[0])} pixels of {form[1]}, and the other slices are "
                f"{describe(shape)} of {dtype}. Export it again, or remove it if it is no slice."
            )
    return files


def _with_ignored(scan: Scan, used: list[Path], images: list[Path]) -> Scan:
    ignored = sorted(file.name for file in set(images) - set(used))
    if not ignored:
        return scan
    run = " to ".join(dict.fromkeys([used[0].name, used[-1].name]))
    note = Note.warning(
        "images-left-out",
        f"The scan is {run}. These images beside it were left out: {listed(ignored, 4)}.",
    )
    return replace(scan, assumptions=(*scan.assumptions, note))
