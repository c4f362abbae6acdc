"""The logistic loss and its slope, for any logit without overflow."""

from ..arrays import Floats, Indices
from . import helper
from .lanes import WIDTH, decay, if_above, load, log1p, magnitude, repeat, store, total


@helper
def to_residuals(
    logits: Floats, size: int, outcomes: Floats | Indices, first: int, with_loss: bool
) -> float:
    """Replace ``logits[:size]`` by w·(a − σ(θ)), and return Σ w·(log(1 + e^θ) − a·θ) if asked.

    ``outcomes[first:]`` holds w for a link (a = 1), −w for a non-link, and 0 for a pair that does
    not count.
    """
    loss = repeat(0)
    for start in range(0, size, WIDTH):
        outcome, logit = load(outcomes, first + start), load(logits, start)
        against = if_above(outcome, 0, 0 - logit, logit)
        tail = decay(logit)
        store(logits, start, outcome * if_above(against, 0, 1, tail) / (1 + tail))
        if with_loss:
            loss = loss + magnitude(outcome) * (if_above(against, 0, against, 0) + log1p(tail))
    return total(loss)
