"""Parts of a mesh as users name them: ``z=10:40mm,material=2``."""

from collections.abc import Mapping

import numpy as np

from porosity._errors import InputError
from porosity._reading import reading
from porosity._units import coordinates_mm
from porosity._wording import figures, listed
from porosity.stress_field.mesh import Mesh
from porosity.stress_field.readers.contents import Array
from porosity.stress_field.stress_field import StressField

_EXAMPLE = "Write it like z=10:40mm, x=:5mm or material=2, with commas between conditions."


def select_elements(field: StressField, text: str, option: str) -> np.ndarray:
    """Whether each element meets every condition. Its centre stands for its place."""
    chosen = field.mesh.present
    for condition in text.split(","):
        name, equals, value = (part.strip() for part in condition.rpartition("="))
        if not (name and equals and value):
            raise InputError(f"{option} {text!r} names no part of the mesh. {_EXAMPLE}")
        if name.lower() in ("x", "y", "z"):
            chosen &= _between(field.mesh, "xyz".index(name.lower()), value, option)
        else:
            with reading(field.path, "an FE result"):
                chosen &= _labelled(field.labels, name, value, option)
    if not chosen.any():
        raise InputError(
            f"{option} {text!r} holds no element's centre. The mesh spans {span(field.mesh.box)}."
        )
    return chosen


def span(box: np.ndarray) -> str:
    parts = (
        f"{axis} {figures(low, 4)} to {figures(high, 4)}"
        for axis, low, high in zip("xyz", *box, strict=True)
    )
    return f"{', '.join(parts)} mm"


def _between(mesh: Mesh, axis: int, value: str, option: str) -> np.ndarray:
    ends = [end.strip() for end in value.split(":")]
    if len(ends) != 2:
        raise InputError(f"{option}: {value!r} is no interval. {_EXAMPLE}")
    given = iter(coordinates_mm([end for end in ends if end], option))
    low, high = (
        next(given) if end else far for end, far in zip(ends, (-np.inf, np.inf), strict=True)
    )
    return (mesh.centres[:, axis] >= low) & (mesh.centres[:, axis] <= high)


def _labelled(labels: Mapping[str, Array], name: str, value: str, option: str) -> np.ndarray:
    if name not in labels:
        known = listed(["x", "y", "z", *labels], 20)
        raise InputError(f"{option}: the elements have no field {name!r}. Give one of {known}.")
    values = labels[name].read()[:, 0]
    try:
        chosen = np.isin(values, [float(each) for each in value.split("+")])
    except ValueError:
        chosen = np.zeros(0, bool)
    if not chosen.any():
        known = listed((f"{each:g}" for each in np.unique(values)), 20)
        raise InputError(f"{option}: no element has {name} = {value}. Its values are {known}.")
    return chosen
