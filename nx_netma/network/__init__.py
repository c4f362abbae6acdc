"""Networks in index space, where nodes are 0..N−1 and no graph library is known."""

from .covariates import Covariates
from .network import Network
from .pairs import PairSpace

__all__ = ["Covariates", "Network", "PairSpace"]
