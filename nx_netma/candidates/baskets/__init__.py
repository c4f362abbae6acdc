"""The likely partners of a node that is not in the network, from its few links: a *basket*.

The model's own features would need the network to be prepared again. So a small regression on
walks and on the self-regression stands in for it. It learns from baskets of real nodes, whose links
are taken out of the network first.

The *items* of a basket and the partners to predict are slots of one group, such as the products of
a shop. The basket's *owner* belongs to the group that pairs with it, such as the customers.
"""

from .features import BasketFeatures
from .model import BasketModel

__all__ = ["BasketFeatures", "BasketModel"]
