"""Why a pair has its probability, and which links are likely to be errors.

`reasons` splits a pair's log-odds by topic, and `words` finds the sentence for each topic. The
sentences are written in `structure`, `relations`, `attributes`, `weights` and `events`.
"""

from .doubts import doubtful_links
from .explanation import Explanation
from .reasons import explain, explain_doubts

__all__ = ["Explanation", "doubtful_links", "explain", "explain_doubts"]
