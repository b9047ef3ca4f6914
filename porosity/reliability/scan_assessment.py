"""A scan's verdict beside the reliability of the parts that were not scanned."""

from dataclasses import dataclass, replace
from typing import Any

from porosity._notes import Note, Notes, as_assumptions, as_warnings
from porosity.defects.population import Population
from porosity.fatigue.assessment import Assessment
from porosity.fatigue.verdict import ACCEPT
from porosity.reliability.assessment import assess_reliability
from porosity.reliability.extreme_values.inventory import TooFewData
from porosity.reliability.result import Reliability

_RISK_TOLD = 0.001


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScanAssessment(Assessment):
    """What :func:`analyse` returns with a material: an :class:`Assessment`, and more.

    Attributes
    ----------
    reliability
        The weakest link with its defaults; None where the scan has too few pores for it.
    """

    reliability: Reliability | None


def with_reliability(assessment: Assessment, volume: str | None) -> ScanAssessment:
    notes = Notes()
    reliability = _weakest_link(assessment.pores, assessment, volume, notes)
    said = [*_unscanned_warnings(assessment, reliability), *assessment.warnings, *notes.warnings]
    joined: dict[str, Any] = {
        "warnings": as_warnings([*assessment.pores.warnings, *said]),
        "assumptions": as_assumptions([*assessment.assumptions, *notes.assumptions]),
    }
    return ScanAssessment(**vars(assessment) | joined, reliability=reliability)


def with_unscanned_risk(assessment: Assessment) -> Assessment:
    """The warning of :func:`with_reliability`, for a scan that is assessed later."""
    if assessment.pores.origin != "scan" or not _accepts(assessment):
        return assessment
    reliability = _weakest_link(assessment.pores, assessment, None, Notes())
    said = [*_unscanned_warnings(assessment, reliability), *assessment.warnings]
    return replace(assessment, warnings=as_warnings([*assessment.pores.warnings, *said]))


def _weakest_link(
    pores: Population, load: Assessment, volume: str | None, notes: Notes
) -> Reliability | None:
    try:
        result = assess_reliability(
            pores,
            load.material,
            stress_ratio=load.stress_ratio,
            stress_range_mpa=load.stress_range_mpa,
            volume=volume,
        )
    except TooFewData as cause:
        notes.warn("too-few-defects", str(cause))
        return None
    notes.add(result)
    return result


def _accepts(assessment: Assessment) -> bool:
    return ACCEPT in (assessment.verdict, *assessment.parts.get("verdict", ()))


def _unscanned_warnings(assessment: Assessment, reliability: Reliability | None) -> list[Note]:
    """Keep an accepted scan from being read as the acceptance of every part like it."""
    if not _accepts(assessment):
        return []
    if reliability is None:
        rest = "It has too few pores to tell of a larger volume, or of other parts."
    elif (risk := reliability.failure_probability or 0) >= _RISK_TOLD:
        rest = (
            f"Of unscanned parts that are cast like it, {100 * risk:.3g} % are expected to fail at "
            "this stress."
        )
    else:
        return []
    text = f"The verdict holds for the scanned metal alone. {rest}"
    return [Note.warning("scanned-metal-only", text)]
