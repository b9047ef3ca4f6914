"""The frames of one DICOM file: where each lies, and its pixels."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from pydicom import uid

from porosity._reading import reading
from porosity.ct.readers.checks import Shape, check_holds, checked_shape
from porosity.ct.readers.decoding.colour import grey_of

# pydicom needs further plug-ins for these; imagecodecs is installed anyway.
_OWN_DECODERS = {
    uid.JPEGLossless: "jpegsof3_decode",
    uid.JPEGLosslessSV1: "jpegsof3_decode",
    uid.JPEGLSLossless: "jpegls_decode",
    uid.JPEGLSNearLossless: "jpegls_decode",
}

# It warns of every value that bends the standard, as most scanners' do.
warnings.filterwarnings("ignore", module="pydicom")


@dataclass(frozen=True)
class FramePixels:
    """One frame as a volume of one slice. ``index`` is None in a file with a single frame."""

    path: Path
    index: int | None
    shape: Shape
    dtype: np.dtype

    def read(self, start: int, stop: int) -> np.ndarray:
        with reading(self.path, "DICOM"):
            dataset = _dataset(self.path, defer_size=2**16)
            syntax = dataset.file_meta.TransferSyntaxUID
            if syntax in _OWN_DECODERS:
                pixels = self._decoded(dataset, _OWN_DECODERS[syntax])
            else:
                # From the file, one frame of many is read alone.
                whole = self.index is None or syntax.is_deflated
                pixels = pydicom.pixels.pixel_array(
                    dataset if whole else self.path, index=self.index
                )
            if pixels.ndim == 3:
                pixels = grey_of(pixels, self.path, False)
            return pixels.astype(self.dtype, copy=False).reshape(self.shape)[start:stop]

    def _decoded(self, dataset: Any, decoder: str) -> np.ndarray:
        import imagecodecs

        count = int(dataset.get("NumberOfFrames") or 1)
        data = pydicom.encaps.get_frame(dataset.PixelData, self.index or 0, number_of_frames=count)
        pixels = getattr(imagecodecs, decoder)(data).astype(self.dtype)
        unused = 8 * self.dtype.itemsize - int(dataset.BitsStored)
        return pixels << unused >> unused  # extends the sign


@dataclass(frozen=True)
class Frame:
    """Lengths are in mm. ``pixel_mm`` is (x, y); ``step_mm`` is the stated slice distance."""

    pixels: FramePixels
    series: str
    series_number: str
    instance: int | None
    position: tuple[float, ...]
    orientation: tuple[float, ...]
    pixel_mm: tuple[float, ...]
    step_mm: float | None
    slope: float
    intercept: float
    inverted: bool
    bits: int

    @property
    def name(self) -> str:
        index = self.pixels.index
        return self.pixels.path.name + ("" if index is None else f" frame {index + 1}")


def read_frames(path: Path) -> list[Frame]:
    """No frames for a directory file, a report or a scout view."""
    with reading(path, "DICOM"):
        dataset = _dataset(path, stop_before_pixels=True)
        if "Rows" not in dataset or "LOCALIZER" in (dataset.get("ImageType") or ()):
            return []
        bits, count = int(dataset.BitsAllocated), int(dataset.get("NumberOfFrames") or 1)
        kind = {None: "f", 0: "u", 1: "i"}[dataset.get("PixelRepresentation")]
        dtype = np.dtype(f"{kind}{max(bits // 8, 1)}")
        _, height, width = checked_shape(path, (count, dataset.Rows, dataset.Columns), dtype)
        syntax = dataset.file_meta.TransferSyntaxUID
        if not (syntax.is_compressed or syntax.is_deflated):
            check_holds(path, count * height * width * bits // 8)
        return [
            _frame(
                dataset,
                index,
                FramePixels(
                    path.absolute(), index if count > 1 else None, (1, height, width), dtype
                ),
            )
            for index in range(count)
        ]


def _frame(dataset: Any, index: int, pixels: FramePixels) -> Frame:
    # Enhanced files keep each value in a functional group of the frame, or of all frames.
    groups = [
        *dataset.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1],
        *dataset.get("SharedFunctionalGroupsSequence", []),
    ]

    def numbers(sequence: str, keyword: str, own: bool = False) -> tuple[float, ...]:
        holders = [group.get(sequence)[0] for group in groups if group.get(sequence)]
        for holder in holders if own and pixels.index is not None else [*holders, dataset]:
            if holder.get(keyword) not in (None, ""):
                return tuple(np.ravel(holder.get(keyword)).astype(float).tolist())
        return ()

    measures, rescale = "PixelMeasuresSequence", "PixelValueTransformationSequence"
    step = numbers(measures, "SpacingBetweenSlices") or numbers(measures, "SliceThickness")
    instance = dataset.get("InstanceNumber") if pixels.index is None else index
    return Frame(
        pixels,
        series=str(dataset.get("SeriesInstanceUID", "")),
        series_number=str(dataset.get("SeriesNumber") or ""),
        instance=None if instance in (None, "") else int(instance),
        position=numbers("PlanePositionSequence", "ImagePositionPatient", own=True),
        orientation=numbers("PlaneOrientationSequence", "ImageOrientationPatient"),
        pixel_mm=numbers(measures, "PixelSpacing")[::-1],  # stored as between rows, then columns
        step_mm=step[0] if step else None,
        slope=(numbers(rescale, "RescaleSlope") or (1.0,))[0],
        intercept=(numbers(rescale, "RescaleIntercept") or (0.0,))[0],
        inverted=dataset.get("PhotometricInterpretation") == "MONOCHROME1",
        bits=min(int(dataset.get("BitsStored") or 64), 8 * pixels.dtype.itemsize),
    )


def _dataset(path: Path, **options: Any) -> Any:
    dataset = pydicom.dcmread(path, force=True, **options)
    if "TransferSyntaxUID" not in dataset.file_meta:
        dataset.file_meta.TransferSyntaxUID = uid.ImplicitVRLittleEndian
    return dataset
