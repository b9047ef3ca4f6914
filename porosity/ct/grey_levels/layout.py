"""Where one class of the overview's cells lies: around the rest, or in bodies like parts."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from porosity.ct.voxels.level_set import LevelSet

# A body is large from this share of the largest. Parts leave little volume to smaller ones.
_LARGE, _IN_LARGE_BODIES = 0.1, 0.8
# Planes and cylinders make up over this share of a made part, and little of a pore or a particle.
_RULED, _STRAIGHT_RADIUS = 0.4, 7
_FEWEST_CELLS_ALONG = 8
# A part keeps clear of the scan's sides, but for this share of each.
_CLEAR_FACE = 0.1


@dataclass(frozen=True)
class Bodies:
    """What the connected bodies of a class are like.

    ``share`` is of all cells, and ``span`` the largest body's length over the scan's. The other
    facts hold only where a few large bodies make up the class.
    """

    share: float
    span: float = 0.0
    hold_voids: bool = False
    are_regular: bool = False
    are_surrounded: bool = False

    @property
    def are_surely_parts(self) -> bool:
        """Enough to overrule that material is bright. A bore is regular too, but narrower."""
        return self.are_surrounded and (self.hold_voids or (self.are_regular and self.share > 0.25))


def bodies_of(mask: np.ndarray) -> Bodies:
    labels, count = ndimage.label(mask)
    sizes = np.bincount(labels.ravel())[1:]
    if not count or sizes[sizes >= _LARGE * sizes.max()].sum() < _IN_LARGE_BODIES * sizes.sum():
        return Bodies(float(mask.mean()))
    box = ndimage.find_objects(labels)[sizes.argmax()]
    spans = [(s.stop - s.start) / n for s, n in zip(box, mask.shape, strict=True) if n > 4]
    hold_voids = enclosed_count(~mask) >= max((sizes >= 4).sum(), 1)
    hold_voids = bool(hold_voids and enclosed(~mask).sum() < 0.5 * sizes.sum())
    around = tuple(slice(max(s.start - 4, 0), s.stop + 4) for s in box)
    regular = _is_regular(labels[around] == sizes.argmax() + 1)
    faces = [mask.take(end, axis).mean() for axis in range(3) for end in (0, -1)]
    surrounded = sum(share < _CLEAR_FACE for share in faces) >= 4
    return Bodies(float(mask.mean()), max(spans, default=0), hold_voids, regular, surrounded)


def speck_count(mask: np.ndarray) -> int:
    """How many bodies are tiny beside the largest."""
    sizes = np.bincount(ndimage.label(mask)[0].ravel())[1:]
    return int(((sizes >= 2) & (sizes < 0.02 * sizes.max(initial=0))).sum())


def border_of(valid: np.ndarray) -> np.ndarray:
    """The valid cells at the scan's border or its padding. A thin stack has none at its ends."""
    border = valid & ~eroded(valid)
    for axis, count in enumerate(valid.shape):
        if count >= _FEWEST_CELLS_ALONG or count == max(valid.shape):
            np.moveaxis(border, axis, 0)[[0, -1]] = True
    return border & valid


def enclosed(mask: np.ndarray, valid: np.ndarray | None = None) -> np.ndarray:
    """The bodies of ``mask`` that do not reach the border."""
    labels, count = ndimage.label(mask, np.ones((3, 3, 3)))
    is_enclosed = np.arange(count + 1) > 0
    is_enclosed[labels[border_of(np.ones_like(mask) if valid is None else valid)]] = False
    return is_enclosed[labels]


def enclosed_count(mask: np.ndarray) -> int:
    return int(ndimage.label(enclosed(mask), np.ones((3, 3, 3)))[1])


def eroded(mask: np.ndarray, steps: int = 1) -> np.ndarray:
    for _ in range(steps):
        result = mask.copy()
        for axis in range(3):
            ahead, behind = ((slice(None),) * axis + (s,) for s in (slice(1, None), slice(-1)))
            result[ahead] &= mask[behind]
            result[behind] &= mask[ahead]
        mask = result
    return mask


def grown(mask: np.ndarray, steps: int = 1) -> np.ndarray:
    return ~eroded(~mask, steps)


def _is_regular(body: np.ndarray) -> bool:
    if min(body.shape) < _FEWEST_CELLS_ALONG:
        return False
    surface = LevelSet(body.astype(np.float32), 1.2)
    if len(surface.points) < 200:
        return False
    # That of a cylinder with the body's volume and surface.
    radius = max(1.7 * body.sum() / len(surface.points), 3)
    rows = np.arange(0, len(surface.points), len(surface.points) // 2000 + 1)
    least = np.abs(surface.curvatures(rows)).min(axis=1)
    return bool(np.mean(least * _STRAIGHT_RADIUS * radius < 1) > _RULED)
