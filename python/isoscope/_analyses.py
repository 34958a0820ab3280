"""The analyses. Each takes a volume, an array or a path, and the command line's options."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from . import _native
from ._data import Data, Path, Volume, analysis_of, is_lazy, unwrapped, values_of
from ._options import Isovalue, Options
from ._results import Anisotropy, Compare, Measure, Mesh, Similarity, Stats, Suggestions, Uncertainty


def _blocks_of(data: Data, options: Options) -> Any:
    """The blocks of a Dask array, or None for anything else. Dask is only imported by those who use it."""
    if not is_lazy(data):
        return None
    from ._blocks import Blocks

    return Blocks(*unwrapped(data, options))


def _in_memory(data: Data, options: Mapping[str, Any], isovalue: Isovalue = None) -> _native.Analysis:
    if is_lazy(data):
        raise TypeError("this needs all samples at once. Call .compute() on the array, or on a part of it.")
    return analysis_of(data, options, isovalue)


def _with_depth(options: dict[str, Any]) -> dict[str, Any]:
    """A plane with members or components has more axes than spacings."""
    spacing = options.get("spacing")
    return {**options, "spacing": (1, *spacing)} if spacing is not None and np.size(spacing) == 2 else options


def open(path: Path, **options: Unpack[Options]) -> Volume:
    """Read a file or a folder of slices. `variable`, `time` and `channel` choose within it.

    Raises OSError if it cannot be read.
    """
    return Volume(analysis_of(path, options).volume())


def suggest(data: Data, *, top: int | None = None, **options: Unpack[Options]) -> Suggestions:
    """The isovalues worth looking at, best first, and at most `top` of them."""
    if top is not None and top < 1:
        raise ValueError("top is below 1. Ask for one suggestion or more.")
    blocks = _blocks_of(data, options)
    analysis = blocks.overview() if blocks else analysis_of(data, options)
    return Suggestions(analysis.suggest(top), analysis)


def stats(data: Data, *, only: Sequence[str] = (), **options: Unpack[Options]) -> Stats:
    """The histogram, the interval volume and the surfaces' statistics, or `only` the named ones."""
    names = [only] if isinstance(only, str) else list(only)
    if blocks := _blocks_of(data, options):
        return Stats(blocks.stats(names))
    analysis = analysis_of(data, options)
    return Stats(analysis.stats(names), analysis)


def similarity(data: Data, *, top: int = 6, **options: Unpack[Options]) -> Similarity:
    """The similarity map of all isosurfaces, and the `top` isovalues that stand for the others."""
    if top < 1:
        raise ValueError("top is below 1. Ask for one isovalue or more.")
    analysis = _in_memory(data, options)
    result = Similarity(analysis.similarity(top), analysis)
    result.map = values_of(analysis.similarity_map())
    return result


def measure(data: Data, isovalue: Isovalue = None, **options: Unpack[Options]) -> Measure:
    """The object's volume, area and pieces, with a verdict.

    The isovalue is a number, the likes of "1.5sigma" or "10%", or a suggestion. By default it is the top one.
    """
    if blocks := _blocks_of(data, options):
        return Measure(blocks.measure(isovalue))
    analysis = analysis_of(data, options, isovalue)
    return Measure(analysis.measure(), analysis)


def compare(
    data: Data,
    other: Data,
    isovalue: Isovalue = None,
    *,
    other_isovalue: Isovalue = None,
    other_variable: str | None = None,
    **options: Unpack[Options],
) -> Compare:
    """Which surfaces of two volumes match, and how far apart their two objects are.

    The options are for the first. The second shares its levels and scale, and if it is an array its spacing and unit.
    """
    shared = ("levels", "scale", "spacing", "unit") if isinstance(other, np.ndarray) else ("levels", "scale")
    own = {name: value for name, value in options.items() if name in shared}
    second = _in_memory(other, {**own, "variable": other_variable}, other_isovalue)
    return Compare(_in_memory(data, options, isovalue).compare(second))


def mask(data: Data, isovalue: Isovalue = None, *, numbered: bool = False, **options: Unpack[Options]) -> Any:
    """The object's voxels as booleans, or `numbered` by piece from the largest. A Dask array gives a Dask array."""
    if not numbered and (blocks := _blocks_of(data, options)):
        voxels = blocks.mask(isovalue)
    else:
        analysis = _in_memory(data, options, isovalue)
        voxels = values_of(analysis.numbered_mask()) if numbered else values_of(analysis.mask()).view(np.bool_)
    shape = getattr(data, "shape", ())
    return voxels.reshape(shape) if np.prod(shape) == voxels.size else voxels


def mesh(data: Data, isovalue: Isovalue = None, **options: Unpack[Options]) -> Mesh:
    """The object's closed surface. `relax` smooths it, and `triangles` is the most that it may have."""
    if blocks := _blocks_of(data, options):
        return Mesh(blocks.mesh(isovalue))
    analysis = analysis_of(data, options, isovalue)
    return Mesh(analysis.mesh(), analysis)


def uncertainty(members: Data, isovalue: Isovalue = None, **options: Unpack[Options]) -> Uncertainty:
    """The entropy of each cell's topology. The first axis of an array counts the members of an ensemble.

    With `noise` or `hixel`, the data is one volume instead.
    """
    is_ensemble = "noise" not in options and "hixel" not in options
    array, all_options = unwrapped(members, options, slice(int(is_ensemble), None))
    if is_ensemble and not isinstance(array, Volume) and np.ndim(array) == 3:
        all_options.setdefault("ensemble", True)
    analysis = _in_memory(array, _with_depth(all_options) if is_ensemble else all_options, isovalue)
    result = Uncertainty(analysis.uncertainty(), analysis)
    result.entropy = result.field("entropy")
    return result


def anisotropy(tensors: Data, **options: Unpack[Options]) -> Anisotropy:
    """The anisotropy of a plane of tensors: [y, x, 3] as xx, xy, yy, or [y, x, 2, 2], or a `slice` of a volume."""
    is_matrix = getattr(tensors, "shape", ())[-2:] in [(2, 2), (3, 3)]
    array, all_options = unwrapped(tensors, options, slice(-2 if is_matrix else -1))
    analysis = analysis_of(array, _with_depth(all_options))
    result = Anisotropy(analysis.anisotropy(), analysis)
    result.degenerate_points = result.degenerate_points.reshape(-1, 2)
    return result
