"""Lists, reasons, doubts, evidence and reports from the command."""

import io
import json
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import networkx as nx
import pytest

import nx_netma as nm
from nx_netma.cli import main
from nx_netma.inputs.files.contents import Hints
from nx_netma.inputs.files.graphs import load_network
from tests.cases import log
from tests.inputs.files.test_files import FILES

from .test_command import FLORENCE, rows_of


@pytest.fixture
def florence():
    return nm.fit(nm.read("marriage.csv"))


def test_lists_for_every_node_among_a_file_or_an_attributes_value(run, florence):
    among = ["Medici", "Pazzi", "Strozzi"]
    Path("among.txt").write_text("\n".join(among))
    Path("nodes.csv").write_text("id,rich\n" + "".join(f"{v},{v in among}\n" for v in FLORENCE))
    expected = [link for own in florence.recommend(2, among=among).values() for link in own]
    assert run("marriage.csv --recommend -k 2 --among among.txt") == rows_of(expected)
    assert {
        row[1] for row in run("marriage.csv --recommend --nodes nodes.csv --among rich=true")[1:]
    } == set(among)


def test_reasons_doubts_and_a_report(run, florence):
    header, (u, v, _, reasons) = run("marriage.csv --explain -k 1")
    assert header[-1] == "reasons"
    assert reasons.startswith(next(iter(florence.explain(u, v).reasons)))
    assert run("marriage.csv --doubtful -k 3") == rows_of(florence.doubtful_links(3))
    run("marriage.csv business.csv -o page.html")
    assert '"name":"business.csv"' in Path("page.html").read_text("utf-8")


def test_sides_with_the_same_labels_are_printed_as_typed(run):
    shutil.copy(FILES / "ratings.csv", ".")
    assert [row[:2] for row in run("ratings.csv --node 3 --save m")[1:]] == [["3", "2"]]
    assert {row[1] for row in run("--load m --node movieId:4")[1:]} == {"1", "2"}
    assert run("ratings.csv --recommend")[0] == ["side", "source", "target", "probability"]
    assert "--weight rating or --time timestamp" in run.notes
    Path("asked.csv").write_text("movieId,userId\n4,1\n")
    assert run("ratings.csv --pairs asked.csv")[1][:2] == ["1", "4"]


def test_weights_times_and_features_reach_the_library(run, capsys):
    events = [
        (u, v, d["w"] - 0.1, datetime(2024, 1, 1) + timedelta(d["t"]))
        for u, v, d in log(n=15, count=150).edges(data=True)
    ]
    Path("log.csv").write_text(
        "from,to,amount,day\n"
        + "".join(f"n{u},n{v},{w:.1f},{t:%d/%m/%Y}\n" for u, v, w, t in events)
    )
    Path("about.csv").write_text("id,team\n" + "".join(f"n{v},{'abc'[v % 3]}\n" for v in range(15)))
    G = nm.read("log.csv", nodes="about.csv")
    model = nm.fit(G, weight="amount", time="day", horizon=timedelta(weeks=1), features="team")
    assert run("log.csv --weight 3 --time DAY --horizon 1w --features about.csv") == rows_of(
        model.top_k(20)
    )
    assert "of 0 or less, which still count as links" in run.notes
    assert ["recent_count", "aupr"] in [row[:2] for row in run("log.csv --time day --evaluate")]
    Path("log.csv").write_text("from,to,day\na,b,01/02/2024\nb,c,02/03/2024\n")
    assert main(["log.csv", "--time", "day"]) == 2
    assert "--dates" in capsys.readouterr().err


def test_a_saved_model_is_updated_and_a_test_is_given(run, florence):
    run("marriage.csv --save m")
    Path("grown.csv").write_text(Path("marriage.csv").read_text() + "Pucci,Medici\n")
    expected = florence.updated(nm.read("grown.csv")).top_k(20, node="Pucci")
    assert run("grown.csv --load m --update --node Pucci") == rows_of(expected)
    Path("test.csv").write_text("Medici,Ridolfi\n")
    assert ["netma", "mrr"] in [
        row[:2] for row in run("marriage.csv --evaluate --test test.csv --negatives pairs.csv")
    ]


def test_a_loaded_model_honors_jobs_and_quiet(run, monkeypatch):
    run("marriage.csv --save m")
    seen, ask = [], nm.Model.top_k
    monkeypatch.setattr(
        nm.Model,
        "top_k",
        lambda self, *a, **k: seen.append(self._fitted.workers) or ask(self, *a, **k),
    )
    run("--load m --jobs 1 -q")
    assert [(workers.n_jobs, workers.progress) for workers in seen] == [(1, False)]


def test_the_summary_says_what_was_dropped(run):
    Path("marked.csv").write_text(",a,b,label\n0,x,y,1\n1,y,z,1\n2,x,z,0\n3,x,x,1\n4,y,x,1\n")
    run("marked.csv")
    for fact in (
        "columns 'a' and 'b'",
        "dropped 1 row marked",
        "ignored column 1",
        "1 loop",
        "1 row of a pair already",
    ):
        assert fact in run.notes


@pytest.mark.parametrize(("ending", "read"), [("gml", nx.read_gml), ("gexf", nx.read_gexf)])
def test_names_that_a_format_cannot_take_are_changed_with_a_note(run, ending, read):
    names = ["Job title", "type", "start", "viz", "spells", "parents", "1st", "label"]
    Path("nodes.csv").write_text(
        f"id,{','.join(names)}\n"
        + "".join(f"{v},{','.join(f'v{k}' for k in range(8))}\n" for v in FLORENCE)
    )
    run(f"marriage.csv --nodes nodes.csv -o out.{ending}")
    assert {f"v{k}" for k in range(7)} <= {
        value for data in read(f"out.{ending}").nodes.values() for value in data.values()
    }
    assert "cannot take some names" in run.notes


def test_nan_is_null_in_json(run):
    nx.write_graphml(nx.Graph([("a", "b", {"x": float("nan")}), ("b", "c")]), "in.graphml")
    run("in.graphml -o out.json")
    assert (
        json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)["edges"][0]["x"]
        is None
    )


def test_gexf_keeps_its_ids_and_its_drawing(run):
    shutil.copy(FILES / "gephi.gexf", ".")
    run("gephi.gexf -o out.gexf")
    ben = nx.read_gexf("out.gexf").nodes["n2"]
    assert (
        ben["label"],
        ben["viz"]["size"],
        ben["viz"]["position"]["x"],
        ben["viz"]["color"]["g"],
    ) == ("Ben", 12, 20.5, 80)


def test_a_written_graph_has_each_pair_once_and_only_its_weight(run):
    Path("log.csv").write_text("from,to,Weight,note\na,b,1,x\nb,a,2,y\nb,c,3,z\n")
    run("log.csv -k 0 -o out.graphml")
    G = nx.read_graphml("out.graphml")
    assert (type(G), set(G["a"]["b"]), G["a"]["b"]["weight"]) == (
        nx.Graph,
        {"weight", "netma_probability", "netma_predicted"},
        2,
    )


@pytest.mark.parametrize("twin", ["JOSÉ", "Jose\u0301", "José."])
def test_labels_that_look_alike_get_a_note(twin):
    table = io.StringIO(f"source,target\nJosé,Ben\nBen,{twin}\n")
    assert "look alike, but are kept as two" in load_network([table], Hints(), None, None).doubts[0]
