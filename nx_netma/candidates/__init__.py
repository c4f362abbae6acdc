"""The models that NetMA averages."""

from .block_model import BlockModel
from .latent import LatentSpace
from .neighborhood import Neighborhood
from .protocol import Candidate
from .usvt import USVT

__all__ = ["USVT", "BlockModel", "Candidate", "LatentSpace", "Neighborhood"]
