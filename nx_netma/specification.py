"""What kind of model is fitted, and with what effort.

A `Specification` is chosen once, from the network of a fit. It is handed to the candidates, and
the model keeps it. So neither a fold nor an updated network can change the kind of a model.

`Candidate.fit` is not given it. Where a user's candidate calls the `fit` of a built-in one, that
chooses a `Specification` again, and so spends the full effort on a fold too.
"""

from dataclasses import dataclass, field, replace

from .budget import Budget, current_budget
from .network import Network


@dataclass(frozen=True)
class Specification:
    separable: bool
    """Whether each layer gets structural signals and latent positions of its own. Otherwise the
    layers are treated as relations, which one regression predicts from the rules between them."""
    budget: Budget = field(default_factory=current_budget)
    """How much work each step may spend."""
    in_fold: bool = False
    """Whether the fit serves only to weigh the candidates, so that a rough one will do."""

    @classmethod
    def of(cls, network: Network, budget: Budget | None = None) -> "Specification":
        """Choose the kind of model for a network.

        Separate signals pay for a few layers among the same nodes. They do not for many layers,
        for relations between different kinds of node, or for layers with and without directions.
        """
        budget = budget or current_budget()
        few_layers = len(network.layers) <= budget.layers
        join_the_same_kinds = bool((network.kinds.joins == network.kinds.joins[0]).all())
        mixed_directions = any(network.symmetric)
        return cls(few_layers and join_the_same_kinds and not mixed_directions, budget)

    def for_fold(self) -> "Specification":
        """Return the same model with the lesser effort of a fit on a fold."""
        return replace(self, in_fold=True)
