"""What the functions return. The names are those of the command line's JSON, with arrays for its lists."""

import json
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._data import Path, values_of

Numbers = NDArray[np.float64]

_PICTURE_SIZE = (560, 420)
_COLUMN_TYPES = {"piece": int, "voxels": int, "border": bool}


def _converted(value: Any) -> Any:
    if isinstance(value, dict):
        return SimpleNamespace(**{name: _converted(one) for name, one in value.items()})
    if not isinstance(value, list):
        return value
    if value and isinstance(value[0], dict):
        return [_converted(one) for one in value]
    return np.array(value, float)


class _Pictured:
    """Keeps its analysis, to draw from it when asked. A pickled copy has no picture."""

    _analysis: _native.Analysis | None = None
    _PLOT: ClassVar[str] = "distribution"

    def figure(self, plot: str | None = None) -> str:
        """A plot as SVG text: this result's own, or any that `isoscope figure --help` names."""
        if self._analysis is None:
            raise ValueError("this result no longer has its data. Compute it from an array in memory.")
        return self._analysis.figure(plot or self._PLOT)

    def _repr_svg_(self) -> str | None:
        return self.figure() if self._analysis else None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_analysis": None}


def _picture(analysis: _native.Analysis | None) -> bytes | None:
    """The 3D view, if there is a graphics driver to draw it."""
    try:
        return analysis.picture(_PICTURE_SIZE) if analysis else None
    except ValueError:
        return None


class _Result(_Pictured):
    def __init__(self, answer: tuple[str, str], analysis: _native.Analysis | None = None) -> None:
        self._json, self._table = answer
        self._analysis = analysis
        vars(self).update(vars(_converted(self.to_dict())))

    def to_dict(self) -> dict[str, Any]:
        """The plain values that `--json` prints."""
        return dict(json.loads(self._json))

    def __repr__(self) -> str:
        return self._table.rstrip()


@dataclass(frozen=True)
class Suggestion:
    """An isovalue, the side of it that the structure is on, and the range over which it stays that structure."""

    isovalue: float
    inside: str
    range: tuple[float, float]
    share: float
    name: str | None
    reason: str
    steps: tuple[str, ...] = ()
    """What is done besides."""
    rank: int | None = None
    """Its place in the list, from 1."""


class Suggestions(_Pictured, list[Suggestion]):
    """The isovalues worth looking at, best first. It is empty if there is only noise."""

    kind: str
    scale: str
    classical: SimpleNamespace
    """The usual thresholds, for comparison: otsu, li, yen, triangle and multi_otsu."""

    def __init__(self, answer: tuple[str, str], analysis: _native.Analysis | None = None) -> None:
        text, self._table = answer
        values = json.loads(text)
        for rank, one in enumerate(values.pop("suggestions"), 1):
            self.append(Suggestion(**{**one, "range": tuple(one["range"]), "steps": tuple(one["steps"])}, rank=rank))
        vars(self).update(vars(_converted(values)))
        self._analysis = analysis

    def __repr__(self) -> str:
        return self._table.rstrip()


class Stats(_Result):
    """The first four curves have a value for each of `levels`, and the others for each of `isovalues`."""

    levels: Numbers
    isovalues: Numbers
    histogram: Numbers
    interval_volume: Numbers
    interval_volume_area: Numbers
    gradient_histogram: Numbers
    area: Numbers
    weighted_area: Numbers
    active_cells: Numbers
    weighted_cells: Numbers
    triangles: Numbers
    weighted_triangles: Numbers
    enclosed_volume: Numbers
    pieces: Numbers
    """Only if it is asked for by name."""
    homogeneous_fraction: float


class Similarity(_Result):
    """How alike the surfaces of all isovalues are."""

    _PLOT = "similarity-map"
    isovalues: Numbers
    distribution: Numbers
    map: NDArray[np.float32]
    representatives: SimpleNamespace
    """The isovalues that stand for all others, by two rankings: coverage and paper."""
    slider: SimpleNamespace


class Measure(_Result):
    """The object's size and shape, in the unit of the spacing, and how far to trust them."""

    isovalue: float
    inside: str
    unit: str
    volume: float
    volume_range: Numbers
    voxel_volume: float
    area: float
    open_area: float
    cut: bool
    pieces: int
    cavities: int
    tunnels: int
    share: float
    fraction: float
    porosity: float | None
    open_porosity: float | None
    closed_porosity: float | None
    thickness: SimpleNamespace | None
    """Its `mean`, `deviation` and `max`, with `thickness=True`. The separation has the same."""
    separation: SimpleNamespace | None
    noise: float | None
    shift: float | None
    edge_isovalue: float | None
    edge_offset: float | None
    events: list[SimpleNamespace]
    """The nearby isovalues at which pieces join or part. Each has its voxel `at`, as x, y, z."""
    verdict: str
    reason: str
    summary: str
    table: dict[str, NDArray[Any]]
    """The pieces, the largest first, as named columns. `pandas.DataFrame` takes it as it is."""

    def __init__(self, measured: "_native.Measured", analysis: _native.Analysis | None = None) -> None:
        answer, columns = measured
        super().__init__(answer, analysis)
        self.table = {}
        for name, values in columns:
            self.table[name] = np.frombuffer(values, "<f8").astype(_COLUMN_TYPES.get(name, float))
        self.events = list(self.events)

    def _repr_svg_(self) -> None:
        """Its table says more than a plot."""


class Compare(_Result):
    """Two volumes against each other. Each matrix has a row for each isovalue or level of the first."""

    isovalues: Numbers
    other_isovalues: Numbers
    similarity: Numbers
    matches: Numbers
    """For each isovalue of the first, the most similar one of the second."""
    joint_histogram: Numbers
    dice: float | None
    mean_distance: float | None
    max_distance: float | None


class Uncertainty(_Result):
    """Where the surface's topology is uncertain."""

    _PLOT = "entropy-boxplot"
    uncertain_cells: int
    entropy_quartiles: Numbers
    entropy: NDArray[np.float32]
    """In bits, for each cell."""

    def field(self, name: str) -> NDArray[Any]:
        """Any field that `isoscope uncertainty --help` names under --field."""
        if self._analysis is None:
            raise ValueError("this result no longer has its data. Compute it again.")
        return values_of(self._analysis.field(name.replace("_", "-")))


class Anisotropy(_Result):
    """The exact anisotropy histogram of a plane of tensors, with its degenerate points and join tree."""

    _PLOT = "anisotropy"
    area: float
    edges: Numbers
    cumulative: SimpleNamespace
    """The area with an anisotropy of at most each edge: linear, subdivided and exact."""
    degenerate_points: Numbers
    join_tree: list[SimpleNamespace]


class Mesh:
    """A closed surface: `vertices` as x, y, z in space, and `faces` as three of their indices."""

    def __init__(self, native: _native.Mesh, analysis: _native.Analysis | None = None) -> None:
        self._native = native
        self._analysis = analysis
        self.vertices: Numbers = np.frombuffer(native.vertices(), "<f8").reshape(-1, 3)
        self.faces: NDArray[np.uint32] = np.frombuffer(native.faces(), "<u4").reshape(-1, 3)

    def save(self, path: Path) -> None:
        """Write the surface as it was made to a .stl, .ply, .obj, .glb or .3mf file."""
        self._native.save(path)

    def _repr_png_(self) -> bytes | None:
        return _picture(self._analysis)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, (self._native,)

    def __repr__(self) -> str:
        return f"Mesh({len(self.vertices):,} vertices, {len(self.faces):,} faces)"
