import pytest

from nx_netma.candidates.neighborhood.forest_prior import forest_likeness, with_forest_prior

from .inputs import examples_of


def test_in_a_forest_near_pairs_share_imagined_links_and_far_ones_count_more():
    # Two bridges, two near non-links, a far non-link, and a non-link between two trees.
    examples = examples_of(
        linked=[1, 1, 0, 0, 0, 0],
        joined=[0, 0, 1, 1, 1, 0],
        nearness=[0, 0, 0.5, 0.25, 0, 0],
        inclusion=[1, 1, 1, 0.25, 1, 1],
    )
    data = with_forest_prior(examples)
    assert forest_likeness(examples) == 1
    assert data.features.ravel().tolist() == [0, 1, 2, 3, 4, 5, 2, 3]
    # There are 1 + 0.05·2 imagined links, in the ratio 0.5/1 : 0.25/0.25.
    assert data.outcomes == pytest.approx([1, 1, -1, -1, -61, -1, 1.1 / 3, 2.2 / 3])


def test_one_triangle_leaves_an_eighth_of_the_prior():
    examples = examples_of(linked=[1, 1, 1, 0, 0], nearness=[0.5, 0.5, 0.5, 0.5, 0])
    assert forest_likeness(examples) == 0.5  # 3 / (3 + 3), and the strength is its cube.
    outcomes = with_forest_prior(examples).outcomes
    assert outcomes == pytest.approx([1, 1, 1, -1, -(1 + 60 / 8), (1 + 0.05 * 3) / 8])


@pytest.mark.parametrize(("links_on_cycles", "n_imagined"), [(8, 1), (9, 0)])
def test_a_few_cycles_end_the_prior(links_on_cycles, n_imagined):
    # (3/11)³ = 0.0203 is just above the least strength of 0.02, and (3/12)³ = 0.0156 is below it.
    examples = examples_of(linked=[1] * links_on_cycles + [0], nearness=0.5)
    assert len(with_forest_prior(examples).outcomes) == len(examples.outcomes) + n_imagined
