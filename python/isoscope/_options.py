"""The command line's options, as keyword arguments."""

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
    order: str
    dims: Sequence[int]
    type: str
    big_endian: bool
    skip: int
    crop: Sequence[slice]
    median: bool
    smooth: float
    inside: Literal["above", "below", "both"]
    band: Sequence[float]
    label: float
    keep: Literal["all", "largest"] | Sequence[int]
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
_PER_AXIS = {"spacing", "crop", "keep", "dims"}


def _word(value: object) -> str:
    if isinstance(value, slice):
        if value.step not in (None, 1):
            raise ValueError("a crop has no step. Slice the array instead.")
        return f"{value.start or ''}:{'' if value.stop is None else value.stop}"
    # The shortest text of a float32 is another number than it is.
    return repr(float(value)) if isinstance(value, np.floating) else str(value)


def arguments(options: Mapping[str, Any], isovalue: Isovalue = None) -> list[str]:
    """The words that the command line would be given."""
    if isinstance(isovalue, Sided):
        if isovalue.inside == "equal":
            return arguments({"label": isovalue.isovalue, **options})
        return arguments({"inside": isovalue.inside, **options}, isovalue.isovalue)
    words = [] if isovalue is None else [f"--isovalue={_word(isovalue)}"]
    for name, value in options.items():
        if name not in Options.__annotations__:
            raise TypeError(f"there is no option {name!r}. Choose from {', '.join(Options.__annotations__)}.")
        flag = "--" + name.replace("_", "-")
        if value is None or isinstance(value, bool | np.bool_):
            words += [flag] if value else []
        elif isinstance(value, list | tuple | np.ndarray):
            parts = value[::-1] if name in _PER_AXIS else value
            words.append(f"{flag}={','.join(map(_word, parts))}")
        else:
            words.append(f"{flag}={_word(value)}")
    return words
