import os
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

import nx_netma as nm
from nx_netma import budget as budgets

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("NX_NETMA_TEST_EXAMPLES", "25")),
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def miserables():
    return nx.freeze(nx.les_miserables_graph())


@pytest.fixture(scope="session")
def model(miserables):
    return nm.fit(miserables)


@pytest.fixture
def budget(monkeypatch):
    """A function that changes some budgets, for the networks that are read from then on."""
    return lambda **changes: monkeypatch.setattr(
        budgets, "BUDGET", replace(budgets.BUDGET, **changes)
    )


@pytest.fixture
def hasty(budget):
    """Every step of a default fit, with few repeats: for tests of what holds at any accuracy."""
    budget(repeats=1, training_steps=150, splits=1, rule_paths=2000, sampled_terms=1e5)


@pytest.fixture(autouse=True)
def properties_are_hasty(request):
    if is_hypothesis_test(request.function):
        request.getfixturevalue("hasty")


@pytest.fixture
def no_fitting(monkeypatch):
    """Fail the test if any work starts."""
    monkeypatch.setattr(
        "nx_netma.runtime.parallel.Workers.run", lambda *_, **__: pytest.fail("work began")
    )
