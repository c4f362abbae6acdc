"""Sphinx's settings."""

import nx_netma

project = "nx-netma"
author = "the nx-netma developers"
copyright = f"2026, {author}"
release = nx_netma.__version__

extensions = ["myst_parser"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
html_theme = "furo"
html_title = "nx-netma"
