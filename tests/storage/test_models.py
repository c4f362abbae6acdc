import io
import json
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nx_netma as nm
from tests.cases import Fixed, matrices

from .damage import damaged_copies

VERSION_1 = Path(__file__).with_name("version_1.netma")
VERSION_3 = sorted(VERSION_1.with_name("version_3").glob("*.netma"))


def test_a_model_of_format_1_still_opens_and_predicts_the_same():
    """Never write these two files again: they stand for the models that users have saved."""
    model, expected = nm.load(VERSION_1), json.loads(VERSION_1.with_suffix(".json").read_text())
    assert model.nodes[:4] == ["a", 7, 2.5, ("b", (1, 2.0))]
    assert model.weights == expected["weights"]
    assert model.coefficients == pytest.approx(expected["coefficients"])
    assert_allclose(matrices(model, 2), expected["probabilities"], atol=1e-5)


@pytest.mark.parametrize(
    "path", sorted(VERSION_1.with_suffix("").glob("*.netma")), ids=lambda path: path.stem
)
def test_every_kind_of_model_of_format_1_predicts_the_same(path, tmp_path):
    """Commit b1d7c7c wrote these files. Never write them again."""
    model, expected = nm.load(path), np.load(path.with_suffix(".npz"))
    model.save(tmp_path / "again")
    for twin in (model, nm.load(tmp_path / "again")):
        found = matrices(twin, len(expected["probabilities"]))
        assert_allclose(found, expected["probabilities"], atol=1e-5)
        assert_allclose(list(twin.weights.values()), expected["weights"])
        assert_allclose(list(twin.coefficients.values()), expected["coefficients"], rtol=1e-5)


@pytest.mark.parametrize(
    "path", sorted(VERSION_1.with_name("version_2").glob("*.netma")), ids=lambda path: path.stem
)
def test_every_kind_of_model_of_format_2_predicts_the_same(path, tmp_path):
    """Commit cfc21d6 wrote these files. Never write them again."""
    model, expected = nm.load(path), np.load(path.with_suffix(".npz"))
    model.save(tmp_path / "again")
    nodes = [model.nodes[place] for place in expected["places"]]
    for twin in (model, nm.load(tmp_path / "again")):
        for layer, probabilities in enumerate(expected["probabilities"]):
            assert_allclose(twin.probability_matrix(nodes, layer=layer), probabilities, atol=1e-4)
        assert_allclose(list(twin.weights.values()), expected["weights"])
        if len(expected["coefficients"]):
            assert_allclose(list(twin.coefficients.values()), expected["coefficients"], rtol=1e-5)


@pytest.mark.parametrize("path", VERSION_3, ids=lambda path: path.stem)
def test_every_kind_of_model_of_format_3_predicts_the_same(path, tmp_path):
    """Commit 77d53fd wrote these files, and what they gave once loaded. Never write them again."""
    model, expected = nm.load(path), json.loads(path.with_suffix(".json").read_text())
    probabilities = np.load(path.with_suffix(".npz"))["probabilities"]
    model.save(tmp_path / "again")
    for twin in (model, nm.load(tmp_path / "again")):
        assert (repr(twin.nodes), twin.layers) == (expected["nodes"], expected["layers"])
        assert twin.weights == expected["weights"]
        # Under NumPy 1.26, commit 77d53fd itself differs from these by up to 2.1e-4.
        assert_allclose(matrices(twin, len(twin.layers)), probabilities, atol=5e-4)
        if expected["effects"]:
            effects = [list(own.values()) for own in twin.summary().coefficients.values()]
            assert_allclose(effects, expected["effects"], rtol=1e-5)


@pytest.mark.parametrize("path", VERSION_3, ids=lambda path: path.stem)
def test_every_kind_of_model_of_format_3_can_be_updated_and_saved_again(path, tmp_path):
    model, later = nm.load(path), json.loads(path.with_suffix(".json").read_text())["later"]
    G, (u, v), layer = one_more_link(later, tmp_path)
    updated, count = model.updated(G, append=True), len(model.layers)
    assert updated.nodes == list(dict.fromkeys([*model.nodes, u]))
    assert updated.weights == model.weights
    partners = {partner for _, partner, _ in updated.top_k(99, node=u, layer=layer)}
    assert partners
    assert v not in partners
    updated.save(tmp_path / "again")
    assert_array_equal(matrices(nm.load(tmp_path / "again"), count), matrices(updated, count))


def one_more_link(later, folder):
    """Return a link in the form that its model was fitted on, its two ends, and its layer."""
    if "table" in later:
        (folder / "later.csv").write_text(later["table"])
        return folder / "later.csv", later["link"], None
    u, v, data = later["link"]
    G = (nx.DiGraph if later["directed"] else nx.Graph)([(u, v, data)])
    G.add_node(u, **later["attributes"])
    layers = {later["layer"]: G}
    return [layers] if later["snapshot"] else layers, (u, v), later["layer"]


def test_labels_come_back_with_their_types(tmp_path):
    labels = ["1", 1, 2.0, 10**30, -np.inf, ("a", (1, 1.5, ())), "Zoë\n\ud800", ""]
    nm.fit(nx.path_graph([*labels, np.int64(5)]), dimensions=1).save(tmp_path / "model")
    assert repr(nm.load(tmp_path / "model").nodes) == repr([*labels, 5])


@pytest.mark.parametrize(
    ("label", "options", "message"),
    [
        (frozenset(), {}, "label frozenset"),
        ((1, b"x"), {}, "label b'x'"),
        (True, {}, "label True"),
        ("c", {"candidates": [Fixed("Mine", np.zeros((3, 3)))]}, "candidate 'Mine'"),
    ],
)
def test_a_refused_save_leaves_the_earlier_file(tmp_path, label, options, message):
    (path := tmp_path / "model").write_bytes(b"earlier")
    with pytest.raises(ValueError, match=message):
        nm.fit(nx.path_graph(["a", "b", label]), **options).save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


def test_a_save_that_fails_half_way_leaves_the_earlier_file(model, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("no space left")

    (path := tmp_path / "model").write_bytes(b"earlier")
    monkeypatch.setattr(np.lib.format, "write_array", full_disk)
    with pytest.raises(OSError, match="no space"):
        model.save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


def test_a_damaged_file_loads_unchanged_or_is_refused(tmp_path):
    expected, refused = matrices(nm.load(VERSION_1), 2), 0
    for data in damaged_copies(VERSION_1.read_bytes(), 300):
        (tmp_path / "model").write_bytes(data)
        try:
            loaded = nm.load(tmp_path / "model")
        except ValueError:
            refused += 1
        else:
            assert_array_equal(matrices(loaded, 2), expected)
    assert refused > 250


def array(change):
    def edit(data):
        np.save(file := io.BytesIO(), change(np.load(io.BytesIO(data))), allow_pickle=True)
        return file.getvalue()

    return edit


def document(**changes):
    return lambda data: json.dumps(json.loads(data) | changes)


@pytest.mark.parametrize(
    ("member", "edit", "message"),
    [
        ("model.json", document(version=5), "version 5.*newer release"),
        ("model.json", document(format="other"), "another program"),
        ("model.json", document(layers=10**12), "no layers"),
        (
            "model.json",
            lambda data: document(nodes=[1] * len(json.loads(data)["nodes"]))(data),
            "same label",
        ),
        ("model.json", document(nodes=[1, 2]), "out of range"),
        ("model.json", document(directed=False), "not a set of possible pairs"),
        ("model.json", lambda data: "[" * 10**5, "recursion"),
        ("links/0/indices.npy", array(lambda a: a + 100), "out of range"),
        ("links/0/indices.npy", array(lambda a: a[::-1]), "not a set of possible pairs"),
        ("links/0/indptr.npy", array(lambda a: a[::-1]), "torn"),
        ("weights.npy", array(lambda a: a / 2), "add up to 1"),
        ("weights.npy", array(lambda a: a.astype(object)), "wrong type"),
        (
            "losses.npy",
            lambda data: data.replace(b"(6,), }" + b" " * 12, b"(6000000000000,), }"),
            "wrong shape",
        ),
        ("candidates/0/popularity.npy", array(lambda a: a[1:]), "wrong shape"),
        ("candidates/0/positions/0.npy", array(lambda a: a * np.nan), "out of range"),
        ("candidates/2/weights.npy", array(lambda a: a[:, 1:]), "wrong shape"),
        ("candidates/3/blocks.npy", array(lambda a: a + 9), "out of range"),
    ],
)
def test_an_inconsistent_file_is_refused(tmp_path, member, edit, message):
    with zipfile.ZipFile(VERSION_1) as source, zipfile.ZipFile(tmp_path / "model", "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)) if name == member else source.read(name))
    with pytest.raises(ValueError, match=message):
        nm.load(tmp_path / "model")


def test_a_compressed_file_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "model", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("model.json", " " * 10**6)
    with pytest.raises(ValueError, match="compressed"):
        nm.load(tmp_path / "model")


def test_a_saved_self_regression_is_not_computed_again(hasty, monkeypatch, tmp_path):
    monkeypatch.setattr("nx_netma.signals.graphs.resolvent._WORTH_KEEPING", 0)
    G = nx.bipartite.random_graph(40, 20, 0.3, seed=0)
    (model := nm.fit(G, folds=2)).save(tmp_path / "model")
    monkeypatch.setattr("nx_netma.signals.graphs.resolvent._core_block", None)
    assert_array_equal(nm.load(tmp_path / "model").probability_matrix(), model.probability_matrix())


def test_an_optional_array_is_not_lost_to_a_damaged_name(tmp_path):
    before, _, after = VERSION_1.read_bytes().rpartition(b"effects.npy")
    (tmp_path / "model").write_bytes(before + b"effects.npq" + after)
    with pytest.raises(ValueError, match="differ"):
        nm.load(tmp_path / "model")
