"""What holds for all signals together."""

from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from nx_netma.inputs import read_for_fit
from nx_netma.signals import SIGNALS, Extractor, signals_for
from nx_netma.specification import Specification
from tests.cases import cases, ends, features_of


@given(cases(min_nodes=4), st.data())
def test_no_feature_depends_on_the_pairs_own_state(case, data):
    case.missing[0] = []
    pair, before = data.draw(st.sampled_from(case.possible())), case.network
    G = case.layers[0]
    (G.remove_edge if G.has_edge(*pair) else G.add_edge)(*pair)
    # These learn from all other pairs, whose evidence the link is a part of. Their own tests
    # compare them with twins that leave the pair out.
    learned = ("self_regression", "rules", "roles", "joint_regression")
    names = [
        signal.name
        for signal in signals_for(before, Specification.of(before))
        if signal.name not in learned
    ]
    assert_allclose(
        features_of(before, names, [pair]), features_of(case.network, names, [pair]), atol=1e-5
    )


def test_signals_have_distinct_names_and_their_columns_follow_their_order(miserables):
    assert len({signal.name for signal in SIGNALS}) == len(SIGNALS)
    network, pairs = read_for_fit(miserables).network, [(0, 5), (11, 48)]
    spec = Specification.of(network)
    backward = Extractor(network, spec, signals_for(network, spec)[::-1])
    found = backward.of(backward.batch(*ends(pairs), 0))
    for signal in backward.signals:
        columns = [topic == signal.name for topic in backward.topics]
        assert_allclose(found[:, columns], features_of(network, [signal.name], pairs))
