"""The formats of instrument makers, through the SurfaceTopography library."""

import warnings
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._reading import extra_library, reading
from porosity.surface.height_map import StoredMap, check_points

# The library's name of each format. Naming it keeps other readers from guessing at the file.
FORMAT_OF_SUFFIX = {
    ".al3d": "al3d",
    ".bcr": "bcr",
    ".bcrf": "bcr",
    ".dat": "metropro",
    ".datx": "datx",
    ".frt": "frt",
    ".gwy": "gwy",
    ".lext": "lext",
    ".mnt": "mnt",
    ".nms": "nms",
    ".oir": "oir",
    ".opd": "opd",
    ".opdx": "opdx",
    ".os3d": "os3d",
    ".plu": "plu",
    ".plux": "plux",
    ".poir": "poir",
    ".sdf": "sdf",
    ".sur": "sur",
    ".tmd": "tmd",
    ".vk3": "vk",
    ".vk4": "vk",
    ".vk6": "vk",
    ".vk7": "vk",
    ".zmg": "zmg",
    ".zon": "zon",
}


def read_instrument(path: Path) -> StoredMap:
    library = extra_library("SurfaceTopography", "surface", path)
    kind = path.suffix[1:].upper()
    with reading(path, kind), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader = library.open_topography(str(path), format=FORMAT_OF_SUFFIX[path.suffix.lower()])
        channel = reader.default_channel
        if channel.dim != 2 or not isinstance(channel.unit, str):
            raise InputError(
                f"{path} holds a profile, or no heights in a unit of length. Export an areal "
                "height map."
            )
        check_points(path, int(np.prod(channel.nb_grid_pts, dtype=float)))
        surface = channel.topography().to_unit("µm")
        heights: np.ndarray = np.ma.filled(np.ma.asarray(surface.heights(), float), np.nan)
        x, y = np.divide(surface.physical_sizes, surface.nb_grid_pts).tolist()
        notes: tuple[str, ...] = ()
        if len(reader.channels) > 1:
            notes = (
                Note.assumption(
                    "height-channel",
                    f"Of the channels in {path.name}, {channel.name!r} is taken as the height.",
                ),
            )
    return StoredMap(heights.T, kind, (x, y), 1.0, notes)
