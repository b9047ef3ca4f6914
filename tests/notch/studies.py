"""Studies of one cavity, for tests that solve."""

import math
from functools import cache
from importlib import import_module

import pytest
import trimesh

import porosity
from porosity.notch.places import case_of
from porosity.notch.pore.settings import read_settings
from tests.notch.bodies import as_population, spheroid


def _gmsh_loads():
    try:
        return bool(import_module("gmsh"))
    except (ImportError, OSError):
        return False


needs_gmsh = pytest.mark.skipif(not _gmsh_loads(), reason="gmsh's system libraries are missing")

# G21Mn5 at R = −1, in MPa, MPa·√mm and mm.
PLAIN, THRESHOLD = 410.0, 8.83 * 1000**0.5
A0 = (THRESHOLD / PLAIN) ** 2 / math.pi


def studied(pore_surface, material="g21mn5", **options):
    return porosity.study_notches(as_population(pore_surface), material, workers=1, **options)


def result(pore_surface, material="g21mn5", **options):
    row = studied(pore_surface, material, **options).table.iloc[0]
    assert row["notch_status"] == "ok"
    return row


def flags(row):
    return set(row.fillna("")["notch_flags"].split())


@cache
def sphere_study():
    """Of 6 mm."""
    return studied(spheroid(6000))


def goodier(radius, depth, poisson_ratio=0.3):
    """The axial stress below a spherical cavity's equator (Goodier, J. Appl. Mech. 1, 1933)."""
    ratio, divisor = radius / (radius + depth), 14 - 10 * poisson_ratio
    return 1 + ((4 - 5 * poisson_ratio) * ratio**3 + 9 * ratio**5) / divisor


def case_with(pore_surface, **options):
    """``options`` are those of ``study_notches`` that describe the model."""
    names = ("specimen_diameter", "offset", "element_size", "secant", "closing", "time_limit_s")
    pores = as_population(pore_surface)
    return case_of(pores, pores.table.iloc[0], read_settings(*map(options.get, names)))


def write_stl(pore_surface, path):
    trimesh.Trimesh(pore_surface.vertices / 1000, pore_surface.faces, process=False).export(path)
    return path
