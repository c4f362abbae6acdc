import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nx_netma as nm
from nx_netma.averaging import average
from nx_netma.network import Network
from nx_netma.runtime import parallel
from nx_netma.runtime.parallel import Workers, _blas, checkpoint
from tests.cases import log


def test_n_jobs_follows_joblibs_configuration():
    def threads(workers):
        return set(workers.run(threading.get_ident, [()] * 4, ""))

    with joblib.parallel_config(n_jobs=1):
        assert threads(Workers()) == {threading.get_ident()}
        assert threading.get_ident() not in threads(Workers(n_jobs=2))


def test_progress_is_shown_when_asked_or_when_long_work_is_watched(miserables, capsys, monkeypatch):
    def shown(**options):
        nm.fit(miserables, dimensions=1, **options)
        return "Fitting" in capsys.readouterr().err

    assert shown(progress=True)
    monkeypatch.setattr(parallel, "_BAR_DELAY", 0)
    assert not shown()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert shown()
    assert not shown(progress=False)


def test_an_interruption_ends_the_other_tasks_too():
    started, ended = threading.Event(), threading.Event()

    def task(fails):
        if fails:
            started.wait(30)
            raise KeyboardInterrupt
        started.set()
        try:
            for _ in range(6000):
                checkpoint()
                time.sleep(0.01)
        except KeyboardInterrupt:
            ended.set()

    with pytest.raises(KeyboardInterrupt):
        Workers(n_jobs=2).run(task, [(True,), (False,)], "")
    assert ended.wait(30)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_a_fit_that_would_take_hours():
    code = (
        "import signal, networkx as nx, nx_netma as nm\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "G = nx.gnm_random_graph(600, 9000, seed=0)\n"
        "nm.fit(G, dimensions=599, estimator='paper', folds=50, n_jobs=2, progress=True)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        try:
            assert b"Fitting" in process.stderr.read(200)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


class Witness:
    """A candidate that notes where it ran, and can kill one worker."""

    name = "Witness"

    def __init__(self, folder, kill_at=None):
        self.folder, self.kill_at = Path(folder), kill_at

    def fit(self, network, rng):
        (self.folder / f"{os.getpid()}-{rng.integers(2**60)}.ran").touch()
        if self.kill_at is not None and len(list(self.folder.glob("*.ran"))) >= self.kill_at:
            try:
                (self.folder / "killed").touch(exist_ok=False)
                os._exit(1)
            except FileExistsError:
                pass
        return quarter


def quarter(rows, cols, layer):
    return np.full(len(rows), 0.25)


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "scheduler_port": 0}
    with (
        distributed.LocalCluster(
            **options, dashboard_address=None, local_directory=tmp_path / "dask"
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


def test_a_dask_cluster_gives_the_same_model_even_if_a_worker_is_lost(
    cluster, miserables, tmp_path, monkeypatch
):
    def fit(folder, kill_at=None):
        folder.mkdir()
        return nm.fit(
            miserables, candidates=[nm.LatentSpace(2), Witness(folder, kill_at), nm.Neighborhood()]
        )

    expected, sent = fit(tmp_path / "local"), []
    monkeypatch.setattr(
        Network, "__getstate__", lambda self: sent.append(1) or vars(self), raising=False
    )
    with joblib.parallel_config(backend="dask"):
        calm = fit(tmp_path / "calm")
        assert 1 <= len(sent) <= 2  # For 18 tasks.
        stormy = fit(tmp_path / "stormy", kill_at=3)
    assert len(list((tmp_path / "calm").glob("*.ran"))) == 6
    assert not list((tmp_path / "calm").glob(f"{os.getpid()}-*"))
    assert (tmp_path / "stormy" / "killed").exists()
    for model in (calm, stormy):
        assert_array_equal(model.probability_matrix(), expected.probability_matrix())


def test_a_dask_cluster_gives_the_same_forecast_and_lists(cluster, budget):
    budget(ranked_pairs=0, pool=500)
    G = log(n=120, count=600)
    options = {"time": "t", "weight": "w", "features": np.eye(120), "folds": 2}
    expected = nm.fit(G, **options).recommend(3)
    with joblib.parallel_config(backend="dask"):
        assert nm.fit(G, **options).recommend(3) == expected


def test_a_fit_survives_losing_the_only_copy_of_the_network(cluster, miserables, tmp_path):
    cluster.cluster.scale(1)
    while len(cluster.nthreads()) > 1:
        time.sleep(0.05)
    with joblib.parallel_config(backend="dask"):
        model = nm.fit(miserables, candidates=[Witness(tmp_path, kill_at=3)])
    assert (tmp_path / "killed").exists()
    assert model.cv_loss == nm.fit(miserables, candidates=[Witness(tmp_path)]).cv_loss


@pytest.mark.parametrize("config", [{"backend": "multiprocessing"}, {"prefer": "processes"}])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_processes_give_the_same_numbers(miserables, config):
    expected = nm.fit(miserables, dimensions=2, folds=2).top_k(5)
    with joblib.parallel_config(n_jobs=2, **config):
        assert nm.fit(miserables, dimensions=2, folds=2).top_k(5) == expected


def test_without_standard_error_there_is_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert Workers(progress=True).run(abs, [(-1,), (2,)], "") == [1, 2]


def test_the_weights_are_chosen_on_one_blas_thread(miserables, monkeypatch):
    """On some processors their last digits would otherwise vary with the number of threads."""
    choose, threads = average.best_weights, set()

    def spy(*arguments):
        threads.update(own["num_threads"] for own in _blas().info())
        return choose(*arguments)

    monkeypatch.setattr(average, "best_weights", spy)
    with _blas().limit(limits=2):
        nm.fit(miserables, dimensions=2)
    assert threads == {1}
