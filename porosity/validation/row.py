"""One published figure beside ours."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from porosity._result import Result


@dataclass(frozen=True)
class Row:
    """A line of ``porosity validate``.

    ``source`` names the paper and table, or the closed form. ``tolerance`` is the absolute
    difference, in ``unit``, that still counts as agreement: usually half a unit of the last
    printed digit. A row that differs by more needs a ``reason``; without one ``validate`` fails.
    """

    topic: str
    quantity: str
    source: str
    published: float
    ours: float
    tolerance: float
    unit: str = ""
    reason: str = ""

    @property
    def difference(self) -> float:
        return self.ours - self.published

    @property
    def difference_percent(self) -> float | None:
        return 100 * self.difference / self.published if self.published else None

    @property
    def reproduced(self) -> bool:
        return bool(abs(self.difference) <= self.tolerance)

    def as_data(self) -> dict[str, Any]:
        derived = ("difference", "difference_percent", "reproduced")
        return asdict(self) | {name: getattr(self, name) for name in derived}


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Result):
    """Published figures beside ours. ``left_out`` names the topics that were not recomputed."""

    left_out: tuple[str, ...]
    _rows: tuple[Row, ...]

    def __repr__(self) -> str:
        reproduced = sum(row.reproduced for row in self._rows)
        return f"<Validation: {reproduced} of {len(self._rows)} figures reproduced>"

    @property
    def table(self) -> pd.DataFrame:
        """One row a figure, with its ``published`` value, ``ours`` and any ``reason``."""
        return pd.DataFrame([row.as_data() for row in self._rows])

    @property
    def passed(self) -> bool:
        """Whether every figure that differs has a known reason."""
        return all(row.reproduced or row.reason for row in self._rows)
