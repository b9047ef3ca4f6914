"""What a user types about maps, pits and ψ, read and checked before any file is."""

import math

from porosity._errors import InputError
from porosity._units import length_um, lengths_um, micrometres_per
from porosity.reliability.extreme_values.gev import Gev
from porosity.surface.form import HIGHEST_DEGREE
from porosity.surface.height_map import MapOptions
from porosity.surface.model import MEAN_PSI, SERIES
from porosity.surface.specimen import Procedure
from porosity.surface.statistics import Fit


def map_options(
    pixel_size: str | None, height_unit: str | None, missing_value: float | None, invert: bool
) -> MapOptions:
    pixel = None
    if pixel_size is not None:
        sizes = lengths_um(pixel_size, "--pixel-size")
        if len(sizes) > 2:
            raise InputError(
                f"--pixel-size {pixel_size!r} has {len(sizes)} values. Give one (2.5um, with a "
                "decimal point) or two as x,y (2,3um)."
            )
        pixel = (sizes[0], sizes[-1])
    unit = None
    if height_unit is not None:
        unit = micrometres_per(height_unit) or length_um(height_unit, "--height-unit")
    return MapOptions(pixel, unit, missing_value, invert)


def procedure(
    sub_area: str, form_degree: int, cutoff: str | None, despike: bool, load_direction: str | None
) -> Procedure:
    if not 0 <= form_degree <= HIGHEST_DEGREE:
        raise InputError(
            f"--form-degree {form_degree} must be from 0 to {HIGHEST_DEGREE}; 1 removes a plane."
        )
    direction = None if load_direction is None else load_direction.strip().lower()
    if direction not in (None, "x", "y"):
        raise InputError(
            f"--load-direction {load_direction!r} is no axis of a map. Give x or y; along a "
            "scanned bar is y."
        )
    cutoff_um = None if cutoff is None else length_um(cutoff, "--cutoff")
    return Procedure(length_um(sub_area, "--sub-area"), form_degree, cutoff_um, despike, direction)


def given_distributions(
    series: str | None, depth_gev: str | None, radius_gev: str | None
) -> tuple[Fit, Fit] | None:
    """The distributions of depth and root radius that stand in for a fit to maps."""
    if series is not None:
        if depth_gev is not None or radius_gev is not None:
            raise InputError("Give either --series, or --depth-gev with --radius-gev.")
        if series.lower() not in SERIES:
            raise InputError(f"--series {series!r} is unknown. Give one of {', '.join(SERIES)}.")
        depth, radius = SERIES[series.lower()]
    elif depth_gev is None and radius_gev is None:
        return None
    elif depth_gev is None or radius_gev is None:
        raise InputError("--depth-gev and --radius-gev go together. Give both.")
    else:
        depth, radius = _gev(depth_gev, "--depth-gev"), _gev(radius_gev, "--radius-gev")
    return Fit(depth, "given"), Fit(radius, "given")


def given_psi(psi: str) -> tuple[float, str]:
    """ψ, and where it comes from."""
    if (name := psi.strip().lower()) in MEAN_PSI:
        return MEAN_PSI[name], f"the mean of series {name} in Pomberger's Table 6"
    try:
        value = float(psi)
    except ValueError:
        value = math.nan
    if not 0 < value <= 1:
        raise InputError(
            f"--psi {psi} must be {' or '.join(MEAN_PSI)}, or a number above 0 and up to 1. For a "
            "table of tests give --psi-tests."
        )
    return value, "as given"


def _gev(parameters: str, option: str) -> Gev:
    remedy = "Give location,scale,shape, such as 99.78um,43.04um,-0.22."
    try:
        lengths, _, last = parameters.rpartition(",")
        shape = float(last.replace("−", "-"))
        location, scale = lengths_um(lengths, option)
    except ValueError:
        raise InputError(f"{option} {parameters!r} cannot be read. {remedy}") from None
    if not (0 < location < math.inf and 0 < scale < math.inf and -1 < shape < 1):
        raise InputError(
            f"{option} {parameters!r} needs lengths above 0 and a shape within ±1. {remedy}"
        )
    return Gev(location, scale, shape)
