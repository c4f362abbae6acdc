"""Signals from the links around a pair: neighbors, paths, degrees and the self-regression."""
