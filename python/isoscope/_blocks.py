"""The analyses of a Dask array."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import dask.array
import numpy as np
from dask.base import compute

from . import _native
from ._chunks import Chunks, volume_of, xyz
from ._data import analysis_of, brings_steps, values_of
from ._options import Isovalue, as_json, for_shape

# The overview takes every n-th sample along each axis, so that it has no more than this.
_MOST_OVERVIEW_SAMPLES = 1 << 24
_OF_GRID = {"spacing", "place"}
_OF_THRESHOLD = {"band", "label", "suggestion"}
_OF_VALUES = {"levels", "range", "scale", "inside", "unit", "noise", *_OF_THRESHOLD}
_OF_OBJECT = {"recipe", "median", "smooth", "closing", "opening", "keep", "drop", "drop_border", "min_size", "fill"}
_OF_MESHES = {"relax", "triangles"}


class Blocks:
    """A Dask array with its options."""

    def __init__(self, array: dask.array.Array, given: Mapping[str, Any]) -> None:
        options = {name: value for name, value in given.items() if value is not None and value is not False}
        as_json({**options, "crop": None})
        if array.ndim not in (2, 3) or not all(size > 0 for size in array.shape):
            raise ValueError(f"a Dask array of shape {array.shape} is no volume. Give two or three known sizes.")
        if array.dtype.kind not in "biuf":
            raise TypeError(f"an array of {array.dtype} holds no real numbers. Give integers or floats.")
        self.options = for_shape(options, array.shape)
        self._refuse_all_but(_OF_OBJECT | _OF_MESHES)
        spacing = tuple(options.get("spacing", (1.0,) * array.ndim))
        if len(spacing) != array.ndim:
            raise ValueError(f"the spacing has {len(spacing)} numbers. Give one for each axis.")
        self.chunks = Chunks(array, spacing)
        self.whole = _native.Whole(xyz(array.shape, 1), xyz(spacing, 1), options.get("place"))

    def _refuse_all_but(self, allowed: set[str]) -> None:
        for name in sorted(self.options.keys() - _OF_GRID - _OF_VALUES - allowed):
            raise ValueError(f"{name} does not work a block at a time here. Do it in Dask, or call .compute() first.")

    def _analysis(self, volume: _native.Volume, isovalue: Isovalue, without: set[str] = _OF_GRID) -> _native.Analysis:
        options = {name: value for name, value in self.options.items() if name not in without}
        return _native.Analysis.of_volume(volume, as_json(options, isovalue))

    def _thinned(self) -> _native.Volume:
        """Every n-th sample, with the range of all samples."""
        array = self.chunks.array
        step = 1
        while math.prod(-(-size // step) for size in array.shape) > _MOST_OVERVIEW_SAMPLES:
            step += 1
        thinned = array[(slice(None, None, step),) * array.ndim]
        spacing = [step * length for length in self.chunks.spacing]
        if step == 1:
            return volume_of(thinned.compute(), spacing)
        census, samples = compute(self.chunks.summed("census"), thinned)
        return _native.stand_in(census, volume_of(samples, spacing))

    def _is_given(self, isovalue: Isovalue) -> bool:
        is_number = not isinstance(isovalue, str | None) and not brings_steps(isovalue)
        return is_number or "band" in self.options or "label" in self.options

    def _in_memory(self, isovalue: Isovalue) -> _native.Analysis | None:
        """A suggestion needs all of a small array here anyway, and then it can bring its own steps.

        Whatever cannot be done in blocks is refused first, before any chunk is read.
        """
        self._analysis(_any_volume(), 0.5, _OF_GRID | _OF_THRESHOLD).plan(self.whole)
        if self._is_given(isovalue):
            return None
        if self.chunks.array.size <= _MOST_OVERVIEW_SAMPLES:
            return analysis_of(self.chunks.array.compute(), self.options, isovalue)
        if brings_steps(isovalue):
            warnings.warn("The suggestion's own steps are left out. Give smooth= for the full size.", stacklevel=4)
        return None

    def _recipe(self, isovalue: Isovalue) -> _native.Analysis:
        return self._analysis(_any_volume() if self._is_given(isovalue) else self._thinned(), isovalue)

    def overview(self) -> _native.Analysis:
        """An analysis of every n-th sample."""
        self._refuse_all_but(_OF_MESHES)
        return self._analysis(self._thinned(), None)

    def stats(self, only: Sequence[str]) -> tuple[str, str]:
        """One pass finds the levels, and a second one counts."""
        self._refuse_all_but(_OF_MESHES)
        corner = self.chunks.array[(slice(2),) * self.chunks.array.ndim]
        census, samples = compute(self.chunks.summed("census"), corner)
        analysis = self._analysis(_native.stand_in(census, volume_of(samples, self.chunks.spacing)), None)
        tally = self.chunks.summed("tally", analysis.levels(), list(only)).compute()
        return analysis.stats_of_blocks(self.whole, tally, only)

    def measure(self, isovalue: Isovalue) -> "_native.Measured":
        """The overview tells what kind of data it is, and so which figures mean something."""
        if analysis := self._in_memory(isovalue):
            return analysis.measure()
        return self._analysis(self._thinned(), isovalue).measure_blocks(self.whole, self.chunks)

    def mesh(self, isovalue: Isovalue) -> _native.Mesh:
        """The blocks' surfaces, welded. Relaxing and reducing happen here, afterwards."""
        if analysis := self._in_memory(isovalue):
            return analysis.mesh()
        recipe = self._recipe(isovalue)
        return recipe.mesh_of_blocks(self.whole, self.chunks.surface(recipe.settled_plan(self.whole, self.chunks)))

    def mask(self, isovalue: Isovalue) -> Any:
        """A lazy array of booleans. The pieces to keep and the cavities to fill are found now."""
        if analysis := self._in_memory(isovalue):
            voxels = values_of(analysis.mask()).view(np.bool_).reshape(self.chunks.array.shape)
            return dask.array.from_array(voxels, self.chunks.array.chunks)
        return self.chunks.mask(self._recipe(isovalue).settled_plan(self.whole, self.chunks))


def _any_volume() -> _native.Volume:
    """A given threshold does not depend on the data, so any volume will do to read the options."""
    return volume_of(np.eye(2), (1, 1))
