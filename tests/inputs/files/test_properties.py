import csv
import gzip
import io
import json

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_netma as nm
from tests.storage.damage import damaged_copies

from .test_files import FILES

LABELS = st.text("abzAZ09é東 ,;'-", min_size=1, max_size=6).filter(
    lambda text: text == text.strip()
)


def as_table(delimiter):
    def write(G, file):
        rows = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=csv.QUOTE_ALL)
        rows.writerows(
            [
                ("Source", "Target", "Type"),
                *((u, v, "Directed" if G.is_directed() else "") for u, v in G.edges),
            ]
        )
        file.write(text.getvalue().encode())

    return write


def as_json(convert):
    return lambda G, file: file.write(json.dumps(convert(G)).encode())


WRITERS = [
    *map(as_table, ",;\t|"),
    nx.write_graphml,
    nx.write_gexf,
    nx.write_gml,
    nx.write_pajek,
    as_json(lambda G: nx.node_link_data(G, edges="links")),
    as_json(nx.cytoscape_data),
]


@settings(max_examples=200)
@given(
    st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=12),
    st.booleans(),
    st.sampled_from(WRITERS),
    st.booleans(),
)
def test_a_random_network_reads_back_the_same(links, directed, writer, packed):
    G = (nx.DiGraph if directed else nx.Graph)(links)
    writer(G, file := io.BytesIO())
    back = nm.read(io.BytesIO(gzip.compress(file.getvalue()) if packed else file.getvalue()))
    assert (type(back), list(back)) == (type(G), sorted(G))
    assert {node: set(back[node]) for node in back} == {node: set(G[node]) for node in G}


@settings(max_examples=100)
@given(
    st.integers(0, 999),
    st.integers(8, 60),
    st.sampled_from(
        ["{u} {v}", "{u},{v},{w}", "{u}\t{v}\t{w}\t17000{n:05}", "17000{n:05} {u} {v}"]
    ),
)
def test_numbered_nodes_are_not_mistaken_for_weights_or_times(seed, n, template):
    G = nx.powerlaw_cluster_graph(n, 2, 0.3, seed=seed)
    lines = [
        template.format(u=u, v=v, w=(seed + u * v) % 5 + 1, n=at)
        for at, (u, v) in enumerate(G.edges)
    ]
    back = nm.read(io.StringIO("\n".join(lines)))
    assert {frozenset(map(int, edge)) for edge in back.edges} == set(map(frozenset, G.edges))


@pytest.mark.parametrize("path", sorted(FILES.iterdir()), ids=lambda path: path.name)
def test_a_damaged_file_gives_a_graph_or_one_line(path, write):
    for data in damaged_copies(path.read_bytes(), 25):
        try:
            found = nm.read(write(data, path.name))
        except ValueError as error:
            found = str(error)
        assert isinstance(found, nx.Graph) or (path.name in found and "\n" not in found)
