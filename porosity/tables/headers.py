"""A column's header as a plain key and a unit, whatever its case, spacing and brackets."""

import re
import unicodedata
from dataclasses import dataclass

from porosity._units import micrometres_per

_OTHER_UNITS = {
    *("mpa", "gpa", "kpa", "pa", "ksi", "psi", "n/mm2", "kn", "%", "°", "°c", "deg", "rad", "-"),
    *("px", "px2", "px3", "pixel", "pixels", "pixel2", "pixel3", "pixels2", "pixels3"),
    *("voxel", "voxels", "vx", "vox"),
}
_WORDS_FOR_POWERS = {"square": "2", "sq": "2", "cubic": "3"}
_BRACKETED = re.compile(r"(.*?)\s*([(\[{])([^()\[\]{}]*)[)\]}]\s*", re.DOTALL)
_SUFFIXED = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[/,]\s*|[\s_.-]+)(N/mm\S+|[^\s_/,.-]+)", re.I | re.S)
# In brackets, but part of the name: sqrt(area), Projected area (xy-plane), Diameter (max).
_QUALIFIER = re.compile(r"[xyz]{1,2}([\s-]*(plane|ebene|axis))?|area|max\.?|min\.?|projected", re.I)


@dataclass(frozen=True)
class Header:
    """``text`` as written; ``key`` without unit, case and punctuation; ``unit`` like ``"mm3"``."""

    text: str
    key: str
    unit: str | None


def parse_header(text: str) -> Header:
    """``"Volume [µm³]"``, ``"volume_um3"`` and ``"VOLUME / um^3"`` have one key and one unit."""
    words = " ".join(text.split())
    name, unit = words, None
    if (match := _BRACKETED.fullmatch(words)) and not _QUALIFIER.fullmatch(match[3].strip()):
        name, unit = match[1], plain_unit(match[3]) or None
    else:
        camel = re.sub(r"(?<=[a-zXYZ])(?=(?:Um|Mm|MPa|Mpa)[23]?$)", " ", words)
        if (match := _SUFFIXED.fullmatch(camel)) and is_unit(match[2]):
            name, unit = match[1], plain_unit(match[2])
    # Fiji's "%Area" is another quantity than its "Area".
    return Header(words, plain_key(name.replace("%", "percent")), unit)


def plain_key(text: str) -> str:
    """Lower-case letters and digits only: ``"√Fläche"`` is ``"sqrtflaeche"``."""
    text = unicodedata.normalize("NFKC", text).casefold()
    for old, new in (("√", "sqrt"), ("ä", "ae"), ("ö", "oe"), ("ü", "ue"), ("μ", "u")):
        text = text.replace(old, new)
    return re.sub(r"[\W_]", "", text)


def plain_unit(text: str) -> str:
    """One spelling for each unit: ``"µm³"``, ``"um^3"`` and ``"[cubic um]"`` are ``"um3"``."""
    text = unicodedata.normalize("NFKC", text.replace("Â", "")).casefold().replace("μ", "u")
    words = re.sub(r"[()\[\]{}^*]", "", text).split()
    if len(words) == 2 and words[0].rstrip(".") in _WORDS_FOR_POWERS:
        return words[1] + _WORDS_FOR_POWERS[words[0].rstrip(".")]
    return "".join(words)


def length_unit(unit: str | None) -> tuple[float, int] | None:
    """For a plain unit of length, area or volume: the length's size in µm, and its power."""
    if not unit:
        return None
    power = int(unit[-1]) if unit[-1] in "23" else 1
    name = unit[:-1] if power > 1 else unit
    scale = micrometres_per(name)
    if scale is None and len(name) > 4:
        scale = micrometres_per(name.removesuffix("s"))
    return None if scale is None else (scale, power)


def is_unit(text: str) -> bool:
    unit = plain_unit(text)
    return unit in _OTHER_UNITS or length_unit(unit) is not None


def is_unit_row(cells: list[str]) -> bool:
    """Whether a row under the header holds units rather than data."""
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if is_unit(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)]
    if all(cell == "-" for cell in units):
        return len(units) == len(filled) > 1
    return 2 * len(units) >= len(filled)
