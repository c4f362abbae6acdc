"""Each file stands for its kind, and so has relatives."""

import io
import json
import tarfile
import zipfile
from datetime import datetime
from pathlib import Path

import networkx as nx
import pytest

import nx_netma as nm

FILES = Path(__file__).with_name("samples")
NAMES = ["Ana", "Ben", "Cleo", "Dev", "Eli"]
PAIRS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]


def is_friends(G, names=NAMES):
    expected = {frozenset((names[u], names[v])) for u, v in PAIRS}
    return type(G) is nx.Graph and set(G) == set(names) and set(map(frozenset, G.edges)) == expected


def rows(template, names=NAMES):
    return "".join(
        template.format(n=n, u=names[u], v=names[v], odd=n % 2) + "\n"
        for n, (u, v) in enumerate(PAIRS)
    )


@pytest.mark.parametrize(
    ("name", "names"),
    [
        *(
            (name, NAMES)
            for name in [
                "relation.sif",
                "triples.tsv",
                "neighbors.adjlist",
                "lists.net",
                "empty_arcs.net",
                "partition.paj",
                "time_first.csv",
                "interactions.tsv",
                "cytoscape_edges.csv",
                "labeled_pairs.csv",
                "gephi.gexf",
                "desktop.cyjs",
                "by_index.json",
                "graphology.json",
                "nested.graphml",
                "friends.xlsx",
                "friends.parquet",
                "friends.zip",
                "friends.gdf",
            ]
        ),
        ("pandas_index.csv", list("12345")),
        ("commented_size.mtx", list("01234")),
        ("same_labels.net", ["Ana (1)", "Ben", "Cleo", "Dev", "Ana (5)"]),
    ],
)
def test_a_file_of_friends_under_any_name_and_with_any_line_ends(write, name, names):
    data = (FILES / name).read_bytes()
    assert is_friends(nm.read(FILES / name), names)
    assert is_friends(nm.read(io.BytesIO(data)), names)
    if not name.endswith((".xlsx", ".parquet", ".zip")):
        assert is_friends(
            nm.read(write(b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"), name.upper())), names
        )
        assert is_friends(nm.read(io.StringIO(data.decode())), names)


@pytest.mark.parametrize(
    "text",
    [
        rows("{u} knows {v}"),
        rows("{n};{u};{v}"),
        rows("170000000{n}\t{u}\t{v}"),
        rows("0{odd}/1{n}/2024,{u},{v},0.{n}").replace("00/", "02/"),
        rows("e{n},{u},{v}"),
        "When|Caller|Callee\n" + rows("1{n} Mar 2024|{u}|{v}"),
        "START,END,who,whom\n"
        + rows("2024-01-0{odd}1,2024-02-1{n},{u},{v}")
        .replace("-001", "-01")
        .replace("-011", "-11"),
        "Unnamed: 0,weight,protein2,protein1\n" + rows("{n},{odd},{v},{u}"),
        "year;Employee;Manager\n" + rows("2024;{u};{v}"),
        "# exported today\n# id\tfrom_station\tto_station\n" + rows("7{n}\t{u}\t{v}"),
        "A,B,Linked\n" + rows("{u},{v},TRUE") + "Ana,Eli,FALSE\n",
        "is_edge;SOURCE;TARGET\n" + rows("1;{u};{v}") + "0;Ana,;Eli\n".replace(",", ""),
        "from,to,amount\n" + rows("{u},{v},{n}") + "Total,,15\n",
        "shared name,interaction\n" + rows("{u} (pp) {v},pp"),
        "Ana: Ben Cleo\nBen: Cleo Dev\nCleo: Dev\nDev: Eli\n",
        "Ana,Ben,Cleo\nBen,Cleo,Dev\nCleo,Dev,\nDev,Eli,\nEli,,\n",
        rows('{{"from": "{u}", "to": "{v}"}}'),
        json.dumps([[NAMES[u], NAMES[v]] for u, v in PAIRS]),
        json.dumps({"Ana": ["Ben", "Cleo"], "Ben": ["Cleo", "Dev"], "Dev": ["Cleo", "Eli"]}),
        json.dumps(
            {
                "nodes": [{"name": n} for n in NAMES],
                "links": [{"source": u, "target": v} for u, v in PAIRS],
            }
        ),
        json.dumps(
            {
                "nodes": [{"id": at, "label": n} for at, n in enumerate(NAMES)],
                "edges": [{"from": u, "to": v} for u, v in PAIRS],
            }
        ),
        json.dumps(nx.cytoscape_data(nx.Graph((NAMES[u], NAMES[v]) for u, v in PAIRS))),
        "*vertices 5\n"
        + "".join(f"{at + 1} {n} 0.1 0.2 0.5\n" for at, n in enumerate(NAMES))
        + "*EDGES\n"
        + rows("{u} {v}", "12345"),
    ],
    ids=lambda text: text[:20],
)
def test_a_relative(write, text):
    assert is_friends(nm.read(write(text, "data.txt")))


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 5\n*Edges\n" + rows("{u} {v}", "12345"),
        ",0,1\n" + rows("{n},{u},{v}", "12345"),
        '"a" "b"\n' + rows('"1{n}" {u} {v}', "12345"),
        "id,source,target\n" + rows("{n},{u},{v}", "12345"),
        rows("170000000{n} {u} {v}", "12345"),
        rows("{u} {v} {n} 170000000{n}", "12345"),
        "1 2 3\n2 3 4\n3 4\n4 5\n5\n",
    ],
)
def test_a_relative_with_numbers(write, text):
    assert is_friends(nm.read(write(text)), list("12345"))


@pytest.mark.parametrize(
    "source",
    [
        *(FILES / name for name in ("out.two_sided", "ratings.csv", "two_mode.net", "visits.csv")),
        "Product ID;Customer ID\n1;1\n2;1\n2;2\n3;2\n1;3\n3;3\n4;3\n",
        "species,a,b,c,d,Total\nbee,2,3,,,5\nmoth,,4,5,,9\nwasp,4,,6,7,17\nTotal,6,7,11,7,31\n",
        "user,1,2,3,4\n1,2,3,0,0\n2,0,4,5,0\n3,4,0,6,7\n",
        "%%MatrixMarket matrix coordinate pattern general\n"
        "3 4 7\n1 1\n1 2\n2 2\n2 3\n3 1\n3 3\n3 4\n",
        "*Vertices 7 3\n*Matrix\n1 1 0 0\n0 1 1 0\n1 0 1 1\n",
    ],
    ids=lambda source: str(source)[-20:],
)
def test_two_sides(source):
    G = nm.read(io.StringIO(source) if isinstance(source, str) else source)
    sides = nx.get_node_attributes(G, "bipartite")
    assert (sorted([len(G) - sum(sides.values()), sum(sides.values())]), G.number_of_edges()) == (
        [3, 4],
        7,
    )
    assert all(sides[u] != sides[v] for u, v in G.edges)


def test_sides_that_share_labels_are_told_apart_unless_the_user_objects():
    assert nm.read(FILES / "ratings.csv").has_edge(("userId", "3"), ("movieId", "4"))
    assert nm.read(FILES / "out.two_sided").has_edge((0, "3"), (1, "4"))
    assert list(nm.read(FILES / "ratings.csv", bipartite=False)) == list("1234")


def test_igraphs_types_are_sides_and_a_keys_default_holds():
    G = nm.read(
        io.StringIO(
            '<graphml><key id="t" for="node" attr.name="type" attr.type="boolean">'
            "<default>false</default></key>"
            '<graph edgedefault="undirected"><node id="a"/>'
            '<node id="b"><data key="t">true</data></node>'
            '<edge source="a" target="b"/></graph></graphml>'
        )
    )
    assert dict(G.nodes(data="bipartite")) == {"a": 0, "b": 1}


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
        "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
        '<gexf><graph><edges><edge source="1" target="2" type="directed"/>'
        '<edge source="2" target="3"/></edges></graph></gexf>',
        '<graphml><graph edgedefault="directed"><edge source="1" target="2"/>'
        '<edge source="2" target="3" directed="false"/></graph></graphml>',
        '{"options": {"type": "mixed"}, "edges": [{"source": "1", "target": "2"}, '
        '{"source": "2", "target": "3", "undirected": true}]}',
        "% asym unweighted\n1 2\n2 3\n3 2\n",
    ],
)
def test_one_arc_makes_a_graph_directed_and_edges_run_both_ways(text):
    assert set(nm.read(io.StringIO(text)).out_edges) == {("1", "2"), ("2", "3"), ("3", "2")}


def test_a_column_becomes_layers():
    with pytest.raises(ValueError, match="--layers 1"):
        nm.read(FILES / "friends_multiplex.edges")
    assert [G.number_of_edges() for G in nm.read(FILES / "friends_multiplex.edges", layers=1)] == [
        4,
        3,
    ]
    layers = nm.read(FILES / "triples.tsv", layers="relation")
    assert [(G.name, len(G), G.number_of_edges()) for G in layers] == [
        ("knows", 5, 3),
        ("works_with", 5, 3),
    ]


def test_a_node_table_as_a_spreadsheet_saves_it():
    nodes = nm.read(FILES / "triples.tsv", nodes=FILES / "people.csv").nodes
    assert [nodes[name]["Salary"] for name in nodes] == [1200, 1450, 2300, 980, 3100]
    assert [name for name in nodes if "Score" not in nodes[name]] == ["Ben"]
    assert {office for _, office in nodes(data="Office")} == {"Lyon", "Oslo"}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1", "-2", "NA"], [1, -2, None]),
        (["0,5", "1.234,5", "7"], [0.5, 1234.5, 7.0]),
        (["$1,200.50", "(3.00)", "−2"], [1200.5, -3.0, -2.0]),
        (["1 200", "1'000", "12%"], [1200.0, 1000.0, 0.12]),
        (["007", "12", "3"], ["007", "12", "3"]),
        (["TRUE", "false", ""], [True, False, None]),
        (
            ["13/02/2024", "1/3/24 2:05 PM", "2 Mar 2024"],
            [datetime(2024, 2, 13), datetime(2024, 3, 1, 14, 5), datetime(2024, 3, 2)],
        ),
        (
            ["02/13/2024", "March 1, 2024", "2024/3/2"],
            [datetime(2024, 2, 13), datetime(2024, 3, 1), datetime(2024, 3, 2)],
        ),
        (["01.02.2024", "01-Mar-24", ""], [datetime(2024, 2, 1), datetime(2024, 3, 1), None]),
        (["01/02/2024", "03/02/2024", ""], ["01/02/2024", "03/02/2024", None]),
    ],
)
def test_other_columns_keep_their_types_and_repeated_pairs_their_rows(cells, expected):
    G = nm.read(io.StringIO("from\tto\tx\n" + "".join(f"a\tb\t{cell}\n" for cell in cells)))
    assert repr([x for *_, x in G.edges(data="x")]) == repr(expected)


def test_the_order_of_day_and_month_can_be_given():
    G = nm.read(io.StringIO("from,to,x\na,b,01/02/2024\n"), dates="month-first")
    assert G.edges["a", "b"]["x"] == datetime(2024, 1, 2)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        ("// friends\nstrict graph G {\n a -- b\n b -- a\n}", "DOT"),
        ('<?xml version="1.0"?>\n<graph label="x"><node id="1"/></graph>', "XGMML"),
        ("c a comment\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("1 a\n2 b\n#\n1 2\n", "Trivial Graph"),
        ("<!DOCTYPE html><p>Not found</p>", "HTML"),
        (b"\x80\x04\x95 a b", "pickle"),
        (b"\x93NUMPY\x01\x00", "NumPy"),
    ],
)
def test_a_known_format_that_is_not_read_is_refused_by_its_name(write, data, name):
    with pytest.raises(ValueError, match=f"{name}.*export it as"):
        nm.read(write(data))


def test_an_archive_must_have_one_network_or_be_told_which(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.csv", rows("{u},{v}"))
        archive.writestr("b.csv", "x,y\ny,x\n")
    with pytest.raises(ValueError, match=r"'a\.csv', 'b\.csv'.*--sheet"):
        nm.read(tmp_path / "two.zip")
    assert is_friends(nm.read(tmp_path / "two.zip", sheet="a.csv"))
    with tarfile.open(tmp_path / "konect.tar.bz2", "w:bz2") as archive:
        for name in ("out.directed", "people.csv"):
            archive.add(FILES / name, f"friends/{name}")
    assert nm.read(tmp_path / "konect.tar.bz2").is_directed()


@pytest.mark.parametrize(
    "text",
    [
        ",ANA,BEN,CLEO\nAna,0,1,1\nBen,1,0,0\nCleo,1,0,0\n",
        "Cleo,Ben,Ana,\n1,1,0,Ana\n0,0,1,Ben\n0,0,1,Cleo\n",
        ",Ana,Ben,Cleo,notes\nAna,0,1,1,new\nBen,1,0,n/a,\nCleo,1,n/a,0,left\n",
    ],
)
def test_a_matrix_is_known_by_its_labels_wherever_they_stand(text):
    assert list(nm.read(io.StringIO(text)).edges) == [("Ana", "Ben"), ("Ana", "Cleo")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Ana,Ben,Cleo\nAna,0,#REF!,1\nBen,1,0,0\nCleo,1,0,0\n", "but has '#REF!'"),
        ("to,amount,date\nAna,1.5,2024-01-02\nBen,2.5,2024-01-03\n", "--columns"),
        ("user_id,item_id,rating\n", "no links"),
    ],
)
def test_a_table_that_lost_a_part_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        nm.read(io.StringIO(text))
