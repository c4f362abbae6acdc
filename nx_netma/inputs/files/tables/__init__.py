"""Finding what a table's rows and columns mean, by rules about the files that people keep.

A table holds a link in each row (`edge_lists`), a matrix (`adjacency_tables`), or the partners of
one node in each row (`lists`). Where the rules cannot tell, a `FileError` names the hint that
settles it. Where another reading is nearly as likely, a *doubt* does, and becomes a warning.

The *ends* are the two columns that hold the nodes of each link. A column's *place* counts from 0,
though messages and hints count from 1. A *label* is the text or value that names a node.
"""
