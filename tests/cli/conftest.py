import csv
import io
from pathlib import Path

import networkx as nx
import pytest

from nx_netma.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    G = nx.florentine_families_graph()
    nx.write_edgelist(G, "marriage.csv", delimiter=",", data=False)
    nx.write_edgelist(nx.cycle_graph(G), "business.csv", delimiter=",", data=False)
    Path("pairs.csv").write_text("Strozzi,Medici\nMedici,Pazzi\n")


@pytest.fixture
def run(capsys):
    def run(line):
        assert main(line.split()) == 0
        out, run.notes = capsys.readouterr()
        return list(csv.reader(io.StringIO(out)))

    return run
