"""Sphinx's settings."""

import nx_netma

project = "nx-netma"
author = "the nx-netma developers"
copyright = f"2026, {author}"
release = nx_netma.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
default_role = "code"
html_theme = "furo"
html_title = "nx-netma"
