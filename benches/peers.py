"""Times Isoscope beside what a user would script instead, on generated data.

    pip install edt numpy scipy vtk
    cargo build --release && python benches/peers.py [--large]

Isoscope is timed as a whole process and the peers without start-up. A peer that takes minutes is sampled and scaled
up, and one that uses one core is credited with all. --large adds a gigavoxel.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import edt
import numpy as np
import vtk
from numpy.typing import NDArray
from scipy import ndimage, special
from vtk.util import numpy_support

Array = NDArray[Any]
PROGRAM = os.environ.get("ISOSCOPE", str(Path(__file__).parents[1] / "target/release/isoscope"))
CORES = os.cpu_count() or 1
RANDOM = np.random.default_rng(0)


def best_of(runs: int, work: Callable[[], object]) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def isoscope(command: str, simd: str = "") -> None:
    environment = {**os.environ, "ISOSCOPE_SIMD": simd}
    subprocess.run([PROGRAM, *command.split()], check=True, capture_output=True, env=environment)


def report(name: str, command: str, peer: float | None = None, runs: int = 3) -> None:
    widest = best_of(runs, lambda: isoscope(command))
    avx2 = best_of(runs, lambda: isoscope(command, "avx2"))
    against = f"{peer:.2f} s | {peer / widest:.1f}" if peer else " | "
    print(f"| {name} | {widest:.2f} s | {avx2:.2f} s | {against} |", flush=True)


def head(side: int) -> Array:
    """The head phantom as bytes in a cube, with its air at 0, saved as head<side>.npy."""
    isoscope(f"convert builtin:head:{min(side, 512)} -o phantom.npy")
    scaled = np.clip((np.load("phantom.npy") + 950) // 12, 0, 255).astype(np.uint8)
    cube = np.pad(scaled, [(0, 0), (0, 0), (0, len(scaled) - scaled.shape[2])])
    for axis in range(3):
        cube = cube.repeat(side // cube.shape[axis], axis)
    np.save(f"head{side}.npy", cube)
    return cube


def contour_filter(volume: Array) -> Any:
    image = vtk.vtkImageData()
    image.SetDimensions(*reversed(volume.shape))
    image.GetPointData().SetScalars(numpy_support.numpy_to_vtk(volume.reshape(-1), deep=True))
    vtk.vtkSMPTools.SetBackend("STDThread")
    contour = vtk.vtkFlyingEdges3D()
    contour.SetComputeNormals(False)
    contour.SetComputeScalars(False)
    contour.SetInputData(image)
    return contour


def similarity_and_areas() -> None:
    volume = head(256)
    above = volume > 100
    outside = ~above | ndimage.binary_erosion(above, border_value=1)
    bins = RANDOM.integers(0, 128, 64**3).astype(np.uint16)
    distance = best_of(2, lambda: edt.edtsq(outside))
    pair = best_of(20, lambda: special.entr(np.bincount(bins * 128 + bins[::-1]) / bins.size).sum())
    report("Similarity map, 256³", "similarity head256.npy", (255 * distance + 255 * 127 * pair) / CORES)

    contour, mass = contour_filter(volume), vtk.vtkMassProperties()
    mass.SetInputConnection(contour.GetOutputPort())

    def every_fifteenth_area() -> None:
        for level in range(7, 255, 15):
            contour.SetValue(0, level + 0.5)
            mass.Update()

    report("255 areas, 256³", "stats head256.npy --only area", 15 * best_of(1, every_fifteenth_area))


def counts_and_mesh() -> None:
    volume = head(512)
    histogram = best_of(2, lambda: np.histogram(volume, bins=256, range=(0, 256))) / CORES
    names = "histogram,interval_volume,active_cells,weighted_cells"
    report("Four count statistics, 512³", f"stats head512.npy --only {names}", histogram)

    contour, writer = contour_filter(volume), vtk.vtkPLYWriter()
    writer.SetInputConnection(contour.GetOutputPort())
    writer.SetFileName("theirs.ply")
    contour.SetValue(0, 120.5)
    mesh = best_of(2, lambda: (contour.Modified(), writer.Write()))
    report("Mesh to PLY, 512³", "mesh head512.npy --isovalue 120.5 --open -o ours.ply", mesh)


def entropy() -> None:
    mean = 40 * ndimage.gaussian_filter(RANDOM.standard_normal((160,) * 3, np.float32), 4)
    members = mean + 0.4 * RANDOM.standard_normal((12, *mean.shape), np.float32)
    small = members[:, :48, :48, :48]
    np.save("members.npy", members)
    np.save("few.npy", small)

    def at_corners(field: Array) -> list[Array]:
        ends = (slice(None, -1), slice(1, None))
        return [field[z, y, x] for z in ends for y in ends for x in ends]

    def independent() -> None:
        loaded = np.load("members.npy")
        above = special.ndtr(loaded.mean(0) / loaded.std(0, ddof=1))
        np.save("theirs.npy", sum(at_corners(special.entr(above) + special.entr(1 - above))))

    centre, counts = small.mean(0), np.zeros((47**3, 256), np.uint16)
    spread = (small - centre) / np.float32(11**0.5)

    def one_draw() -> None:
        above = centre + np.tensordot(RANDOM.standard_normal(12, np.float32), spread, 1) >= 0
        cases = sum(corner.astype(np.uint8) << bit for bit, corner in enumerate(at_corners(above)))
        counts[np.arange(len(counts)), np.ravel(cases)] += 1

    command = "uncertainty {} --isovalue 0 -o ours.npy"
    report("Entropy, 12 × 160³", command.format("members.npy"), best_of(3, independent) / CORES)
    sampled = 500 * best_of(10, one_draw) / CORES
    report("Monte Carlo entropy, 12 × 48³", command.format("few.npy --model multivariate"), sampled)


def peak_megabytes(command: str) -> int:
    """Measured from a fresh interpreter: a child would be charged with this one's own peak."""
    script = "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    output = subprocess.check_output([sys.executable, "-c", script, PROGRAM, *command.split()])
    return int(output.split()[-1]) >> (20 if sys.platform == "darwin" else 10)


def without_peers() -> None:
    isoscope("convert builtin:head:512 -o phantom.npy")
    scan = np.load("phantom.npy")[100:461]
    np.save("scan.npy", np.pad(scan, [(0, 0), (0, 0), (0, 512 - scan.shape[2])], mode="reflect"))
    report("Similarity map, noisy 512 × 512 × 361, 16 bits", "similarity scan.npy", runs=1)
    np.save("tensors.npy", ndimage.gaussian_filter(RANDOM.standard_normal((1001, 1001, 3)), (3, 3, 0)))
    report("Anisotropy, 2 million triangles", "anisotropy tensors.npy", runs=2)
    commands = ["similarity head256.npy", "anisotropy tensors.npy"]
    if "--large" in sys.argv:
        head(1024)
        commands += ["stats head1024.npy", "similarity head1024.npy"]
    for command in commands:
        start = time.perf_counter()
        print(f"{command}: {peak_megabytes(command)} MB at peak, {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print("| Work | Isoscope | With AVX2 only | Peer | Times faster |\n|---|---|---|---|---|")
        for benchmark in (similarity_and_areas, counts_and_mesh, entropy, without_peers):
            benchmark()
