"""Runs the library's block functions on the chunks of a Dask array. Only their partial results travel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array
import numpy as np
from dask.base import compute
from dask.delayed import delayed
from numpy.typing import NDArray

from . import _native
from ._data import bytes_of, real_array
from ._options import Isovalue, as_json

# The overview takes every n-th sample along each axis, so that it has no more than this.
_MOST_OVERVIEW_SAMPLES = 1 << 24
# So many partial results are merged in one task.
_FAN_IN = 8
_OF_VALUES = {"levels", "range", "scale", "inside", "band", "label"}
_OF_MESHES = {"relax", "triangles"}


def _xyz(values: Sequence[Any], spare: Any) -> list[Any]:
    return [*values[::-1], spare][:3]


def _volume(samples: NDArray[Any], spacing: Sequence[float]) -> _native.Volume:
    array = real_array(samples)
    return _native.Volume(bytes_of(array), array.dtype.str, _xyz(array.shape, 1), _xyz(spacing, 1))


@dataclass(frozen=True)
class _Place:
    """Where a chunk lies, in the order of the array's axes."""

    own: tuple[tuple[int, int], ...]
    shape: tuple[int, ...]
    spacing: tuple[float, ...]

    def block(self, with_halo: NDArray[Any]) -> _native.Block:
        first = [max(start - 1, 0) for start, _ in self.own]
        samples = _volume(with_halo, self.spacing)
        return _native.Block(samples, _xyz(first, 0), _xyz(self.own, (0, 1)), _xyz(self.shape, 1))


def _partial(kind: str, with_halo: NDArray[Any], place: _Place, *given: Any) -> bytes:
    return bytes(getattr(place.block(with_halo), kind)(*given))


def _merge(kind: str, *parts: bytes) -> bytes:
    return _native.merge(kind, parts)


def _mask(chunk: NDArray[Any], threshold: bytes) -> NDArray[np.bool_]:
    alone = _Place(tuple((0, size) for size in chunk.shape), chunk.shape, (1.0,) * chunk.ndim)
    return np.frombuffer(alone.block(chunk).mask(threshold), np.bool_).reshape(chunk.shape)


class Blocks:
    """A Dask array with its options. The work goes to Dask's current scheduler."""

    def __init__(self, array: dask.array.Array, options: Mapping[str, Any]) -> None:
        as_json(options)
        if array.ndim not in (2, 3) or not all(size > 0 for size in array.shape):
            raise ValueError(f"a Dask array of shape {array.shape} is no volume. Give two or three known sizes.")
        if array.dtype.kind not in "biuf":
            raise TypeError(f"an array of {array.dtype} holds no real numbers. Give integers or floats.")
        for name in sorted(options.keys() - _OF_VALUES - _OF_MESHES - {"spacing"}):
            raise ValueError(f"{name} does not work a block at a time. Do it in Dask, or call .compute() first.")
        # A slice leaves empty chunks behind.
        self.array = array.rechunk([tuple(size for size in sizes if size) for sizes in array.chunks])
        given = options.get("spacing")
        self.spacing = (1.0,) * array.ndim if given is None else tuple(given)
        if len(self.spacing) != array.ndim:
            raise ValueError(f"the spacing has {len(self.spacing)} numbers. Give one for each axis.")
        self.options = options

    def _task(self, kind: str, *given: Any) -> Any:
        """The partial results of all blocks, merged in a tree."""
        chunks = dask.array.overlap.overlap(self.array, depth=1, boundary="none", allow_rechunk=False).to_delayed()
        edges = [np.cumsum((0, *sizes)).tolist() for sizes in self.array.chunks]
        parts = []
        for index in np.ndindex(chunks.shape):
            own = tuple((along[place], along[place + 1]) for along, place in zip(edges, index))
            place = _Place(own, self.array.shape, self.spacing)
            parts.append(delayed(_partial)(kind, chunks[index], place, *given))
        while len(parts) > 1:
            parts = [delayed(_merge)(kind, *parts[at : at + _FAN_IN]) for at in range(0, len(parts), _FAN_IN)]
        return parts[0]

    def _analysis(self, volume: _native.Volume, isovalue: Isovalue) -> _native.Analysis:
        of_values = {name: value for name, value in self.options.items() if name in _OF_VALUES}
        return _native.Analysis.of_volume(volume, as_json(of_values, isovalue))

    def overview(self, isovalue: Isovalue = None) -> _native.Analysis:
        """An analysis of every n-th sample, which has the range of all samples."""
        step = 1
        while math.prod(-(-size // step) for size in self.array.shape) > _MOST_OVERVIEW_SAMPLES:
            step += 1
        thinned = self.array[(slice(None, None, step),) * self.array.ndim]
        spacing = [step * length for length in self.spacing]
        if step == 1:
            return self._analysis(_volume(thinned.compute(), spacing), isovalue)
        census, samples = compute(self._task("census"), thinned)
        return self._analysis(_native.stand_in(census, _volume(samples, spacing)), isovalue)

    def _threshold(self, isovalue: Isovalue) -> bytes:
        is_given = not isinstance(isovalue, str | None) or "band" in self.options or "label" in self.options
        if not is_given:
            return self.overview(isovalue).threshold()
        # A given threshold does not depend on the data, so any volume will do to read the options.
        return self._analysis(_volume(np.eye(2), (1, 1)), isovalue).threshold()

    def stats(self, only: Sequence[str]) -> tuple[str, str]:
        """One pass finds the levels, and a second one counts."""
        corner = self.array[(slice(2),) * self.array.ndim]
        census, samples = compute(self._task("census"), corner)
        levels = self._analysis(_native.stand_in(census, _volume(samples, self.spacing)), None).levels()
        tally = self._task("tally", levels, list(only)).compute()
        return _native.stats_of(tally, _xyz(self.array.shape, 1), _xyz(self.spacing, 1), only)

    def mesh(self, isovalue: Isovalue) -> _native.Mesh:
        """The blocks' surfaces, welded. Relaxing and reducing happen here, afterwards."""
        surface = self._task("surface", self._threshold(isovalue)).compute()
        relax, triangles = self.options.get("relax") or 0, self.options.get("triangles")
        return _native.mesh_of(surface, _xyz(self.array.shape, 1), _xyz(self.spacing, 1), relax, triangles)

    def mask(self, isovalue: Isovalue) -> Any:
        """A lazy array of booleans."""
        return self.array.map_blocks(_mask, self._threshold(isovalue), meta=np.zeros((0,) * self.array.ndim, bool))
