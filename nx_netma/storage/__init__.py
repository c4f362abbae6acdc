"""Saved models. docs/format.md describes the file."""

from .models import Saved, load, save

__all__ = ["Saved", "load", "save"]
