"""Signals from the times of events."""
