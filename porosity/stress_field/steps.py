"""Which of a field's results is the load that the part has to bear."""

import numpy as np

from porosity._notes import Notes
from porosity._reading import reading
from porosity._wording import listed
from porosity.stress_field.readers.contents import Array, Contents

# An increment may exceed the chosen one, at any point or in any direction, by this fraction of
# the chosen one's peak. More is another load, such as the reversed half of a cycle.
_OTHER_LOAD = 0.2


def at_step(contents: Contents, steps: list[Array], step: int | None, notes: Notes) -> Array:
    """The result numbered ``step``, or else the most loaded increment of the only load step."""
    loads = {number: each for number, each in enumerate(steps, 1) if not each.no_load}
    numbered = listed((f"{n} ({each.step or 'no time'})" for n, each in loads.items()), 20)
    choice = f"Give --step one of {numbered}." if loads else "Solve a static step under the load."
    if step is not None and not 1 <= step <= len(steps):
        raise contents.refusal(f"has no stress result {step}", choice)
    if not loads or (step is not None and step not in loads):
        raise contents.refusal(f"has the stresses of {steps[(step or 1) - 1].no_load}", choice)
    if step is not None:
        return loads[step]
    if len({each.load_case for each in loads.values()}) > 1:
        raise contents.refusal("has stresses of several load steps", choice)
    if len(loads) < len(steps):
        kinds = listed(dict.fromkeys(each.no_load for each in steps if each.no_load))
        notes.assume("modes-left-out", f"The stresses of {kinds}, are left out.")
    if len(loads) == 1:
        return next(iter(loads.values()))
    with reading(contents.path, "an FE result"):
        number = _most_loaded(loads)
    if number is None:
        raise contents.refusal("has stresses that reverse or move between its increments", choice)
    opening = f"{contents.path.name} holds {len(loads)} stress results"
    others = f"--step chooses among {numbered}."
    if number == max(loads):
        notes.warn("last-step-used", f"{opening}, and the last is used. {others}")
    else:
        notes.warn(
            "highest-step-used",
            f"{opening}, and number {number} is used, which has the highest stress. {others}",
        )
    return loads[number]


def _most_loaded(loads: dict[int, Array]) -> int | None:
    """None where no increment covers the others. At most two are in memory at once."""
    peaks = {n: np.linalg.norm(_values(each), axis=1).max(initial=0) for n, each in loads.items()}
    number = max(reversed(peaks), key=lambda n: peaks[n])
    chosen = _values(loads[number])
    squares = np.maximum((chosen**2).sum(axis=1, keepdims=True), 1e-300)
    for other in (_values(each) for n, each in loads.items() if n != number):
        if other.shape != chosen.shape:
            return None
        covered = ((other * chosen).sum(axis=1, keepdims=True) / squares).clip(0, 1) * chosen
        if np.linalg.norm(other - covered, axis=1).max(initial=0) > _OTHER_LOAD * peaks[number]:
            return None
    return number


def _values(array: Array) -> np.ndarray:
    return np.nan_to_num(np.array(array.read(), float), posinf=0, neginf=0)
