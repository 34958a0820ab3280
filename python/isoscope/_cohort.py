"""Measures many files."""

import json
import os
from collections.abc import Iterable
from typing import Any, Unpack

from . import _native
from ._data import Path, for_files
from ._options import Isovalue, Options, as_json, needs_shape
from ._results import Measure


def _row(path: str, isovalue: Isovalue, options: Options) -> dict[str, Any]:
    try:
        analysis = _native.Analysis.of_files([path], as_json(for_files([path], options), isovalue))
        values = Measure(analysis.measure(), analysis).to_dict()
    except (OSError, ValueError) as error:
        return {"path": path, "error": str(error)}
    return {"path": path, "error": None, **values, "notices": analysis.notices()}


def cohort(
    paths: Iterable[Path], client: Any = None, *, isovalue: Isovalue = None, **options: Unpack[Options]
) -> list[dict[str, Any]]:
    """One row for each file: its `path`, its `error` or None, and what `measure` gives.

    With a `distributed.Client`, its workers read the files, so they must see the same paths.
    """
    if isinstance(paths, str | os.PathLike):
        raise TypeError("paths is one path. Give a list of them.")
    # A wrong option is the caller's fault, and not that of every file.
    as_json({**options, "crop": None})
    names = [os.fspath(path) for path in paths]
    if client is None:
        return [_row(name, isovalue, options) for name in names]
    rows = []
    futures = [client.submit(_row, name, isovalue, options, pure=False) for name in names]
    for name, future in zip(names, futures):
        # A file may kill every worker that tries it, by its size for instance.
        error = future.exception()
        rows.append(future.result() if error is None else {"path": name, "error": str(error)})
    return rows


def _table(paths: list[str], options: str) -> list[dict[str, Any]]:
    return list(json.loads(_native.Analysis.table(paths, options)[0]))


def table(
    paths: Path | Iterable[Path], client: Any = None, *, isovalue: Isovalue = None, **options: Unpack[Options]
) -> list[dict[str, Any]]:
    """The rows of `isoscope table`, one for each dataset and object. `pandas.DataFrame` takes them as they are.

    `recipe` names a scene whose steps and objects are used. With a `distributed.Client`, its workers read the files,
    and each row keeps its own unit.
    """
    names = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if needs_shape(options):
        raise ValueError(
            "a crop or a voxel would depend on each file's shape. Give z, y and x, counted from the start."
        )
    typed = as_json(options, isovalue)
    if client is None:
        return _table(names, typed) if names else []
    rows: list[dict[str, Any]] = []
    futures = [client.submit(_table, [name], typed, pure=False) for name in names]
    for name, future in zip(names, futures):
        error = future.exception()
        rows += future.result() if error is None else [{"dataset": name, "path": name, "error": str(error)}]
    return rows
