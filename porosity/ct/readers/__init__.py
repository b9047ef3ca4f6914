"""Open a scan in any format without reading its voxels. Each format's library is imported late.

``detection`` tells the format, and its reader in ``formats`` takes what the file or its ``headers``
state. ``checks`` and ``voxel_size`` question that, and ``decoding`` gives the grey values.
"""

from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path

from porosity._errors import InputError
from porosity._notes import Note
from porosity._scan_formats import DETACHED_HEADERS, SCAN_FORMATS
from porosity._wording import listed
from porosity.ct.readers.decoding.composed import RescaledVolume
from porosity.ct.readers.detection import (
    dicom_files,
    format_by_name,
    format_of,
    is_zarr,
    refuse_foreign,
    visible_files,
)
from porosity.ct.readers.formats.raw import open_by_header, open_raw, open_raw_slices
from porosity.ct.readers.formats.slices import image_files, open_slices, with_series_warning
from porosity.ct.readers.headers.beside import headers_in, raw_files, with_size_beside
from porosity.ct.readers.headers.header_text import file_beside
from porosity.ct.readers.headers.scanner_headers import read_scanner_header
from porosity.ct.voxels.volume import Scan

_FEWEST_SLICES = 4  # fewer images beside a volume's file are its previews


def open_scan(
    path: str | PathLike[str],
    shape: str | None = None,
    dtype: str | None = None,
    byte_order: str | None = None,
    dataset: str | None = None,
) -> Scan:
    """Open a file, a scanner's header or a folder. The options are the texts that the user typed.

    ``shape`` (x,y,z), ``dtype`` and ``byte_order`` describe a raw file. ``dataset`` chooses among
    several arrays, images or series.
    """
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a scan's file or its folder of slices.")
    if not path.is_dir() and not path.stat().st_size:
        raise InputError(f"{path} is empty. Copy or export it again.")
    kind = format_of(path) if not path.is_dir() else "Zarr" if is_zarr(path) else "folder"
    raw_options = {"--shape": shape, "--dtype": dtype, "--byte-order": byte_order}
    if kind == "folder" and any(raw_options.values()) and (raws := _raws_in(path)):
        _refuse_options(path, {"--dataset": dataset})
        if len(raws) == 1:
            return open_scan(raws[0], shape, dtype, byte_order)
        scan = with_size_beside(open_raw_slices(path, raws, shape, dtype, byte_order), path)
    elif kind == "raw":
        refuse_foreign(path)
        _refuse_options(path, {"--dataset": dataset})
        stem = Path(path.name.removesuffix(".gz").removesuffix(".bz2")).stem
        headers = (file_beside(path, stem + suffix) for suffix in DETACHED_HEADERS)
        if not any(raw_options.values()) and (header := next(filter(None, headers), None)):
            return open_scan(header)
        scan = with_size_beside(open_raw(path, shape, dtype, byte_order), path)
    else:
        _refuse_options(path, raw_options)
        scan = _open_as(kind, path, dataset)
    if scan.volume.dtype.kind == "f" and scan.volume.dtype.itemsize == 2:
        return replace(scan, volume=RescaledVolume(scan.volume))  # numba has no half precision
    return scan


def _open_as(kind: str, path: Path, dataset: str | None) -> Scan:
    if kind == "folder":
        return _open_folder(path, dataset)
    if kind == "header":
        return _open_header(path, dataset)
    if kind == "DICOM":
        from porosity.ct.readers.formats.dicom import open_dicom_file

        _refuse_options(path, {"--dataset": dataset})
        return open_dicom_file(path, dicom_files(visible_files(path.parent)))
    takes_dataset = SCAN_FORMATS[kind].has_datasets
    module, function = SCAN_FORMATS[kind].reader.split(".")
    reader = getattr(import_module(f"{__name__}.formats.{module}"), function)
    if not takes_dataset:
        _refuse_options(path, {"--dataset": dataset})
    scan = reader(path, dataset) if takes_dataset else reader(path)
    if SCAN_FORMATS[kind].slices and scan.volume.shape[0] == 1:
        scan = with_series_warning(scan, path, image_files(visible_files(path.parent)))
    return scan if kind == "Zarr" else with_size_beside(scan, path)


def _open_folder(folder: Path, dataset: str | None) -> Scan:
    files = visible_files(folder)
    images = image_files(files, dataset)
    # Images beside a scanner's volume are its projections.
    described = {raws[0] for header in headers_in(folder) if (raws := raw_files(header))}
    volumes = sorted(described)
    if not volumes and len(images) < _FEWEST_SLICES:
        volumes = [file for file in files if _is_volume(file)]
    if volumes and not (dataset and images):
        if len(volumes) > 1:
            raise InputError(f"{folder} holds {listed(f.name for f in volumes)}. Give one of them.")
        return open_scan(volumes[0], dataset=dataset)
    if (dicoms := dicom_files(files)) and len(dicoms) >= len(images):
        from porosity.ct.readers.formats.dicom import open_dicom_folder

        return open_dicom_folder(folder, dicoms, dataset)
    inner = sorted(item for item in folder.iterdir() if item.is_dir() and item.name[0] != ".")
    names = listed(item.name for item in inner)
    if images:
        scan = with_size_beside(open_slices(folder, images), folder)
        if scan.volume.shape[0] < _FEWEST_SLICES and any(map(_holds_scan, inner)):
            raise InputError(
                f"{folder} holds only {listed(f.name for f in images)}, and the folders {names}. "
                "Give the folder with the slices, or one image."
            )
        return scan
    if raws := _raws_in(folder):
        return open_scan(raws[0]) if len(raws) == 1 else open_raw_slices(folder, raws)
    # Unpacked archives and DICOM media wrap the scan in folders that hold nothing else.
    is_wrapper = all(file.name.upper() == "DICOMDIR" for file in files)
    if is_wrapper and len(inner) == 1 and not inner[0].is_symlink():
        scan = open_scan(inner[0], dataset=dataset)
        note = Note.assumption(
            "scan-in-inner-folder",
            f"The scan is read from the folder {inner[0].name} in {folder.resolve().name}.",
        )
        return replace(scan, assumptions=(note, *scan.assumptions))
    if dataset is not None and not inner:
        raise InputError(f"No image in {folder} matches --dataset {dataset!r}. Try 'name*.tif'.")
    remedy = f"one of its folders ({names})" if inner else "the scan's own file or folder"
    raise InputError(f"{folder} holds no TIFF, PNG, BMP, JPEG or DICOM slices. Give {remedy}.")


def _is_volume(file: Path) -> bool:
    known = SCAN_FORMATS.get(format_by_name(file) or "")
    return known is not None and bool(known.reader) and not known.slices


def _raws_in(folder: Path) -> list[Path]:
    return [file for file in visible_files(folder) if format_by_name(file) == "raw"]


def _holds_scan(folder: Path) -> bool:
    return is_zarr(folder) or any(map(format_by_name, visible_files(folder)))


def _open_header(path: Path, dataset: str | None) -> Scan:
    """The raw file that a scanner's header names, or else the images beside it."""
    if path.suffix.lower() == ".pca":
        path = file_beside(path, f"{path.stem}.pcr") or path
    header = read_scanner_header(path)
    if raws := raw_files(header):
        _refuse_options(path, {"--dataset": dataset})
        return open_by_header(header, raws)
    if images := image_files(visible_files(path.parent), dataset):
        return with_size_beside(open_slices(path.parent, images), path.parent, header)
    named = f" ({header.files[0].name})" if header.files and header.files[0].name else ""
    raise InputError(
        f"The data that {path} describes{named} are not beside it. Put the volume's file or its "
        "slices in the same folder."
    )


def _refuse_options(path: Path, options: dict[str, str | None]) -> None:
    for name, value in options.items():
        if value is not None:
            use = "files that hold several scans" if name == "--dataset" else "raw files"
            raise InputError(f"{name} is for {use}, and {path} is none. Leave it out.")
