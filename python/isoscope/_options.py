"""The command line's options, as keyword arguments."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypedDict, runtime_checkable

import numpy as np


@runtime_checkable
class Sided(Protocol):
    """An isovalue that brings its side, as a suggestion does."""

    @property
    def isovalue(self) -> float: ...

    @property
    def inside(self) -> str: ...


Isovalue = float | str | Sided | None


class Place(NamedTuple):
    """Where a DataArray lies: its first sample, and the directions of its axes, the last axis first."""

    origin: list[float]
    directions: list[list[float]]


class Options(TypedDict, total=False):
    """The options that all functions take. `isoscope --help` explains each."""

    recipe: str | os.PathLike[str]
    spacing: Sequence[float]
    levels: int
    range: Literal["auto", "full"] | Sequence[float]
    scale: Literal["auto", "linear", "log", "signed-log"]
    variable: str
    member: int | Literal["mean"]
    time: int
    channel: int
    axis: str
    resolution: int
    memory: int | str
    ensemble: bool
    invariant: str
    derive: str
    order: str
    dims: Sequence[int]
    type: str
    big_endian: bool
    skip: int
    crop: slice | Sequence[slice]
    median: bool
    smooth: float
    flatten: bool
    suggestion: int
    at: Sequence[int]
    inside: Literal["above", "below", "both"]
    band: Sequence[float]
    label: float
    keep: Literal["all", "largest"] | Sequence[int]
    within: str | os.PathLike[str]
    closing: float
    opening: float
    split: bool
    prominence: float
    drop: Sequence[int]
    drop_border: bool
    thickness: bool
    all_labels: bool
    unit: str
    min_size: int
    fill: bool
    relax: int
    triangles: int
    periodic: bool
    model: str
    hixel: int
    noise: float | Literal["auto"]
    threshold: float
    draws: int
    seed: int
    bins: int
    slice: str


# The command line starts these with x.
_PER_AXIS = {"spacing", "crop", "keep", "dims", "at", "drop"}


def _voxels(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ("at", "keep", "drop") if np.ndim(options.get(name, 0)) == 1}


def needs_shape(options: Mapping[str, Any]) -> bool:
    """Whether a crop or a voxel means something else for an image than for a volume, or counts from the end."""
    if any(len(voxel) != 3 for voxel in _voxels(options).values()):
        return True
    crop = options.get("crop")
    if crop is None or isinstance(crop, str):
        return False
    if not isinstance(crop, Sequence) or len(crop) != 3 or Ellipsis in crop:
        return True
    return any((end or 0) < 0 for part in crop if isinstance(part, slice) for end in (part.start, part.stop))


def _full_crop(crop: Any, shape: Sequence[int]) -> list[Any]:
    parts = list(crop) if isinstance(crop, Sequence) else [crop]
    gap = parts.index(Ellipsis) if Ellipsis in parts else len(parts)
    before, after = parts[:gap], parts[gap + 1 :]
    parts = [*before, *[slice(None)] * (len(shape) - len(before) - len(after)), *after]
    if len(parts) > len(shape):
        return parts
    return [slice(*part.indices(size)) if isinstance(part, slice) else part for part, size in zip(parts, shape)]


def for_shape(options: Mapping[str, Any], shape: Sequence[int]) -> Mapping[str, Any]:
    """The options with the crop that NumPy would make in an array of this shape."""
    for name, voxel in _voxels(options).items():
        if len(voxel) < len(shape):
            raise ValueError(f"{name} has {len(voxel)} indices, and the data {len(shape)} axes. Give one for each.")
    crop = options.get("crop")
    return options if crop is None or isinstance(crop, str) else {**options, "crop": _full_crop(crop, shape)}


def _plain(value: object) -> object:
    """A value in the types that JSON has."""
    if isinstance(value, slice):
        if value.step not in (None, 1):
            raise ValueError("a crop has no step. Slice the array instead.")
        return [_plain(value.start), _plain(value.stop)]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"an option is {value}. Give a finite number.")
    return value if value is None or isinstance(value, int | float) else str(value)


def _typed(options: Mapping[str, Any], isovalue: Isovalue) -> dict[str, Any]:
    """The options as the library names and orders them."""
    if isinstance(isovalue, Sided):
        if isovalue.inside == "equal":
            return _typed({"label": isovalue.isovalue, **options}, None)
        return _typed({"inside": isovalue.inside, **options}, isovalue.isovalue)
    typed = {} if isovalue is None else {"isovalue": _plain(isovalue)}
    for name, given in options.items():
        if isinstance(given, Place):
            continue
        if name not in Options.__annotations__:
            raise TypeError(f"there is no option {name!r}. Choose from {', '.join(Options.__annotations__)}.")
        value = _plain(given)
        if value is not None and value is not False:
            typed[name] = value[::-1] if name in _PER_AXIS and isinstance(value, list) else value
    return typed


def as_json(options: Mapping[str, Any], isovalue: Isovalue = None) -> str:
    """The options as the library reads them."""
    typed = _typed(options, isovalue)
    for name in {"keep", "drop"} & typed.keys():
        typed[name] = [typed[name]]
    return json.dumps(typed)


def _word(part: object) -> str:
    if isinstance(part, list):
        return ":".join("" if end is None else str(end) for end in part)
    return str(part)


def arguments(options: Mapping[str, Any], isovalue: Isovalue = None) -> list[str]:
    """The options as words, for the window's own process."""
    words = []
    for name, value in _typed(options, isovalue).items():
        flag = "--" + name.replace("_", "-")
        parts = value if isinstance(value, list) else [value]
        words.append(flag if value is True else f"{flag}={','.join(map(_word, parts))}")
    return words
