"""One HTML page of a model's suggestions and their reasons."""

from .page import write_report

__all__ = ["write_report"]
