import io
import sys
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import nx_netma as nm
from nx_netma.cli import main

from .planted import with_effect

Figure = pytest.importorskip("matplotlib.figure").Figure


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


def test_the_bars_are_the_weights(model, ax):
    assert nm.plot.weights(model, ax) is ax
    drawn = zip(ax.get_yticklabels(), ax.patches, strict=True)
    assert {label.get_text(): bar.get_width() for label, bar in drawn} == model.weights


def test_the_ends_of_the_best_pairs_and_their_labels_stand_clear(model, ax):
    ax.figure.set_size_inches(8, 5.5)
    assert nm.plot.network(model, ax, k=10) is ax
    drawn, at = {c.get_label(): c for c in ax.collections}, {t.get_text(): t.xy for t in ax.texts}
    assert len(drawn["observed link"].get_segments()) == 254
    assert at.keys() == {node for link in model.top_k(10) for node in link[:2]}
    assert_allclose(
        drawn["predicted link"].get_segments(), [(at[u], at[v]) for u, v, _ in model.top_k(10)]
    )
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_letters_that_the_font_lacks_get_another_or_a_note():
    from matplotlib import font_manager, ft2font

    from nx_netma.plot.canvas import font_options

    assert font_options(["Zoë"]) == {}
    # Of matplotlib's own fonts, only STIX has this script letter.
    [*_, family] = font_options(["\u210b\U0001d49c"])["fontfamily"]
    faces = [font.fname for font in font_manager.fontManager.ttflist if font.name == family]
    assert any(0x1D49C in ft2font.FT2Font(face).get_charmap() for face in faces)
    with pytest.warns(UserWarning, match="no installed font"):
        font_options(["\U000f1234"])


@pytest.mark.parametrize(
    "G", [nx.Graph(), nx.complete_graph(3), [nx.path_graph(["$x^$", "\\", "\x00", "<b>"])] * 2]
)
def test_odd_graphs_and_labels_can_be_drawn(G, ax):
    nm.plot.network(nm.fit(G), ax).figure.savefig(picture := io.BytesIO(), format="png")
    assert picture.getvalue().startswith(b"\x89PNG")


@pytest.mark.usefixtures("hasty")
def test_an_evaluation_shows_scores_and_calibration(miserables, ax):
    report = nm.evaluate(miserables, repeats=3)
    assert nm.plot.evaluation(report, ax) is ax
    assert_allclose(
        ax.containers[0][0].get_xdata().astype(float),
        [own["auroc"].mean() for own in report.scores.values()],
    )
    predicted, found = ax.figure.axes[1].lines[1].get_data()
    assert len(found) > 4
    assert np.abs(predicted - found).mean() < 0.1


def test_without_axes_a_figure_is_made(model):
    import matplotlib.pyplot as plt

    figure = nm.plot.weights(model).figure
    assert plt.fignum_exists(figure.number)
    plt.close(figure)


@pytest.mark.parametrize(
    ("flags", "start"), [("--plot {}.png", b"\x89PNG"), ("--evaluate --plot {}.pdf", b"%PDF")]
)
@pytest.mark.usefixtures("hasty")
def test_the_command_writes_a_picture(tmp_path, flags, start):
    assert main([flag.format(tmp_path / "picture") for flag in flags.split()]) == 0
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [start]


def test_without_matplotlib_the_error_names_the_extra(
    model, monkeypatch, capsys, tmp_path, no_fitting
):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"nx-netma\[plot\]"):
        nm.plot.weights(model)
    assert main(["--plot", str(tmp_path / "picture.png")]) == 2
    assert "nx-netma[plot]" in capsys.readouterr().err


def test_the_coefficients_are_drawn_with_their_intervals(ax):
    G, covariates = with_effect("same", 1.5, 60, 0)
    nx.set_node_attributes(G, {node: node % 2 for node in G}, "coin")
    nx.set_node_attributes(G, "one for all", "firm")
    model = nm.fit(G, covariates=covariates | {"coin": "same", "firm": "same"}, dimensions=[1])
    effects = model.summary().coefficients
    assert nm.plot.coefficients(model, ax) is ax
    assert [label.get_text() for label in ax.get_yticklabels()] == ["x", "coin", "firm"]
    drawn = [list(line.get_xdata()) for line in ax.lines[1:]]
    told = effects["x"], effects["coin"]
    assert drawn == [xs for own in told for xs in ([own["low"], own["high"]], [own["estimate"]])]
    assert [line.get_markerfacecolor() == "white" for line in ax.lines[2::2]] == [False, True]
    assert [(text.get_text(), text.xy) for text in ax.texts] == [("cannot be told", (0, 2))]


def test_a_model_without_covariates_has_no_coefficients_to_draw(model, ax):
    with pytest.raises(ValueError, match="fit it with covariates="):
        nm.plot.coefficients(model, ax)
