"""How much work each step may spend: the limits at which a large network takes another path.

Raising a budget buys a little accuracy or steadiness with time. The defaults keep a fit of 20,000
nodes within a few seconds on two cores. docs/speed.md and docs/accuracy.md show both sides.

A `Specification` holds the budget that was current when it was chosen. Tests put a small one in the
place of `BUDGET`, so that a graph of 60 nodes takes the path of a large one.
"""

from dataclasses import dataclass

_TAPERING_POWER = 3
"""With a cube, the extra effort falls from 8/9 at half the size to 1/9 at twice the size. That is
smooth enough that no network meets a sudden change as it grows."""


@dataclass(frozen=True)
class Budget:
    pairs: int = 200_000
    """Up to this many pairs, which about 630 nodes have, a sum runs over all of them. Past it, a
    weighted sample does. Such sums are repeated for every fold and candidate."""
    tested_pairs: int = 4_000_000
    """The same for the pairs that `evaluate` scores. It scores them once, and reports the result,
    so it can afford and needs many more."""
    ranked_pairs: int = 6_000_000
    """Up to this many pairs, which take a few seconds, a ranking scores them all. Past it, it
    scores proposals."""
    pool: int = 5000
    """The partners that a dense source of proposals compares with each node at once."""
    held_out_links: int = 2500
    """Folds are fitted until they hold out so many links. The sampling error of a loss is then near
    1/√2500, or 2%, which is enough to settle a few weights."""
    splits: int = 3
    """How often, at most, a small network is split into folds. Further splits hold out the same
    links again, and so tell less and less."""
    training_links: int = 20_000
    """The links that the neighborhood model learns from: many times its number of weights."""
    training_steps: int = 1500
    """The steps of its gradient descent, which see 128 examples each."""
    repeats: int = 3
    """The thinned copies and the random starts of the neighborhood model, on a large network.
    Averaging over them keeps the order of the best pairs from depending on the seed."""
    core: int = 2500
    """The slots that self-regression inverts together. The cost is cubic in them, and at this size
    it is a good part of a fit."""
    walk_steps: float = 1e8
    """The steps that two-step walks from all nodes may take. A graph that needs more is so dense
    that self-regression says the same for less."""
    search_steps: int = 30_000
    """The steps of a search for the shortest path. They reach across a sparse graph, where distance
    matters, and end the search early in a dense one, where it does not."""
    rule_paths: int = 30_000
    """The typed paths that are followed from an average node. A fit's time is in proportion."""
    layers: int = 8
    """Up to this many layers, each has its own structural signals and latent positions. Their cost
    grows with the square of the layers."""
    sampled_terms: float = 1.5e8
    """The pairs, times the gradients over them, that the intervals of coefficients may cost. That
    keeps a first summary within a few seconds."""


BUDGET = Budget()


def current_budget() -> Budget:
    return BUDGET


def tapering(size: float, halfway: float) -> float:
    """Return a share of extra effort: near 1 for a small size, 1/2 at `halfway`, then near 0."""
    return 1 / (1 + (size / halfway) ** _TAPERING_POWER)
