"""A scan in; its pores out, and with a material their verdict and reliability."""

from os import PathLike
from pathlib import Path
from typing import Any, overload

import numpy as np

from porosity._errors import InputError, WrongKind
from porosity._progress import announce
from porosity._public import passing_on, public
from porosity._units import volume_mm3
from porosity.ct import analysis
from porosity.ct.batch import scans_in
from porosity.ct.voxels.roi import roi_text
from porosity.defects.population import Population
from porosity.fatigue.assessment import assess_defects, check_settings
from porosity.fatigue.material import Material, MaterialSource, as_material
from porosity.reliability.scan_assessment import ScanAssessment, with_reliability
from porosity.report.comparison_table import Comparison
from porosity.results.comparing import summary_of
from porosity.results.destination import check_destination
from porosity.results.run import Run, current_run, running, running_from_python
from porosity.results.saving import write_result

Scan = str | PathLike[str] | np.ndarray


@overload
def analyse(scan: Scan, *, material: None = None, **measuring: Any) -> Population: ...
@overload
def analyse(scan: Scan, *, material: MaterialSource, **measuring: Any) -> ScanAssessment: ...
@public("analyse", "scan")
@passing_on(analysis.analyse, roi=str | tuple[slice, ...] | None)
def analyse(
    scan: Scan,
    *,
    material: MaterialSource | None = None,
    stress_ratio: float = -1.0,
    stress_range_mpa: str | float | None = None,
    safety_factor: float = 1.0,
    volume: str | None = None,
    **measuring: Any,
) -> Population | ScanAssessment:
    """Find and measure the pores in a CT scan; with a material, assess them too.

    ``roi`` may also be slices in an array's order, such as ``numpy.s_[0:50, :, 10:90]``.

    Parameters
    ----------
    {passed}
    material, stress_ratio, stress_range_mpa, safety_factor
        As for :func:`assess`.
    volume
        The part's stressed volume, such as ``"647mm3"``, for the reliability. By default that of
        one scanned part.

    Returns
    -------
    Population or ScanAssessment
        Without a material, the pores. With one, their assessment: it holds them as ``pores``,
        and the weakest link as ``reliability``.

    References
    ----------
    docs/scans.md describes the segmentation and the deconvolution of the PSF, and
    docs/accuracy.md what they achieve.

    Examples
    --------
    >>> import porosity
    >>> grey = porosity.simulate_scan("bar", voxels=64, pores=3, radius_voxels=(3, 4)).read()
    >>> len(porosity.analyse(grey, voxel_size="10um"))
    3
    >>> porosity.analyse(grey, voxel_size="10um", material="g21mn5", stress_range="50MPa").verdict
    'accept'
    """
    stress = None if stress_range_mpa is None else float(stress_range_mpa)
    metal = _checked_material(material, stress_ratio, stress, safety_factor, volume)
    if not isinstance(scan, str | PathLike | np.ndarray):
        raise WrongKind(f"A {type(scan).__name__} is no scan. Give a path, or an array (z, y, x).")
    if "roi" in measuring:
        measuring["roi"] = roi_text(measuring["roi"])
    pores = analysis.analyse(scan, **measuring)
    if metal is None:
        return pores
    assessment = assess_defects(
        pores,
        metal,
        stress_ratio=stress_ratio,
        stress_range_mpa=stress,
        safety_factor=safety_factor,
    )
    return with_reliability(assessment, volume)


@public("analyse", "folder")
def analyse_batch(
    folder: str | PathLike[str], out: str | PathLike[str], *, report: bool = True, **options: Any
) -> Comparison:
    """Analyse each scan in a folder, and compare them. A scan that fails does not end the rest.

    Parameters
    ----------
    folder
        Holds volume files, or folders of slices.
    out
        Receives a result folder for each scan as it is done, and then the comparison.
    report
        Whether each gets a ``report.html``.
    options
        Those of :func:`analyse`, for every scan.

    Returns
    -------
    Comparison
        One row a scan. Its ``status`` is ``"ok"``, or says why the scan failed.

    References
    ----------
    docs/commands.md describes batches.

    Examples
    --------
    >>> import porosity
    >>> for seed in (1, 2):
    ...     phantom = porosity.simulate_scan(voxels=48, pores=seed, radius_voxels=3, seed=seed)
    ...     phantom.write_tiff(f"scans/bar-{seed}.tif")
    >>> porosity.analyse_batch("scans", "results", report=False).table["pore_count"].tolist()
    [1, 2]
    """
    folder, out = Path(folder), Path(out)
    with running_from_python():
        check_destination(out, folder)
        scans, run = scans_in(folder, out), current_run()
        summaries, failures = {}, {}
        for number, (name, scan) in enumerate(scans.items(), 1):
            announce(f"Scan {number} of {len(scans)}: {scan.name}")
            try:
                with running(Run(run.command, {**run.options, "scan": scan, "batch": False})):
                    check_destination(out / name, scan)
                    write_result(analyse(scan, **options), out / name, report=report)
                summaries[name] = summary_of(out / name)
            except (InputError, OSError) as error:
                failures[name] = str(error)
        if not summaries:
            first = next(iter(failures.values()))
            raise InputError(f"No scan in {folder} could be analysed. {first}")
        comparison = Comparison.of(summaries, failures)
        write_result(comparison, out, report=report)
    return comparison


def _checked_material(
    material: MaterialSource | None,
    stress_ratio: float,
    stress_range_mpa: float | None,
    safety_factor: float,
    volume: str | None,
) -> Material | None:
    """Refuse a bad load before the long work on the scan."""
    if volume is not None:
        volume_mm3(volume, "--volume")
    if material is not None:
        metal = as_material(material)
        check_settings(metal, stress_ratio, stress_range_mpa, safety_factor)
        return metal
    if stress_range_mpa is not None or volume is not None or safety_factor != 1:
        raise InputError(
            "--stress-range, --safety-factor and --volume need a material. Give --material too."
        )
    return None
