"""The formats of scans, one a row. Outside ``ct``, since whoever refuses a scan needs them too."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ScanFormat:
    """``reader`` is ``module.function`` in ``ct/readers/formats``: from a path to a ``Scan``.

    A format without one needs other files or options, and ``open_scan`` sees to it. With
    ``has_datasets`` the reader also takes --dataset. Files that are ``slices`` may form a stack.
    """

    suffixes: tuple[str, ...]
    reader: str = ""
    signatures: tuple[bytes, ...] = ()
    has_datasets: bool = False
    slices: bool = False


SCAN_FORMATS = {
    "TIFF": ScanFormat(
        (".tif", ".tiff", ".btf", ".tf8"),
        "tiff.open_tiff",
        (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
        has_datasets=True,
        slices=True,
    ),
    "picture": ScanFormat(
        (".png", ".bmp", ".jpg", ".jpeg"),
        "picture.open_picture",
        (b"\x89PNG\r\n", b"\xff\xd8\xff\xe0", b"\xff\xd8\xff\xe1"),
        slices=True,
    ),
    "MetaImage": ScanFormat((".mha", ".mhd"), "metaimage.open_metaimage"),
    "NRRD": ScanFormat((".nrrd", ".nhdr"), "nrrd.open_nrrd", (b"NRRD000",)),
    "NIfTI": ScanFormat((".nii", ".nii.gz", ".hdr", ".hdr.gz"), "nifti.open_nifti"),
    "HDF5": ScanFormat(
        (".h5", ".hdf5", ".hdf", ".he5", ".nxs"), "hdf5.open_hdf5", (b"\x89HDF\r\n",), True
    ),
    "Zarr": ScanFormat((), "zarr.open_zarr", has_datasets=True),
    "npy": ScanFormat((".npy",), "numpy_files.open_npy", (b"\x93NUMPY",)),
    "npz": ScanFormat((".npz",), "numpy_files.open_npz", has_datasets=True),
    "DICOM": ScanFormat((".dcm", ".dicom", ".ima"), slices=True),
    "raw": ScanFormat((".vol", ".raw")),
}
# Headers that lie beside a raw file of the same name.
DETACHED_HEADERS = (".mhd", ".nhdr", ".hdr")
_SCANNER_HEADERS = (".vgi", ".pcr", ".xtekct")


def is_named_as_scan(name: str) -> bool:
    suffixes = [suffix for each in SCAN_FORMATS.values() for suffix in each.suffixes]
    return name.lower().removesuffix(".gz").endswith((*suffixes, *_SCANNER_HEADERS))
