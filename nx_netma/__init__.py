"""Link prediction for NetworkX, graph-tool and igraph: the probability of every link.

Start with `fit`, which takes a graph or a table and returns a `Model`. Its methods give the
probability of any pair, the likeliest missing links, and the reasons for them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import plot
    from .api import annotate, fit, link_prediction
    from .candidates import USVT, BlockModel, Candidate, LatentSpace, Neighborhood
    from .evaluation.holdout import Evaluation, evaluate
    from .explanation import Explanation
    from .generators import latent_space_graph
    from .inputs.files import read
    from .model import Model, load
    from .summary import Summary

__version__ = "0.1.0"

__all__ = [
    "USVT",
    "BlockModel",
    "Candidate",
    "Evaluation",
    "Explanation",
    "LatentSpace",
    "Model",
    "Neighborhood",
    "Summary",
    "annotate",
    "evaluate",
    "fit",
    "latent_space_graph",
    "link_prediction",
    "load",
    "plot",
    "read",
]

# Each name loads when first used, since numba and SciPy take most of a second to import.
_HOMES = {
    "api": ("annotate", "fit", "link_prediction"),
    "candidates": ("USVT", "BlockModel", "Candidate", "LatentSpace", "Neighborhood"),
    "evaluation": ("Evaluation", "evaluate"),
    "explanation": ("Explanation",),
    "generators": ("latent_space_graph",),
    "model": ("Model", "load"),
    "inputs.files": ("read",),
    "summary": ("Summary",),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _load(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelled name.
    __getattr__ = _load
