import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

import nx_netma as nm

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def miserables():
    return nx.freeze(nx.les_miserables_graph())


@pytest.fixture(scope="session")
def model(miserables):
    return nm.fit(miserables)


@pytest.fixture
def no_fitting(monkeypatch):
    """Fail the test if any work starts."""
    monkeypatch.setattr(
        "nx_netma.runtime.parallel.Workers.run", lambda *_, **__: pytest.fail("work began")
    )
