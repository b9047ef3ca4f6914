"""Grey values from images that were saved with colour channels."""

from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note

LUMINANCE_NOTE: str = Note.assumption(
    "colour-as-luminance",
    "The image has colour channels, and its luminance is taken as the grey value.",
)

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # ITU-R BT.601
_MOST_TINT = 0.03  # of the brightest value: JPEG leaves this much colour in a grey image


def grey_of(pixels: np.ndarray, path: Path, allow_colour: bool) -> np.ndarray:
    """Pixels (y, x, channel) as (y, x). A second or fourth channel is opacity, and is dropped."""
    first = pixels[..., 0]
    if pixels.shape[-1] < 3 or all(
        np.array_equal(first, pixels[..., channel], equal_nan=True) for channel in (1, 2)
    ):
        return first
    colours = pixels[..., :3].astype(np.float32)
    if not allow_colour and np.ptp(colours, axis=-1).max() > _MOST_TINT * colours.max():
        raise InputError(
            f"{path} is in colour, and false colours or overlays are no measure of density. "
            "Export the slices as grey values, or as labels with a palette."
        )
    luminance = colours @ _LUMA
    return (luminance if pixels.dtype.kind == "f" else luminance.round()).astype(pixels.dtype)
