"""Saved models, and writing any file whole or not at all. docs/format.md describes the format."""

from .models import load, save

__all__ = ["load", "save"]
