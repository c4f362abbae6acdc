"""Checks with known answers, too slow or too dependent on real networks for the tests."""
