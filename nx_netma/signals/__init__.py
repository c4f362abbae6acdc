"""The evidence about a pair of nodes, as named groups of features.

A new signal is one module in one of these folders, and one line in `listing`:

    structure     the links around the pair
    relations     the other layers, and the rules between them
    attributes    covariates, the nodes' features and the links' weights
    events        the times at which links occurred

`graphs` holds the algorithms that several signals share.

A saved model holds its signals' names and computes their features again. So a released signal
keeps its name, the order of its columns and every number in their formulas. Three sorts of number
recur in those formulas:

- A *floor* is added before a logarithm. It is about the least value that matters, and it decides
  how far a zero lies below the other values.
- A *gain* multiplies a value before an arcsinh, which is linear below 1/gain and logarithmic above.
  It does for a signed value what a floor does for a positive one.
- A *scale* multiplies a feature of narrow range. The regression standardizes its features, but
  holds back those that hardly vary, and the scale keeps a feature from counting as one of them.
"""

from .extractor import Extractor
from .listing import SIGNALS, signals_for
from .signal import Batch, Signal

__all__ = ["SIGNALS", "Batch", "Extractor", "Signal", "signals_for"]
