"""Which entries of a folder are scans of their own."""

from collections import Counter
from pathlib import Path

from porosity._errors import InputError
from porosity._folder import SUMMARY
from porosity._scan_formats import DETACHED_HEADERS
from porosity.ct.readers.detection import format_by_name, is_zarr, visible_files

# A picture beside scans is a preview, and a scanner's header is found from its data.
_NO_SCANS = (None, "picture", "header")


def scans_in(folder: Path, out: Path) -> dict[str, Path]:
    """The volume files and the folders in ``folder``, by a name that suits a result folder."""
    if not folder.is_dir():
        raise InputError(f"--batch needs a folder of scans, and {folder} is none.")
    files = [file for file in visible_files(folder) if format_by_name(file) not in _NO_SCANS]
    described = {file.stem.lower() for file in files if file.suffix.lower() in DETACHED_HEADERS}
    files = [f for f in files if format_by_name(f) != "raw" or f.stem.lower() not in described]
    folders = [
        item
        for item in sorted(folder.iterdir())
        if item.is_dir()
        and not item.name.startswith(".")
        and not out.resolve().is_relative_to(item.resolve())
        and _may_hold_scan(item)
    ]
    scans = sorted([*files, *folders])
    if not scans:
        raise InputError(f"{folder} holds no scans. Give a folder of volume files or of folders.")
    if len(files) > 3 and _are_slices(files):
        raise InputError(f"{folder} holds the slices of one scan. Leave --batch out.")
    stems = Counter(scan.stem.lower() for scan in scans)
    return {
        scan.stem if stems[scan.stem.lower()] == 1 else scan.name.replace(".", "_"): scan
        for scan in scans
    }


def _may_hold_scan(folder: Path) -> bool:
    is_result = (folder / SUMMARY).exists() and not any(map(format_by_name, visible_files(folder)))
    return is_zarr(folder) or (any(folder.iterdir()) and not is_result)


def _are_slices(files: list[Path]) -> bool:
    kinds = {format_by_name(file) for file in files}
    if kinds != {"TIFF"}:
        return kinds == {"DICOM"} and len(files) > 20
    from porosity.ct.readers import open_scan

    try:
        return len(files) > 20 and all(open_scan(f).volume.shape[0] == 1 for f in files[:3])
    except InputError:
        return False
