"""What a report is made of. All text is plain text: the page escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd


@dataclass(frozen=True)
class Finding:
    """One main result, shown at the top of the report and on standard output."""

    label: str
    value: str
    detail: str = ""
    tone: Literal["neutral", "good", "bad"] = "neutral"


def verdicts_first(findings: Sequence[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: finding.tone == "neutral")


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Facts:
    """Pairs of a label and its value."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Figure:
    """A plotly figure. Narrow ones stand two in a row. ``name`` is its key in `figures`."""

    figure: Any
    caption: str = ""
    wide: bool = False
    name: str = ""


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str = ""


@dataclass(frozen=True)
class Gallery:
    pictures: Sequence[Picture]
    name: str = ""


@dataclass(frozen=True)
class Table:
    """A sortable table. The page shows its first rows and says how many it left out."""

    frame: pd.DataFrame
    caption: str = ""


Block = Text | Facts | Figure | Gallery | Table


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
