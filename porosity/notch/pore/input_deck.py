"""A model as an input deck, in the keywords that Abaqus and CalculiX share."""

from pathlib import Path
from typing import TextIO

import numpy as np

from porosity import __version__
from porosity.notch.pore.case import Field
from porosity.notch.pore.settings import Settings


def write_inp(field: Field, settings: Settings, path: Path) -> None:
    """In mm, N and MPa, with a gross stress of 1 MPa along z."""
    # Nodal forces: CalculiX integrates a pressure on faces with curved sides to only 1 %.
    loads = _numbered(field.forces[:, 2])[field.forces[:, 2] != 0]
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(
            f"*HEADING\nA pore under a gross stress of 1 MPa along z, by porosity {__version__}\n"
            "** Units: mm, N, MPa. The origin is the pore's centroid.\n"
        )
        # CalculiX reads no more than 20 characters of a number.
        _block(file, "*NODE, NSET=NALL", _numbered(field.nodes), "%d" + ", %.12e" * 3)
        elements = _numbered(field.elements + 1)
        _block(file, "*ELEMENT, TYPE=C3D10, ELSET=METAL", elements, "%d" + ", %d" * 10)
        _block(file, "*NSET, NSET=PORE", field.pore_surface + 1, "%d,")
        file.write(
            "*MATERIAL, NAME=CASTING\n*ELASTIC\n"
            f"{settings.youngs_modulus_mpa:.6e}, {settings.poisson_ratio:.6f}\n"
            "*SOLID SECTION, ELSET=METAL, MATERIAL=CASTING\n"
        )
        _block(file, "*BOUNDARY", (np.argwhere(field.fixed) + 1)[:, [0, 1, 1]], "%d, %d, %d")
        file.write("*STEP\n*STATIC\n")
        _block(file, "*CLOAD", loads, "%d, 3, %.12e")
        file.write("*NODE FILE\nU\n*EL FILE\nS\n*END STEP\n")


def _numbered(rows: np.ndarray) -> np.ndarray:
    return np.column_stack([np.arange(1, len(rows) + 1), rows])


def _block(file: TextIO, keyword: str, rows: np.ndarray, row_format: str) -> None:
    file.write(keyword + "\n")
    np.savetxt(file, rows, row_format)
