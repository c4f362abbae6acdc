"""The evidence about a pair. A new kind of it is one module here, and one line in `listing`."""

from .extractor import Extractor
from .listing import SIGNALS, signals_for
from .signal import Batch, Signal

__all__ = ["SIGNALS", "Batch", "Extractor", "Signal", "signals_for"]
