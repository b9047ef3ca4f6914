"""A stress field on the weakest link's stress grid, and where in the part the risk lies."""

from dataclasses import dataclass

import numpy as np

from porosity.defects.population import INTERNAL, SURFACE
from porosity.defects.pore_types import UNKNOWN
from porosity.reliability.criterion import Criterion
from porosity.reliability.hazard import GRID_POINTS, STEP, stress_grid
from porosity.reliability.result import Reliability
from porosity.reliability.weakest_link import interpolate_on_grid
from porosity.stress_field.integration import integrate
from porosity.stress_field.load_cycle import Service

# Bin k holds the grid points from _FIRST[k] up to the next. Far below the peak they are wider,
# since an element there spans many grid points and holds little risk.
_FIRST = np.r_[0:280, 280:560:4, 560:1120:16, 1120:GRID_POINTS:80]
_WIDTHS = np.diff(_FIRST, append=GRID_POINTS)
LEVELS = np.exp(-STEP * (_FIRST + _WIDTHS - 0.5))[::-1]


@dataclass(frozen=True)
class RiskMap:
    """By element: the chance that it fails in service, and its ``fraction`` of the part's failures.

    The fractions are those at the 50 % limit, so that they do not vanish under a light load.
    """

    service: Service
    criterion: Criterion
    regions: np.ndarray
    probability: np.ndarray
    fraction: np.ndarray
    volumes_mm3: np.ndarray

    def allowable_um(self, location: str) -> np.ndarray:
        """The √area at each node up to which a defect of any shape endures the load in service."""
        field, plain = self.service.field, self.criterion.plain_mpa
        ranges = np.maximum(self.service.scale * field.nodal, 1e-6 * plain)
        # The next higher grid point's size is the smaller, and so the safe one.
        fine = STEP / 10
        grid_points, which = np.unique(np.floor(np.log(plain / ranges) / fine), return_inverse=True)
        sizes = self.criterion.critical_size(plain * np.exp(-fine * grid_points), location, UNKNOWN)
        part_um = 1e3 * np.ptp(field.mesh.box, axis=0).max()
        return np.where(ranges > plain, 0.0, np.minimum(sizes[which], part_um))

    def node_fields(self) -> dict[str, np.ndarray]:
        return {
            "stress_range_mpa": self.service.scale * self.service.field.nodal,
            **{f"allowable_sqrt_area_{at}_um": self.allowable_um(at) for at in (INTERNAL, SURFACE)},
        }

    def element_fields(self) -> dict[str, np.ndarray]:
        return {
            "failure_probability": self.probability,
            "failure_share": self.fraction,
            "failure_share_per_mm3": self.fraction / np.maximum(self.volumes_mm3, 1e-300),
            "region": self.regions + 1,
        }


def on_stress_grid(bins: np.ndarray) -> np.ndarray:
    """The sizes between `LEVELS`, spread over the grid points below the peak."""
    return np.repeat(bins[:0:-1] / _WIDTHS, _WIDTHS)


def risk_map(
    service: Service,
    regions: np.ndarray,
    volumes_mm3: np.ndarray,
    result: Reliability,
    criterion: Criterion,
) -> RiskMap:
    field, plain = service.field, criterion.plain_mpa
    in_service = _expected(service, regions, result, service.peak_range_mpa)
    overloaded = service.scale * field.highest > plain
    at_limit = _expected(service, regions, result, result.limit_range_mpa[50])
    if not at_limit.sum() > 0:
        # No defect fails before the metal does, at the peak.
        at_limit = (field.highest >= field.peak_mpa * (1 - STEP)).astype(float)
    return RiskMap(
        service,
        criterion,
        regions,
        np.where(overloaded, 1.0, -np.expm1(-in_service)),
        at_limit / at_limit.sum(),
        volumes_mm3,
    )


def _expected(
    service: Service, regions: np.ndarray, result: Reliability, peak_mpa: float
) -> np.ndarray:
    """The failing defects in each element and on its outer faces."""
    field, detail = service.field, result._detail
    stresses = stress_grid(peak_mpa)
    expected = np.zeros(field.mesh.count)
    for per_area, blocks in ((False, field.mesh.solids), (True, field.mesh.faces)):
        density = np.zeros((len(detail.hazards), GRID_POINTS))
        for region, hazards in enumerate(detail.hazards):
            for each in hazards:
                density[region] += each.density[0, each.critical] * (each.per_area == per_area)
        rates = interpolate_on_grid(density, detail.link.plain_mpa, stresses)
        by_bin = np.add.reduceat(rates, _FIRST, axis=1) / _WIDTHS
        weights = np.pad(by_bin[:, ::-1], ((0, 0), (1, 0)))
        if weights.any():
            expected += integrate(field, blocks, LEVELS, weights, regions).weighted
    return expected
