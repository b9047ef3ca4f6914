"""The rigid motion that carries a scan's coordinates into a mesh's."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from porosity._errors import InputError
from porosity._limits import HEADER_BYTES, check_limit
from porosity._reading import reading
from porosity._text import decode_text
from porosity._units import coordinates_mm

_TURN = re.compile(r"r([xyz])=([-+]?(?:\d+\.?\d*|\.\d+))(?:deg|°)?", re.IGNORECASE)
_FORMS = (
    'Give a shift such as 10,0,-5mm, steps such as "rx=90 10,0,-5mm", or a 4×4 matrix by rows with '
    "its shift in mm, as 16 numbers or a text file."
)
# Matrices are often typed with three decimals.
_RIGID = 5e-3


def rigid_motion(given: str | Path | ArrayLike | None) -> np.ndarray:
    """A 4×4 matrix for column vectors in mm."""
    if given is None:
        return np.eye(4)
    if not isinstance(given, str | Path):
        return _checked(np.asarray(given, float).ravel(), "The transform")
    text, label = str(given), f"--transform {str(given)!r}"
    if len(text) < 250 and Path(text).is_file():
        path = Path(text)
        check_limit(path, path.stat().st_size, HEADER_BYTES, "bytes", "give the matrix alone")
        with reading(path, "a matrix"):
            return _checked(_numbers(decode_text(path.read_bytes())[0]), text)
    if len(numbers := _numbers(text)) in (12, 16) and np.isfinite(numbers).all():
        return _checked(numbers, label)
    matrix = np.eye(4)
    for word in re.sub(r"\s*([,=])\s*|\s+(?=[mcuµi])", r"\1", text).replace(";", " ").split():
        step = np.eye(4)
        if turn := _TURN.fullmatch(word):
            axis, angle = turn.group(1).lower(), float(turn.group(2))
            step[:3, :3] = Rotation.from_euler(axis, angle, degrees=True).as_matrix()
        elif word.count(",") == 2:
            step[:3, 3] = coordinates_mm(word.split(","), "--transform")
        else:
            raise InputError(f"{label} is no file and no transform. {_FORMS}")
        matrix = step @ matrix
    return matrix


def _numbers(text: str) -> np.ndarray:
    """A title is skipped. In a row of the matrix, what is no number becomes NaN."""
    found = []
    # A spreadsheet's (1.5) is negative, and may not lose its brackets as a row does.
    for line in re.sub(r"\([\d.]+\)", "?", text.replace("−", "-")).splitlines():
        words = re.sub(r"""[][()"']""", " ", line.partition("#")[0])
        # Between semicolons or tabs, a comma inside a number is a decimal comma.
        if len(cells := re.split(r"[;\s]+", words.strip())) == 4 and all(
            re.fullmatch(r"[^,]+(,\d[^,]*)?", cell) for cell in cells
        ):
            words = words.replace(",", ".")
        row = np.array([_number(word) for word in re.split(r"[,;\s]+", words) if word])
        if np.isfinite(row).all() or np.isfinite(row).sum() > len(row) / 2:
            found += row.tolist()
    return np.array(found)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def _checked(numbers: np.ndarray, label: str) -> np.ndarray:
    if len(bad := np.flatnonzero(~np.isfinite(numbers))):
        raise InputError(f"{label}: entry {bad[0] + 1} is no number. Write it like -1250.5.")
    if len(numbers) not in (12, 16):
        raise InputError(f"{label} holds {len(numbers)} numbers, and no matrix. {_FORMS}")
    matrix = np.append(numbers, [0, 0, 0, 1])[:16].reshape(4, 4)
    if not np.allclose(matrix[3], [0, 0, 0, 1]):
        raise InputError(
            f"{label} does not end in the row 0 0 0 1. If the shift stands there, transpose it."
        )
    left, stretches, right = np.linalg.svd(matrix[:3, :3])
    if np.abs(stretches - 1).max() > _RIGID:
        raise InputError(
            f"{label} scales by {stretches.min():.4g} to {stretches.max():.4g}. Give only a "
            "rotation and a shift, in mm: the pores' and the mesh's units are converted already."
        )
    matrix[:3, :3] = left @ right
    return matrix
