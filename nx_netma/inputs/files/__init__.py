"""Networks in files and tables as people keep them, read rightly or refused with the cause."""

from .read import read

__all__ = ["read"]
