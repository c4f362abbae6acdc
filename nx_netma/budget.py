"""How much work each step may spend. Every choice by size reads this one value.

A `Specification` holds the budget that was current when it was chosen. Tests put a small one in the
place of `BUDGET`, so that a graph of 60 nodes takes the path of a large one.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    pairs: int = 200_000
    """Up to this many pairs, a sum runs over all of them. Past it, a weighted sample does."""
    tested_pairs: int = 4_000_000
    """The same for the pairs that `evaluate` scores."""
    ranked_pairs: int = 6_000_000
    """Up to this many pairs, a ranking scores them all. Past it, it scores proposals."""
    pool: int = 5000
    """The partners that a dense source of proposals compares with each node."""
    held_out_links: int = 2500
    """The held-out links that settle the weights. Folds are fitted until they hold so many."""
    splits: int = 3
    """How often, at most, a small network is split into folds."""
    training_links: int = 20_000
    """The links that the neighborhood model learns from."""
    training_steps: int = 1500
    repeats: int = 3
    """The thinned copies and the random starts of the neighborhood model, on a large network."""
    core: int = 2500
    """The slots that self-regression inverts together, at a cost that is cubic in them."""
    walk_steps: float = 1e8
    """The steps that two-step walks from all nodes may take."""
    search_steps: int = 30_000
    """The steps of a search for the shortest path."""
    rule_paths: int = 30_000
    """The typed paths that are followed from an average node."""
    layers: int = 8
    """Up to this many layers, each has its own structural signals and latent positions."""
    sampled_terms: float = 1.5e8
    """The pairs, times the gradients over them, that the intervals of coefficients may cost."""


BUDGET = Budget()


def current_budget() -> Budget:
    return BUDGET


def tapering(size: float, ample: float) -> float:
    """Return a share of extra effort: near 1 below the `ample` size, and near 0 well past it."""
    return 1 / (1 + (size / ample) ** 3)
