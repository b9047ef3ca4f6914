"""A region of interest given as slices."""

from numbers import Integral

from porosity._errors import InputError


def roi_text(roi: object) -> str | None:
    """Slices in an array's order (z, y, x), or (y, x), as the text ``"x0:x1,y0:y1,z0:z1"``."""
    if roi is None or isinstance(roi, str):
        return roi
    slices = list(roi) if isinstance(roi, tuple | list) else []
    if len(slices) not in (2, 3) or not all(map(_is_plain, slices)):
        raise InputError(
            f"roi={roi!r} cannot be read. Give slices for z, y and x with no step and no negative "
            "end, such as numpy.s_[0:50, :, 10:90]."
        )
    ends = [["" if end is None else str(end) for end in (s.start, s.stop)] for s in slices[::-1]]
    return ",".join(map(":".join, [*ends, ["", ""]][:3]))


def _is_plain(part: object) -> bool:
    return (
        isinstance(part, slice)
        and part.step in (None, 1)
        and all(
            end is None or (isinstance(end, Integral) and int(end) >= 0)
            for end in (part.start, part.stop)
        )
    )
