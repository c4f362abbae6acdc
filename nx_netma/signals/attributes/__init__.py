"""Signals from what the user knows of nodes and links: covariates, features and weights."""
