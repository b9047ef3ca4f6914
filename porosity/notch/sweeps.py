"""The same pores again, at other sizes, tilts, stress ratios, element sizes or secant lengths."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._sweeps import Sweep, every_choice, read_sweep
from porosity._units import length_um
from porosity.defects.measures import measure
from porosity.defects.population import Population
from porosity.fatigue.strength import check_stress_ratio
from porosity.geometry.shape import Mesh
from porosity.notch.places import centre_of
from porosity.notch.pore.case import model_frame
from porosity.notch.pore.settings import Length, read_length

COLUMN_OF = {
    "ecd": "sweep_ecd_um",
    "tilt": "sweep_tilt_deg",
    "stress_ratio": "sweep_stress_ratio",
    "element_size": "sweep_element_size",
    "secant": "sweep_secant",
}
_LENGTHS = ("ecd", "element_size", "secant")
_NAMES = ", ".join(name.replace("_", "-") for name in COLUMN_OF)


def combinations(sweep: Sweep | None) -> list[dict[str, Any]]:
    """Every choice of one checked value for each name. There are none without a sweep."""
    values = {}
    example = "stress-ratio=-1,0 or element-size=500,250um"
    for name, listed in read_sweep(sweep, _LENGTHS, example).items():
        _check_name(name)
        several = isinstance(listed, Iterable) and not isinstance(listed, str)
        values[name] = list(
            dict.fromkeys(_value(name, v) for v in (listed if several else [listed]))
        )
        if not values[name]:
            raise InputError(f"--sweep {name} has no values. Give at least one.")
    return every_choice(values) if values else []


def labels(choice: Mapping[str, Any]) -> dict[str, Any]:
    """A choice as cells of the sweep's table."""
    return {COLUMN_OF[n]: str(v) if isinstance(v, Length) else v for n, v in choice.items()}


def varied_pores(pores: Population, ecd_um: float | None, tilt_deg: float) -> Population:
    """Each pore turned about the model's x axis, then scaled with its ligament to ``ecd_um``."""
    if ecd_um is None and not tilt_deg:
        return pores
    c, s = math.cos(math.radians(tilt_deg)), math.sin(math.radians(tilt_deg))
    frame = model_frame(pores.load_axis)
    turn = frame @ np.array([[1, 0, 0], [0, c, s], [0, -s, c]]) @ frame.T
    rows, shapes = [], {}
    for row in pores.table.to_dict("records"):
        mesh, centre = pores.shapes[row["id"]].mesh(), centre_of(row)
        turned = Mesh((mesh.vertices - centre) @ turn, mesh.faces)
        scale = 1.0 if ecd_um is None else ecd_um / measure(turned, pores.load_axis).ecd_um
        shapes[row["id"]] = pore_surface = Mesh(scale * turned.vertices + centre, mesh.faces)
        own = measure(pore_surface, pores.load_axis)
        enlarged = row["sqrt_area_effective_um"] / row["sqrt_area_um"]
        neighbourhood = {
            "sqrt_area_effective_um": enlarged * own.sqrt_area_um,
            "surface_distance_um": scale * row["surface_distance_um"],
        }
        rows.append(row | own.columns() | neighbourhood)
    return replace(pores, table=pd.DataFrame(rows, columns=pores.table.columns), shapes=shapes)


def _check_name(name: str) -> None:
    if name not in COLUMN_OF:
        raise InputError(
            f"--sweep cannot vary {name!r}. It varies {_NAMES}. For the type, grow the pores "
            "with `porosity generate --sweep type=globular,crack-like`: a study compares them."
        )


def _value(name: str, value: Any) -> Any:
    option = f"--sweep {name.replace('_', '-')}"
    if name in _LENGTHS:
        return length_um(value, option) if name == "ecd" else read_length(value, option)
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{option}: {value!r} is no number. Separate the values with commas.")
    if name == "stress_ratio":
        check_stress_ratio(number)
    return number
