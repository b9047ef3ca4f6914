"""The √area of each row of a pore list, from the best column that it has."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._units import Triple
from porosity._wording import listed
from porosity.defects.ecd import sqrt_area_of
from porosity.defects.tables.pore_list import GivenUnit, PoreList
from porosity.defects.tables.vocabulary import role_of
from porosity.tables.columns import Column
from porosity.tables.headers import length_unit, plain_key


def _of_volume(volume: np.ndarray) -> np.ndarray:
    return sqrt_area_of(np.cbrt(6 * volume / math.pi))


@dataclass(frozen=True)
class _Kind:
    """A kind of size: its power of length, its √area, and the sentence that says so."""

    power: int
    sqrt_area: Callable[[np.ndarray], np.ndarray]
    statement: str = ""


_ESTIMATED = "√area is estimated from {name} as "
# In the order of preference.
_KINDS = {
    "sqrt-area": _Kind(1, np.asarray),
    "sqrt-area-convex": _Kind(1, np.asarray, "√area is taken from {name}."),
    "area": _Kind(2, np.sqrt, "√area is the root of {name}, taken as projected along the load."),
    "ecd": _Kind(1, sqrt_area_of, "√area is ECD·√π/2, with {name} as the projection's ECD."),
    "sqrt-area-effective": _Kind(1, np.asarray, "√area is taken from {name}."),
    "plain-area": _Kind(
        2,
        np.sqrt,
        "√area is the root of {name}, taken as the area projected along the load. That holds for "
        "a fracture surface; a polished section cuts most pores off-centre and shows them smaller.",
    ),
    "volume": _Kind(
        3,
        _of_volume,
        _ESTIMATED + "the projected area of the sphere of equal volume: π^(1/6)·(3V/4)^(1/3).",
    ),
    "sphere-diameter": _Kind(
        1, sqrt_area_of, _ESTIMATED + "d·√π/2: the diameter of the sphere stands in for the ECD."
    ),
    "equivalent-diameter": _Kind(
        1,
        sqrt_area_of,
        _ESTIMATED + "d·√π/2: the equivalent diameter, a sphere's in 3D, stands in for the ECD.",
    ),
    "max-diameter": _Kind(
        1,
        sqrt_area_of,
        _ESTIMATED + "d·√π/2, the projected area of a sphere that long: an upper bound.",
    ),
    "diameter": _Kind(
        1, sqrt_area_of, _ESTIMATED + "d·√π/2, the projected area of a sphere that wide."
    ),
    "radius": _Kind(
        1,
        lambda r: sqrt_area_of(2 * r),
        _ESTIMATED + "r·√π, the projected area of a sphere of that radius.",
    ),
}
_NAMED_KINDS = ("sqrt-area", "area", "ecd", "sphere-diameter", "max-diameter", "volume")
_BY_POWER = {1: "sqrt-area", 2: "area", 3: "volume"}
_SPHERES = ("volume", "sphere-diameter", "equivalent-diameter")
_PROJECTED = (*(kind for kind in _KINDS if "area" in kind), "ecd", "radiographs")
_WIDTHS = ("max-diameter", "diameter", "sphere-diameter", "equivalent-diameter")
_SIGNS_OF_3D = {"volume", "z", "third-axis", "sphericity", "sphere-diameter"}
_AXIS_AREAS = ("area-x", "area-y", "area-z")
_RADIOGRAPHS = ("radiograph-1", "radiograph-2")
SIZE_ROLES = (*_KINDS, *_AXIS_AREAS, *_RADIOGRAPHS)


@dataclass(frozen=True, eq=False)
class Sizes:
    """√area in µm, and the columns and the kind of size that it came from."""

    sqrt_area_um: np.ndarray
    columns: tuple[Column, ...]
    kind: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    follows_load_axis: bool = False

    @property
    def has_own_direction(self) -> bool:
        """Whether these are areas projected along some load, which no ``--load-axis`` can turn."""
        return self.kind in _PROJECTED and not self.follows_load_axis


def read_sizes(
    pores: PoreList, size_column: str | None, unit: GivenUnit | None, load_axis: Triple | None
) -> Sizes:
    if size_column is not None:
        sizes = _named(pores, size_column, unit)
    else:
        sizes = _best(pores, unit, load_axis)
        sizes = replace(sizes, warnings=(*sizes.warnings, *_passed_over(pores, sizes)))
    return replace(sizes, warnings=(*sizes.warnings, *_rounding_warnings(pores, sizes)))


def _best(pores: PoreList, unit: GivenUnit | None, load_axis: Triple | None) -> Sizes:
    for kind in _KINDS:
        if kind == "area" and (sizes := _projected(pores, unit, load_axis)):
            return sizes
        if kind == "plain-area" and (sizes := _radiographs(pores, unit)):
            return sizes
        # Beside a volume or a third coordinate, "Area" may well be the area of the pore surface.
        if kind == "plain-area" and _SIGNS_OF_3D & set(pores.roles):
            continue
        if column := pores.column(kind):
            if kind == "volume" and not (unit or length_unit(column.unit)) and _has_width(pores):
                continue
            return _from_column(pores, column, kind, unit)
    for column in pores.sheet.columns:
        if column.is_empty and (role_of(column.key) or (0, ""))[1] in SIZE_ROLES:
            pores.sheet.numbers(column)
    for column in pores.roles.get("plain-area", [])[:1]:
        raise InputError(
            f"{pores.sheet.path} lists 3D pores, so {column.name!r} may be a pore surface's area "
            "or, from "
            f'scikit-image, a volume. Give --size-column "{column.name}=area" if it is projected, '
            f'or "{column.name}=volume", or name another column.'
        )
    raise InputError(
        f"{pores.sheet.path} has no column that is known to hold a defect's size, such as "
        f"sqrt_area_um, ecd_um or 'Volume [mm3]'. It has {pores.sheet.names}. Name one with "
        "--size-column, and give --size-unit if its header has no unit."
    )


def _has_width(pores: PoreList) -> bool:
    """Whether a diameter in a real unit can stand in for a volume in voxels."""
    kinds = list(_KINDS)[list(_KINDS).index("volume") + 1 :]
    return any(length_unit(c.unit) for kind in kinds for c in pores.roles.get(kind, []))


def _in_um(
    pores: PoreList, column: Column, power: int, unit: GivenUnit | None, unseen: bool = False
) -> np.ndarray:
    """With ``unseen``, zero is allowed, and stands for an empty cell too."""
    values = np.nan_to_num(pores.sheet.numbers(column, allow_empty=unseen))
    pores.sheet.refuse(column, values < 0, "is negative, and a size cannot be. Correct it")
    scale = pores.scale(column, power, unit)
    pores.sheet.refuse(column, values > 1e7**power / scale, "exceeds 10 m. Correct it or its unit")
    sizes = values * scale
    if unseen:
        return sizes
    # With two decimals in mm, a small pore keeps its diameter but loses its area and volume.
    if power > 1 and not sizes.all() and (width := _width(pores)):
        sphere = math.pi * width[1] ** power / (2 * power)  # πd²/4 or πd³/6
        smallest = sizes.min(where=sizes > 0, initial=np.inf)
        sizes = np.where(sizes > 0, sizes, np.minimum(sphere, smallest))
    remedy = "is zero. Export the table with more decimals, or delete the row"
    pores.sheet.refuse(column, sizes == 0, remedy)
    return sizes


def _width(pores: PoreList) -> tuple[Column, np.ndarray] | None:
    """A column of diameters and its values in µm, zero where it has none."""
    for column in (column for role in _WIDTHS for column in pores.roles.get(role, [])):
        scale, power = length_unit(column.unit) or (0.0, 0)
        if power == 1 and column.values is not None:
            return column, np.nan_to_num(column.values, posinf=0).clip(0) * scale
    return None


def _rounding_warnings(pores: PoreList, sizes: Sizes) -> list[str]:
    width = _width(pores)
    return [
        Note.warning(
            "size-rounded-to-zero",
            f"The column {column.name!r} is rounded to zero in {count} of the rows, which are "
            f"sized as spheres of {width[0].name!r}. The other rows are coarse too: export more "
            "decimals.",
        )
        for column in sizes.columns
        if width and sizes.kind != "radiographs" and (count := np.sum(column.values == 0))
    ]


def _passed_over(pores: PoreList, sizes: Sizes) -> list[str]:
    """A measured area under an unknown name, or along another axis, is better than a guess."""
    names = [
        repr(column.name)
        for column in pores.sheet.columns
        if re.search("proj|shadow|sqrt", column.key)
        and (length_unit(column.unit) or (0, 0))[1] == (1 if "sqrt" in column.key else 2)
        and not column.is_empty
    ]
    if not names or sizes.kind.startswith(("sqrt-area", "area", "ecd")):
        return []
    return [
        Note.warning(
            "size-columns-unused",
            f"These columns were not used: {listed(names)}. If one is projected along the load, "
            "name it with --size-column.",
        )
    ]


def _from_column(pores: PoreList, column: Column, kind: str, unit: GivenUnit | None) -> Sizes:
    how = _KINDS[kind]
    sizes = how.sqrt_area(_in_um(pores, column, how.power, unit))
    text = how.statement.format(name=f"the column {column.name!r}")
    stated = (Note.assumption("sqrt-area-source", text),) if text else ()
    warnings = (_sphere_warning(pores, column),) if kind in _SPHERES else ()
    return Sizes(sizes, (column,), kind, stated, warnings)


def _sphere_warning(pores: PoreList, used: Column) -> str:
    text = (
        f"√area is estimated from {used.name!r} as that of a sphere, not measured. Flat or "
        "branched pores have larger projected areas, so their fatigue limits may be too high."
    )
    if {"plain-area", "surface-area", "voxel-faces"} & set(pores.roles):
        text += (
            " Areas that may be those of a pore's surface are no projected areas and were not used."
        )
    for column in (pores.roles.get("max-diameter") or pores.roles.get("diameter") or [])[:1]:
        text += f' If {column.name!r} is the longest chord, --size-column "{column.name}" is safe.'
    return Note.warning("sqrt-area-estimated", text)


def _projected(pores: PoreList, unit: GivenUnit | None, load_axis: Triple | None) -> Sizes | None:
    """From areas projected along x, y and z."""
    found = {axis: c for axis, role in enumerate(_AXIS_AREAS) if (c := pores.column(role))}
    # PX, PY and PZ are areas only where their unit says so.
    found = {
        axis: column
        for axis, column in found.items()
        if len(column.key) > 2 or (length_unit(column.unit) or (0, 0))[1] == 2
    }
    if load_axis is None and len(found) == 1:
        return _from_column(pores, next(iter(found.values())), "area", unit)
    weights = {axis: abs(part) for axis, part in enumerate(load_axis or (0, 0, 1)) if part}
    if not found or not set(weights) <= set(found):
        return None
    columns = tuple(found[axis] for axis in weights)
    area = sum(weight * _in_um(pores, found[axis], 2, unit) for axis, weight in weights.items())
    if len(columns) == 1:
        stated = Note.assumption(
            "sqrt-area-source",
            f"√area is the root of the column {columns[0].name!r}: the load is taken along "
            f"{'xyz'[next(iter(weights))]}. For another axis, name its area with --size-column.",
        )
    else:
        stated = Note.assumption(
            "sqrt-area-source",
            "√area under the oblique load is estimated from the areas projected along the axes, as "
            "the root of |nx|·Ax + |ny|·Ay + |nz|·Az: an upper bound for convex pores.",
        )
    return Sizes(np.sqrt(area), columns, "area", (stated,), follows_load_axis=True)


def _radiographs(pores: PoreList, unit: GivenUnit | None) -> Sizes | None:
    """From a defect's widths across the load in two radiographs at right angles (Schuscha, 3)."""
    columns = tuple(c for role in _RADIOGRAPHS if (c := pores.column(role)))
    if not columns:
        return None
    widths = np.array([_in_um(pores, column, 1, unit, unseen=True) for column in columns])
    seen = np.count_nonzero(widths, axis=0)
    pores.sheet.refuse(
        columns[0],
        seen == 0,
        "leaves a defect that neither radiograph shows. Delete the row, and give "
        "`assess --smallest-detectable` for what the films may miss",
    )
    stated = [
        Note.assumption(
            "sqrt-area-source",
            "√area is estimated from radiographs as ECD·√π/2, with the ECD as the mean of the "
            f"widths {' and '.join(repr(column.name) for column in columns)}, taken across the "
            "load.",
        )
    ]
    if count := np.count_nonzero(seen == 1):
        stated.append(
            Note.assumption(
                "one-radiograph",
                f"Defects seen in one radiograph only ({count}) are taken as round.",
            )
        )
    return Sizes(sqrt_area_of(widths.sum(axis=0) / seen), columns, "radiographs", tuple(stated))


def _named(pores: PoreList, option: str, unit: GivenUnit | None) -> Sizes:
    """The column that ``--size-column NAME`` or ``NAME=KIND`` names."""
    name, equals, suffix = option.rpartition("=")
    kind = next((kind for kind in _NAMED_KINDS if plain_key(kind) == plain_key(suffix)), None)
    kinds = ", ".join(f"={kind}" for kind in _NAMED_KINDS)
    if equals and kind:
        return _from_column(pores, pores.sheet.require(name), kind, unit)
    if equals and not pores.sheet.find(option):
        raise InputError(f"--size-column {option!r} ends in no known kind. Use one of {kinds}.")
    column = pores.sheet.require(option)
    role = (role_of(column.key) or (0, ""))[1]
    if role in ("surface-area", "voxel-faces"):
        raise InputError(
            f"--size-column {option!r} of {pores.sheet.path} is a surface area, which is no "
            f'projected area. Name another column; if it is projected, write "{option}=area".'
        )
    if role in _KINDS or role in _AXIS_AREAS:
        return _from_column(pores, column, role if role in _KINDS else "area", unit)
    own = length_unit(column.unit)
    kind = _BY_POWER[own[1] if own else unit.power if unit else 1]
    sizes = _from_column(pores, column, kind, unit)
    stated = Note.assumption(
        "size-kind-from-unit",
        f"The column {column.name!r} is taken as {kind}, going by its unit. If it holds something "
        f"else, end --size-column with one of {kinds}.",
    )
    return Sizes(sizes.sqrt_area_um, (column,), kind, (stated, *sizes.assumptions), sizes.warnings)
