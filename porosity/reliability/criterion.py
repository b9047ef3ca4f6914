"""One fatigue method for one material and stress ratio, as the weakest link asks it."""

from dataclasses import dataclass

import numpy as np

from porosity._notes import Note
from porosity.defects.population import INTERNAL, Population
from porosity.fatigue import methods, notes
from porosity.fatigue.defect_types import defect_types
from porosity.fatigue.limits import SIZE, nsif_limits, pore_limits
from porosity.fatigue.material import Material
from porosity.fatigue.strength import plain_limit_range


@dataclass(frozen=True)
class Criterion:
    method: str
    material: Material
    stress_ratio: float

    @classmethod
    def of(cls, method: str | None, material: Material, stress_ratio: float) -> "Criterion":
        """Raises ``InputError`` at once for a method that the material cannot serve."""
        name = methods.method_name(method)
        methods.curve(name, material, stress_ratio)
        return cls(name, material, stress_ratio)

    @property
    def name(self) -> str:
        """The method, with the selected method's in place of that word."""
        is_selected = self.method == methods.SELECTED
        return methods.select_method(self.material).method if is_selected else self.method

    @property
    def plain_mpa(self) -> float:
        return plain_limit_range(self.material, self.stress_ratio)

    def critical_size(self, stress_mpa: np.ndarray, location: str, kind: str) -> np.ndarray:
        return methods.critical_size(
            self.method, self.material, self.stress_ratio, stress_mpa, location, kind
        )

    def limits(self, population: Population) -> np.ndarray:
        return pore_limits(self.method, population, self.material, self.stress_ratio)

    def depends_on_type(self, largest_um: float) -> bool:
        """Whether crack-like and globular defects up to this size have different limits."""
        if self.method != methods.SELECTED:
            return self.method == "gkd"
        uses_gkd = methods.select_method(self.material).large_internal_method == "gkd"
        return uses_gkd and largest_um > methods.LARGE_UM

    def uses_notch_result(self, population: Population) -> np.ndarray:
        if self.method not in ("gkd", methods.SELECTED):
            return np.zeros(len(population), bool)
        return np.isfinite(nsif_limits(population, self.material, self.stress_ratio))

    def equivalent_sizes(self, population: Population) -> np.ndarray:
        """Effective sizes; for a pore with an FE result, the size that has the same limit."""
        table = population.table
        sizes = table[SIZE].to_numpy(float, copy=True)
        solved = self.uses_notch_result(population)
        if not solved.any():
            return sizes
        locations, types = table["location"].to_numpy(object), defect_types(table)
        limits = self.limits(population)
        unsolved = methods.limit_range(
            self.method, self.material, self.stress_ratio, sizes, locations, types
        )
        changed = solved & ~np.isclose(limits, unsolved, rtol=1e-9)
        for location, kind in set(zip(locations[changed], types[changed], strict=True)):
            rows = changed & (locations == location) & (types == kind)
            same = self.critical_size(limits[rows], location, kind)
            # Many sizes share a limit where the curve is level: stay on the pore's own side.
            sizes[rows] = np.where(
                limits[rows] > unsolved[rows], np.minimum(same, sizes[rows]), same
            )
        return np.maximum(sizes, 1e-3)

    def warnings(self, sizes_um: list[float], locations: list[str]) -> list[str]:
        found = notes.range_warnings(self.method, self.material, self.stress_ratio, sizes_um)
        if self.method == "gkd" and any(location != INTERNAL for location in locations):
            found.append(
                Note.warning(
                    "gkd-surface-pores",
                    "The GKD has no surface factor, so it overrates pores at the surface.",
                )
            )
        return found

    def assumptions(self) -> list[str]:
        return notes.material_assumptions(self.material, self.stress_ratio)

    @property
    def selected_method(self) -> methods.SelectedMethod | None:
        """The choice of methods and its reason; None where the user named one."""
        return methods.select_method(self.material) if self.method == methods.SELECTED else None
