"""How much the neighborhood model learns from, and for how long.

The budget sets the effort for a large network. A small one gets more, because effort is cheap
there, and because chance would otherwise show in the order of the best pairs. The one passes into
the other smoothly, so that a few more links never change a model abruptly.
"""

from typing import NamedTuple

from nx_netma.budget import tapering
from nx_netma.network import Network, csr
from nx_netma.specification import Specification

_SHARE_IN_FOLD = 0.4
"""The share of the links and steps for a fit on a fold, which only has to weigh the candidates."""

_SMALLNESS_RATIO = 5
"""A network gets half of the extra effort if the budget for links is so many times its links.
By default that is at 4,000 links."""

# What the smallest networks get on top, as shares of the budget. By default it takes the links from
# 20,000 to 30,000, the thinned copies from 3 to 10, and the members from 3 to 6.
_EXTRA_LINKS = 0.5
_EXTRA_COPIES = 2.33
_EXTRA_MEMBERS = 1

_LOW_DEGREE = 3
"""A node with at most so many links is nearly isolated: thinning may cut it off."""

_NEGLIGIBLE_LINKS = 30
"""With no more sampled links of such nodes in a layer, a thinned copy has next to no isolated
nodes to teach about, and is not worth its time."""

_GROWTH_WITH_LAYERS = 1 / 3
"""Many relations differ more than a few, so one regression for all of them needs more examples.
Past the budget for layers, the links grow with this power of their number."""


class Effort(NamedTuple):
    links: float
    """The links to learn from, over all layers and training sets."""
    copies: int
    """The thinned copies of the network to learn from, besides the network itself."""
    members: int
    """The regressions from different random starts, whose logits are averaged."""
    steps: int
    """The steps of each member's descent, for a single layer."""


def effort_for(network: Network, spec: Specification) -> Effort:
    """Return the effort that a fit on this network deserves."""
    budget = spec.budget
    if spec.in_fold:
        return Effort(
            links=_SHARE_IN_FOLD * budget.training_links,
            copies=0,
            members=1,
            steps=round(_SHARE_IN_FOLD * budget.training_steps),
        )
    smallness = tapering(sum(network.link_counts), budget.training_links / _SMALLNESS_RATIO)
    training_links = round(budget.training_links * (1 + _EXTRA_LINKS * smallness))
    wanted_copies = round(budget.repeats * (1 + _EXTRA_COPIES * smallness))
    excess_of_layers = max(len(network.layers) / budget.layers, 1)
    return Effort(
        links=training_links * excess_of_layers**_GROWTH_WITH_LAYERS,
        copies=_useful_copies(network, wanted_copies, training_links),
        members=round(budget.repeats * (1 + _EXTRA_MEMBERS * smallness)),
        steps=budget.training_steps,
    )


def _useful_copies(network: Network, wanted_copies: int, training_links: int) -> int:
    """Return as many of the wanted thinned copies as `training_links` can fill."""
    n_links = max(sum(network.link_counts), 1)
    affordable_copies = max(training_links // n_links - 1, 1)  # The network itself is one.
    copies = min(wanted_copies, affordable_copies)
    sampled_share = min(training_links / n_links, 1)
    if copies == 1 and not _has_nearly_isolated_nodes(network, sampled_share):
        return 0  # A single thinned copy teaches about nothing else.
    return copies


def _has_nearly_isolated_nodes(network: Network, sampled_share: float) -> bool:
    """Return whether this share of the links holds enough links of nodes of low degree."""
    degrees = csr.degrees(network.union())
    sampled_links = degrees[degrees <= _LOW_DEGREE].sum() * sampled_share
    return bool(sampled_links > _NEGLIGIBLE_LINKS * len(network.layers))
