"""`porosity.analyse` with default settings on public scans, beside a plain Otsu script.

    python benchmarks/real_scans.py FOLDER

FOLDER holds the data sets that docs/accuracy.md names. Sizes are in voxels.
"""

import math
import sys
from pathlib import Path

import numpy as np
import tifffile
from baselines import FEWEST_VOXELS, SMOOTHING_VOXELS
from scipy import ndimage
from skimage.filters import threshold_otsu

import porosity
from porosity.ct.readers import open_scan

SCANS = (
    "engine-casting/engine.nii.gz",
    "cocr-slices/crop.tif",
    "cocr-slices/sample2.tif",
    "cast-iron-micrograph/cast_iron.jpg",
    "sandstone-slice/Sandstone_Versa0180_image.tif",
    "cement-ct/cement_128x128x128.tif",
)
LARGE_PIXELS = 30


def by_script(file):
    """The labels of its pores, and the part's voxels. What reaches the border is air."""
    volume = open_scan(file).volume
    grey = np.squeeze(volume.read(0, volume.shape[0])).astype(np.float32)
    smooth = ndimage.gaussian_filter(grey, SMOOTHING_VOXELS)
    labels, count = ndimage.label(smooth < threshold_otsu(smooth), np.ones((3,) * grey.ndim))
    is_air = np.zeros(count + 1, bool)
    for axis in range(grey.ndim):
        is_air[labels.take([0, -1], axis)] = True
    is_air[0] = False
    is_pore = ~is_air & (np.bincount(labels.ravel()) >= FEWEST_VOXELS)
    return labels * is_pore[labels], int((~is_air[labels]).sum())


def script_cells(file):
    labels, part = by_script(file)
    areas = [
        (labels[box] == number).reshape(-1, *labels[box].shape[-2:]).any(axis=0).sum()
        for number, box in enumerate(ndimage.find_objects(labels), 1)
        if box
    ]
    return cells(len(areas), 100 * np.count_nonzero(labels) / part, math.sqrt(max(areas or [0])))


def our_cells(found):
    section = found.provenance.get("section")
    percent = section["area_porosity_percent"] if section else found.porosity_percent
    return cells(len(found), percent, max(found.table["sqrt_area_um"], default=0))


def cells(count, percent, largest):
    return f"{count:,}", f"{percent:.2f}", f"{largest:.1f}"


def matches(own, other):
    """How many bodies of ``own`` are large, and how many of those meet ``other``."""
    labels, _ = ndimage.label(own, np.ones((3, 3)))
    large = np.bincount(labels.ravel())[1:] >= LARGE_PIXELS
    return np.array(
        [large.sum(), (np.bincount(labels.ravel(), other.ravel())[1:] > 0)[large].sum()]
    )


def main():
    folder = Path(sys.argv[1])
    print(
        "| Scan | Pores | % | Largest | Undecided | Part | Reliable | Otsu: pores | % | largest |"
    )
    for name in SCANS:
        found = porosity.analyse(folder / name, voxel_size="1um")
        facts = found.provenance
        part = f"{1e9 * found.specimen_volume_mm3:,.0f}" if found.specimen_volume_mm3 else "–"
        said = len(facts["undecided"]), part, facts["segmentation"]["reliable"]
        print(
            "|", *(f"{c} |" for c in (name, *our_cells(found), *said, *script_cells(folder / name)))
        )
    totals = {"porosity": np.zeros(4, int), "Otsu": np.zeros(4, int)}
    for file in sorted(folder.glob("mortar-slices/*_mask-void.tif")):
        marked, scan = (
            tifffile.imread(file) > 0,
            file.with_name(file.name.replace("_mask-void", "")),
        )
        ours = porosity.analyse(scan, voxel_size="1um").arrays["preview_0"][1] > 127
        for method, pores in (("porosity", ours), ("Otsu", by_script(scan)[0] > 0)):
            totals[method] += np.r_[matches(marked, pores), matches(pores, marked)]
    for method, (marked, found, own, true) in totals.items():
        print(f"Mortar, {method}: {found} of {marked} marked voids; {own - true} of {own} false")


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")
    main()
