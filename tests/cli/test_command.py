import csv
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import nx_netma as nm
from nx_netma.cli import main

FLORENCE = nx.florentine_families_graph()


def sorted_copy(G, kind=nx.Graph):
    H = nx.empty_graph(sorted(G), kind)
    H.add_edges_from(G.edges)
    return H


def rows_of(triples):
    return [["source", "target", "probability"], *([u, v, f"{p:#.4g}"] for u, v, p in triples)]


def test_without_a_file_it_predicts_on_les_miserables(run, miserables):
    assert run("") == rows_of(nm.fit(sorted_copy(miserables)).top_k(20))
    assert "77 nodes, 254 links" in run.notes


def test_every_form_of_a_network_gives_the_same_output(run):
    nx.write_graphml(FLORENCE, "g.graphml")
    Path("g.txt").write_text("".join(f"{v} {u}\n" for u, v in list(FLORENCE.edges)[::-1]))
    assert run("marriage.csv") == run("g.graphml") == run("g.txt") != run("g.txt --seed 1")
    assert "g.txt: 15 nodes, 20 links (split by spaces; columns 1 and 2, no header)" in run.notes


@pytest.mark.usefixtures("hasty")
def test_flags_reach_the_library(run):
    G, pairs = sorted_copy(FLORENCE), [("Strozzi", "Medici"), ("Medici", "Pazzi")]
    assert run("marriage.csv -k 3 --node Pazzi") == rows_of(nm.fit(G).top_k(3, node="Pazzi"))
    assert run("marriage.csv --pairs pairs.csv --missing pairs.csv") == rows_of(
        nm.link_prediction(G, pairs, missing=pairs)
    )
    assert run("marriage.csv --directed -q") == rows_of(
        nm.fit(sorted_copy(FLORENCE, nx.DiGraph)).top_k(20)
    )
    assert run.notes == ""


def test_several_files_are_layers(run):
    rows = run("marriage.csv -k 2 business.csv")
    assert [row[0] for row in rows] == ["layer", *["marriage.csv"] * 2, *["business.csv"] * 2]
    assert run("marriage.csv business.csv -k 2 --layer 1")[1:] == rows[3:]


def test_bipartite_predicts_across_the_columns(run):
    nx.write_edgelist(nx.davis_southern_women_graph(), "davis.csv", delimiter=",", data=False)
    assert all(
        u[1].isdigit() != v[1].isdigit() for u, v, _ in run("davis.csv --bipartite -k 999")[1:]
    )


def test_a_node_table_gives_covariates_and_nodes(run):
    G = sorted_copy(nx.compose(FLORENCE, nx.empty_graph(["Pucci"])))
    for at, node in enumerate(G):
        G.nodes[node].update(side="ab"[at % 2], wealth=at + 0.5)
    rows = [
        f"{node};{node.upper()};{own['side']};{int(own['wealth'])},5\n"
        for node, own in G.nodes(data=True)
    ]
    Path("nodes.csv").write_text("id;label;side;wealth\n" + "".join(rows))
    both = nm.fit(G, covariates={"side": "same", "wealth": "difference"})
    assert run("marriage.csv --nodes nodes.csv") == rows_of(both.top_k(20))
    assert run("marriage.csv --nodes nodes.csv --covariate side:same") == rows_of(
        nm.fit(G, covariates="side").top_k(20)
    )


def test_a_saved_model_answers_as_the_fitted_one(run):
    assert run("marriage.csv --save m.netma --node Pazzi") == run("--load m.netma --node Pazzi")
    run("--load m.netma -k 2 -o out.graphml")
    assert nx.read_graphml("out.graphml").number_of_edges() == 22


@pytest.mark.usefixtures("hasty")
def test_an_evaluation_is_a_tidy_table(run):
    scores = nm.evaluate(sorted_copy(nx.les_miserables_graph())).scores
    assert run("--evaluate")[1][:3] == ["netma", "auroc", f"{scores['netma']['auroc'].mean():.4g}"]


@pytest.mark.parametrize("files", ["marriage.csv", "marriage.csv business.csv"])
@pytest.mark.parametrize(
    ("ending", "read"),
    [
        ("graphml", nx.read_graphml),
        ("gexf", nx.read_gexf),
        ("gml", nx.read_gml),
        (
            "json",
            lambda path: nx.node_link_graph(json.loads(Path(path).read_text()), edges="edges"),
        ),
        ("cyjs", lambda path: nx.cytoscape_graph(json.loads(Path(path).read_text()))),
    ],
)
def test_an_annotated_graph_marks_the_printed_links(run, files, ending, read):
    printed = sorted(sorted(row[-3:-1]) for row in run(f"{files} -k 3")[1:])
    assert run(f"{files} -k 3 -o out.{ending}") == []
    marked = [
        sorted((u, v)) for u, v, new in read(f"out.{ending}").edges(data="netma_predicted") if new
    ]
    assert sorted(marked) == printed


def test_labels_stay_text(run):
    Path("odd.csv").write_text('=1+1,$x^$\n$x^$,<b>\n<b>,"\x1b[2J"\n-3,<b>\nZoë,=1+1\n', "utf-8")
    labels = {cell for row in run("odd.csv")[1:] for cell in row[:2]}
    assert labels == {"'=1+1", "$x^$", "<b>", "\\x1b[2J", "-3", "Zoë"}
    run("odd.csv -o out.csv")
    assert list(csv.reader(Path("out.csv").read_text("utf-8-sig").splitlines())) == run("odd.csv")
    run("odd.csv -o out.graphml")
    assert len(nx.read_graphml("out.graphml")) == 6


def test_a_terminal_gets_aligned_columns(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    main(["marriage.csv", "--pairs", "pairs.csv"])
    assert [line[:17] for line in capsys.readouterr().out.splitlines()] == [
        "source   target  ",
        "Strozzi  Medici  ",
        "Medici   Pazzi   ",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "absent.csv: No such file"),
        (".", "directory"),
        ("marriage.csv -k many", "whole number"),
        ("marriage.csv --frobnicate", "unrecognized"),
        ("marriage.csv --node Medic", "did you mean 'Medici'"),
        ("marriage.csv --layer 1", "between 0 and 0"),
        ("marriage.csv --columns a,b", "no header has the columns"),
        ("marriage.csv --weight price", "no attribute of its links"),
        ("marriage.csv --horizon 3d", "needs --time"),
        ("marriage.csv --among side=a", "no node has the attribute"),
        ("marriage.csv --explain -o out.gml", "needs a table"),
        ("marriage.csv --update", "needs --load"),
        ("marriage.csv --covariate age", "no node has the attribute"),
        ("marriage.csv --jobs 0", "n_jobs"),
        ("marriage.csv -o ./marriage.csv", "never overwritten"),
        ("marriage.csv --missing pairs.csv --save pairs.csv", "never overwritten"),
        ("marriage.csv -o out.xlsx", "ends in .csv"),
        ("marriage.csv -o nowhere/out.csv", "cannot write"),
        ("marriage.csv --load m.netma", "cannot be combined"),
        ("marriage.csv --evaluate --node Pazzi", "cannot be combined"),
        ("--load marriage.csv", "as a model"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(no_fitting, capsys, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_it_reads_a_pipe_and_is_quiet_when_its_own_closes():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, "-m", "nx_netma", "-", "-q", "-k", "99999"], **pipes
    ) as process:
        process.stdin.write("\n".join(nx.generate_edgelist(nx.cycle_graph(300))).encode())
        process.stdin.close()
        assert process.stdout.readline() == b"source,target,probability\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
