"""What the functions take: a volume, an array, or the path of a file."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._labelled import bare, is_labelled
from ._options import Isovalue, as_json, for_shape, needs_shape

Path: TypeAlias = str | os.PathLike[str]


class Volume:
    """A scan with its place in space, as `open` gives it."""

    def __init__(self, native: _native.Volume) -> None:
        self._native = native

    @cached_property
    def array(self) -> NDArray[Any]:
        """The values, indexed [z, y, x] or [y, x]. Missing ones are NaN. Copy it to change it."""
        array = values_of(self._native)
        array.flags.writeable = False
        return array

    @property
    def spacing(self) -> tuple[float, ...]:
        """The distances between samples, in the order of the array's axes."""
        return tuple(self._native.spacing[: len(shape_of(self._native))][::-1])

    @property
    def unit(self) -> str:
        """The unit of the spacing. It is empty if it is unknown."""
        return self._native.unit

    def save(self, path: Path) -> None:
        """Write a .nrrd or .npy file."""
        self._native.save(path)

    def __getstate__(self) -> dict[str, Any]:
        return {"_native": self._native}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def __repr__(self) -> str:
        spacing = ", ".join(f"{step:.4g}" for step in self.spacing)
        return f"Volume(shape={shape_of(self._native)}, spacing=({spacing}), unit={self.unit!r})"


Data: TypeAlias = Volume | ArrayLike | Path


def shape_of(volume: _native.Volume) -> tuple[int, ...]:
    """The shape of a volume's array."""
    x, y, z = volume.dims
    return (z, y, x) if z > 1 else (y, x)


def values_of(volume: _native.Volume) -> NDArray[Any]:
    """A volume's array."""
    values, dtype = volume.values()
    return np.frombuffer(values, dtype).reshape(shape_of(volume))


def _holds_masks(data: object) -> bool:
    return isinstance(data, np.ma.MaskedArray) or (isinstance(data, list | tuple) and any(map(_holds_masks, data)))


def _stacked(data: Any) -> Any:
    """NumPy would drop the masks within a list."""
    return np.ma.stack([_stacked(part) for part in data]) if isinstance(data, list | tuple) else np.ma.asarray(data)


def real_array(data: object) -> NDArray[Any]:
    """The data in C order and little-endian. It is copied only if it is not so already."""
    if isinstance(data, list | tuple) and _holds_masks(data):
        data = _stacked(data)
    if isinstance(data, np.ma.MaskedArray) and data.dtype.kind in "biuf":
        data = np.ma.filled(data.astype(np.result_type(data.dtype, np.float32)), np.nan)
    array = np.asarray(data)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"an array of {array.dtype} holds no real numbers. Give integers or floats.")
    if array.ndim < 2 or array.size == 0:
        raise ValueError(f"an array of shape {array.shape} is no volume. Give two or more axes, with samples.")
    dtype = np.dtype("<f8") if array.itemsize > 8 else array.dtype.newbyteorder("<")
    return np.ascontiguousarray(array, dtype)


def bytes_of(array: NDArray[Any]) -> NDArray[np.uint8]:
    """The memory of an array in C order."""
    return array.reshape(-1).view(np.uint8)


def is_lazy(data: Any) -> bool:
    """Whether it is a Dask array, or a DataArray that holds one."""
    return hasattr(data.data if is_labelled(data) else data, "dask")


def unwrapped(data: Any, options: Mapping[str, Any], space: slice = slice(None)) -> tuple[Any, dict[str, Any]]:
    """A plain array in place of a DataArray, and the options that describe it. `space` picks the axes of space."""
    shape: tuple[int, ...] = getattr(data, "shape", ())
    counts_first = any(options.get(name) is not None for name in ("time", "member", "ensemble"))
    # Such an axis is the channel that networks add, and no axis of space.
    while len(shape[space]) > 3 + counts_first and shape[-1] == 1:
        data, shape = data[..., 0], shape[:-1]
    return bare(data, options, space) if is_labelled(data) else (data, dict(options))


def _paths(data: object) -> Sequence[Path]:
    items: Sequence[Any] = data if isinstance(data, list | tuple) else [data]
    return items if all(isinstance(item, str | os.PathLike) for item in items) else []


def for_files(paths: Sequence[Path], options: Mapping[str, Any]) -> Mapping[str, Any]:
    """The options, with crops and voxels understood as NumPy would for these files' array."""
    if not needs_shape(options):
        return options
    x, y, z = _native.Analysis.dims_of_files(paths, as_json({**options, "crop": None}))
    return for_shape(options, (z, y, x) if z > 1 else (y, x))


def _of_array(array: NDArray[Any], options: Mapping[str, Any], isovalue: Isovalue) -> _native.Analysis:
    if (spacing := options.get("spacing")) is not None and np.size(spacing) < min(array.ndim, 3):
        raise ValueError(f"the spacing {spacing} does not fit the shape {array.shape}. Give one for each axis.")

    def described(options: Mapping[str, Any]) -> _native.Analysis:
        typed = as_json(options, isovalue)
        return _native.Analysis.of_array(bytes_of(array), array.dtype.str, array.shape, options.get("place"), typed)

    if not needs_shape(options):
        return described(options)
    x, y, z = described({**options, "crop": None}).dims()
    return described(for_shape(options, (z, y, x) if z > 1 or array.shape[-3:] == (1, y, x) else (y, x)))


def brings_steps(isovalue: Isovalue) -> bool:
    """Whether it is a suggestion that only means something after its own steps."""
    return bool(set(getattr(isovalue, "steps", ())) - {"specks hidden"})


def analysis_of(data: Data, options: Mapping[str, Any], isovalue: Isovalue = None) -> _native.Analysis:
    """Describe some data and its options. What a file's reader has assumed becomes a warning."""
    data, options = unwrapped(data, options)
    if brings_steps(isovalue):
        options["suggestion"] = getattr(isovalue, "rank", None)
        isovalue = None
    if isinstance(data, Volume):
        return _native.Analysis.of_volume(data._native, as_json(for_shape(options, shape_of(data._native)), isovalue))
    if paths := _paths(data):
        analysis = _native.Analysis.of_files(paths, as_json(for_files(paths, options), isovalue))
    else:
        analysis = _of_array(real_array(data), options, isovalue)
    for notice in analysis.notices():
        warnings.warn(notice, stacklevel=3)
    return analysis
