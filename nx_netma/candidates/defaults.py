"""The candidates of a call that names none. docs/accuracy.md says how they were chosen."""

from nx_netma.network import Network
from nx_netma.specification import Specification

from .latent import LatentSpace
from .latent.ridge import sampling_is_cheaper
from .neighborhood import Neighborhood
from .protocol import Candidate
from .usvt import USVT

_ALWAYS = (
    Neighborhood(),
    LatentSpace(4),
    LatentSpace(16, ridge=0.25),
    LatentSpace(16, form="distance", ridge=0.5),
)

_UNLESS_SPARSE = (LatentSpace(2), LatentSpace(8), LatentSpace(2, form="distance"))
"""Where few of many pairs are linked, these earn next to no weight."""


def default_candidates(network: Network, spec: Specification) -> tuple[Candidate, ...]:
    if not spec.separable:
        return (Neighborhood(),)
    if sampling_is_cheaper(network, spec.budget) or network.space.count > 25 * spec.budget.pairs:
        return _ALWAYS
    # USVT takes a block of missing pairs for a block without links, and no fold can tell.
    complete = not any(missing.nnz for missing in network.missing)
    return _ALWAYS + _UNLESS_SPARSE + ((USVT(),) if complete else ())
