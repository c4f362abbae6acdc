"""The candidates of a call that names none."""

from .latent import LatentSpace
from .neighborhood import Neighborhood
from .protocol import Candidate

DEFAULT_CANDIDATES: tuple[Candidate, ...] = (
    Neighborhood(),
    LatentSpace(2),
    LatentSpace(8),
    LatentSpace(16, ridge=0.25),
)
