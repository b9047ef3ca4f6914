"""Generated pores that repeat a source's sizes, and so must count only once in statistics."""

from dataclasses import replace

from porosity._notes import Note
from porosity.defects.population import Population


def without_repeats(population: Population, assumptions: list[str]) -> Population:
    """One counterpart of each source pore, in the source's volume. Other populations pass.

    Ten copies of the largest size would tell a fit that the tail ends there, with narrow confidence
    intervals. What is left out is added to ``assumptions``.
    """
    match = population.provenance.get("match") or {}
    if not match.get("rounds") or match["rounds"] <= 1:
        return population
    table = population.table
    first = table[table["id"] <= match["source_pores"]].reset_index(drop=True)
    if first.empty:
        return population
    volume, area = population.specimen_volume_mm3, population.surface_area_mm2
    assumptions.append(
        Note.assumption(
            "repeats-left-out",
            f"The generated pores repeat the {match['source_pores']:,} sizes of their source. "
            "Repeats would make large pores look rarer than they are, so only the first "
            f"{len(first):,} pores are fitted, and they stand for the source's volume.",
        )
    )
    return replace(
        population,
        table=first,
        specimen_volume_mm3=volume and volume / match["rounds"],
        surface_area_mm2=area and area / match["rounds"],
    )
