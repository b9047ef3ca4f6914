"""Stress tensors as rows of xx, yy, zz, xy, yz, xz, and their principal values."""

import math
import re
from collections.abc import Sequence

import numba
import numpy as np

from porosity._errors import InputError

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
ORDERS = {
    "vtk": COMPONENTS,
    "abaqus": ("xx", "yy", "zz", "xy", "xz", "yz"),
    "voigt": ("xx", "yy", "zz", "yz", "xz", "xy"),
    "rows": ("xx", "xy", "xz", "yy", "yz", "zz"),
}
_AS_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_SUFFIX = re.compile(r"(.*?)[\s_.:-]*[(\[]?([xyz]{1,2}|[123]{2})[)\]]?", re.IGNORECASE)


def split_component(name: str) -> tuple[str, str] | None:
    """``"S12"`` as ``("S", "xy")``; None for a name that ends in no component."""
    match = _SUFFIX.fullmatch(name.strip())
    if not match:
        return None
    axes = sorted(match.group(2).lower().translate(str.maketrans("123", "xyz")))
    return match.group(1), axes[0] + axes[-1]


def named_order(names: Sequence[str]) -> tuple[str, ...] | None:
    """The components that six names stand for, if they are the six of a tensor."""
    order = tuple(found[1] for name in names if (found := split_component(name)))
    return order if sorted(order) == sorted(COMPONENTS) else None


def given_order(text: str) -> tuple[str, ...]:
    order = ORDERS.get(text.strip().lower()) or named_order(text.split(","))
    if order is None:
        raise InputError(
            f"--tensor-order {text!r} is unknown. Give {', '.join(ORDERS)}, or the six components, "
            "such as xx,yy,zz,xy,yz,xz."
        )
    return order


def reordered(values: np.ndarray, order: Sequence[str]) -> np.ndarray:
    return values[:, [order.index(name) for name in COMPONENTS]]


def matrices(tensors: np.ndarray) -> np.ndarray:
    return tensors[:, _AS_MATRIX]


def mirrored(tensors: np.ndarray, axis: int) -> np.ndarray:
    return tensors * [-1 if name.count("xyz"[axis]) == 1 else 1 for name in COMPONENTS]


def opening_direction(tensors: np.ndarray, compression_weight: float) -> np.ndarray:
    """The unit vector along the principal stress that `opening_stress` takes."""
    values, vectors = np.linalg.eigh(matrices(tensors))
    pressed = -compression_weight * values[:, 0] > np.maximum(values[:, 2], 0)
    return np.where(pressed[:, None], vectors[:, :, 0], vectors[:, :, 2])


@numba.njit(cache=True, nogil=True)
def opening_stress(tensors: np.ndarray, compression_weight: float) -> np.ndarray:
    """The greatest of σ₁, −weight·σ₃ and 0, from the invariants and Lode's angle."""
    found = np.empty(len(tensors))
    for row in range(len(tensors)):
        mean = (tensors[row, 0] + tensors[row, 1] + tensors[row, 2]) / 3
        x, y, z = tensors[row, 0] - mean, tensors[row, 1] - mean, tensors[row, 2] - mean
        xy, yz, xz = tensors[row, 3], tensors[row, 4], tensors[row, 5]
        radius = math.sqrt((x * x + y * y + z * z + 2 * (xy * xy + yz * yz + xz * xz)) / 6)
        first = third = mean
        if radius > 1e-90:
            j3 = x * y * z + 2 * xy * yz * xz - x * yz * yz - y * xz * xz - z * xy * xy
            cosine = math.cos(math.acos(max(-1.0, min(1.0, j3 / (2 * radius**3)))) / 3)
            first += 2 * radius * cosine
            third -= radius * (cosine + math.sqrt(3 * max(0.0, 1 - cosine * cosine)))
        found[row] = max(first, -compression_weight * third, 0.0)
    return found
