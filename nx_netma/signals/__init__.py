"""The evidence about a pair. A new kind of it is one module here, and one line in `listing`."""

from .features import Features
from .listing import FORMAT_1, SIGNALS, signals_for
from .signal import Batch, Pair, Signal, canonical

__all__ = ["FORMAT_1", "SIGNALS", "Batch", "Features", "Pair", "Signal", "canonical", "signals_for"]
