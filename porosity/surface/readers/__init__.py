"""Read a height map in any format. One file a format."""

from collections.abc import Collection
from pathlib import Path

from porosity._errors import InputError
from porosity._notes import Note
from porosity._reading import in_natural_order
from porosity._scan_formats import SCAN_FORMATS
from porosity.ct.readers import open_scan
from porosity.ct.voxels.volume import Scan
from porosity.surface.height_map import HeightMap, MapOptions, StoredMap, check_points, scaled_map
from porosity.surface.readers.instrument import FORMAT_OF_SUFFIX, read_instrument
from porosity.surface.readers.text import read_text
from porosity.surface.readers.x3p import read_x3p

_TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".asc", ".xyz", ".dat")
_SLICE_SUFFIXES = [end for each in SCAN_FORMATS.values() if each.slices for end in each.suffixes]
_TIFF_SUFFIXES = SCAN_FORMATS["TIFF"].suffixes
_METROPRO_MARK = b"\x88\x1b\x03"


def maps_in(path: Path, *, images_are_maps: bool = False) -> list[Path]:
    """The maps in a folder, or else ``path`` itself. Its images are by default one scan."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a height map or the scan of a bar.")
    if not path.is_dir():
        return [path]
    files = [file for file in path.iterdir() if not file.name.startswith(".")]

    def of_kind(*suffixes: str) -> list[Path]:
        found = [file for file in files if file.suffix.lower() in suffixes]
        return in_natural_order(found)

    # Scanners leave logs beside their slices, and profilometers pictures beside their maps.
    if binary := of_kind(".x3p", *(FORMAT_OF_SUFFIX.keys() - _TEXT_SUFFIXES)):
        return binary
    texts, images = of_kind(*_TEXT_SUFFIXES), of_kind(*_SLICE_SUFFIXES)
    if texts and len(texts) >= len(images):
        return texts
    return (of_kind(*_TIFF_SUFFIXES) or images) if images and images_are_maps else [path]


def passed_over(folder: Path, maps: Collection[Path]) -> list[Path]:
    """The text and TIFF files beside a folder's ``maps``, which may be maps too."""
    return in_natural_order(
        file
        for file in folder.iterdir()
        if file.suffix.lower() in (*_TEXT_SUFFIXES, *_TIFF_SUFFIXES)
        and not file.name.startswith(".")
        and file.resolve() not in maps
    )


def is_scan(path: Path) -> bool:
    """Whether ``path`` holds a volume, and not one map."""
    is_map = path.is_file() and path.suffix.lower() in (".x3p", *_TEXT_SUFFIXES, *FORMAT_OF_SUFFIX)
    return not is_map and open_scan(path).volume.shape[0] > 1


def read_map(path: Path, options: MapOptions) -> HeightMap:
    suffix = path.suffix.lower() if path.is_file() else ""
    if suffix == ".x3p":
        stored = read_x3p(path)
    elif suffix in _TEXT_SUFFIXES and not _is_metropro(path):
        stored = read_text(path, options)
    elif suffix in FORMAT_OF_SUFFIX:
        stored = read_instrument(path)
    else:
        scan = open_scan(path)
        if scan.volume.shape[0] > 1:
            raise InputError(f"{path} is a volume. Give it to `porosity surface` to unroll it.")
        stored = _image(path, scan)
    return scaled_map(path.name, stored, options)


def _is_metropro(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix.lower() == ".dat" and file.read(3) == _METROPRO_MARK


def _image(path: Path, scan: Scan) -> StoredMap:
    _, height, width = scan.volume.shape
    check_points(path, height * width)
    pixel = scan.voxel_um[:2] if scan.voxel_um else None
    values = scan.volume.read(0, 1)[0]
    warnings = list(scan.warnings)
    if values.dtype.itemsize == 1:
        warnings.append(
            Note.warning(
                "map-like-picture",
                f"{path.name} has only 256 levels, and may be a picture of the surface and not its "
                "heights. Export 16-bit or floating-point values.",
            )
        )
    return StoredMap(values, scan.format, pixel, None, scan.assumptions, tuple(warnings))
