"""The parsers of graph formats."""
