"""Tell a file's format from its first bytes, or else from its name."""

from pathlib import Path

from porosity._errors import InputError
from porosity._scan_formats import SCAN_FORMATS
from porosity.ct.readers.headers.scanner_headers import header_rank

_EXPORT = "Export the reconstructed volume from that program as TIFF or raw"
# What people have at hand that is not read: its suffixes, what it is, and what to do.
_FOREIGN = (
    ((".zip", ".7z", ".rar", ".tar", ".tgz"), "an archive", "Unpack it first"),
    ((".csv", ".tsv", ".xlsx"), "a table", "Give it to `porosity assess`"),
    ((".stl", ".ply", ".obj"), "a mesh", "Give it to `porosity assess`"),
    ((".vgl",), "a VGSTUDIO project", _EXPORT),
    ((".txm", ".txrm"), "a Zeiss Xradia file", _EXPORT),
    ((".am", ".hx"), "an Avizo file", _EXPORT),
    ((".orsobject", ".orssession"), "a Dragonfly file", _EXPORT),
)
_ZARR_FILES = ("zarr.json", ".zarray", ".zgroup")


def format_by_name(path: Path) -> str | None:
    if header_rank(path) is not None:
        return "header"
    name = path.name.lower()
    return next((kind for kind, each in SCAN_FORMATS.items() if name.endswith(each.suffixes)), None)


def format_of(path: Path) -> str:
    """Anything unknown is ``"raw"``. Bare voxels may start with any bytes, so their name wins."""
    named = format_by_name(path)
    if named == "raw":
        return named
    with path.open("rb") as file:
        start = file.read(520)
    if start[128:132] == b"DICM":
        return "DICOM"
    if start[512:].startswith(SCAN_FORMATS["HDF5"].signatures):  # after MATLAB's block
        return "HDF5"
    signed = (kind for kind, each in SCAN_FORMATS.items() if start.startswith(each.signatures))
    return next(signed, named or "raw")


def refuse_foreign(path: Path) -> None:
    """Keep a file of a known other kind from being taken for bare voxels."""
    for suffixes, kind, remedy in _FOREIGN:
        if path.suffix.lower() in suffixes:
            raise InputError(f"{path} is {kind}, which is not read as a scan. {remedy}.")


def is_zarr(folder: Path) -> bool:
    return any((folder / name).is_file() for name in _ZARR_FILES)


def visible_files(folder: Path) -> list[Path]:
    """Without hidden files, such as the ``._slice.tif`` that macOS leaves on other disks."""
    return sorted(f for f in folder.iterdir() if not f.name.startswith(".") and f.is_file())


def dicom_files(files: list[Path]) -> list[Path]:
    """DICOM files often have no suffix, or a number for one."""
    return [
        file
        for file in files
        if file.name.upper() != "DICOMDIR" and (format_by_name(file) or format_of(file)) == "DICOM"
    ]
