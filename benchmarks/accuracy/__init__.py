"""Accuracy on real networks, beside simple rules."""
