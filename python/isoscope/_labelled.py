"""Reads an xarray DataArray by the names of its axes and by its coordinates."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._options import Place

# Coordinates are even if no step differs from their mean step by more than this share.
_EVEN_TOLERANCE = 0.01
# For each option that chooses along an axis, the names that such an axis goes by.
_CHOSEN_AXES = {
    "time": {"time", "t", "times", "valid_time", "frame"},
    "channel": {"channel", "c", "channels"},
}
_MEMBER_AXES = {"member", "members", "ensemble", "realization", "realisation", "number"}
_WORLD_AXES = {"x": 0, "y": 1, "z": 2}


def is_labelled(data: object) -> bool:
    """Whether it is a DataArray. xarray is only imported by those who use it."""
    return hasattr(data, "coords") and hasattr(data, "dims")


def _named(data: Any, names: set[str]) -> Any:
    return next((axis for axis in data.dims if str(axis).lower() in names), None)


def _time_axis(data: Any) -> Any:
    dated = (axis for axis in data.dims if axis in data.coords and data.coords[axis].dtype.kind in "Mm")
    return _named(data, _CHOSEN_AXES["time"]) or next(dated, None)


def _chosen(data: Any, axis: Any, option: str, index: int | None) -> Any:
    count = data.sizes[axis]
    if index is None and count > 1:
        warnings.warn(f"The first of {count} along {axis} is used. Choose another with {option}=.", stacklevel=5)
    if not 0 <= (index or 0) < count:
        raise ValueError(f"{option} is {index}, and {axis} has {count}. Give 0 to {count - 1}.")
    return data.isel({axis: index or 0})


def _coordinates(data: Any, axis: Any) -> NDArray[np.float64]:
    places = np.asarray(data.coords[axis]) if axis in data.coords else np.arange(data.sizes[axis])
    return places.astype(float) if places.dtype.kind in "iuf" else np.arange(float(len(places)))


def _step(places: NDArray[np.float64], axis: Any) -> float:
    steps = np.diff(places) if len(places) > 1 else np.ones(1)
    if np.abs(steps - steps.mean()).max() > _EVEN_TOLERANCE * abs(steps.mean()):
        raise ValueError(f"the coordinates along {axis} are uneven. Interpolate them, or give spacing=.")
    return abs(float(steps.mean()))


def _place(data: Any, axes: list[Any]) -> Place:
    """Axes named x, y and z run along those, in whatever order they come. Otherwise the last is x."""
    fastest_first = axes[::-1]
    along = [_WORLD_AXES.get(str(axis).lower(), -1) for axis in fastest_first]
    if sorted(along) != list(range(len(axes))):
        along = list(range(len(axes)))
    origin, directions = np.zeros(3), np.eye(3)
    for index, (axis, world) in enumerate(zip(fastest_first, along)):
        places = _coordinates(data, axis)
        origin[world] = places[0]
        directions[index] = np.eye(3)[world] * (-1 if places[-1] < places[0] else 1)
    return Place(origin.tolist(), directions.tolist())


def _length_unit(data: Any, axes: list[Any]) -> str | None:
    units = {data.coords[axis].attrs.get("units") if axis in data.coords else None for axis in axes}
    return units.pop() if len(units) == 1 else None


def bare(data: Any, given: Mapping[str, Any], space: slice) -> tuple[Any, dict[str, Any]]:
    """The array within, and the options with its spacing, unit and place.

    `space` picks the axes of space, once a time and a channel are chosen and the members come first.
    """
    options = dict(given)
    members, time = _named(data, _MEMBER_AXES), _time_axis(data)
    wants_members = space.start == 1 or options.get("ensemble")
    if members is None and wants_members and options.get("time") is None:
        members, time = time, None
    for option, axis in [("time", time), ("channel", _named(data, _CHOSEN_AXES["channel"]))]:
        if axis is not None and data.ndim > 2:
            data = _chosen(data, axis, option, options.pop(option, None))
    if members is not None:
        data = data.transpose(members, ...)
        options["ensemble"] = True
    axes = [axis for axis in data.dims[space] if axis != members][-3:]
    if options.get("spacing") is None:
        options["spacing"] = [_step(_coordinates(data, axis), axis) for axis in axes]
        options["unit"] = options.get("unit") or _length_unit(data, axes)
    if members is not None and np.size(options["spacing"]) == 2:
        options["spacing"] = (1, *options["spacing"])
    return data.data, {**options, "place": _place(data, axes)}
