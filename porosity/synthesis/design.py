"""Designs: what pore number n of a population is to be. It never depends on the pore count."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from porosity._notes import Note
from porosity._units import Triple
from porosity.defects.ecd import sqrt_area_of
from porosity.defects.population import CUT, Population, with_notes
from porosity.defects.pore_types import (
    CRACK_LIKE,
    GLOBULAR,
    LEAST_GLOBULAR_FULLNESS,
    UNKNOWN,
    fullness,
)
from porosity.geometry.shape import Mesh
from porosity.synthesis.growth import Pore
from porosity.synthesis.lookalike import Lookalike, Proportions
from porosity.synthesis.match import CALIBRATED, match_report
from porosity.synthesis.sizes import Sizes
from porosity.synthesis.twins import Calibration, Twin, calibrate_twins
from porosity.synthesis.variants import Variant, pore_seed

# The notes that hold for one count of pores only.
COUNT_NOTES = ("source-sizes", "source-sampled", "source-sizes-repeated", "poor-match")

_GOLDEN_RATIO = (5**0.5 - 1) / 2
_MOST_SIZE_SCATTER = 0.05


class Growable(Protocol):
    def grow(self) -> Pore: ...


@dataclass(frozen=True)
class Job:
    """One pore to grow, and the cells of its row that do not come from its surface."""

    growable: Growable
    columns: dict[str, Any] = field(default_factory=dict)

    def run(self) -> Pore:
        pore = self.growable.grow()
        return Pore(pore.row | self.columns, pore.mesh)


class Design(Protocol):
    def job(self, index: int, rng: np.random.Generator) -> Job:
        """The pore at ``index``, from 0, with its own random numbers."""

    def add_notes(self, population: Population) -> Population:
        """A copy with what the design knows of the finished population."""


@dataclass(frozen=True)
class FreeDesign:
    """Pores from options alone. The combinations of a sweep take turns."""

    choices: list[tuple[Sizes, Variant]]
    load_axis: Triple

    def job(self, index: int, rng: np.random.Generator) -> Job:
        sizes, variant = self.choices[index % len(self.choices)]
        return Job(variant.recipe(rng, sizes.quantile(rng.random()), self.load_axis))

    def add_notes(self, population: Population) -> Population:
        return population


@dataclass(frozen=True)
class TwinDesign:
    """Twins of the one pore in ``model``, at its own ECD or at ``sizes`` in turn."""

    model: Population
    pore_surface: Mesh
    sizes: list[Sizes]

    @cached_property
    def _calibration(self) -> Calibration:
        return calibrate_twins(self.pore_surface, self.model.load_axis)

    def job(self, index: int, rng: np.random.Generator) -> Job:
        pore = self.model.table.iloc[0]
        ecd = float(pore["ecd_um"])
        if self.sizes:
            ecd = self.sizes[index % len(self.sizes)].quantile(rng.random())
        twin = Twin(self._calibration, pore_seed(rng), ecd, self.model.load_axis)
        columns = _surroundings(pore, ecd, ecd / float(pore["ecd_um"]))
        return Job(twin, columns | {"envelope_closing": self._calibration.closing})

    def add_notes(self, population: Population) -> Population:
        pore = self.model.table.iloc[0]
        measures = [m for m in CALIBRATED if m != "ecd_um"] if self.sizes else [*CALIBRATED]
        measures += [] if self.sizes else ["volume_um3"]
        cut = [
            Note.warning(
                "twin-of-cut-pore",
                f"Pore {pore['id']} of the source is cut by the scan's border. Its twins copy only "
                "the part in view, and the real pore may be larger.",
            )
        ]
        note = Note.assumption(
            "twins",
            f"Each twin of pore {pore['id']} stands for that pore in a specimen of its own.",
        )
        alike = Note.warning(
            "twins-share-size",
            "The twins share one size, so limits from the size alone do not scatter. "
            "`porosity notch` tells their shapes apart.",
        )
        notes = [note] if self.sizes else [note, alike]
        noted = with_notes(population, cut if pore["location"] == CUT else [], notes)
        return match_report(noted, self.model, "twins", measures)


@dataclass(frozen=True)
class PopulationDesign:
    """Each round of pores answers every pore of ``model`` once, in size, shape and location.

    The first round has the model's very sizes. Within a round, large and small take turns, so
    that a part of one is a fair sample too.
    ``fallback`` shapes the pores that have no sphericity, and all of them unless ``calibrated``.
    """

    model: Population
    fallback: Variant
    calibrated: bool
    seed: int

    @cached_property
    def _pores(self) -> list[dict[Any, Any]]:
        table = self.model.table
        ranks = table["ecd_um"].rank(method="first")
        # Multiples of the golden ratio spread more evenly than any others.
        turns = (ranks * _GOLDEN_RATIO + np.random.default_rng(self.seed).random()) % 1
        table = table.assign(turn=turns, scatter=_scatter(table["ecd_um"]))
        table = table.sort_values("turn", kind="stable", ignore_index=True)
        first_of_cluster = table.index.to_series().groupby(table["cluster_id"]).transform("min")
        return table.assign(first_of_cluster=first_of_cluster).to_dict("records")

    def job(self, index: int, rng: np.random.Generator) -> Job:
        place = index % len(self._pores)
        pore, axis = self._pores[place], self.model.load_axis
        scatter = pore["scatter"] if index > place else 0.0
        ecd = pore["ecd_um"] * float(np.exp(scatter * rng.uniform(-1, 1)))
        columns = _surroundings(pore, ecd, 1.0)
        columns["cluster_id"] = index - place + pore["first_of_cluster"] + 1
        if not self.calibrated:
            columns.pop("defect_type", None)
        elif not pore["length_along_load_um"] > 0:
            # The shape is invented, so it must not decide how the pore is assessed.
            columns.setdefault("defect_type", UNKNOWN)
        if not (self.calibrated and pore["sphericity"] > 0):
            return Job(self.fallback.recipe(rng, ecd, axis), columns)
        return Job(Lookalike(pore_seed(rng), ecd, axis, Proportions.of(pore)), columns)

    def add_notes(self, population: Population) -> Population:
        model = self.model
        rounds, placed = len(population) / len(model), population.specimen_volume_mm3 is not None
        moved = f", moved by at most 5 % after the first {len(model):,}" if rounds > 1 else ""
        notes = [
            Note.assumption(
                "source-sizes",
                f"The sizes are the source's{moved}. Pores larger than it shows are missing.",
            )
        ]
        if not self.calibrated:
            notes.append(
                Note.assumption(
                    "shapes-from-options",
                    "The shapes come from the options given, not from the source.",
                )
            )
        elif not (model.table["sphericity"] > 0).all():
            notes.append(
                Note.assumption(
                    "default-shapes",
                    "Where the source gives no sphericity, the shapes are the default ones.",
                )
            )
        population = replace(population, detection_limit_um=model.detection_limit_um)
        if not placed and model.specimen_volume_mm3:
            area = model.surface_area_mm2
            population = replace(
                population,
                specimen_volume_mm3=rounds * model.specimen_volume_mm3,
                surface_area_mm2=area and rounds * area,
            )
            notes.append(
                Note.assumption(
                    "volume-from-density",
                    "The specimen's volume is that which gives the source's density of pores.",
                )
            )
        measures = CALIBRATED if self.calibrated else ["ecd_um"]
        noted = with_notes(population, _sampling_warnings(len(population), model, placed), notes)
        # Pores in a specimen have neighbours of their own, so their rounds cannot be taken apart.
        return match_report(noted, model, "population", measures, None if placed else rounds)


def _sampling_warnings(count: int, model: Population, placed: bool) -> list[str]:
    if count < len(model):
        return [
            Note.warning(
                "source-sampled",
                f"The generated pores answer only {count:,} of the source's {len(model):,}, and "
                "may lack its worst. For limits and statistics like the source's, leave out "
                f"{'--specimen and ' if placed else ''}--count.",
            )
        ]
    if count > len(model) and placed:
        return [
            Note.warning(
                "source-sizes-repeated",
                f"The generated pores repeat the source's {len(model):,} sizes, so `extremes` and "
                "`reliability` underrate large pores, which is unsafe. Run them on the source, "
                "with the specimen's --volume.",
            )
        ]
    return []


def _surroundings(pore: Any, ecd_um: float, scale: float) -> dict[str, Any]:
    """The cells that put a new pore where ``pore`` lies, with its neighbours and its ligament."""
    effective = float(sqrt_area_of(ecd_um))
    if pore["sqrt_area_effective_um"] > pore["sqrt_area_um"] * (1 + 1e-9):
        effective = max(effective, scale * float(pore["sqrt_area_effective_um"]))
    columns = {
        "like_id": int(pore["id"]),
        "location": str(pore["location"]),
        "surface_distance_um": scale * float(pore["surface_distance_um"]),
        "sqrt_area_effective_um": effective,
    }
    stated = str(pore.get("defect_type")).strip().lower()
    if stated in (GLOBULAR, CRACK_LIKE, UNKNOWN):
        return columns | {"defect_type": stated}
    if pore["location"] == CUT:
        return columns | {"defect_type": UNKNOWN}
    # A counterpart that comes out a little fuller must not get the milder notch.
    flat = fullness(pore["volume_um3"], pore["sqrt_area_effective_um"]) < LEAST_GLOBULAR_FULLNESS
    measured = pore["length_along_load_um"] > 0
    return columns | ({"defect_type": CRACK_LIKE} if flat and measured else {})


def _scatter(sizes: pd.Series) -> pd.Series:
    """Half the gap to the next sizes, on a log scale: enough to part a pore's counterparts."""
    ordered = np.log(sizes.sort_values())
    gaps = pd.concat([ordered.diff(), -ordered.diff(-1)], axis=1).mean(axis=1).fillna(0)
    return (gaps / 2).clip(upper=np.log1p(_MOST_SIZE_SCATTER))
