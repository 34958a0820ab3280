"""The command line's options, as keyword arguments."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, TypedDict, runtime_checkable

import numpy as np


@runtime_checkable
class Sided(Protocol):
    """An isovalue that brings its side, as a suggestion does."""

    @property
    def isovalue(self) -> float: ...

    @property
    def inside(self) -> str: ...


Isovalue = float | str | Sided | None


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
    crop: Sequence[slice]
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
