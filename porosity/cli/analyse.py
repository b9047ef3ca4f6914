"""`porosity analyse`: from a CT scan to measured pores, a fatigue limit and a report."""

from pathlib import Path
from typing import Annotated

import typer

import porosity
from porosity._errors import InputError
from porosity.cli.options import common as options


def _option(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def command(
    scan: Annotated[
        Path, typer.Argument(metavar="SCAN", help="A volume file, or a folder of slices.")
    ],
    voxel_size: Annotated[
        str | None,
        _option("--voxel-size", "SIZE", "7um, or 7,7,14um for x,y,z. Default: from the file."),
    ] = None,
    material: options.MaterialName = None,
    stress_ratio: options.StressRatio = -1.0,
    stress_range: options.StressRange = None,
    safety_factor: options.SafetyFactor = 1.0,
    volume: Annotated[
        str | None,
        _option(
            "--volume", "VOLUME", "The part's stressed volume, such as 647mm3. Default: the scan's."
        ),
    ] = None,
    load_axis: options.LoadAxis = "z",
    pore_label: Annotated[
        int | None,
        _option(
            "--pore-label", "N", "The pores' value in a segmented scan; 0 is air, the rest metal."
        ),
    ] = None,
    min_voxels: Annotated[
        int | None,
        _option("--min-voxels", "N", "The smallest pore to keep. Default: 8, or 1 if segmented."),
    ] = None,
    threshold: Annotated[
        float | None,
        _option("--threshold", "GREY", "Void is below this value. Default: automatic."),
    ] = None,
    roi: Annotated[
        str | None,
        _option("--roi", "x0:x1,y0:y1,z0:z1", "Analyse only these voxels, ends excluded."),
    ] = None,
    near_surface_ratio: Annotated[
        float,
        typer.Option(
            "--near-surface-ratio",
            metavar="RATIO",
            help="Near-surface above this radius over depth.",
        ),
    ] = 0.8,
    padding: Annotated[
        str, _option("--padding", "auto|air|outside", "What a constant border around the scan is.")
    ] = "auto",
    air: Annotated[
        list[str] | None,
        _option("--air", "x,y,z", "A voxel that marks its hollow as the part's shape. Repeatable."),
    ] = None,
    open_pores: Annotated[
        str, _option("--open-pores", "auto|none", "none finds closed pores only. Default: auto.")
    ] = "auto",
    invert: Annotated[
        bool | None,
        typer.Option(
            "--invert/--no-invert",
            help="The metal is dark, or bright. Default: recognised.",
            show_default=False,
        ),
    ] = None,
    labels: Annotated[
        bool, typer.Option("--labels", help="Each value other than 0 is one pore.")
    ] = False,
    shape: Annotated[
        str | None, _option("--shape", "x,y,z", "A raw file's size in voxels.")
    ] = None,
    dtype: Annotated[
        str | None, _option("--dtype", "TYPE", "A raw file's type, such as uint16.")
    ] = None,
    byte_order: Annotated[
        str | None, _option("--byte-order", "little|big", "A raw file's byte order.")
    ] = None,
    dataset: Annotated[
        str | None,
        _option(
            "--dataset", "NAME", "Which array, series or file pattern, where SCAN holds several."
        ),
    ] = None,
    batch: Annotated[
        bool,
        typer.Option("--batch", help="SCAN is a folder of scans: analyse each, and compare them."),
    ] = False,
    slab: Annotated[
        int | None, _option("--slab", "N", "Slices a job. It never changes the result.")
    ] = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
) -> None:
    """Find and measure the pores in a CT scan; with a material, assess them too.

    \b
    Example:
      porosity analyse scan.tif --voxel-size 7um --material en-ac-46200-t6 --out result
    """
    from porosity.cli.output import print_saved, save_and_print
    from porosity.results.describe import describe
    from porosity.results.destination import check_destination

    out, asked = options.out_folder(out, "analyse", scan), options.given_but("scan", "batch")
    asked["air"] = air or []
    if not batch:
        check_destination(out, scan)
        save_and_print(porosity.analyse(scan, **asked), out, no_report)
        return
    comparison = porosity.analyse_batch(scan, out, report=not no_report, **asked)
    print_saved(describe(comparison), out, no_report)
    if failed := [row["name"] for row in comparison.rows if row["status"] != "ok"]:
        raise InputError(f"{', '.join(failed)} could not be analysed; the warnings say why.")
