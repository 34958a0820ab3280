"""The package on a cluster of worker processes."""

import os
import subprocess
import sys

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


@pytest.mark.parametrize("chunks", [(8, 9, 10), ((1, 21, 1), 26, (28, 1))])
@pytest.mark.parametrize(
    "steps", [{}, {"keep": "largest", "fill": True}, {"min_size": 40, "smooth": 1}, {"inside": "below", "median": True}]
)
def test_pieces_are_joined_across_chunks(client, chunks, steps):
    lazy = dask.array.from_array(WAVES, chunks)
    options = {"spacing": (3, 2, 1), "unit": "mm", **steps}
    whole, blocks = isoscope.measure(WAVES, 160.5, **options), isoscope.measure(lazy, 160.5, **options)
    assert (blocks.unit, blocks.cut) == (whole.unit, whole.cut)
    for name in ("pieces", "cavities", "tunnels", "volume", "area", "fraction"):
        assert getattr(blocks, name) == pytest.approx(getattr(whole, name), rel=1e-5), name
    np.testing.assert_array_equal(blocks.table["voxels"], whole.table["voxels"])
    mask = isoscope.mask(lazy, 160.5, **options)
    assert mask.chunks == lazy.chunks
    np.testing.assert_array_equal(mask.compute(), isoscope.mask(WAVES, 160.5, **options))
    meshes = [isoscope.mesh(data, 160.5, **options) for data in (lazy, WAVES)]
    np.testing.assert_allclose(*map(corners, meshes), atol=1e-4)


def test_an_image_and_a_suggestion_work_too(client):
    image = dask.array.from_array(WAVES[5], 7)
    assert isoscope.measure(image, 130.5).volume == pytest.approx(isoscope.measure(WAVES[5], 130.5).volume)
    np.testing.assert_array_equal(isoscope.mask(dask.array.from_array(WAVES, 9)).compute(), isoscope.mask(WAVES))


def test_the_side_counts_in_the_statistics(client):
    whole, blocks = (isoscope.stats(data, inside="below") for data in (WAVES, dask.array.from_array(WAVES, 9)))
    np.testing.assert_allclose(blocks.enclosed_volume, whole.enclosed_volume, rtol=1e-5)


def unreadable(chunk):
    raise KeyError("this chunk is lost")


def test_what_needs_all_samples_is_refused_before_any_chunk_is_read(client, tmp_path):
    lazy = dask.array.from_array(WAVES, 10).map_blocks(unreadable, meta=WAVES[:0])
    with pytest.raises(ValueError, match="split"):
        isoscope.measure(lazy, split=True)
    recipe = tmp_path / "split.isoscope"
    subprocess.run(
        [sys.executable, "-m", "isoscope", "convert", "builtin:head:16", "--split", "-o", recipe], check=True
    )
    with pytest.raises(ValueError, match="all samples at once"):
        isoscope.mask(lazy, recipe=recipe)
    with pytest.raises(KeyError, match="lost"):
        isoscope.mask(lazy, 130.5, keep="largest")


def test_a_worker_that_dies_halfway_costs_only_time(client, tmp_path):
    def die_once(chunk, block_id=None):
        if block_id == (1, 1, 1) and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return chunk

    lazy = dask.array.from_array(WAVES, 10).map_blocks(die_once, meta=WAVES[:0])
    meshes = [isoscope.mesh(data, 130.5, keep="largest") for data in (lazy, WAVES)]
    np.testing.assert_allclose(*map(corners, meshes), atol=1e-4)
    assert (tmp_path / "died").exists()


def test_a_bad_file_costs_only_its_row(client, tmp_path):
    np.save(tmp_path / "good.npy", WAVES)
    (tmp_path / "bad.npy").write_bytes(b"\x93NUMPY")
    paths = [tmp_path / "bad.npy", tmp_path / "good.npy"]
    bad, good = rows = isoscope.cohort(paths, client, isovalue=130.5)
    assert "bad.npy" in bad["error"] and good["volume"] == isoscope.measure(WAVES, 130.5).volume
    assert isoscope.cohort(paths, isovalue=130.5) == rows
