"""``porosity reliability``: the fatigue limit by probability of survival."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import porosity
from porosity._errors import InputError, refuse_without
from porosity.cli.options import common as options
from porosity.cli.options import field as field_options
from porosity.cli.options import groove, pooling
from porosity.cli.options.source import READING, MeshUnit, SizeColumn, SizeUnit, SourceLoadAxis
from porosity.cli.options.where import Where

_LOAD = ("material", "stress_ratio", "stress_range", "control_volume")
_STATISTICS = ("method", "control_area", "distribution", "scatter", "confidence", "where")
_EXTENT = ("volume", "surface_area")


def command(
    sources: Annotated[list[Path] | None, pooling.SOURCES] = None,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_range: options.StressRange = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Such as el-haddad, r-curve, murakami or gkd. Default: as assess selects.",
        ),
    ] = None,
    volume: Annotated[
        str | None,
        typer.Option(
            "--volume",
            metavar="VOLUME",
            help="The part's stressed volume, such as 647mm3. Default: that of one source.",
        ),
    ] = None,
    surface_area: Annotated[
        str | None,
        typer.Option(
            metavar="AREA",
            help="The part's stressed surface, such as 290mm2. Default: it grows with the volume.",
        ),
    ] = None,
    control_volume: Annotated[
        str | None, typer.Option(metavar="VOLUME", help="The volume that a table came from.")
    ] = None,
    control_area: Annotated[
        str | None, typer.Option(metavar="AREA", help="The real surface of that volume.")
    ] = None,
    distribution: Annotated[
        str,
        typer.Option(
            metavar="pot|gumbel|gev",
            help="pot counts every defect and fits their tail. gumbel and gev fit block maxima, "
            "such as the killer defects of tested specimens.",
        ),
    ] = "pot",
    scatter: Annotated[
        float | None,
        typer.Option(metavar="T_S", help="A tested scatter, such as 1.08, for the size effect."),
    ] = None,
    confidence: pooling.Confidence = 90,
    where: Where = None,
    stress_field: field_options.File = None,
    region: field_options.Regions = None,
    field_load: field_options.FieldLoad = None,
    load_factor: field_options.LoadFactor = None,
    field: field_options.Field = None,
    step: field_options.Step = None,
    length_unit: field_options.LengthUnit = None,
    stress_unit: field_options.StressUnit = None,
    tensor_order: field_options.TensorOrder = None,
    symmetry: field_options.Symmetry = None,
    within: field_options.Within = None,
    notch: groove.Notch = None,
    notch_depth: groove.NotchDepth = None,
    notch_diameter: groove.NotchDiameter = None,
    notch_load: groove.NotchLoad = None,
    kt: groove.Kt = None,
    size_column: SizeColumn = None,
    size_unit: SizeUnit = None,
    mesh_unit: MeshUnit = None,
    load_axis: SourceLoadAxis = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find the fatigue limit at each probability of survival, by the weakest link.

    \b
    Examples:
      porosity reliability pores.csv --material g21mn5 --control-volume 500mm3 --volume 2000mm3
      porosity reliability scan-result --material g21mn5 --stress-field part.frd
      porosity reliability scan-result --material ac4b-t6 --notch 1mm
    """
    from porosity.cli.output import save_and_print

    sources = sources or []
    if notch is not None and stress_field is not None:
        raise InputError("--notch and --stress-field both give the part's stresses. Give one.")
    if notch is None:
        refuse_without(
            "--notch", "Add the root radius: --notch 1mm.", options.given(*groove.GROOVE)
        )
        if not sources:
            raise InputError("No SOURCE is given. Name a result folder, a defect table or a mesh.")
        out = pooling.destination(out, "reliability", sources)
    else:
        out = pooling.destination(out, "notched-reliability", sources or [Path(notch)])
    stresses, pores = field_options.read_field(stress_field), _load(sources)
    result: object
    if notch is not None:
        _refuse(
            (*_STATISTICS, *_EXTENT),
            "--notch, which has its own stressed regions, size distribution and crack criteria. "
            "Leave it out",
        )
        asked = options.given(*_LOAD, "notch", *groove.GROOVE)
        result = porosity.assess_notched_reliability(pores or None, **asked)
    elif stresses is not None:
        from porosity.reliability.part.part_reliability import as_regions

        _refuse(
            _EXTENT,
            "--stress-field, whose mesh gives it. The volume that a table came from is "
            "--control-volume",
        )
        regions = [each._replace(source=_load(each.source)) for each in as_regions(region or [])]
        asked = options.given(*_LOAD, *_STATISTICS, *field_options.LOAD)
        result = porosity.assess_part_reliability(
            pores, stress_field=stresses, regions=regions, **asked
        )
    else:
        result = porosity.assess_reliability(pores, **options.given(*_LOAD, *_STATISTICS, *_EXTENT))
    # A notched result has always had its stress under this key.
    further = {} if notch is None else {"stress_range_mpa": stress_range}
    save_and_print(result, out, no_report, **further)


def _load(sources: Sequence[Path | str]) -> list[Any]:
    return [porosity.load(source, **options.given(*READING)) for source in sources]


def _refuse(names: Sequence[str], other: str) -> None:
    """Raise for one of these options that is not at its default."""
    defaults = inspect.signature(command).parameters
    for name, value in options.given(*names).items():
        if value not in (defaults[name].default, [], ()):
            raise InputError(f"--{name.replace('_', '-')} does not apply to {other}.")
