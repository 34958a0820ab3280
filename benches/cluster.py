"""Times the block functions on one and on two Dask workers, and says how many bytes a block sends."""

import os
import time
from collections.abc import Callable
from typing import Any

import dask.array
import isoscope
import numpy as np
from distributed import Client, LocalCluster
from isoscope._blocks import Blocks
from numpy.typing import NDArray

SIDE = 512
CHUNK = 256
ISOVALUE = 127.5
WORK: dict[str, Callable[[Any], object]] = {
    "stats": isoscope.stats,
    "mesh": lambda array: isoscope.mesh(array, ISOVALUE),
    "measure": lambda array: isoscope.measure(array, ISOVALUE),
    "measure with keep": lambda array: isoscope.measure(array, ISOVALUE, keep="largest"),
}


def balls(chunk: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """One ball with a soft edge in each chunk."""
    z, y, x = (np.arange(size, dtype=np.float32) - size / 2 for size in chunk.shape)
    distance = np.sqrt(z[:, None, None] ** 2 + y[:, None] ** 2 + x**2)
    return np.asarray((128 + 40 * (100 - distance)).clip(0, 255), np.uint8)


def main() -> None:
    # Each worker stands for a machine of one core.
    os.environ["RAYON_NUM_THREADS"] = "1"
    lazy = dask.array.zeros((SIDE,) * 3, dtype=np.uint8, chunks=CHUNK).map_blocks(balls, dtype=np.uint8)
    for workers in (1, 2):
        cluster = LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        with cluster, Client(cluster) as client:
            held = client.persist(lazy)
            isoscope.stats(held, only=["histogram"])
            for name, work in WORK.items():
                started = time.perf_counter()
                work(held)
                print(f"{workers} workers, {name}: {time.perf_counter() - started:.2f} s")
    one = Blocks(lazy[:CHUNK, :CHUNK, :CHUNK], {})
    plan = one._recipe(ISOVALUE).plan(one.whole)
    print("census:", len(one.chunks.summed("census").compute()), "bytes")
    print("tally:", len(one.chunks.summed("tally", one.overview().levels(), []).compute()), "bytes")
    print("surface:", len(one.chunks.surface(plan)), "bytes")
    print("survey:", len(one.chunks.survey(plan)[0]), "bytes")


if __name__ == "__main__":
    main()
