"""A user's list of pores as a population."""

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._notes import Note
from porosity._units import Triple
from porosity.defects.ecd import ecd_of
from porosity.defects.neighbourhood import NEAR_SURFACE_RATIO
from porosity.defects.population import (
    DEFECT_COLUMNS,
    INTERNAL,
    LOCATIONS,
    NEAR_SURFACE,
    SURFACE,
    Population,
    defect_table,
)
from porosity.defects.tables.pore_list import GivenUnit, PoreList, is_our_name
from porosity.defects.tables.sizes import SIZE_ROLES, Sizes, read_sizes
from porosity.defects.tables.vocabulary import location_of, role_of
from porosity.tables.columns import Column, is_whole
from porosity.tables.frame import TableFile
from porosity.tables.headers import Header, length_unit, parse_header, plain_key
from porosity.tables.sheet import read_sheet

# A defect column, the role that fills it, and its power of length.
_MEASURES = {
    "x_um": ("x", 1),
    "y_um": ("y", 1),
    "z_um": ("z", 1),
    "volume_um3": ("volume", 3),
    "surface_area_um2": ("surface-area", 2),
    "sqrt_area_convex_um": ("sqrt-area-convex", 1),
    "sqrt_area_effective_um": ("sqrt-area-effective", 1),
    "ecd_um": ("ecd", 1),
    "max_diameter_um": ("max-diameter", 1),
    "surface_distance_um": ("surface-distance", 1),
    "shadow_chord_um": ("shadow-chord", 1),
    "length_along_load_um": ("length-along-load", 1),
    "shape_factor": ("shape-factor", 0),
    "sphericity": ("sphericity", 0),
}
_ROUNDING = 0.02
# Two sizes that differ by this factor are not one size, rounded twice.
_AT_ODDS = 1.1


def read_defect_table(
    path: TableFile, size_column: str | None, size_unit: str | None, load_axis: Triple | None
) -> Population:
    """One size column is enough. Columns that mean nothing here are kept under their own names."""
    unit = None if size_unit is None else GivenUnit.parse(size_unit)
    named = [parse_header(name).key for name in (size_column or "").split("=")[:1] if name]

    def expects(header: Header) -> bool:
        return header.key in named or (role_of(header.key) or (0, ""))[1] in SIZE_ROLES

    pores = PoreList.of(read_sheet(path, expects))
    sizes = read_sizes(pores, size_column, unit, load_axis)
    # Only a table of ours can vouch that there was nothing to find.
    if not len(pores.sheet) and sum(map(is_our_name, pores.sheet.columns)) < len(DEFECT_COLUMNS):
        raise InputError(f"{path} has a header, but no rows. List one defect a row.")
    reader = _Reader(pores, sizes, unit)
    table = reader.table(overridden=size_column is not None and sizes.kind != "sqrt-area")
    if load_axis is not None and sizes.has_own_direction:
        reader.warnings.append(
            Note.warning(
                "load-axis-unused",
                f"--load-axis does not change the sizes in {sizes.columns[0].name!r}: they are "
                "taken as measured for that load already. If they were measured for another, they "
                "may be too small. Measure again, or give areas projected along x, y and z.",
            )
        )
    return Population(
        table,
        "table",
        load_axis=load_axis or (0.0, 0.0, 1.0),
        provenance={
            "table": {
                "file": str(path),
                "format": pores.sheet.format,
                "size_columns": [column.name for column in sizes.columns],
                "size_kind": sizes.kind,
            }
        },
        warnings=(*pores.sheet.warnings, *sizes.warnings, *reader.warnings),
        assumptions=(*sizes.assumptions, *reader.assumptions),
    )


class _Reader:
    """Fills the defect columns, and notes what it used, assumed and left aside."""

    def __init__(self, pores: PoreList, sizes: Sizes, unit: GivenUnit | None) -> None:
        self.pores, self.sheet, self.sizes = pores, pores.sheet, sizes
        self.used: list[Column] = []
        self.warnings: list[str] = []
        self.assumptions: list[str] = []
        # A table that names no unit for its sizes names none for its other lengths either.
        self.unit = unit if not length_unit(sizes.columns[0].unit) else None
        if self.unit:
            self.assumptions.append(
                Note.assumption(
                    "table-unit", f"Columns without a unit are read in {self.unit.text}."
                )
            )

    def table(self, overridden: bool) -> pd.DataFrame:
        """``overridden`` sets aside the table's own areas, for the column that the user named."""
        size = self.sizes.sqrt_area_um
        chosen = self.sizes.columns[0]
        overridden |= self.sizes.kind == "sqrt-area" and chosen not in self.pores.roles.get(
            "sqrt-area", []
        )
        projected = ("sqrt_area_convex_um", "sqrt_area_effective_um", "ecd_um")
        data = {
            name: values
            for name, (role, power) in _MEASURES.items()
            if not (overridden and name in projected)
            and (values := self._measure(role, power)) is not None
        }
        if self.sizes.kind == "sqrt-area" and not overridden:
            self.used.append(chosen)
        if "sqrt_area_effective_um" not in data and "x_um" in data and len(size) > 1:
            self.assumptions.append(
                Note.assumption(
                    "no-interaction",
                    "Each of the table's defects counts alone: its position is not checked for "
                    "neighbours that interact, or for a thin ligament. A column "
                    "sqrt_area_effective_um gives such sizes.",
                )
            )
        if "ecd_um" in data and (count := np.sum(data["ecd_um"] > _AT_ODDS * ecd_of(size))):
            self.warnings.append(
                Note.warning(
                    "ecd-contradicts-size",
                    f"The ECD is larger than {chosen.name!r} allows in {count} of the rows. The "
                    "limits go by that column, and may be too high. Check both, or name the ECD "
                    "with --size-column.",
                )
            )
        for name, least in (("sqrt_area_effective_um", size), ("ecd_um", np.asarray(ecd_of(size)))):
            data[name] = self._at_least(name, data.get(name), least)
        ids = self._ids()
        data |= {
            "id": ids,
            "sqrt_area_um": size,
            "location": self._by_ligament(self._locations(), data),
            "cluster_id": self._clusters(ids),
        }
        if {"sphericity", "volume_um3", "surface_area_um2"} <= set(data):
            data["sphericity"] = self._wadell(data)
        return defect_table(data | self._other_columns())

    def _measure(self, role: str, power: int) -> np.ndarray | None:
        try:
            column = self.pores.column(role)
        except InputError:
            if role.startswith("sqrt-area"):
                raise
            self._unused(self.pores.roles[role][0], "another of the same meaning differs from it")
            return None
        if column is None:
            return None
        own = length_unit(column.unit)
        is_size = role.startswith("sqrt-area") or column in self.sizes.columns
        if column.values is None and not is_size:
            self._unused(column, column.problem)
            return None
        values = self.sheet.numbers(column, allow_empty=True)
        if power == 0:
            if ((values < 0) | (values > 1 + _ROUNDING)).any():
                self._unused(column, "it does not lie between 0 and 1")
                return None
            scale = 1.0
        elif own and (own[1] == power or column in self.sizes.columns):
            scale = own[0] ** power
        elif self.unit and (not column.unit or column.unit == self.sizes.columns[0].unit):
            scale = self.unit.um**power
        elif is_size:
            scale = self.pores.scale(column, power, None)
        else:
            self._unused(column, "its header gives no fitting unit, such as [mm] or [µm³]")
            return None
        if role not in ("x", "y", "z"):
            self.sheet.refuse(column, values < 0, "is negative, and a size cannot be. Correct it")
        self.used.append(column)
        return values * scale

    def _unused(self, column: Column, cause: str) -> None:
        self.warnings.append(
            Note.warning(
                "column-unused", f"The column {column.name!r} is kept but not used: {cause}."
            )
        )

    def _at_least(self, name: str, given: np.ndarray | None, least: np.ndarray) -> np.ndarray:
        """A column that follows from √area. One left stale by an edit must not hide a defect."""
        if given is None:
            return least
        if count := np.count_nonzero(given < least * (1 - _ROUNDING)):
            self.warnings.append(
                Note.warning(
                    "size-raised",
                    f"{name} is smaller than √area allows in {count} of the rows, and was raised "
                    "there.",
                )
            )
        return np.where(given >= least * (1 - _ROUNDING), given, least)

    def _wadell(self, data: dict[str, np.ndarray]) -> np.ndarray:
        """MorphoLibJ's sphericity, 36πV²/S³, is the cube of ours."""
        given, volume, area = data["sphericity"], data["volume_um3"], data["surface_area_um2"]
        with np.errstate(all="ignore"):
            cubed = 36 * np.pi * volume**2 / area**3
            if not np.nansum(np.abs(given - cubed)) < 0.1 * np.nansum(np.abs(given**3 - cubed)):
                return given
        self.assumptions.append(
            Note.assumption(
                "sphericity-cubed", "The table's sphericity is 36πV²/S³, and its cube root is used."
            )
        )
        return np.cbrt(given)

    def _ids(self) -> np.ndarray:
        column = next(iter(self.pores.roles.get("id", [])), None)
        if column and column.values is not None and is_whole(column.values):
            ids = column.values.astype(np.int64)
            if pd.Index(ids).is_unique:
                self.used.append(column)
                return ids
        if column:
            self.assumptions.append(
                Note.assumption(
                    "defects-renumbered",
                    f"The column {column.name!r} does not give each defect a whole number of its "
                    "own. It is kept, and the defects are numbered from 1 in the table's order.",
                )
            )
        return np.arange(1, len(self.sheet) + 1)

    def _clusters(self, ids: np.ndarray) -> np.ndarray:
        column = self.pores.column("cluster-id")
        if column is None or column.values is None or not is_whole(column.values):
            return ids
        self.used.append(column)
        return column.values.astype(np.int64)

    def _locations(self) -> np.ndarray:
        column = self.pores.column("location")
        if column is None:
            self.assumptions.append(
                Note.assumption(
                    "location-unknown",
                    "The table gives no location, so every defect counts as a surface defect, "
                    "which is the safe side.",
                )
            )
            return np.full(len(self.sheet), SURFACE, object)
        codes, texts = pd.factorize(column.texts())
        known = [location_of(text) if plain_key(text) else SURFACE for text in texts]
        self.sheet.refuse(
            column,
            np.array([location is None for location in known], bool)[codes],
            f"is none of {', '.join(LOCATIONS)}. Correct it, or rename the column",
        )
        if count := np.array([not plain_key(text) for text in texts], bool)[codes].sum():
            self.assumptions.append(
                Note.assumption(
                    "location-unknown",
                    f"Defects without a location ({count}) count as surface defects, the safe "
                    "side.",
                )
            )
        self.used.append(column)
        return np.array(known, object)[codes]

    def _by_ligament(self, locations: np.ndarray, data: dict[str, np.ndarray]) -> np.ndarray:
        """Where location and ligament contradict each other, the surface is the safe side."""
        ligament, radius = data.get("surface_distance_um", np.nan), data["ecd_um"] / 2
        shallow = (locations == INTERNAL) & (radius > NEAR_SURFACE_RATIO * (radius + ligament))
        if not shallow.any():
            return locations
        self.warnings.append(
            Note.warning(
                "location-contradicts-ligament",
                f"Defects listed as internal but with a thin ligament or none ({shallow.sum()}) "
                "count as near-surface or surface defects. If a distance is unknown, leave its "
                "cell empty.",
            )
        )
        return np.where(shallow, np.where(ligament == 0, SURFACE, NEAR_SURFACE), locations)

    def _other_columns(self) -> dict[str, np.ndarray]:
        """Under their own names, made distinct even for SQLite, which ignores case."""
        taken = {name.casefold() for name in DEFECT_COLUMNS}
        kept = {}
        for column in self.sheet.columns:
            if is_our_name(column) and (column in self.used or column.is_empty):
                continue
            stem = (
                f"source_{column.name}" if column.name.casefold() in DEFECT_COLUMNS else column.name
            )
            name, count = stem, 1
            while name.casefold() in taken:
                count += 1
                name = f"{stem}_{count}"
            taken.add(name.casefold())
            kept[name] = column.typed()
        return kept
