"""The package on a cluster of worker processes."""

import os

import dask.array
import isoscope
import numpy as np
import pytest
from distributed import Client, LocalCluster

Z, Y, X = np.indices((23, 26, 29))
WAVES = (120 + 40 * (np.sin(X / 3) + np.sin(Y / 2.5) + np.cos(Z / 4))).astype(np.uint8)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def corners(mesh):
    """Every triangle's centre, in an order that does not depend on the mesh's."""
    return np.sort(mesh.vertices[mesh.faces].mean(axis=1), axis=0)


@pytest.mark.parametrize("chunks", [(8, 9, 10), ((1, 21, 1), 26, (28, 1))])
def test_blocks_give_what_memory_gives(client, chunks):
    lazy = dask.array.from_array(WAVES, chunks)
    options = {"spacing": (3, 2, 1)}
    for name, values in isoscope.stats(WAVES, **options).to_dict().items():
        if name in ("levels", "histogram", "interval_volume", "area", "gradient_histogram", "enclosed_volume"):
            np.testing.assert_allclose(getattr(isoscope.stats(lazy, only=name, **options), name), values, rtol=1e-4)
    whole, welded = isoscope.mesh(WAVES, 130.5, **options), isoscope.mesh(lazy, 130.5, **options)
    assert len(welded.vertices) == len(whole.vertices)
    np.testing.assert_allclose(corners(welded), corners(whole), atol=1e-4)
    np.testing.assert_array_equal(isoscope.mask(lazy, 130.5, inside="below").compute(), WAVES < 130.5)
    assert isoscope.suggest(lazy) == isoscope.suggest(WAVES)


def test_what_needs_all_samples_is_refused(client):
    with pytest.raises(ValueError, match="keep"):
        isoscope.mesh(dask.array.from_array(WAVES), 130.5, keep="largest")


def test_a_worker_that_dies_halfway_costs_only_time(client, tmp_path):
    def die_once(chunk, block_id=None):
        if block_id == (1, 1, 1) and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return chunk

    lazy = dask.array.from_array(WAVES, 10).map_blocks(die_once, meta=WAVES[:0])
    np.testing.assert_allclose(corners(isoscope.mesh(lazy, 130.5)), corners(isoscope.mesh(WAVES, 130.5)), atol=1e-4)
    assert (tmp_path / "died").exists()


def test_a_bad_file_costs_only_its_row(client, tmp_path):
    np.save(tmp_path / "good.npy", WAVES)
    (tmp_path / "bad.npy").write_bytes(b"\x93NUMPY")
    paths = [tmp_path / "bad.npy", tmp_path / "good.npy"]
    bad, good = rows = isoscope.cohort(paths, client, isovalue=130.5)
    assert "bad.npy" in bad["error"] and good["volume"] == isoscope.measure(WAVES, 130.5).volume
    assert isoscope.cohort(paths, isovalue=130.5) == rows
