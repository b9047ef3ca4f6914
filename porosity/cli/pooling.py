"""Options and reading for the commands that can pool several sources."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from porosity._errors import InputError
from porosity.cli.options import common as options

if TYPE_CHECKING:
    from porosity.defects.population import Population
    from porosity.results.folder import Contribution

SOURCES = typer.Argument(
    metavar="SOURCE...",
    help="Result folders, defect tables or meshes. Several from one process are pooled.",
    show_default=False,
)
Confidence = Annotated[
    float, typer.Option("--confidence", metavar="PERCENT", help="Of the two-sided bounds.")
]


def destination(out: Path | None, command: str, sources: Sequence[Path]) -> Path:
    """The checked ``--out``. A pooled result has no record, so it may not stand beside one."""
    from porosity._folder import RECORD
    from porosity.results.destination import check_destination

    places = [source.resolve() for source in sources]
    places = [place.parent if place.name == RECORD else place for place in places]
    if twice := [s for n, s in enumerate(sources) if places[n] in places[:n]]:
        raise InputError(f"{twice[0]} is given twice, which would count its defects twice.")
    name = command if len(sources) == 1 else f"pooled-{command}"
    out = options.out_folder(out, name, sources[0])
    for source in sources:
        check_destination(out, source)
    if len(sources) > 1 and out.resolve() in places:
        raise InputError(f"--out {out} is one of the pooled sources. Give another folder.")
    return out


def title(subject: str, sources: Sequence[Path]) -> str:
    others = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
    return f"{subject} of {sources[0].resolve().name}{others}"


def listing(sources: Sequence[Path], populations: "Sequence[Population]") -> "Contribution":
    """What a result without a record of its own says of its sources."""
    from porosity.report.page.blocks import Finding, Section, Table
    from porosity.results.folder import Contribution

    rows = [
        {
            "source": str(source),
            "pore_count": len(each),
            "specimen_volume_mm3": each.specimen_volume_mm3,
            "largest_sqrt_area_um": each.table["sqrt_area_um"].max(),
        }
        for source, each in zip(sources, populations, strict=True)
    ]

    def sections() -> list[Section]:
        import pandas as pd

        numbered = pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="number"))
        return [Section("Sources", [Table(numbered.reset_index())])]

    return Contribution(
        {"sources": rows},
        [Finding("Sources", str(len(rows)), f"{sum(map(len, populations)):,} defects")],
        sections,
        [text for each in populations for text in each.warnings],
        [text for each in populations for text in each.assumptions],
    )
