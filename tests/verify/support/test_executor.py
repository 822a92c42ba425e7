import os
import socket
import sys
from importlib.metadata import PackageNotFoundError
from itertools import count, islice
from types import SimpleNamespace

import pytest

from algebras import InputError, SymconeError
from verify.support import executor as executors
from verify.support.executor import MAX_WORKERS, executor


@pytest.mark.parametrize("workers", [1, 2])
def test_results_come_in_order_from_units_without_end(workers):
    with executor(workers) as pool:
        assert list(islice(pool.map(hex, count()), 20)) == [hex(k) for k in range(20)]
        assert list(pool.map(abs, [-3, 2, -1])) == [3, 2, 1]
        with pytest.raises(ValueError, match="invalid literal"):
            list(pool.map(int, ["1", "one"]))


def test_a_local_worker_that_dies_is_reported():
    with pytest.raises(SymconeError, match="a worker process died"), executor(2) as pool:
        list(pool.map(os._exit, [1]))


@pytest.mark.parametrize("options", [(0,), (MAX_WORKERS + 1,), (2, "unused")])
def test_a_bad_choice_of_workers_is_refused(options):
    with pytest.raises(InputError, match="workers"):
        executor(*options)


def test_without_dask_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install '\.\[cluster\]'"), executor(None, "unused"):
        pass


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach"), executor(None, address):
            pass


def absent(*call):
    raise PackageNotFoundError("symcone")


@pytest.mark.parametrize("workers", [absent, lambda *call: {"worker": "0.0"}])
def test_a_cluster_without_this_symcone_is_refused(workers):
    client = SimpleNamespace(run_on_scheduler=lambda function, name: function(name), run=workers)
    with pytest.raises(InputError, match="install symcone"):
        executors._require_same_version(client, "unused")


def hung_up():
    raise OSError("the stream is closed")


@pytest.mark.parametrize("status", ["running", "closed"])
def test_a_scheduler_that_is_lost_is_reported(status):
    cluster = executors._Cluster(SimpleNamespace(status=status, nthreads=hung_up), "unused", 0)
    with pytest.raises(executors.ClusterLostError, match="no longer answers"):
        cluster.finds_a_worker()
