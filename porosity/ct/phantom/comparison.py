"""Match found pores to the true ones, and tell how far their measures are off."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from porosity.defects.population import CUT, POSITION_COLUMNS, SURFACE, Population

UNDERCUT_RATIO = 0.95
"""An open pore whose mouth is narrower than this share of its body is undercut."""

_RELATIVE_ERRORS = {"sqrt_area_um": "sqrt_area_error", "volume_um3": "volume_error"}
_ABSOLUTE_ERRORS = {
    "shape_factor": "shape_factor_error",
    "surface_distance_um": "surface_distance_error_um",
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """Found pores beside the truth.

    Attributes
    ----------
    matched
        The truth's rows of the pores that were found, with the found columns as ``found_...``.
        ``sqrt_area_error`` and ``volume_error`` are found over true, less 1;
        ``shape_factor_error`` and ``surface_distance_error_um`` are found less true.
    missed
        The truth's other rows. ``undecided`` marks those that an undecided hollow lies at.
        In both tables, ``detectable`` marks the pores of at least the run's detection limit.
    false
        The found rows that match no true pore. Each further piece of a split pore is one, and is
        marked as a ``piece``.
    undecided
        The hollows that the run left undecided. ``piece`` marks those at a true pore.
    parts
        The true parts, each with ``found_volume_mm3`` and ``volume_error``.
    reliable
        Whether the run trusted its own segmentation, if it said.
    """

    matched: pd.DataFrame
    missed: pd.DataFrame
    false: pd.DataFrame
    undecided: pd.DataFrame = field(default_factory=pd.DataFrame)
    parts: pd.DataFrame = field(default_factory=pd.DataFrame)
    reliable: bool | None = None

    @property
    def summary(self) -> dict[str, Any]:
        """Counts, and the √area errors in percent. NaN where there is nothing to average."""
        true_count = len(self.matched) + len(self.missed)
        found_count = len(self.matched) + len(self.false)
        errors = 100 * self.matched["sqrt_area_error"]
        return {
            "true_count": true_count,
            "missed_count": len(self.missed),
            "false_count": len(self.false),
            "found_percent": 100 * len(self.matched) / true_count if true_count else math.nan,
            "false_percent": 100 * len(self.false) / found_count if found_count else 0.0,
            "sqrt_area_bias_percent": errors.quantile(0.5),
            "sqrt_area_error_median_percent": errors.abs().quantile(0.5),
            "sqrt_area_error_p95_percent": errors.abs().quantile(0.95),
            "spurious_count": int((~self.false["piece"]).sum()),
            **self._by_kind(),
            **self._of_parts(),
        }

    def _by_kind(self) -> dict[str, float]:
        truth = pd.concat([self.matched.assign(found=True), self.missed.assign(found=False)])
        is_open, is_crack = truth["location"] == SURFACE, truth["kind"] == "crack"
        closed = ~is_open & (truth["location"] != CUT) & truth["detectable"]
        undercut = is_open & ~is_crack & (truth.get("mouth_ratio", math.nan) < UNDERCUT_RATIO)
        shown = truth["found"] | truth["undecided"]
        return {
            "closed_found_percent": 100 * truth["found"][closed].mean(),
            "undercut_found_or_undecided_percent": 100 * shown[undercut].mean(),
            "cracks_found_or_undecided_percent": 100 * shown[is_crack].mean(),
        }

    def _of_parts(self) -> dict[str, Any]:
        if self.parts.empty:
            return {}
        errors = 100 * self.parts["volume_error"].to_numpy()
        found_mm3 = sum(
            table.sum() / 1e9
            for table in (self.matched["found_volume_um3"], self.false["volume_um3"])
        )
        true_percent = np.average(self.parts["porosity_percent"], weights=self.parts["volume_mm3"])
        return {
            "undecided_count": len(self.undecided),
            "undecided_in_a_part_most": int(self.parts["undecided_count"].max()),
            "part_volume_error_worst_percent": float(errors[np.argmax(abs(errors))]),
            "porosity_true_percent": float(true_percent),
            "porosity_found_percent": 100 * found_mm3 / self.parts["found_volume_mm3"].sum(),
            "reliable": self.reliable,
        }


def compare_analysis(found: Population, truth: pd.DataFrame, parts: pd.DataFrame) -> Comparison:
    """Compare the pores, the undecided hollows and the parts of a run of ``analyse``."""
    record = found.provenance
    pores = compare_pores(found.table, truth, found.detection_limit_um or 0.0)
    columns = [*POSITION_COLUMNS, "sqrt_area_um", "part_id"]
    undecided = pd.DataFrame(list(record.get("undecided", ())), columns=columns, dtype=float)
    missed = pores.missed.assign(undecided=[bool(at) for at in _near(undecided, pores.missed)])
    undecided["piece"] = _lie_at_a_pore(undecided, truth)
    # A run that numbers no parts took all the metal for one.
    whole = {**parts.iloc[0], "volume_mm3": found.specimen_volume_mm3}
    ours = pd.DataFrame(list(record.get("parts") or [whole]))
    return replace(
        pores,
        missed=missed.astype({"undecided": bool}),
        undecided=undecided,
        parts=_compare_parts(ours, parts, undecided),
        reliable=record.get("segmentation", {}).get("reliable"),
    )


def _compare_parts(
    found: pd.DataFrame, true: pd.DataFrame, undecided: pd.DataFrame
) -> pd.DataFrame:
    """Each found part counts for the true part whose centroid is nearest."""
    nearest = KDTree(true[POSITION_COLUMNS]).query(found[POSITION_COLUMNS])[1]
    hollows = [(undecided["part_id"].fillna(1) == number).sum() for number in found["part_id"]]
    volumes = np.bincount(nearest, found["volume_mm3"], len(true))
    return true.assign(
        found_volume_mm3=volumes,
        found_part_count=np.bincount(nearest, minlength=len(true)),
        volume_error=volumes / true["volume_mm3"] - 1,
        undecided_count=np.bincount(nearest, hollows, len(true)).astype(int),
    )


def compare_pores(
    found: pd.DataFrame, truth: pd.DataFrame, detection_limit_um: float = 0.0
) -> Comparison:
    """Pair pores one to one, nearest centroids first, no farther apart than the true radius."""
    truth = truth.assign(detectable=truth["sqrt_area_um"] >= detection_limit_um, undecided=False)
    true_rows, found_rows = _pairs(found, truth)
    ours = found.iloc[found_rows].reset_index(drop=True)
    matched = truth.iloc[true_rows].reset_index(drop=True)
    for column, name in _RELATIVE_ERRORS.items():
        matched[name] = ours.get(column, np.nan) / matched[column] - 1
    for column, name in _ABSOLUTE_ERRORS.items():
        matched[name] = ours.get(column, np.nan) - matched[column]
    false = found[~np.isin(np.arange(len(found)), found_rows)]
    return Comparison(
        matched.join(ours.add_prefix("found_")),
        truth[~np.isin(np.arange(len(truth)), true_rows)],
        false.assign(piece=_lie_at_a_pore(false, truth)),
    )


def _near(found: pd.DataFrame, truth: pd.DataFrame) -> list[list[int]]:
    """For each true pore, the found rows whose centroids lie within its radius."""
    if found.empty or truth.empty:
        return [[] for _ in range(len(truth))]
    radius = np.maximum(truth["ecd_um"] / 2, np.cbrt(3 / (4 * np.pi) * truth["volume_um3"]))
    radius = np.maximum(radius, truth.get("reach_um", 0.0))
    ours, true = found[POSITION_COLUMNS].to_numpy(float), truth[POSITION_COLUMNS].to_numpy(float)
    return list(KDTree(ours).query_ball_point(true, radius))


def _lie_at_a_pore(found: pd.DataFrame, truth: pd.DataFrame) -> np.ndarray:
    return np.isin(np.arange(len(found)), [row for rows in _near(found, truth) for row in rows])


def _pairs(found: pd.DataFrame, truth: pd.DataFrame) -> tuple[list[int], list[int]]:
    if found.empty or truth.empty:
        return [], []
    ours, true = found[POSITION_COLUMNS].to_numpy(float), truth[POSITION_COLUMNS].to_numpy(float)
    candidates = sorted(
        (math.dist(true[i], ours[j]), i, j)
        for i, near in enumerate(_near(found, truth))
        for j in near
    )
    partner: dict[int, int] = {}
    claimed = set()
    for _, i, j in candidates:
        if i not in partner and j not in claimed:
            partner[i] = j
            claimed.add(j)
    return sorted(partner), [partner[i] for i in sorted(partner)]
