"""``defects.sqlite``: a population on disk. docs/record.md describes the tables."""

import io
import json
import sqlite3
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from porosity import __version__
from porosity._errors import InputError
from porosity._json import strict_json
from porosity._notes import UNCODED, Note, code_of, note_rows, stored_notes
from porosity.defects.population import Population, defect_table
from porosity.defects.voxel_shape import VoxelShape
from porosity.geometry.shape import Mesh, Shape

FORMAT_VERSION = 1
_APPLICATION_ID = 0x504F5245  # "PORE"

_SCHEMA = """
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE shapes (id INTEGER PRIMARY KEY, encoding TEXT NOT NULL, data BLOB NOT NULL);
CREATE TABLE arrays (name TEXT PRIMARY KEY, data BLOB NOT NULL);
"""
_META_FIELDS = (
    "origin",
    "load_axis",
    "specimen_volume_mm3",
    "surface_area_mm2",
    "detection_limit_um",
    "provenance",
    "warnings",
    "assumptions",
)
# Release 0.1 stored no codes. These are its notes that a later step replaces.
_OLD_OPENINGS = {
    "Notch study: ": "notch-study",
    "The generated pores differ from the source": "poor-match",
    "The sizes are the source's": "source-sizes",
    "The generated pores answer only": "source-sampled",
    "The generated pores repeat": "source-sizes-repeated",
}
_SQL_TYPES = {"b": "BOOLEAN", "i": "INTEGER", "u": "INTEGER", "f": "REAL"}
_SHAPE_READERS: dict[str, Callable[[bytes], Shape]] = {
    Mesh.encoding: Mesh.from_bytes,
    VoxelShape.encoding: VoxelShape.from_bytes,
}

Key = TypeVar("Key")
Value = TypeVar("Value")


def write_record(population: Population, path: Path) -> None:
    """Write a new record. ``path`` must not exist: callers stage it and move it into place."""
    table = population.table
    meta = {name: getattr(population, name) for name in _META_FIELDS} | {
        "notes": note_rows(population.warnings, population.assumptions),
        "written_by": __version__,
    }
    columns = ", ".join(
        f"{_quoted(name)} {_SQL_TYPES.get(dtype.kind, 'TEXT')}"
        for name, dtype in table.dtypes.items()
    )
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
            f"PRAGMA journal_mode = OFF; {_SCHEMA}"
        )
        database.execute(f"CREATE TABLE defects ({columns})")
        database.executemany(
            "INSERT INTO meta VALUES (?, ?)", [(k, strict_json(v)) for k, v in meta.items()]
        )
        database.executemany(
            f"INSERT INTO defects VALUES ({', '.join('?' * table.shape[1])})",
            zip(*(_cells(table[name]) for name in table), strict=True),
        )
        shapes = population.shapes
        kept = (shapes_id for shapes_id in table["id"].tolist() if shapes_id in shapes)
        database.executemany(
            "INSERT INTO shapes VALUES (?, ?, ?)",
            ((i, (shape := shapes[i]).encoding, shape.to_bytes()) for i in kept),
        )
        database.executemany(
            "INSERT INTO arrays VALUES (?, ?)",
            ((name, _array_bytes(array)) for name, array in population.arrays.items()),
        )
        database.commit()


def read_record(path: Path) -> Population:
    """Read a record whole. Shapes and arrays are decoded when they are asked for."""
    with _opened(path) as database:
        meta = _meta(database)
        types = {row[1]: row[2] for row in database.execute("PRAGMA table_info(defects)")}
        table = pd.read_sql_query("SELECT * FROM defects ORDER BY rowid", database)
        for name, kind in types.items():
            if kind == "REAL":
                table[name] = table[name].astype(float)
            elif kind == "BOOLEAN":
                table[name] = table[name].astype("boolean" if table[name].isna().any() else bool)
        shapes = {i: rest for i, *rest in database.execute("SELECT id, encoding, data FROM shapes")}
        arrays = {name: rest for name, *rest in database.execute("SELECT name, data FROM arrays")}
        fields = {name: meta[name] for name in _META_FIELDS}
        for name in ("warnings", "assumptions"):
            fields[name] = tuple(map(_with_code, stored_notes(meta, name)))
        fields["load_axis"] = tuple(meta["load_axis"])
        return Population(
            defect_table(table),
            shapes=_Decoded(path, shapes, _shape_from),
            arrays=_Decoded(path, arrays, _array_from),
            **fields,
        )


def _with_code(text: str) -> str:
    codes = (code for opening, code in _OLD_OPENINGS.items() if text.startswith(opening))
    code = next(codes, None) if code_of(text) == UNCODED else None
    return text if code is None else Note.warning(code, text)


def read_meta(path: Path) -> dict[str, Any]:
    """A record's origin, provenance and notes, without its defects."""
    with _opened(path) as database:
        return _meta(database)


def read_outline(path: Path) -> tuple[str, list[str]]:
    """A record's origin and the names of its columns."""
    with _opened(path) as database:
        columns = [row[1] for row in database.execute("PRAGMA table_info(defects)")]
        return _meta(database)["origin"], columns


class _Decoded(Mapping[Key, Value], Generic[Key, Value]):
    def __init__(self, path: Path, stored: dict[Key, Any], decode: Callable[..., Value]) -> None:
        self._path, self._stored, self._decode = path, stored, decode

    def __getitem__(self, key: Key) -> Value:
        stored = self._stored[key]
        with _naming_damage(self._path):
            return self._decode(*stored)

    def __contains__(self, key: object) -> bool:
        return key in self._stored

    def __iter__(self) -> Iterator[Key]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, pd.errors.DatabaseError, struct.error, ValueError, KeyError) as error:
        raise InputError(
            f"{path} is damaged or no porosity record ({error}). "
            "Restore it, or run the command that made it again."
        ) from None


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so that of a Windows share becomes part of the path."""
    place = path.as_uri().removeprefix("file://")
    return f"file://{place if place.startswith('/') else f'//{place}'}?mode=ro"


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    uri = read_only_uri(path.resolve())
    with _naming_damage(path), closing(sqlite3.connect(uri, uri=True)) as database:
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise ValueError("another program wrote it")
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, and porosity {__version__} reads up to "
                f"{FORMAT_VERSION}. Upgrade porosity."
            )
        yield database


def _meta(database: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in database.execute("SELECT * FROM meta")}


def _quoted(name: object) -> str:
    return '"' + str(name).replace('"', '""') + '"'


def _cells(column: pd.Series) -> list[Any]:
    return column.astype(object).where(column.notna(), None).tolist()


def _array_bytes(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def _shape_from(encoding: str, data: bytes) -> Shape:
    return _SHAPE_READERS[encoding](data)


def _array_from(data: bytes) -> np.ndarray:
    return np.load(io.BytesIO(data), allow_pickle=False)
