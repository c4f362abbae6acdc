"""Graphs of NetworkX, graph-tool and igraph, and matrices: how each is read and annotated."""
