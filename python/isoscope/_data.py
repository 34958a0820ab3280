"""What the functions take: a volume, an array, or the path of a file."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._options import Isovalue, as_json

Path: TypeAlias = str | os.PathLike[str]

# Coordinates are even if no step differs from their mean step by more than this share.
_EVEN_TOLERANCE = 0.01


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


def real_array(data: object) -> NDArray[Any]:
    """The data in C order and little-endian. It is copied only if it is not so already."""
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


def _coordinate_spacing(data: Any) -> list[float]:
    spacing = []
    for name in data.dims[-3:]:
        places = np.asarray(data.coords[name]) if name in data.coords else np.zeros(0)
        steps = np.diff(places.astype(float)) if places.dtype.kind in "iuf" and len(places) > 1 else np.ones(1)
        if np.abs(steps - steps.mean()).max() > _EVEN_TOLERANCE * abs(steps.mean()):
            raise ValueError(f"the coordinates along {name} are uneven. Interpolate them, or give spacing=.")
        spacing.append(abs(float(steps.mean())))
    return spacing


def unwrapped(data: Any, options: Mapping[str, Any], space: slice = slice(None)) -> tuple[Any, dict[str, Any]]:
    """The array within an xarray DataArray, and the options with its spacing. `space` picks its axes of space."""
    if not (hasattr(data, "coords") and hasattr(data, "dims")):
        return data, dict(options)
    spacing = options.get("spacing")
    if spacing is None:
        others = set(data.dims) - set(data.dims[space])
        spacing = _coordinate_spacing(data.isel(dict.fromkeys(others, 0)))
    return data.data, {**options, "spacing": spacing}


def _paths(data: object) -> Sequence[Path]:
    items: Sequence[Any] = data if isinstance(data, list | tuple) else [data]
    return items if all(isinstance(item, str | os.PathLike) for item in items) else []


def analysis_of(data: Data, options: Mapping[str, Any], isovalue: Isovalue = None) -> _native.Analysis:
    """Describe some data and its options. What a file's reader has assumed becomes a warning."""
    data, options = unwrapped(data, options)
    # Such an isovalue only means something after its suggestion's steps.
    if set(getattr(isovalue, "steps", ())) - {"specks hidden"}:
        options["suggestion"] = getattr(isovalue, "rank", None)
        isovalue = None
    typed = as_json(options, isovalue)
    if isinstance(data, Volume):
        return _native.Analysis.of_volume(data._native, typed)
    if paths := _paths(data):
        analysis = _native.Analysis.of_files(paths, typed)
    else:
        array = real_array(data)
        if (spacing := options.get("spacing")) is not None and np.size(spacing) < min(array.ndim, 3):
            raise ValueError(f"the spacing {spacing} does not fit the shape {array.shape}. Give one for each axis.")
        analysis = _native.Analysis.of_array(bytes_of(array), array.dtype.str, array.shape, typed)
    for notice in analysis.notices():
        warnings.warn(notice, stacklevel=3)
    return analysis
