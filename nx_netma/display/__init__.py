"""Words and tables for people to read."""
