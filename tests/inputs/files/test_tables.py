"""DataFrames, workbooks and Parquet."""

import sys
import zipfile
from datetime import datetime

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm

from .test_files import FILES

pd, pl, openpyxl = map(pytest.importorskip, ["pandas", "polars", "openpyxl"])

LOG = {
    "when": [datetime(2024, 3, day) for day in (1, 2, 3)],
    "source": [2**60 + 1, 9, 9],
    "target": [9, 10, 10],
    "rating": [0.5, None, 2.0],
}


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("stored", [False, True])
def test_labels_keep_their_types_and_sort_as_text(tmp_path, library, stored):
    frame = library.DataFrame(LOG)
    if stored:
        (frame.to_parquet if library is pd else frame.write_parquet)(tmp_path / "log")
    G = nm.read(tmp_path / "log" if stored else frame)
    assert repr(list(G)) == repr([10, 2**60 + 1, 9])
    assert list(G[9][10].values()) == [
        {"when": LOG["when"][1]},
        {"when": LOG["when"][2], "rating": 2.0},
    ]


def test_what_pandas_keeps_in_an_index_is_read():
    ratings = pd.read_csv(FILES / "ratings.csv")
    expected = set(nm.read(ratings).edges)
    assert (("userId", 3), ("movieId", 4)) in expected
    assert set(nm.read(ratings.set_index(["userId", "movieId"])).edges) == expected
    assert (
        nm.read(ratings.pivot(index="userId", columns="movieId", values="rating")).number_of_edges()
        == 7
    )
    G = nx.florentine_families_graph()
    assert set(map(frozenset, nm.read(nx.to_pandas_adjacency(G)).edges)) == set(
        map(frozenset, G.edges)
    )


def test_a_row_without_a_node_is_named():
    with pytest.raises(ValueError, match="row 2: a link needs two nodes"):
        nm.read(pd.DataFrame({"a": [1, np.nan], "b": [2, 3]}))


def book(path, **sheets):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return workbook


def test_a_workbook_needs_its_sheet_named_unless_that_is_obvious(tmp_path):
    rows, path = [["from", "to", "on"], [1, 2.0, datetime(2024, 3, 1)]], tmp_path / "book.xlsx"
    book(path, March=rows, April=[["from", "to"], [3, 4]])
    with pytest.raises(ValueError, match=r"'March', 'April'.*--sheet"):
        nm.read(path)
    assert list(nm.read(path, sheet="march").edges(data=True)) == [("1", "2", {"on": rows[1][2]})]
    book(path, Nodes=[["id", "age"], [1, 30]], Edges=rows)
    assert nm.read(path, nodes=path).nodes["1"] == {"age": 30}


def test_the_limits_hold_inside_archives_workbooks_and_parquet(tmp_path, monkeypatch):
    workbook = book(tmp_path / "far.xlsx", Links=[["a", "b"], ["b", "a"]])
    workbook["Links"]["XFD1000000"] = 1
    workbook.save(tmp_path / "far.xlsx")
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("links.csv", "a,b\n" * 2**19)
    book(tmp_path / "large.xlsx", Links=[["a" * 30_000, "b" * 30_000 + str(n)] for n in range(50)])
    pd.DataFrame({"a": ["x" * 10_000] * 999, "b": "y"}).to_parquet(tmp_path / "large.parquet")
    monkeypatch.setattr("nx_netma.inputs.files.contents.MAX_BYTES", 2**20)
    for name in ("far.xlsx", "large.zip", "large.xlsx", "large.parquet"):
        assert (tmp_path / name).stat().st_size < 2**17
        with pytest.raises(ValueError, match="limit of"):
            nm.read(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "module"), [("friends.xlsx", "python_calamine"), ("friends.parquet", "pyarrow")]
)
def test_without_the_extra_the_error_names_it(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"nx-netma\[tables\]"):
        nm.read(FILES / name)


@pytest.mark.parametrize(
    ("source", "hints", "error", "message"),
    [
        (3, {}, TypeError, "a path, an open file or a DataFrame"),
        (FILES / "ratings.csv", {"colums": "a,b"}, TypeError, "the hints are"),
        (FILES / "ratings.csv", {"columns": "a"}, ValueError, "two columns"),
        (FILES / "ratings.csv", {"format": "dot"}, ValueError, "format must be"),
        (FILES / "ratings.csv", {"layers": "genre"}, ValueError, "'rating', 'timestamp'"),
    ],
)
def test_bad_arguments_are_refused(source, hints, error, message):
    with pytest.raises(error, match=message):
        nm.read(source, **hints)
