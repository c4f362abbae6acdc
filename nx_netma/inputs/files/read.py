"""`nm.read`, which gives Python the reader that the command uses."""

from typing import Any

from .dispatch import is_file
from .graphs import load_network
from .keyword_hints import checked_hints, messages_with_keywords


def read(source: Any, *, nodes: Any = None, missing: Any = None, **hints: Any) -> Any:
    """Read a network from a file or a table, as the command does.

    The format, the header and the two columns with the nodes are detected. Other columns become
    edge attributes. What cannot be read without a guess is refused, and the error names the *hint*
    that settles it. Where another reading is nearly as likely as the one taken, a warning names
    the hint.

    Parameters
    ----------
    source : path, open file or DataFrame, or a list of these
        The network, or one source for each layer. Labels are strings if they come from text, and
        keep their types if they come from a DataFrame or Parquet.
    nodes : path, open file or DataFrame, optional
        A table with a header and a row for each node. Its other columns become node attributes,
        and a node that has no link is added to the graph.
    missing : path, open file or DataFrame, optional
        A table of the pairs of nodes whose state is unknown.
    **hints : optional
        Any of the keywords below. A hint that is left out, or is None, is left to detection.
    columns : two names, or two numbers from 1
        The columns that hold the two nodes of each link, as in ``("From", "To")``.
    directed : bool
        Whether links run from their first node to their second.
    bipartite : bool
        Whether the two columns hold two kinds of node, such as users and movies.
    layers : name, or number from 1
        A column or an edge attribute. Each of its values makes a layer.
    linked : name, or "all"
        The column that says whether a row is a link, or "all" if every row is one.
    dates : {"day-first", "month-first"}
        How to read a date such as 01/02/2024. Without it, a column that could be either stays text.
    header : bool
        Whether the first row names the columns.
    comments : bool
        Whether a line that begins with ``#`` or ``%`` is a comment.
    sheet : name, or number from 1
        The sheet of a workbook, or the file in an archive.
    delimiter : str
        What separates the cells: "comma", "semicolon", "tab", "space" or any one character.
    encoding : str
        The encoding of the text, such as "cp1250". UTF-8, UTF-16 and Windows-1252 are detected.
    format : str
        The layout of a table ("edges", "matrix", "adjlist", "baskets" or "sif"), or a graph format
        ("graphml", "gexf", "gml", "gdf", "pajek", "json", "mtx", "dl" or "rdf").

    Returns
    -------
    G : NetworkX graph, or list of graphs
        The graph, which is a multigraph if a pair repeats. It is a list of layers on the same
        nodes if `source` is a list, if `layers` is given, or if the file has layers of its own.
        Two sides get the node attribute ``bipartite``, which is 0 or 1; if they share labels, each
        node is ``(column name, label)``. Unknown pairs are in ``G.graph["netma_missing"]``.

    Raises
    ------
    ValueError
        If a file is malformed, too large or ambiguous, or if a hint has a value that is not
        allowed.
    TypeError
        If a source is not a path, an open file or a DataFrame, or if a hint is unknown.
    OSError
        If a file cannot be opened.
    ImportError
        If the format needs an extra that is not installed: ``tables`` for workbooks and Parquet,
        or ``rdf`` for N-Triples and Turtle.

    Examples
    --------
    The headers name two kinds of thing, so this graph has two sides.

    >>> import io
    >>> G = nm.read(io.StringIO("user,movie,rating\\nAna,Up,5\\nBen,Up,3"))
    >>> G.edges["Ana", "Up"], G.nodes["Up"]
    ({'rating': 5}, {'bipartite': 1})

    Hints give the links a direction, and make a layer of each value in a column.

    >>> table = io.StringIO("from,to,by\\nAna,Ben,mail\\nBen,Cleo,phone")
    >>> for layer in nm.read(table, directed=True, layers="by"):
    ...     print(layer.name, list(layer.edges))
    mail [('Ana', 'Ben')]
    phone [('Ben', 'Cleo')]
    """
    is_list = isinstance(source, list | tuple)
    sources = list(source) if is_list else [source]
    node_files = [table for table in (nodes, missing) if table is not None]
    if not sources and not node_files:
        raise _unreadable(source)
    for given in sources + node_files:
        if not _is_readable(given):
            raise _unreadable(given)
    checked = checked_hints(hints)

    with messages_with_keywords() as doubts:
        loaded = load_network(sources, checked, nodes, missing)
        doubts.extend(loaded.doubts)

    if is_list or checked.layers is not None or loaded.files[0].layer_attribute is not None:
        return loaded.layers
    return loaded.layers[0]


def _is_readable(given: Any) -> bool:
    """Return whether `given` is a path, an open file or a DataFrame."""
    if not is_file(given):
        return True
    return isinstance(given, str) or hasattr(given, "__fspath__") or hasattr(given, "read")


def _unreadable(given: Any) -> TypeError:
    return TypeError(f"read takes a path, an open file or a DataFrame, got {type(given).__name__}")
