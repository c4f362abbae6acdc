"""Networks in files and tables, as people keep them. Each is read, or refused with the cause.

A file passes through these steps:

1. `sources/` unpacks and decodes it, and recognizes its format.
2. `dispatch` hands it to a parser in `graph_formats/` or `tables/`, which gives `FileContents`.
3. `graphs` assembles the contents of one or more files into NetworkX graphs.
"""

from .read import read

__all__ = ["read"]
