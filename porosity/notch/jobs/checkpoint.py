"""Solutions that need no new solve: those in a record, and those of an unfinished run."""

import json
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity.notch.pore.case import Solution

JOURNAL = ".porosity-notch"
PREFIX = "notch/"


def pore_prefix(pore_id: int) -> str:
    """What the names of a pore's arrays start with in the record."""
    return f"{PREFIX}{pore_id}/"


def stored_solution(arrays: Mapping[str, np.ndarray], pore_id: int) -> Solution | None:
    prefix = pore_prefix(pore_id)
    return Solution.from_arrays(arrays, prefix) if f"{prefix}facts" in arrays else None


class Store:
    """Solutions by their case's key. With a ``folder``, each new one is on disk at once."""

    def __init__(
        self, records: Iterable[Mapping[str, np.ndarray]] = (), folder: Path | None = None
    ) -> None:
        self._journal = folder and folder / JOURNAL
        self._new: dict[str, Solution] = {}
        self._recorded = {
            json.loads(arrays[name].tobytes())["key"]: (arrays, name.removesuffix("facts"))
            for arrays in records
            # A sweep's copy of a solution lacks the pore surface, so the pore's own comes last and
            # counts.
            for name in sorted(arrays, reverse=True)
            if name.startswith(PREFIX) and name.endswith("/facts")
        }

    def get(self, key: str) -> Solution | None:
        if key in self._new:
            return self._new[key]
        if key in self._recorded:
            return Solution.from_arrays(*self._recorded[key])
        if self._journal is None:
            return None
        try:
            with (self._journal / f"{key}.npz").open("rb") as file:
                return Solution.from_arrays(np.load(file, allow_pickle=False))
        except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile):
            # Absent, or cut short by a kill: the pore is solved again.
            return None

    def is_new(self, key: str) -> bool:
        return key in self._new

    def add(self, key: str, solution: Solution) -> None:
        self._new[key] = solution
        if self._journal is not None:
            self.open()
            np.savez(self._journal / f"{key}.npz", **solution.arrays())  # type: ignore[arg-type]

    def open(self) -> None:
        """Fail before the first solve if the folder cannot be written."""
        try:
            if self._journal is not None:
                self._journal.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot write to {error.filename}: {error.strerror}. Give another --out."
            ) from None

    def close(self) -> None:
        """Leave no empty journal behind."""
        if self._journal is not None:
            with suppress(OSError):
                self._journal.rmdir()


def remove_journal(folder: Path) -> None:
    shutil.rmtree(folder / JOURNAL, ignore_errors=True)
