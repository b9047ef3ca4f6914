"""Find the stress among a file's fields, or say why it cannot be told."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from porosity._notes import Notes
from porosity._wording import listed
from porosity.stress_field.readers.contents import Array, Contents
from porosity.stress_field.tensors import COMPONENTS, split_component

_STRESS = re.compile(
    r"stress|sigma|spannung|contrainte|cauchy|mises|princ|σ|sief|sigm|^sig|^seqv$|^s(?![a-z])",
    re.IGNORECASE,
)
_NO_STRESS = re.compile(
    r"strain|dehnung|eps|error|yield|grad|disp|^(zzstr|stressi|[lpn]?e{1,2}|u)$", re.IGNORECASE
)
_EQUIVALENT = re.compile(r"mises|eqv|equiv|tresca|norm|magn|(?<![a-z])vm", re.IGNORECASE)
_LARGEST = re.compile(r"max|first|(?<![\d])1(?!\d)", re.IGNORECASE)
_TENSOR_WIDTHS = (6, 9)


def choose_stress(contents: Contents, name: str | None, step: int | None, notes: Notes) -> Array:
    arrays = [*contents.arrays, *_assembled(contents)]
    candidates = _likely(arrays, notes) if name is None else _named(arrays, name)
    names = list(dict.fromkeys(each.name for each in candidates))
    if not names and name is not None:
        raise contents.refusal(f"has no field {name!r}", "Give --field one of those below.")
    if not names:
        raise contents.refusal(
            "holds no stresses",
            "Export the stress tensor (in CalculiX: *EL FILE with S), or name it with --field.",
        )
    if len(names) > 1:
        raise contents.refusal(
            f"has several fields that may be the stress: {listed(map(repr, names), 20)}",
            "Choose one with --field.",
        )
    steps = [each for each in candidates if each.on_nodes] or candidates
    chosen = _at_step(contents, steps, step, notes)
    if chosen.width not in (1, *_TENSOR_WIDTHS):
        raise contents.refusal(
            f"has {chosen}, which is no stress of a solid",
            "Give --field a tensor of 6 or 9 components, or the largest principal stress.",
        )
    _note_doubts(chosen, notes)
    return chosen


def _named(arrays: list[Array], name: str) -> list[Array]:
    exact = [each for each in arrays if each.name == name]
    loose = name.replace("%20", " ").strip().casefold()
    return exact or [each for each in arrays if each.name.strip().casefold() == loose]


def _likely(arrays: list[Array], notes: Notes) -> list[Array]:
    possible = [each for each in arrays if not _NO_STRESS.search(each.name)]
    tensors = [each for each in possible if each.width in _TENSOR_WIDTHS]
    named = [each for each in possible if _STRESS.search(each.name)]
    if found := [each for each in named if each.width in _TENSOR_WIDTHS]:
        return found
    if found := [each for each in named if each.width == 1]:
        return found
    if tensors:
        notes.warn(
            "stress-field-guessed",
            f"No field is named like a stress, so the tensor {tensors[0].name!r} is taken for it.",
        )
    return tensors


def _assembled(contents: Contents) -> list[Array]:
    """Tensors from scalars such as S11 to S23, or sigma_xx to sigma_xz."""
    groups: dict[tuple[str, bool, str], dict[str, Array]] = {}
    for each in contents.arrays:
        if each.width == 1 and (found := split_component(each.name)):
            groups.setdefault((found[0], each.on_nodes, each.step), {})[found[1]] = each

    def stacked(parts: dict[str, Array]) -> np.ndarray:
        return np.hstack([parts[name].read() for name in COMPONENTS])

    return [
        replace(
            parts["xx"],
            name=stem or "stress",
            width=6,
            read=partial(stacked, parts),
            components=COMPONENTS,
        )
        for (stem, _, _), parts in groups.items()
        if len(parts) == len(COMPONENTS)
    ]


def _at_step(contents: Contents, steps: list[Array], step: int | None, notes: Notes) -> Array:
    numbered = listed((f"{n} ({each.step or 'no time'})" for n, each in enumerate(steps, 1)), 20)
    if step is not None:
        if not 1 <= step <= len(steps):
            raise contents.refusal(
                f"has no stress result {step}", f"Give --step one of {numbered}."
            )
        return steps[step - 1]
    if len({each.load_case for each in steps}) > 1:
        raise contents.refusal(
            "has stresses of several load steps", f"Give --step one of {numbered}."
        )
    if len(steps) > 1:
        notes.warn(
            "last-step-used",
            f"{contents.path.name} holds {len(steps)} stress results, and the last is used. "
            f"--step chooses among {numbered}.",
        )
    return steps[-1]


def _note_doubts(chosen: Array, notes: Notes) -> None:
    if re.search("strain", chosen.name, re.IGNORECASE):
        notes.warn(
            "field-like-strain", f"The field {chosen.name!r} is named like a strain, not a stress."
        )
    if chosen.width > 1:
        return
    if _EQUIVALENT.search(chosen.name):
        notes.warn(
            "equivalent-stress",
            f"{chosen.name!r} is an equivalent stress, and stands in for the largest principal "
            "stress. It has no sign, and is up to 13 % too low at a notch's surface. Export the "
            "stress tensor.",
        )
    elif split_component(chosen.name) and not _LARGEST.search(chosen.name):
        notes.warn(
            "single-component",
            f"{chosen.name!r} looks like one component, which is below the largest principal "
            "stress wherever that points another way. Export the stress tensor.",
        )
    else:
        notes.assume(
            "scalar-stress",
            f"The scalar {chosen.name!r} is taken as the largest principal stress. Compression "
            "is seen only where it is negative.",
        )
