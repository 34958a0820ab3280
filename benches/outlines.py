"""Scores Isoscope's objects against published outlines, beside a scikit-image script.

    pip install numpy scikit-image scipy SimpleITK
    cargo build --release && python benches/outlines.py FOLDER

FOLDER/cases.json lists the cases. Each names its scan as `file`, its outlines as `mask`, and under `tests` what those can
judge: `first`, `listed`, `point` or `count`. Each scan counts once in each mean.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import SimpleITK
from numpy.typing import NDArray
from scipy import ndimage
from skimage import feature, filters, segmentation

Array = NDArray[Any]
Voxel = tuple[int, ...]
PROGRAM = os.environ.get("ISOSCOPE", str(Path(__file__).parents[1] / "target/release/isoscope"))
MOST_SUGGESTIONS = 6
CLICKS = 5
SMALLEST_CLICKED = 30


@dataclass
class Scan:
    path: Path
    values: Array
    spacing: Array

    @staticmethod
    def read(path: Path) -> "Scan":
        image = SimpleITK.ReadImage(str(path))
        return Scan(path, SimpleITK.GetArrayFromImage(image), np.array(image.GetSpacing())[::-1])


class Isoscope:
    def __init__(self, scan: Scan) -> None:
        self.scan = scan

    def mask(self, *options: str) -> Array:
        """A refusal gives an empty mask."""
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "mask.npy")
            subprocess.run([PROGRAM, "mask", self.scan.path, *options, "-o", output], capture_output=True, check=False)
            mask: Array = np.load(output) if output.exists() else np.zeros(self.scan.values.shape, int)
            return mask.reshape(self.scan.values.shape)

    def suggestions(self) -> list[Array]:
        return [self.mask("--suggestion", str(rank + 1)) for rank in range(MOST_SUGGESTIONS)]

    def clicked(self, voxel: Voxel) -> Array:
        x_first = [*reversed(voxel), 0][:3]
        return self.mask("--at", ",".join(map(str, x_first)))

    def numbered(self) -> Array:
        return self.mask("--split", "--numbered")


class BlurAndOtsu:
    def __init__(self, scan: Scan) -> None:
        self.steps = scan.spacing / scan.spacing.min()
        self.blurred = ndimage.gaussian_filter(scan.values.astype(np.float32), 1.5 / self.steps)
        self.foreground = self.minority(filters.threshold_otsu(self.blurred))

    def minority(self, level: float) -> Array:
        bright: Array = self.blurred > level
        return ~bright if bright.mean() >= 0.5 else bright

    def suggestions(self) -> list[Array]:
        levels = filters.threshold_multiotsu(self.blurred, classes=4)
        return [self.foreground] + [self.minority(level) for level in levels]

    def clicked(self, voxel: Voxel) -> Array:
        pieces, _ = ndimage.label(self.foreground == self.foreground[voxel])
        return np.asarray(pieces == pieces[voxel])

    def numbered(self) -> Array:
        filled = ndimage.binary_fill_holes(self.foreground)
        depth = ndimage.gaussian_filter(ndimage.distance_transform_edt(filled, self.steps), 1 / self.steps)
        seeds = np.zeros(filled.shape, int)
        for number, peak in enumerate(feature.peak_local_max(depth, 5, 1.5, exclude_border=False)):
            seeds[tuple(peak)] = number + 1
        return np.asarray(segmentation.watershed(-depth, seeds, mask=filled))


def dice(found: Array, outlined: Array) -> float:
    both = np.count_nonzero((found > 0) & (outlined > 0))
    return float(2 * both / (np.count_nonzero(found) + np.count_nonzero(outlined)))


def f1(found: Array, outlined: Array) -> float:
    """Two objects match if they share more than half of their union."""
    our_sizes = np.bincount(found.ravel())
    their_numbers = np.unique(outlined[outlined > 0])
    matches = 0
    for number in their_numbers:
        covering = found[outlined == number]
        shared = np.bincount(covering, minlength=len(our_sizes))
        union = our_sizes + covering.size - shared
        matches += int(np.any(2 * shared[1:] > union[1:]))
    return float(2 * matches / (np.count_nonzero(our_sizes[1:]) + len(their_numbers)))


def clicks(outlines: Scan) -> list[tuple[Voxel, Array]]:
    """Some of the larger outlined objects, each with its deepest voxel."""
    labels = outlines.values.astype(int)
    if labels.max() == 1:
        labels, _ = ndimage.label(labels)
    sizes = np.bincount(labels.ravel())
    sizes[0] = 0
    large = np.flatnonzero(sizes >= max(SMALLEST_CLICKED, float(np.median(sizes[sizes > 0])) / 2))
    chosen = sorted({large[int(place)] for place in np.linspace(0, len(large) - 1, CLICKS)})
    found = []
    for number in chosen:
        solid = labels == number
        depth = ndimage.distance_transform_edt(np.pad(solid, 1), outlines.spacing)
        deepest = np.unravel_index(depth.argmax(), depth.shape)
        found.append((tuple(int(index) - 1 for index in deepest), solid))
    return found


def scored(test: str, tool: Isoscope | BlurAndOtsu, outlines: Scan) -> float:
    if test == "first":
        return dice(tool.suggestions()[0], outlines.values)
    if test == "listed":
        return max(dice(mask, outlines.values) for mask in tool.suggestions())
    if test == "point":
        return float(np.mean([dice(tool.clicked(voxel), solid) for voxel, solid in clicks(outlines)]))
    return f1(tool.numbered().astype(int), outlines.values)


def main(folder: Path) -> None:
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    for make in (Isoscope, BlurAndOtsu):
        scores: dict[str, list[float]] = {"first": [], "listed": [], "point": [], "count": []}
        for case in cases:
            tool = make(Scan.read(folder / case["file"]))
            outlines = Scan.read(folder / case["mask"])
            for test in case["tests"]:
                scores[test].append(scored(test, tool, outlines))
        print(make.__name__, *(f"{test} {np.mean(values):.3f}" for test, values in scores.items() if values))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
