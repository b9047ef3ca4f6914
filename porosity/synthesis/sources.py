"""What ``--like`` and ``--hull`` name: pores to imitate, and users' own hulls."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from porosity._errors import InputError
from porosity._result import Result
from porosity._units import Triple, direction
from porosity.defects.population import DEFECT_COLUMNS, Population
from porosity.defects.selection import select
from porosity.defects.source import Source, as_population, load
from porosity.geometry.shape import Mesh
from porosity.synthesis.envelope import envelope_hull, mesh_hull
from porosity.synthesis.growth import load_frame, transformed
from porosity.synthesis.profile import PROFILE_SUFFIXES, read_profile
from porosity.synthesis.variants import OwnHull
from porosity.tables.frame import as_table

LARGEST, WORST = "largest", "worst"
_LIMIT = "limit_range_mpa"
_ENVELOPE_CLOSING = 0.1


@dataclass(frozen=True)
class Model:
    """The pores to imitate, and a digest that changes when they do."""

    pores: Population
    fingerprint: str

    @property
    def single_surface(self) -> Mesh | None:
        """The pore surface, where this is one pore that has one."""
        return _single_surface(self.pores)


def open_model(like: Source, pore: int | str | None, where: Any, load_axis: Any) -> Model:
    """The pores of ``like`` that ``where`` and ``pore`` choose."""
    pores = select(_opened(like, load_axis, "--like"), where)
    if pore is not None:
        pores = _one_pore(pores, pore)
    sizes = pores.table["ecd_um"]
    if not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError('--like: some defects have no size. Leave them out: --where "ecd_um>0".')
    return Model(pores, _fingerprint(pores))


def open_hull(hull: Source, pore: int | str | None, load_axis: Any) -> tuple[OwnHull, str]:
    """A profile table, a closed mesh or a scanned pore's envelope, and its digest."""
    is_table = isinstance(hull, str | PathLike) and Path(hull).suffix.lower() in PROFILE_SUFFIXES
    if not isinstance(hull, Result) and (is_table or isinstance(hull, pd.DataFrame)):
        table = as_table(hull)
        if pore is not None:
            raise InputError(f"--pore chooses from a scan, and {table} is a profile. Drop --pore.")
        profile = read_profile(table)
        return lambda grid: profile, _digest(np.array([profile.heights, profile.radii]).tobytes())
    pores = _one_pore(_opened(hull, load_axis, "--hull"), LARGEST if pore is None else pore)
    if (pore_surface := _single_surface(pores)) is None:
        raise InputError("--hull names defects without shapes. Give a mesh, a profile or a scan.")
    upright = transformed(pore_surface, load_frame(pores.load_axis))
    if pores.origin == "mesh":
        return cache(partial(mesh_hull, upright)), _fingerprint(pores)
    return cache(partial(envelope_hull, upright, closing=_ENVELOPE_CLOSING)), _fingerprint(pores)


def _opened(source: Source, load_axis: Any, option: str) -> Population:
    pores = (
        as_population(source) if isinstance(source, Result) else load(source, load_axis=load_axis)
    )
    if not len(pores):
        raise InputError(f"{option} names a result without pores. Give one that has some.")
    if load_axis is not None and not _parallel(direction(load_axis, "--load-axis"), pores):
        raise InputError(
            f"The pores of {option} were measured under another load. Drop --load-axis, or "
            "analyse the scan again with it."
        )
    return pores


def _parallel(axis: Triple, pores: Population) -> bool:
    return bool(abs(np.dot(axis, pores.load_axis)) > 1 - 1e-9)


def _one_pore(pores: Population, pore: int | str) -> Population:
    """A single pore, which has no density and so no specimen."""
    table, word = pores.table, str(pore).strip().lower()
    if word == WORST:
        table, word = _weakest(table), LARGEST
    row = table.nlargest(1, "ecd_um") if word == LARGEST else table[table["id"].astype(str) == word]
    if row.empty:
        raise InputError(
            f"--pore {pore} is not among the pores, whose ids run from {table['id'].min()} to "
            f"{table['id'].max()}. Give an id from pores.csv, {LARGEST} or {WORST}."
        )
    unbounded: dict[str, Any] = dict.fromkeys(
        ["specimen_volume_mm3", "surface_area_mm2", "detection_limit_um"]
    )
    return replace(pores, table=row.reset_index(drop=True), **unbounded)


def _weakest(table: pd.DataFrame) -> pd.DataFrame:
    """All with the lowest limit, which the pores of a cluster share."""
    if _LIMIT not in table or table[_LIMIT].isna().any():
        raise InputError(
            f"--pore {WORST} needs every pore's fatigue limit. Give the result of `porosity "
            f"assess` or of `porosity analyse --material`, or choose --pore {LARGEST}."
        )
    return table[table[_LIMIT] == table[_LIMIT].min()]


def _single_surface(pores: Population) -> Mesh | None:
    if len(pores) > 1 or (number := int(pores.table["id"].iloc[0])) not in pores.shapes:
        return None
    return pores.shapes[number].mesh()


def _fingerprint(pores: Population) -> str:
    """Of the defect columns alone, so that assessing the source does not change it."""
    # Rounded, since a library's update may change the last bits of a measure.
    text = pores.table[list(DEFECT_COLUMNS)].to_csv(
        index=False, float_format="%.7g", lineterminator="\n"
    )
    return _digest(f"{text}{pores.specimen_volume_mm3 or 0:.7g}".encode())


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
