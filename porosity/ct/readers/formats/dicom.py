"""A DICOM series: one file a slice, or one file with many frames."""

from collections import defaultdict
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from porosity._errors import InputError
from porosity._notes import Note
from porosity._wording import listed
from porosity.ct.readers.checks import checked_shape, shear_warnings
from porosity.ct.readers.decoding.composed import StackedVolume, rescaled
from porosity.ct.readers.decoding.polarity import ShownVolume, shades_or_labels
from porosity.ct.readers.formats.dicom_frames import Frame, read_frames
from porosity.ct.readers.voxel_size import VoxelSize, make_scan, stated_size
from porosity.ct.voxels.volume import Scan

_GAP = 1.5  # times the usual distance between slices
_UNEVEN = 0.3  # of that distance: positions are rounded, but not by more


def open_dicom_folder(folder: Path, files: list[Path], dataset: str | None) -> Scan:
    """``dataset`` is the series number, where the folder holds several."""
    series: dict[str, list[Frame]] = defaultdict(list)
    for file in files:
        frames = read_frames(file)
        if not frames and file.stat().st_size < 256:
            raise InputError(f"{file} is cut short. Copy or export it again.")
        for frame in frames:
            series[frame.series].append(frame)
    found = list(series.values())
    if not found:
        raise InputError(f"{folder} holds no DICOM image. Give the folder with the slices.")
    # Single images beside a stack are previews; with nothing else, they are a carelessly named one.
    stacks = [frames for frames in found if len(frames) > 1] or [[f for (f,) in found]]
    numbers = [frames[0].series_number for frames in stacks]
    if len(set(numbers) - {""}) < len(stacks):
        numbers = [str(number + 1) for number in range(len(stacks))]
    if dataset in numbers or (dataset is None and len(stacks) == 1):
        return _open_series(folder, stacks[numbers.index(dataset) if dataset else 0])
    choices = listed(
        f"{n} ({len(frames)} slices)" for n, frames in zip(numbers, stacks, strict=True)
    )
    raise InputError(f"{folder} holds the series {choices}. Give --dataset with the number of one.")


def open_dicom_file(path: Path, siblings: list[Path]) -> Scan:
    """One slice stands for its whole series."""
    frames = read_frames(path)
    if not frames:
        raise InputError(f"{path} holds no DICOM image. Give the folder with the slices.")
    if len(frames) == 1 and frames[0].series:
        for file in siblings:
            # A damaged file may be of another series. If not, it shows as a gap.
            with suppress(InputError):
                if not file.samefile(path):
                    frames += [f for f in read_frames(file) if f.series == frames[0].series]
    return _open_series(path.parent if frames[0].pixels.index is None else path, frames)


def _open_series(place: Path, frames: list[Frame]) -> Scan:
    first = frames[0]
    for frame in frames:
        if frame.pixels.shape != first.pixels.shape or not all(
            len(a) == len(b) and np.allclose(a, b, rtol=1e-3, atol=tolerance)
            for a, b, tolerance in (
                (frame.pixel_mm, first.pixel_mm, 0),
                (frame.orientation, first.orientation, 1e-3),
            )
        ):
            raise InputError(
                f"{first.name} and {frame.name} in {place} differ in size, pixel spacing or "
                "direction. Keep one stack of slices in the folder."
            )
    notes: list[str] = []
    warnings: list[str] = []
    step: float | None
    if len(frames) > 1 and len({f.position for f in frames}) > 1:
        frames, step, warnings = _by_position(place, frames)
        source = "the DICOM pixel spacing and slice positions"
    else:
        frames, step = _by_number(place, frames), first.step_mm
        source = "the DICOM pixel spacing and slice spacing"
        if len(frames) > 1:
            notes.append(
                Note.assumption(
                    "dicom-order",
                    "The DICOM slices have no positions, and are ordered by their numbers.",
                )
            )
    parts = [rescaled(f.pixels, f.slope, f.intercept) for f in frames]
    # Rescaled values are physical ones, such as Hounsfield units, however they are to be shown.
    if all(f.inverted and (f.slope, f.intercept) == (1, 0) for f in frames):
        parts, polarity = shades_or_labels([ShownVolume(f.pixels, f.bits) for f in frames])
        notes += polarity
    elif first.inverted:
        text = "The DICOM images are MONOCHROME1. Their rescaled values are used as they are."
        notes.append(Note.assumption("dicom-monochrome1", text))
    volume = StackedVolume(tuple(parts))
    checked_shape(place, volume.shape, volume.dtype)
    size = VoxelSize(source="the DICOM files give no pixel spacing")
    if len(first.pixel_mm) == 2:
        size = stated_size([*first.pixel_mm, step or None], "mm", source)
    return make_scan(volume, "DICOM", size, notes, warnings)


def _by_position(place: Path, frames: list[Frame]) -> tuple[list[Frame], float, list[str]]:
    for frame in frames:
        if len(frame.position) != 3 or not np.isfinite(frame.position).all():
            raise InputError(f"{frame.name} in {place} has no position. Export the series again.")
    orientation = frames[0].orientation
    plane = np.reshape(orientation if len(orientation) == 6 else (1, 0, 0, 0, 1, 0), (2, 3))
    normal = np.cross(*plane)
    if not abs(np.linalg.norm(normal) - 1) < 0.01:
        raise InputError(f"The slices in {place} have no valid orientation. Export them again.")
    frames = sorted(frames, key=lambda frame: float(normal @ frame.position))
    heights = np.array([normal @ frame.position for frame in frames])
    steps = np.diff(heights)
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    for index in np.flatnonzero(steps <= 0.01 * usual)[:1]:
        raise InputError(
            f"{frames[index].name} and {frames[index + 1].name} in {place} lie at the same "
            "position. Remove the copy, or export the positions with more decimals."
        )
    if gaps := [
        f"{round(steps[i] / usual) - 1} between {frames[i].name} and {frames[i + 1].name} "
        f"({heights[i]:g} to {heights[i + 1]:g} mm)"
        for i in np.flatnonzero(steps > _GAP * usual)
    ]:
        raise InputError(
            f"Slices are missing in {place}, leaving a gap: {listed(gaps, 4)}. Restore them, or "
            "keep only an unbroken run of slices."
        )
    step = float(steps.mean())
    if np.abs(heights - heights[0] - step * np.arange(len(frames))).max() > _UNEVEN * step:
        raise InputError(
            f"The slices in {place} are unevenly spaced, {steps.min():g} to {steps.max():g} mm "
            "apart. Resample the scan to even steps."
        )
    travel = np.subtract(frames[-1].position, frames[0].position)
    return frames, step, shear_warnings(np.vstack([plane, travel]))


def _by_number(place: Path, frames: list[Frame]) -> list[Frame]:
    frames = sorted(frames, key=lambda frame: frame.instance or 0)
    for before, after in pairwise(frames):
        if before.instance is None or after.instance != before.instance + 1:
            raise InputError(
                f"The slices in {place} have no positions, and their numbers jump from "
                f"{before.instance} ({before.name}) to {after.instance} ({after.name}). Restore "
                "the missing slices, or export the series again."
            )
    return frames
