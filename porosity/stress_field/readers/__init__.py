"""Readers of FE results, one file a format."""

from pathlib import Path

from porosity._errors import InputError
from porosity._reading import reading
from porosity.stress_field.readers.contents import Contents
from porosity.stress_field.readers.frd import read_frd
from porosity.stress_field.readers.legacy_vtk import read_legacy_vtk
from porosity.stress_field.readers.vtu import read_vtu
from porosity.stress_field.readers.xdmf import read_xdmf

_READERS = {
    ".vtu": ("VTU", read_vtu),
    ".pvtu": ("VTU", read_vtu),
    ".vtk": ("legacy VTK", read_legacy_vtk),
    ".xdmf": ("XDMF", read_xdmf),
    ".xmf": ("XDMF", read_xdmf),
    ".frd": ("a CalculiX result", read_frd),
}


def read_contents(path: Path) -> Contents:
    formats = ", ".join(_READERS)
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {cause}. Give an FE result: {formats}.")
    if path.suffix.lower() not in _READERS:
        raise InputError(
            f"{path} is not a known kind of FE result. Give one of {formats}; most solvers and "
            "ParaView export VTU."
        )
    kind, read = _READERS[path.suffix.lower()]
    with reading(path, kind):
        return read(path)
