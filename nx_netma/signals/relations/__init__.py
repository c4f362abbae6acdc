"""Signals from the other layers of a network, and from rules between its relations."""
