"""Files of kinds that are easily misread. Each is read rightly, or the reader says what to pass."""

import io
import warnings
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import nx_netma as nm
from nx_netma.cli import main

INPUTS, FILES = (Path(__file__).with_name(name) for name in ("inputs", "samples"))

pytestmark = pytest.mark.filterwarnings("error")


def shape(G):
    """The nodes, or those of each side, and the links."""
    sides = [side for _, side in G.nodes(data="bipartite")]
    return (len(G) if None in sides else (sides.count(0), sides.count(1))), G.number_of_edges()


def told(source, **hints):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            nm.read(source, **hints)
        except ValueError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ratings_typed_header.inter", ((4, 7), 13)),
        ("member_purchases.csv", ((5, 4), 11)),
        ("id_name_id_name.tsv", ((3, 5), 11)),
        ("flag_columns.txt", (7, 12)),
        ("hash_case_numbers.csv", (6, 7)),
        ("several_recipients.csv", (6, 15)),
        ("nominations.csv", (6, 12)),
        ("with_header.sif", (6, 8)),
        ("count_lines.dat", (7, 9)),
        ("edgelist.dl", (5, 6)),
    ],
)
def test_a_file_with_one_clear_reading_is_read_in_silence(name, expected):
    assert shape(nm.read(INPUTS / name)) == expected


@pytest.mark.parametrize(
    ("name", "given", "cure", "expected"),
    [
        ("ratings_no_header.data", {}, {"bipartite": True}, ((5, 8), 16)),
        ("user_item_lists.txt", {}, {"format": "adjlist", "bipartite": True}, ((8, 9), 29)),
        ("triples_numeric_entities.txt", {}, {"layers": 2, "directed": True}, (12, 16)),
        ("triples_direction.txt", {}, {"layers": 2, "directed": True}, (6, 11)),
        ("all_dyads.csv", {}, {"linked": 3}, (4, 5)),
        ("layer_first_labelled.txt", {"layers": 1}, {"linked": 4}, None),
        ("baskets.csv", {}, {"format": "baskets"}, ((8, 5), 16)),
    ],
)
def test_a_doubtful_file_names_the_hints_that_settle_it(name, given, cure, expected):
    message = told(INPUTS / name, **given)
    assert all(f"{hint}=" in message for hint in cure)
    read = nm.read(INPUTS / name, **given, **cure)
    graphs = read if isinstance(read, list) else [read]
    found = shape(graphs[0])[0], sum(G.number_of_edges() for G in graphs)
    marks = [line[-1] for line in (INPUTS / name).read_text().splitlines()]
    assert found == (expected or (found[0], marks.count("1")))


def test_the_command_prints_a_doubt_as_a_note(capsys):
    assert main([str(INPUTS / "ratings_no_header.data")]) == 0
    assert "pass --bipartite" in capsys.readouterr().err


def test_a_table_of_nodes_and_a_row_with_an_empty_end_are_told():
    assert "nodes=" in told(INPUTS / "node_table.csv")
    with pytest.warns(UserWarning, match="empty end.*line 2"):
        assert shape(nm.read(INPUTS / "empty_end_first.csv")) == (6, 8)


def test_a_doubt_is_warned_of_at_the_callers_line():
    with pytest.warns(UserWarning, match="empty end") as caught:
        nm.read(INPUTS / "empty_end_first.csv")
    assert {warning.filename for warning in caught} == {__file__}


def test_a_header_of_two_rows_keeps_every_column():
    G = nm.read(io.StringIO("from,to\nAna,Ben"), nodes=INPUTS / "features_two_row_header.csv")
    assert G.nodes["Ben"] == {"office": "Lyon", "age": 41, "score": 1.25}


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nfrom,to,weight\na,b,1\nb,c,2.5\n```\n",
        "| from | to | weight |\n|---|---|--:|\n| a | b | 1 |\n| b | c | 2.5 |\n",
        "from,to,weight\n,,kg\na,b,1\nb,c,2.5\n",
        "from,to,weight\n(name),(name),(kg)\na,b,1\nb,c,2.5\n",
    ],
)
def test_markdown_and_a_row_of_units_are_no_links(text):
    assert list(nm.read(io.StringIO(text)).edges(data="weight")) == [("a", "b", 1), ("b", "c", 2.5)]


def test_a_name_with_a_comma_stays_one_node():
    frame = pd.DataFrame(
        {"from": ["Lee, A", "Kim, B", "Roy, C"], "to": ["Kim, B", "Roy, C", "Lee"]}
    )
    assert set(nm.read(frame)) == {"Lee, A", "Kim, B", "Roy, C", "Lee"}


@pytest.mark.parametrize(
    "text",
    [
        "dl n=3 format=fullmatrix\nlabels:\na,b,c\ndata:\n0 1 1\n0 0 0\n0 1 0",
        "DL N=3 DIAGONAL=ABSENT LABELS EMBEDDED\nDATA:\na b c\na 1 1\nb 0 0\nc 0 1",
        "dl n = 3, format = nodelist1\nlabels:\na b c\ndata:\n1 2 3\n3 2",
        "dl n=3\nformat=edgelist1\nlabels embedded:\ndata:\na b\na c 1\nc b\nb c 0",
    ],
)
def test_the_forms_of_dl_give_the_same_arcs(text):
    assert set(nm.read(io.StringIO(text)).edges) == {("a", "b"), ("a", "c"), ("c", "b")}


def test_dl_has_symmetric_matrices_two_sides_and_layers():
    G = nm.read(FILES / "matrix.dl")
    assert (type(G), shape(G)) == (nx.Graph, (5, 6))
    assert shape(nm.read(io.StringIO("dl nr=2 nc=3\ndata:\n1 0 1\n0 1 1"))) == ((2, 3), 4)
    text = "dl n=2 nm=2 format=el1\nmatrix labels:\nx y\ndata:\n1 2\n!\n2 1"
    assert {G.name: list(G.edges) for G in nm.read(io.StringIO(text))} == {
        "x": [("1", "2")],
        "y": [("2", "1")],
    }


@pytest.mark.parametrize("header", ["n=99999999 format=el1", "n=100000"])
def test_dl_past_the_limits_is_refused(header):
    with pytest.raises(ValueError, match="limit"):
        nm.read(io.StringIO(f"dl {header}\ndata:\n1 2"))


def test_rdf_gives_a_directed_layer_for_each_predicate(monkeypatch):
    pytest.importorskip("rdflib")
    monkeypatch.setattr("socket.socket", lambda *_, **__: pytest.fail("it used the network"))
    helps, knows = nm.read(INPUTS / "triples.nt")
    assert [(G.name, *shape(G)) for G in (helps, knows)] == [("helps", 6, 3), ("knows", 6, 4)]
    assert knows.has_edge("http://example.org/Dev", "http://example.org/Cleo")
    turtle = "@prefix : <urn:x/> .\n:a :knows :b, [ :knows :a ] ; :age 31 ."
    [G] = nm.read(io.StringIO(turtle))
    assert set(G.edges) == {("urn:x/a", "urn:x/b"), ("urn:x/a", "_:1"), ("_:1", "urn:x/a")}
    assert G.nodes["urn:x/a"] == {"age": 31}
    assert nm.fit(INPUTS / "triples.nt", folds=2).layers == ["helps", "knows"]
