"""What `Model.explain` returns, and how it is printed."""

from dataclasses import dataclass, field
from typing import Any

from scipy.special import expit

from nx_netma.display.text import printable

# With its first line and the sum of the smaller reasons, a printed explanation has ten lines.
_PRINTED_REASONS = 5
_PRINTED_PATHS = 3


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why two nodes are likely to be linked, or not. Printed, it is a few plain lines.

    `Model.explain` makes one. It splits the pair's log-odds, log(p / (1 − p)), into those of an
    ordinary pair and what each fact about this pair adds to them. The reasons are the model's
    arithmetic, and not causes.

    Attributes
    ----------
    u, v : node
        The ends of the pair, in the order in which they were given.
    probability : float
        The model's probability of a link from u to v.
    baseline : float
        The log-odds of an ordinary pair of this network.
    reasons : dict
        From words to log-odds, the largest magnitude first. +0.7 doubles the odds, and −0.7 halves
        them. With `baseline` they add up to the logit of `probability`, which is kept 1e-12 away
        from 0 and 1.
    paths : list of lists
        The few paths from u to v that matter most, each as a list of nodes. They may cross arcs
        backward and use any layer, but never the pair's own link.

    Examples
    --------
    >>> G = nx.caveman_graph(6, 4)  # Six teams of four, in which all know one another.
    >>> G.remove_edge(0, 1)
    >>> why = nm.fit(G, folds=2).explain(0, 1)
    >>> sorted(why.paths[:2])
    [[0, 2, 1], [0, 3, 1]]

    The baseline and the reasons add up to the log-odds of the probability.

    >>> log_odds = why.baseline + sum(why.reasons.values())
    >>> bool(np.isclose(1 / (1 + np.exp(-log_odds)), why.probability))
    True
    """

    u: Any
    v: Any
    probability: float
    baseline: float
    reasons: dict[str, float]
    paths: list[list[Any]]
    _doubt: str = field(default="", compare=False)
    """The last printed line, which says why a known link is doubted, if it is."""

    def __repr__(self) -> str:
        lines = [
            f"{self.u} and {self.v}: probability {self.probability:.2g}, "
            f"where an ordinary pair has {expit(self.baseline):.2g}"
        ]
        for words, log_odds in leading_reasons(self, _PRINTED_REASONS):
            lines.append(f"  {log_odds:+5.1f}  {words}")
        for path in self.paths[:_PRINTED_PATHS]:
            lines.append(f"  path   {' - '.join(map(str, path))}")
        if self._doubt:
            lines.append(self._doubt)
        return "\n".join(map(printable, lines))


def leading_reasons(explanation: Explanation, count: int) -> list[tuple[str, float]]:
    """Return the `count` largest reasons, and then any others summed as "smaller reasons"."""
    reasons = list(explanation.reasons.items())
    if len(reasons) <= count:
        return reasons
    remainder = sum(log_odds for _, log_odds in reasons[count:])
    return [*reasons[:count], ("smaller reasons", remainder)]
