"""A regression of each pair's state on the structure around it."""

from .candidate import Neighborhood
from .neighborhood_fit import NeighborhoodFit

__all__ = ["Neighborhood", "NeighborhoodFit"]
