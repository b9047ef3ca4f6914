"""The smoothed surface in a block of air fractions, in two dimensions or three."""

import numpy as np
from scipy import ndimage


class LevelSet:
    """``points`` lie where half is air, and ``normals`` point into the air."""

    def __init__(self, air: np.ndarray, sigma: float) -> None:
        field = ndimage.gaussian_filter(air, sigma, mode="nearest", truncate=3)
        is_air = field >= 0.5
        self._sigma, self._slopes = sigma, np.gradient(field)
        self._cells = np.nonzero(is_air & ~ndimage.binary_erosion(is_air, border_value=1))
        slopes = np.column_stack([slope[self._cells] for slope in self._slopes])
        steepness = np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-6)
        self.normals = slopes / steepness
        height = np.minimum((field[self._cells][:, None] - 0.5) / steepness, 1)
        self.points = np.column_stack(self._cells) - height * self.normals

    def beside(self, mask: np.ndarray) -> np.ndarray:
        """Which points lie in ``mask``."""
        return mask[self._cells]

    def curvatures(self, rows: np.ndarray) -> np.ndarray:
        """The principal curvatures at some points; positive where the air is convex."""
        points, step = self.points[rows], self._sigma
        tangents = np.linalg.svd(self.normals[rows, None])[2][:, 1:]
        turns = [
            self._normals_at(points - step * along) - self._normals_at(points + step * along)
            for along in tangents.transpose(1, 0, 2)
        ]
        form = np.einsum("inx,njx->nij", np.array(turns), tangents) / (2 * step)
        return np.linalg.eigvalsh((form + form.transpose(0, 2, 1)) / 2)

    def _normals_at(self, points: np.ndarray) -> np.ndarray:
        slopes = np.column_stack(
            [ndimage.map_coordinates(s, points.T, order=1, mode="nearest") for s in self._slopes]
        )
        return slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-6)
