"""Opens the window on data in memory."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from typing import Unpack

from ._data import Data, Volume, analysis_of, for_files, shape_of
from ._options import Isovalue, Options, arguments, for_shape


def _tidy(window: "subprocess.Popen[bytes]", folder: str) -> None:
    window.wait()
    shutil.rmtree(folder, ignore_errors=True)


def show(data: Data, isovalue: Isovalue = None, **options: Unpack[Options]) -> "subprocess.Popen[bytes]":
    """Open the window in a process of its own, and return that process at once.

    An array reaches it through a temporary file, which is removed when the window closes.
    """
    program = [sys.executable, "-m", "isoscope"]
    if isinstance(data, str | os.PathLike):
        return subprocess.Popen([*program, *arguments(for_files([data], options), isovalue), "--", data])
    of_reading = {"spacing", "member", "time", "channel", "axis", "ensemble", "invariant", "order"}
    volume = Volume(analysis_of(data, {name: value for name, value in options.items() if name in of_reading}).volume())
    others = {name: value for name, value in options.items() if name not in of_reading}
    words = arguments(for_shape(others, shape_of(volume._native)), isovalue)
    folder = tempfile.mkdtemp(prefix="isoscope-")
    path = os.path.join(folder, "array.nrrd")
    volume.save(path)
    window = subprocess.Popen([*program, *words, path])
    threading.Thread(target=_tidy, args=(window, folder), daemon=True).start()
    return window
