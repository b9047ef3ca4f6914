"""What an assessment of the surface layer holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from porosity._result import Result
from porosity.fatigue.material import Material
from porosity.fatigue.strength import plain_limit_range
from porosity.surface.machining import Machining
from porosity.surface.mixed import Interaction, Mixed
from porosity.surface.pits import Pits, all_sub_areas
from porosity.surface.sample_size import SampleSizes
from porosity.surface.specimen import Procedure, Specimen


class Lowest(NamedTuple):
    """``case`` is ``pits``, ``worst-pit``, ``mixed`` or ``pore``."""

    limit_range_mpa: float
    case: str


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceAssessment(Result):
    """A cast surface. A value is None, or an empty table, where its inputs were not given.

    Attributes
    ----------
    limit_range_mpa
        The as-cast limit at 50 % survival: the least of pits, pores and both together.
    survival
        The pits' fatigue notch factor K_f,s, and their limit, by survival in percent.
    survival_percent
        The chance that the pits endure the stress range.
    sub_areas
        One row a sub-area of the maps, with its deepest pit.
    machining_allowance_um
        The depth of cut that clears the pits and the porous layer.
    material, stress_ratio, stress_range_mpa
        What the limits hold for.
    warnings, assumptions
        Sentences to read before the numbers are used.
    """

    specimens: Sequence[Specimen]
    procedure: Procedure
    pits: Pits | None
    survival: pd.DataFrame
    sample_sizes: SampleSizes | None
    interaction: Interaction
    mixed: Mixed | None
    machining: Machining | None
    material: Material | None
    stress_ratio: float
    stress_range_mpa: float | None
    lowest_pore_limit_mpa: float | None
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    def __repr__(self) -> str:
        limit = self.limit_range_mpa
        found = "" if limit is None else f": limit range {limit:.4g} MPa"
        return f"<SurfaceAssessment of {len(self.specimens)} maps{found}>"

    @property
    def limit_range_mpa(self) -> float | None:
        return None if (lowest := self.lowest) is None else float(lowest.limit_range_mpa)

    @property
    def machining_allowance_um(self) -> float | None:
        return None if self.machining is None else self.machining.allowance_um

    @property
    def plain_range_mpa(self) -> float | None:
        """Pomberger's σ_LLF,0 as a range."""
        return plain_limit_range(self.material, self.stress_ratio) if self.material else None

    @property
    def sub_areas(self) -> pd.DataFrame:
        if self.pits is None:
            return all_sub_areas(self.specimens)
        table, plain = self.pits.sub_areas, self.plain_range_mpa
        return table if plain is None else table.assign(limit_range_mpa=plain / table["kf_s"])

    def factor_at(self, survival_percent: float) -> float:
        return float(self.survival.set_index("survival_percent")["kf_s"][survival_percent])

    @property
    def survival_percent(self) -> float | None:
        """The chance that the pits of the stressed area endure the stress range."""
        pits, plain = self.pits, self.plain_range_mpa
        if not (pits and pits.distribution and plain and self.stress_range_mpa):
            return None
        kt = 1 + (plain / self.stress_range_mpa - 1) / pits.notch_sensitivity
        return 100 * pits.distribution.survival(kt)

    @property
    def lowest(self) -> Lowest | None:
        """The as-cast limit at 50 % survival: the least of all the ways that a crack may start."""
        if self.pits is None or (plain := self.plain_range_mpa) is None:
            return None
        cases = []
        if self.pits.distribution is not None:
            cases.append(Lowest(plain / self.factor_at(50), "pits"))
        # Of many specimens the worst pit is no median, so it stands in only for a lone one.
        lone = sum(bool(len(one.sub_areas)) for one in self.specimens) == 1
        if (worst := self.pits.worst) is not None and (lone or not cases):
            cases.append(Lowest(plain / worst["kf_s"], "worst-pit"))
        if self.mixed is not None and len(self.mixed.table):
            cases.append(Lowest(self.mixed.table["limit_range_mixed_mpa"].min(), "mixed"))
        if self.lowest_pore_limit_mpa is not None:
            cases.append(Lowest(self.lowest_pore_limit_mpa, "pore"))
        return min(cases)
