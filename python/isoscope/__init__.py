"""Find which isovalue to use in a volume, and how far to trust it.

Arrays are indexed [z, y, x], and spacings, crops and voxels are given in that order too.
"""

from ._analyses import anisotropy, compare, mask, measure, mesh, open, similarity, stats, suggest, uncertainty
from ._cohort import cohort, table
from ._data import Volume
from ._native import VERSION as __version__
from ._results import Anisotropy, Compare, Measure, Mesh, Similarity, Stats, Suggestion, Suggestions, Uncertainty
from ._window import show

__all__ = [
    "Anisotropy",
    "Compare",
    "Measure",
    "Mesh",
    "Similarity",
    "Stats",
    "Suggestion",
    "Suggestions",
    "Uncertainty",
    "Volume",
    "__version__",
    "anisotropy",
    "cohort",
    "compare",
    "mask",
    "measure",
    "mesh",
    "open",
    "show",
    "similarity",
    "stats",
    "suggest",
    "table",
    "uncertainty",
]
