"""Why a pair has its probability, and which links are likely to be errors."""

from .doubts import doubtful_links
from .reasons import Explanation, explain, explain_doubts

__all__ = ["Explanation", "doubtful_links", "explain", "explain_doubts"]
