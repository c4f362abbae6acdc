"""The candidates of a call that names none. docs/method.md says how they were chosen."""

from nx_netma.network import Network
from nx_netma.specification import Specification

from .latent import LatentSpace
from .latent.ridge import sampling_is_cheaper
from .neighborhood import Neighborhood
from .protocol import Candidate
from .usvt import USVT

_CORE_CANDIDATES = (
    Neighborhood(),
    LatentSpace(4),
    LatentSpace(16, ridge=0.25),
    LatentSpace(16, form="distance", ridge=0.5),
)

_EXTRA_CANDIDATES = (LatentSpace(2), LatentSpace(8), LatentSpace(2, form="distance"))
"""Where few of many pairs are linked, these earn next to no weight."""

_MAX_PAIR_BUDGETS = 25
"""Past this multiple of `Budget.pairs`, five million pairs by default, the extra candidates are
left out even if the network is dense, since each step of their fits would visit every pair."""


def default_candidates(network: Network, spec: Specification) -> tuple[Candidate, ...]:
    """Return the candidates that are worth their cost on this network."""
    if not spec.separable:
        return (Neighborhood(),)
    has_many_pairs = network.space.count > _MAX_PAIR_BUDGETS * spec.budget.pairs
    if has_many_pairs or sampling_is_cheaper(network, spec.budget):
        return _CORE_CANDIDATES
    if any(missing.nnz for missing in network.missing):
        # USVT takes a block of missing pairs for a block without links, and no fold can tell.
        return (*_CORE_CANDIDATES, *_EXTRA_CANDIDATES)
    return (*_CORE_CANDIDATES, *_EXTRA_CANDIDATES, USVT())
