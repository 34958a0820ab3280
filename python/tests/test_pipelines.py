"""The package among NumPy's habits, xarray, pandas and other processes."""

import pickle
import subprocess
import sys

import dask.array
import isoscope
import numpy as np
import pandas
import pytest
import xarray

BALL = (10 - np.linalg.norm(np.indices((28, 30, 32)).T - [13.3, 14.2, 15.1], axis=-1).T).astype(np.float32)
VOLUME = isoscope.measure(BALL, 0).volume

FORKING = """
import multiprocessing, sys
import dask.array, isoscope, numpy

def work(_):
    array = numpy.load(sys.argv[1])
    isoscope.mesh(array, 0).save(sys.argv[1] + ".stl")
    with dask.config.set(scheduler="synchronous"):
        return isoscope.measure(array, 0).volume, isoscope.measure(dask.array.from_array(array, 16), 0).volume

first = work(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(work, [0]).get(60) == first
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_forked_process_works_after_its_parent_has(tmp_path):
    np.save(tmp_path / "ball.npy", BALL)
    subprocess.run([sys.executable, "-c", FORKING, tmp_path / "ball.npy"], check=True)


def test_an_opened_volume_outlives_its_file(tmp_path):
    large = np.pad(BALL, 60, constant_values=-20)
    np.save(tmp_path / "ball.npy", large)
    volume = isoscope.open(tmp_path / "ball.npy")
    np.save(tmp_path / "ball.npy", -large)
    np.testing.assert_array_equal(volume.array, large)


@pytest.mark.parametrize("crop", [np.s_[:12, :], np.s_[:12], np.s_[..., 5:-9], np.s_[-15:, :, :]])
def test_a_crop_cuts_what_numpy_cuts(crop, tmp_path):
    expected = np.zeros(BALL.shape, bool)
    expected[crop] = BALL[crop] >= 0
    np.save(tmp_path / "ball.npy", BALL)
    for data in (BALL, tmp_path / "ball.npy", isoscope.open(tmp_path / "ball.npy")):
        np.testing.assert_array_equal(isoscope.mask(data, 0, crop=crop), expected)


def test_a_voxel_needs_an_index_for_each_axis():
    with pytest.raises(ValueError, match="2 indices"):
        isoscope.measure(BALL, 0, keep=(14, 15))


def test_a_last_axis_of_one_is_no_axis_of_space():
    assert isoscope.measure(BALL[..., None], 0).volume == VOLUME
    assert isoscope.mask(BALL[..., None], 0).shape == (28, 30, 32, 1)


def test_time_and_members_are_found_by_their_names():
    steps = xarray.DataArray(np.stack([BALL - 1, BALL], axis=-1), dims=("z", "y", "x", "time"))
    assert isoscope.measure(steps, 0, time=1).volume == VOLUME
    with pytest.warns(UserWarning, match="first of 2 along time"):
        assert isoscope.measure(steps, -1).volume == pytest.approx(VOLUME)
    expected = isoscope.uncertainty(np.stack([BALL - 1, BALL]), 0).entropy
    np.testing.assert_array_equal(isoscope.uncertainty(steps.rename(time="member"), 0).entropy, expected)


@pytest.mark.parametrize("order", ["zyx", "xyz", "yxz"])
@pytest.mark.parametrize("chunks", [None, 12])
def test_a_data_array_is_meshed_at_its_coordinates(order, chunks):
    places = {"z": 100 + np.arange(28.0), "y": 50 - 2 * np.arange(30.0), "x": 10 + np.arange(32.0)}
    values = dask.array.from_array(BALL, chunks) if chunks else BALL
    field = xarray.DataArray(
        values, {name: (name, along, {"units": "mm"}) for name, along in places.items()}, tuple("zyx")
    )
    mesh = isoscope.mesh(field.transpose(*order), 0)
    middle = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
    np.testing.assert_allclose(middle, [10 + 15.1, 50 - 2 * 14.2, 100 + 13.3], atol=0.05)
    first, second, third = (mesh.vertices - middle)[mesh.faces].transpose(1, 0, 2)
    assert np.sum(first * np.cross(second, third)) / 6 == pytest.approx(2 * VOLUME, rel=1e-3)
    measured = isoscope.measure(field.transpose(*order), 0)
    assert measured.unit == "mm" and measured.table["centre_y"][0] == pytest.approx(middle[1], abs=0.1)


def test_a_list_keeps_its_masks():
    members = [np.ma.masked_array(BALL + shift, np.indices(BALL.shape)[0] > 12) for shift in (-0.3, 0, 0.3)]
    listed, stacked = isoscope.uncertainty(members, 0), isoscope.uncertainty(np.ma.stack(members), 0)
    assert 0 < listed.uncertain_cells == stacked.uncertain_cells


def test_results_travel_and_go_into_pandas(tmp_path):
    def sent(result):
        return pickle.loads(pickle.dumps(result))

    mesh = isoscope.mesh(BALL, 0, spacing=(3, 2, 1))
    np.testing.assert_array_equal(sent(mesh).vertices, mesh.vertices)
    sent(mesh).save(tmp_path / "ball.stl")
    assert (tmp_path / "ball.stl").stat().st_size == 84 + 50 * len(mesh.faces)
    head = isoscope.open("builtin:head:16")
    assert repr(sent(head)) == repr(head) and np.array_equal(sent(head).array, head.array)
    assert sent(isoscope.suggest(BALL)) == isoscope.suggest(BALL)
    pieces = pandas.DataFrame(sent(isoscope.measure(np.hstack([BALL, BALL - 4]), 0)).table)
    assert list(pieces["piece"]) == [1, 2] and pieces["volume"][0] == pytest.approx(VOLUME)
