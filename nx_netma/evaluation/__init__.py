"""How well NetMA predicts pairs of a network that it was not shown.

`splits` hides a part of the network, or `given` takes the user's own split. `scoring` measures the
fit and the rules of `baselines` on it, and `holdout` runs these steps and reports their means.
"""

from .holdout import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]
