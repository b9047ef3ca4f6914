"""What an export wrote."""

from dataclasses import dataclass
from pathlib import Path

from porosity._result import Result


@dataclass(frozen=True, eq=False)
class Export(Result):
    """The ``files`` in ``folder`` hold ``count`` defects, or rows of a table."""

    folder: Path
    files: tuple[Path, ...]
    count: int
    warnings: tuple[str, ...]
