import gzip
import json

import networkx as nx
import pytest
import scipy.io

import nx_netma as nm
from nx_netma.display.labels import Labels
from nx_netma.inputs.files.contents import Hints
from nx_netma.inputs.files.dispatch import read_contents
from nx_netma.inputs.files.node_files import read_node_table, read_pairs

LINKS = [("007", "NA"), ("NA", "1e3"), ("New York", "Zoë"), ("Zoë", "007"), ("1e3", "New York")]


def table(separator=",", template="{u}{s}{v}", links=LINKS):
    return "".join(
        template.format(n=n, u=u, v=v, s=separator) + "\n" for n, (u, v) in enumerate(links, 1)
    )


def links_of(path, **hints):
    return [link[:2] for link in read_contents(path, Hints(**hints)).links]


@pytest.mark.parametrize(
    "data",
    [
        *(table(separator) for separator in (",", ";", "\t", "|", " , ")),
        table(template='"{u}"  "{v}"'),
        table(template='"{u}","{v}",'),
        table(";", "{u};{v};0,5"),
        table(template=",,{u},{v}"),
        "Source,Target,Type,Weight\n" + table(template="{u},{v},Undirected,2"),
        "Id,FROM,to\n" + table(template="{n},{u},{v}"),
        "target,source\n" + table(template="{v},{u}"),
        ",left,right\n" + table(template="{n},{u},{v}"),
        '"from" "to"\n' + table(template='"{n}" "{u}" "{v}"'),
        "person,friend\n" + table(),
        "nr,x,y\n" + table(template="{n},{u},{v}"),
        "Figur1,Figur2\n" + table(),
        "wer,wen,Gewicht\n" + table(template="{u},{v},{n}"),
        "# made in 2024, by hand\n% another, comment\n\n" + table().replace("\n", "\n\n,\n"),
        "Who knows whom\n\nsource,target\n" + table(),
        "Who knows whom,\n,\n" + table(),
        "Survey, wave 2\nsource;target\n" + table(";"),
        "sep=;\n" + table(";"),
        "source,target\n" + table(links=LINKS[:2]) + "source,target\n" + table(links=LINKS[2:]),
        *(table().encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        table().replace("\n", "\r\n"),
        table().replace("\n", "\r").rstrip(),
        gzip.compress(table().encode(), mtime=0),
    ],
)
def test_every_form_of_an_edge_list_gives_the_same_links(write, data):
    assert links_of(write(data)) == LINKS


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2\t3\n  3   1\n",
        "1 2 {}\n2 3 {'a': 1, 'b': 2}\n3 1 {}\n",
        "A small graph\nx y\n1 2\n2 3\n3 1\n",
        "1 2 5\n2 3\n3 1 0.5\n",
    ],
)
def test_edge_lists_split_by_spaces(write, text):
    assert links_of(write(text)) == [("1", "2"), ("2", "3"), ("3", "1")]


@pytest.mark.parametrize(
    ("data", "message", "hints", "first"),
    [
        (
            "Ann,Bob\n" + table(),
            "line 1.*--header or --no-header",
            {"header": False},
            ("Ann", "Bob"),
        ),
        ("Ann,Bob\n" + table(), "line 1.*--header or --no-header", {"header": True}, LINKS[0]),
        (
            "source,target\na,target\n",
            "--header or --no-header",
            {"header": False},
            ("source", "target"),
        ),
        ("#a,b\nb,c\nc,#a\n", "line 1.*--no-comments", {"comments": False}, ("#a", "b")),
        ("a b 0,5\nb c 1,5\n", "--delimiter", {"delimiter": " "}, ("a", "b")),
        (
            "wer,tut,was\na,1x,p\nb,1x,q\nc,2x,r\nc,2x,s\n",
            "--columns 1,3|--header",
            {"columns": ("WER", "was")},
            ("a", "p"),
        ),
        (
            "a,likes,p\nb,likes,q\nc,hates,r\nc,hates,s\n",
            "--columns 1,3",
            {"columns": ("1", "3")},
            ("a", "p"),
        ),
        ("u,v,label\na,b,1\nb,c,-1\n", "--linked", {"linked": "all"}, ("a", "b")),
        ("u,v,label\na,b,-1\nb,c,1\n", "--linked", {"linked": "label"}, ("b", "c")),
        (
            "1 1 2 1\n1 1 3 1\n1 2 3 1\n2 1 3 1\n2 3 4 1\n2 2 4 1\n2 4 1 1\n",
            "--layers 1",
            {"layers": "1"},
            ("1", "2"),
        ),
        (
            "ō,本\n本,か\n".replace("ō", "a").encode("shift_jis") + b"\x81\x8f,a",
            "--encoding",
            {"encoding": "shift_jis"},
            ("a", "本"),
        ),
        ("0,1,1\n0,0,1\n0,0,0\n", "--undirected", {"directed": False}, ("0", "1")),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(write, data, message, hints, first):
    with pytest.raises(ValueError, match=message):
        links_of(write(data))
    assert links_of(write(data), **hints)[0] == first


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "line 1: the file is empty"),
        ("# nothing\n", "line 1: the file has no rows"),
        ("source,target\n", "no links"),
        ("source,weight\na,1\nb,2\n", "holds weights"),
        ("a,b\nb,\nc,a\n", "line 2: a link needs two nodes"),
        ("a,\nb,a\nc,a\n", "line 1: a link needs two nodes"),
        ("a,b\n\n\nb,c\nc\n", "line 5: a link needs two nodes"),
        ("a b\nb c\nNew York a\nc a\n", "line 3: the row has 3 cells"),
        ('a,b\nb,"c\nc,a\n', "line 2: a quotation mark"),
        (bytes(range(256)) * 4, "binary"),
        (b"PK\x03\x04 sheet", "ZIP data is damaged"),
        (gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], "damaged"),
        ("a,b\n" + "x" * 2**21, "line 2: the line is longer"),
        ("0,1,1,0\n1,0,0,1\n1,1,0,1\n", "square.*--bipartite"),
        (",a,b,c,x\na,0,1,1,0\nb,1,0,0,1\n", "share some labels"),
        ("<graphml><graph>", "not valid graphml"),
        ('{"nodes": 3}', "not valid json"),
        (
            "%%MatrixMarket matrix coordinate real general\n99999999 99999999 1\n1 2 1\n",
            "past the limit",
        ),
        ("%%MatrixMarket matrix array real general\n99999 99999\n1\n", "more than it can hold"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_named_with_its_line(write, data, message):
    with pytest.raises(ValueError, match=rf"links\.csv.*{message}"):
        links_of(write(data))


def test_the_size_limit_holds_after_decompression(write, monkeypatch):
    monkeypatch.setattr("nx_netma.inputs.files.contents.MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match="limit of 1 MB"):
        links_of(write(gzip.compress(b"a,b\n" * 2**19)))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("0,1,0\n1,0,1\n0,1,0\n", "012"),
        ("0.0 2.5 0.0\n2.5 0.0 1.0\n0.0 1.0 0.0\n", "012"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "012"),
        ("Title\nname;c;a;b\na;;;1\nb;1;1;\nc;;;1\n", "abc"),
        ("a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", "abc"),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "abc"),
        ("a,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc"),
    ],
)
def test_a_square_table_is_an_adjacency_matrix(write, text, labels):
    contents = read_contents(write(text), Hints())
    assert not contents.directed
    assert nx.utils.edges_equal(nx.Graph(contents.links).edges, nx.path_graph(labels).edges)


def test_a_matrix_can_be_directed_and_have_missing_pairs(write):
    contents = read_contents(write("0,1,NA\n0,0,1\n1,0,0\n"), Hints())
    assert (contents.directed, contents.missing, len(contents.links)) == (True, [("0", "2", {})], 3)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("g.graphml", nx.write_graphml),
        ("g.GEXF", nx.write_gexf),
        ("g.gml", nx.write_gml),
        ("g.net", nx.write_pajek),
        ("g.xml", nx.write_graphml),
        (
            "g.json",
            lambda G, file: file.write(json.dumps(nx.node_link_data(G, edges="links")).encode()),
        ),
        (
            "g.json",
            lambda G, file: file.write(json.dumps(nx.node_link_data(G, edges="edges")).encode()),
        ),
        ("g.mtx", lambda G, file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(G))),
    ],
)
def test_graph_formats(tmp_path, write, name, save, kind, zipped):
    G = kind(LINKS)
    G.add_node("alone")
    if name == "g.mtx":
        G = nx.relabel_nodes(nx.convert_node_labels_to_integers(G), str)
    with (tmp_path / "saved").open("wb") as file:
        save(G, file)
    data = (tmp_path / "saved").read_bytes()
    contents = read_contents(
        write(gzip.compress(data), name + ".gz") if zipped else write(data, name), Hints()
    )
    assert (set(contents.nodes), contents.directed) == (set(G), G.is_directed())
    back = kind(link[:2] for link in contents.links)
    assert back.number_of_edges() == 5
    assert all(back.has_edge(*edge) for edge in G.edges)


def test_gephis_numbered_nodes_go_by_their_labels(tmp_path):
    nx.write_gexf(
        nx.convert_node_labels_to_integers(nx.Graph(LINKS), label_attribute="label"),
        tmp_path / "g.gexf",
    )
    assert nx.utils.edges_equal(links_of(str(tmp_path / "g.gexf")), LINKS)


def test_pairs_must_be_nodes_of_the_network(write):
    nodes = {"a", "b", "c"}
    assert read_pairs(write("from,to\nb,a\nb,a\n"), Hints(), Labels(nodes)) == [("b", "a")] * 2
    with pytest.raises(ValueError, match="line 2: the node 'x' is not in the network"):
        read_pairs(write("a,b\nc,x\n"), Hints(), Labels(nodes))


def test_a_node_table_is_keyed_by_the_column_that_names_the_nodes(write):
    path = write("People\nId;Label;age\n0;a;3,5\n1;NA;NA\n")
    assert read_node_table(path, Hints(), Labels(["a", "NA"]), []) == {
        "a": {"Id": 0, "age": 3.5},
        "NA": {"Id": 1},
    }


@pytest.mark.parametrize(
    "top", [",a,b,c,d\n,-,-,-,-\n", ",a,b,c,d\n,km,km,km,km\n", "Details,Values,,,\n,a,b,c,d\n"]
)
def test_a_second_header_row_does_not_turn_a_matrix_into_an_edge_list(write, top):
    G = nm.read(write(top + "a,0,7,0,3\nb,7,0,2,0\nc,0,2,0,0\nd,3,0,0,0\n"))
    assert list(G.edges(data="weight")) == [("a", "b", 7), ("a", "d", 3), ("b", "c", 2)]


def test_a_null_in_json_is_no_node(write):
    with pytest.raises(ValueError, match="one end is null"):
        nm.read(write('{"nodes": ["a"], "links": [{"source": null, "target": "a"}]}', "g.json"))


@pytest.mark.parametrize("cell", ["about 40", "inf"])
def test_a_cell_that_turns_the_numbers_of_a_node_table_into_text_is_named(write, cell):
    links = write("source,target\n" + "".join(f"p{i},p{i + 1}\n" for i in range(20)))
    people = "id,age\n" + "".join(f"p{i},{20 + i}\n" for i in range(20)) + f"p20,{cell}\n"
    with pytest.warns(UserWarning, match=f"'age' is read as text because of '{cell}'"):
        nm.read(links, nodes=write(people, "people.csv"))
