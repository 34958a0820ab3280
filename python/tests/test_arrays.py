"""The package on arrays in memory."""

import _thread
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import isoscope
import numpy as np
import pytest
import xarray

RADIUS = 10
BALL = (RADIUS - np.linalg.norm(np.indices((28, 30, 32)).T - [13.3, 14.2, 15.1], axis=-1).T).astype(np.float32)
VOLUME = 4 / 3 * np.pi * RADIUS**3


def test_a_ball_has_its_volume_and_a_closed_mesh(tmp_path):
    assert isoscope.measure(BALL, 0, spacing=(3, 2, 1)).volume == pytest.approx(6 * VOLUME, rel=0.01)
    mesh = isoscope.mesh(BALL, 0, spacing=(3, 2, 1))
    np.testing.assert_allclose(np.ptp(mesh.vertices, axis=0), [20, 40, 60], rtol=0.01)
    assert len(mesh.faces) == 2 * len(mesh.vertices) - 4
    mesh.save(tmp_path / "ball.stl")
    assert (tmp_path / "ball.stl").stat().st_size == 84 + 50 * len(mesh.faces)


@pytest.mark.parametrize("dtype", ["i1", ">i2", "i8", "f2", ">f8", np.longdouble])
def test_any_type_and_layout(dtype):
    array = np.asfortranarray(BALL.round().astype(dtype))[::-1]
    np.testing.assert_array_equal(isoscope.mask(array, 0.5), array >= 0.5)


def test_options_per_axis_are_in_the_order_of_the_array():
    expected = BALL >= 0
    expected[10:] = False
    np.testing.assert_array_equal(isoscope.mask(BALL, 0, crop=np.s_[:10, :, :]), expected)


def test_a_suggestion_brings_its_side():
    dark = 100 - 50 * np.tanh(BALL)
    assert isoscope.measure(dark, isoscope.suggest(dark)[0]).volume == pytest.approx(VOLUME, rel=0.05)
    labels = 3 * (BALL >= 0)
    np.testing.assert_array_equal(isoscope.mask(labels, isoscope.suggest(labels)[0]), BALL >= 0)


def test_a_plane_of_tensors_takes_two_spacings():
    tensors = np.random.default_rng(0).normal(size=(5, 7, 3))
    assert isoscope.anisotropy(tensors, spacing=(2, 3)).area == pytest.approx(8 * 18)


def test_a_data_array_brings_its_spacing():
    labelled = xarray.DataArray(BALL, dims=("z", "y", "x"), coords={"z": 2.0 * np.arange(28)})
    assert isoscope.measure(labelled, 0).volume == pytest.approx(2 * VOLUME, rel=0.01)


def test_results_print_draw_and_pickle():
    stats = isoscope.stats(BALL)
    assert "histogram" in repr(stats) and "<svg" in stats._repr_svg_()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(stats)).area, stats.area)
    assert isoscope.mesh(BALL, 0)._repr_png_().startswith(b"\x89PNG")
    assert isoscope.similarity(BALL, levels=9).map.shape == (8, 8)


def test_members_come_first():
    members = np.stack([BALL[14] - 0.5, BALL[14] + 0.5])
    entropy = isoscope.uncertainty(members, 0, model="uniform").entropy
    assert entropy.shape == (29, 31) and entropy[14, 15] == 0 and entropy.max() > 1


@pytest.mark.parametrize(
    "error, call",
    [
        (TypeError, lambda: isoscope.stats(BALL.astype(complex))),
        (TypeError, lambda: isoscope.stats(BALL, colour="red")),
        (ValueError, lambda: isoscope.stats(BALL, levels=1)),
        (ValueError, lambda: isoscope.stats(BALL, only=["height"])),
        (ValueError, lambda: isoscope.measure(BALL, 0, spacing=(1, 2))),
        (ValueError, lambda: isoscope.mesh(BALL, 99)),
        (ValueError, lambda: isoscope.mesh(BALL, float("nan"))),
        (OSError, lambda: isoscope.open("no such file.nrrd")),
        (OSError, lambda: isoscope.mesh(BALL, 0).save("no such folder/a.stl")),
    ],
)
def test_bad_input_raises(error, call):
    with pytest.raises(error):
        call()


def test_ctrl_c_cancels():
    # A shell starts its background jobs with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    noise = np.random.default_rng(0).integers(0, 255, (256, 256, 256), np.uint8)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, _thread.interrupt_main).start()
        isoscope.similarity(noise)


def test_the_program_comes_along(tmp_path):
    subprocess.run([sys.executable, "-m", "isoscope", "mesh", "builtin:head:32", "-o", tmp_path / "a.ply"], check=True)
    assert (tmp_path / "a.ply").read_bytes().startswith(b"ply")


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})  # noqa: S102
    assert "<svg" in (tmp_path / "histogram.svg").read_text(encoding="utf-8")
