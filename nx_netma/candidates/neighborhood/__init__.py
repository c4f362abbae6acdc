"""A regression of each pair's state on the structure around it.

`learning.learn` has the steps of a fit, and each step has a module:

1. `effort` decides how much to learn from.
2. `training_sets` makes the versions of the network to learn from, with `simulated_missingness`.
3. `examples` samples pairs from them, with `hard_negatives`, and computes their features.
4. `regression` weights the examples, with `forest_prior` and `focus`, and has `descent` train a
   `perceptron` on them.
5. `intercept` calibrates each layer.

`NeighborhoodFit` then adds the `corrections` for pairs of which there were no true examples.
"""

from .candidate import Neighborhood
from .neighborhood_fit import NeighborhoodFit

__all__ = ["Neighborhood", "NeighborhoodFit"]
