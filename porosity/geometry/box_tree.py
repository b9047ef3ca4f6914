"""A tree of bounding boxes, to find the triangles or tetrahedra near a point."""

from typing import NamedTuple

import numba
import numpy as np

STACK = 128


class BoxTree(NamedTuple):
    """A complete binary tree: node i has children 2i and 2i + 1, and the second half are leaves.

    ``boxes`` (nodes, 6) holds low and high corners. Leaf ``len(items) + k`` is ``items[k]``.
    """

    boxes: np.ndarray
    items: np.ndarray


def box_tree(corners: np.ndarray) -> BoxTree:
    """The tree over items that each lie within the hull of their ``corners`` (n, k, 3)."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    count = len(low)
    leaves = 1 << (count - 1).bit_length()
    # Repeated items fill the tree, so that every level splits evenly.
    items: np.ndarray = np.arange(leaves) * count // leaves
    centres = (low + high).T.astype(np.float32)
    groups = 1
    while groups < leaves // 2:
        items = items.reshape(groups, -1)
        grouped = centres[:, items]
        along = grouped[np.ptp(grouped, axis=2).argmax(axis=0), np.arange(groups)]
        halves = np.argpartition(along, items.shape[1] // 2, axis=1)
        items = np.take_along_axis(items, halves, axis=1).ravel()
        groups *= 2
    boxes = np.zeros((2 * leaves, 6))
    boxes[leaves:] = np.hstack([low, high])[items]
    while (leaves := leaves // 2) >= 1:
        left, right = boxes[2 * leaves : 4 * leaves : 2], boxes[2 * leaves + 1 : 4 * leaves : 2]
        boxes[leaves : 2 * leaves, :3] = np.minimum(left[:, :3], right[:, :3])
        boxes[leaves : 2 * leaves, 3:] = np.maximum(left[:, 3:], right[:, 3:])
    return BoxTree(boxes, items)


@numba.njit(cache=True, nogil=True)
def squared_gap(boxes: np.ndarray, node: int, x: float, y: float, z: float) -> float:
    """The squared distance from a point to a node's box."""
    dx = max(boxes[node, 0] - x, x - boxes[node, 3], 0.0)
    dy = max(boxes[node, 1] - y, y - boxes[node, 4], 0.0)
    dz = max(boxes[node, 2] - z, z - boxes[node, 5], 0.0)
    return dx * dx + dy * dy + dz * dz
