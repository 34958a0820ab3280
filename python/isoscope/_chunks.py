"""Runs the library's block functions on the chunks of a Dask array. Only their partial results travel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize, overlap
from dask.base import compute
from dask.delayed import delayed
from numpy.typing import NDArray

from . import _native
from ._data import bytes_of, real_array

# So many partial results are merged in one task.
_FAN_IN = 8


def xyz(values: Sequence[Any], spare: Any) -> list[Any]:
    """Values for the array's axes, in the library's order. An image gets `spare` for z."""
    return [*values[::-1], spare][:3]


def volume_of(samples: NDArray[Any], spacing: Sequence[float]) -> _native.Volume:
    """An array in memory, as the library takes it."""
    array = real_array(samples)
    return _native.Volume(bytes_of(array), array.dtype.str, xyz(array.shape, 1), xyz(spacing, 1))


@dataclass(frozen=True)
class _Place:
    """Where a chunk lies, in the order of the array's axes."""

    own: tuple[tuple[int, int], ...]
    halo: tuple[int, ...]
    shape: tuple[int, ...]
    spacing: tuple[float, ...]

    def first_own(self) -> list[int]:
        return xyz([start for start, _ in self.own], 0)

    def block(self, with_halo: NDArray[Any]) -> _native.Block:
        first = [max(start - halo, 0) for (start, _), halo in zip(self.own, self.halo)]
        samples = volume_of(with_halo, self.spacing)
        return _native.Block(samples, xyz(first, 0), xyz(self.own, (0, 1)), xyz(self.shape, 1))


def _partial(kind: str, with_halo: NDArray[Any], place: _Place, *given: Any) -> bytes:
    return bytes(getattr(place.block(with_halo), kind)(*given))


def _mask(with_halo: NDArray[Any], place: _Place, plan: _native.Plan) -> NDArray[np.bool_]:
    shape = [end - start for start, end in place.own]
    return np.frombuffer(place.block(with_halo).mask(plan), np.bool_).reshape(shape)


def _merge(kind: str, *parts: bytes) -> bytes:
    return _native.merge(kind, parts)


def _merged(kind: str, parts: list[Any]) -> Any:
    while len(parts) > 1:
        parts = [delayed(_merge)(kind, *parts[at : at + _FAN_IN]) for at in range(0, len(parts), _FAN_IN)]
    return parts[0]


class Chunks:
    """A Dask array's chunks. The work goes to Dask's current scheduler."""

    def __init__(self, array: dask.array.Array, spacing: tuple[float, ...]) -> None:
        # A slice leaves empty chunks behind.
        self.array = array.rechunk([tuple(size for size in sizes if size) for sizes in array.chunks])
        self.spacing = spacing

    def _with_halos(self, halo_xyz: Sequence[int]) -> Iterator[tuple[tuple[int, ...], Any, _Place]]:
        """Each chunk's index, its samples with their halo, and its place. Chunks thinner than the halo are joined."""
        halo = tuple(min(depth, size) for depth, size in zip(halo_xyz[: self.array.ndim][::-1], self.array.shape))
        array = self.array.rechunk([ensure_minimum_chunksize(*pair) for pair in zip(halo, self.array.chunks)])
        chunks = overlap(array, depth=halo, boundary="none", allow_rechunk=False).to_delayed()
        edges = [np.cumsum((0, *sizes)).tolist() for sizes in array.chunks]
        for index in np.ndindex(chunks.shape):
            own = tuple((along[place], along[place + 1]) for along, place in zip(edges, index))
            yield index, chunks[index], _Place(own, halo, array.shape, self.spacing)

    def summed(self, kind: str, *given: Any) -> Any:
        """The task that gives the census or the tally of all chunks."""
        chunks = self._with_halos([1, 1, 1])
        return _merged(kind, [delayed(_partial)(kind, chunk, place, *given) for _, chunk, place in chunks])

    def _planned(self, kind: str, plan: _native.Plan) -> list[Any]:
        chunks = self._with_halos(plan.halo())
        return [delayed(_partial)(kind, chunk, place, plan.for_block(place.first_own())) for _, chunk, place in chunks]

    def survey(self, plan: _native.Plan) -> list[bytes]:
        """One pass of a plan. The library calls this."""
        return list(compute(*self._planned("survey", plan)))

    def read(self, boxes: Sequence[Sequence[Sequence[int]]]) -> list[_native.Volume]:
        """A few small boxes on the surface, each as its ends along x, y and z. The library calls this."""
        parts = [self.array[tuple(slice(*ends) for ends in box[: self.array.ndim][::-1])] for box in boxes]
        return [volume_of(part, self.spacing) for part in compute(*parts)]

    def surface(self, plan: _native.Plan) -> bytes:
        """The welded surface of a settled plan's object."""
        return bytes(_merged("surface", self._planned("surface", plan)).compute())

    def mask(self, plan: _native.Plan) -> Any:
        """That object as a lazy array of booleans."""
        parts = {}
        for index, chunk, place in self._with_halos(plan.halo()):
            task = delayed(_mask)(chunk, place, plan.for_block(place.first_own()))
            parts[index] = dask.array.from_delayed(task, tuple(end - start for start, end in place.own), dtype=bool)
        last = max(parts)

        def nested(index: tuple[int, ...]) -> Any:
            if len(index) == len(last):
                return parts[index]
            return [nested((*index, place)) for place in range(last[len(index)] + 1)]

        return dask.array.block(nested(())).rechunk(self.array.chunks)
