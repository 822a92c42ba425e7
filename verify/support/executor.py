"""One way to run seeded work units: in this process, in spawned ones, or on a Dask cluster.

Results come back in the order of the units, so nothing depends on who ran which.
"""

import gc
import logging
import math
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from algebras import InputError, SymconeError

MAX_WORKERS = 256
_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
_POLL_SECONDS = 0.5
_OBJECTS_PER_COLLECTION = 50_000
"""At Python's 700, a worker spends a fifth of a long proof looking for cycles."""

Unit = TypeVar("Unit")
Outcome = TypeVar("Outcome")


class ClusterLostError(SymconeError):
    """The cluster can do no more work. The results that it gave stand."""


@dataclass(frozen=True)
class Executor:
    """Without `submit`, which returns a future, units run in this process."""

    submit: Callable[..., Any] | None = None
    width: Callable[[], int] = lambda: 1
    wait: Callable[[Any], Any] = lambda future: future.result()

    def map(
        self, function: Callable[[Unit], Outcome], units: Iterable[Unit], ahead: int = 4
    ) -> Iterator[Outcome]:
        """Lazily and in order. It reads `ahead` units a worker, so they may be endless."""
        if self.submit is None:
            yield from map(function, units)
            return
        pending: deque[Any] = deque()
        for unit in units:
            pending.append(self.submit(function, unit))
            while len(pending) >= ahead * self.width():
                yield self.wait(pending.popleft())
        while pending:
            yield self.wait(pending.popleft())


def executor(
    workers: int | None = None, scheduler: str | None = None, deadline: float = math.inf
) -> AbstractContextManager[Executor]:
    """`workers` local processes (all cores by default), or the workers of a Dask scheduler.

    A cluster without workers is not waited for past `deadline`, a reading of `time.monotonic`.
    """
    if scheduler is not None:
        if workers is not None:
            raise InputError("give a number of local workers or a scheduler, not both")
        return _cluster(scheduler, deadline)
    count = available_cores() if workers is None else workers
    if not 1 <= count <= MAX_WORKERS:
        raise InputError(f"the number of workers must be between 1 and {MAX_WORKERS}, not {count}")
    return nullcontext(Executor()) if count == 1 else _processes(count)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    context = get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, context, _serve, (lifeline,))

    def submit(*call: Any) -> Any:
        with _interrupts_held():  # A worker inherits this, and so is safe while it starts.
            return pool.submit(*call)

    try:
        yield Executor(submit, lambda: count)
    except BrokenProcessPool:
        raise SymconeError(
            "a worker process died; in a script, start workers under if __name__ == '__main__'"
        ) from None
    finally:
        held.close()
        pool.shutdown()
        lifeline.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end when it lets go or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, deadline: float) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: run pip install '.[cluster]' in symcone's folder"
        ) from None
    from concurrent.futures import CancelledError

    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("the scheduler's address is empty")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    with _silenced("distributed"), _silenced("distributed.client"), client:
        cluster = _Cluster(client, address, deadline)
        if not cluster.finds_a_worker():
            raise SymconeError(f"the scheduler at {address} has no workers")
        _require_same_version(client, address)
        try:
            yield Executor(cluster.submit, lambda: max(1, cluster.threads()), cluster.wait)
        except (KilledWorker, CancelledError):
            raise ClusterLostError(f"the cluster at {address} lost a unit of work") from None


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Dask logs a lost scheduler with tracebacks, and the result already says what happened."""
    log = logging.getLogger(name)
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        log.setLevel(level)


@dataclass(frozen=True)
class _Cluster:
    client: Any
    address: str
    deadline: float

    @property
    def lost(self) -> ClusterLostError:
        return ClusterLostError(f"the scheduler at {self.address} no longer answers")

    def submit(self, function: Callable[[Any], Any], unit: Any) -> Any:
        if self.client.status != "running":
            raise self.lost
        return self.client.submit(_alone, _Call(function, unit), pure=False)

    def threads(self) -> int:
        with suppress(OSError):
            if self.client.status == "running":
                return sum(self.client.nthreads().values())
        raise self.lost

    def finds_a_worker(self) -> bool:
        """One may be starting, or starting again."""
        limit = min(self.deadline, time.monotonic() + _SECONDS_WITHOUT_WORKERS)
        while not self.threads():
            if time.monotonic() >= limit:
                return False
            time.sleep(_POLL_SECONDS)
        return True

    def wait(self, future: Any) -> Any:
        """Dask itself would keep a unit for ever, for a worker that may never come."""
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
            except OSError:
                if future.status == "error":
                    raise
                raise self.lost from None
            if not self.finds_a_worker():
                raise ClusterLostError(f"the scheduler at {self.address} has lost all its workers")


def _require_same_version(client: Any, address: str) -> None:
    """Another version may run other units. The scheduler needs symcone to unpack them."""
    from importlib.metadata import PackageNotFoundError, version

    own, found = version("symcone"), [None]
    with suppress(PackageNotFoundError):
        scheduler = client.run_on_scheduler(version, "symcone")
        found = [scheduler, *client.run(version, "symcone").values()]
    if any(other != own for other in found):
        raise InputError(f"install symcone {own} for the scheduler at {address} and its workers")


class _Call:
    """Opaque to Dask, which would otherwise take a unit apart in search of futures."""

    def __init__(self, function: Callable[[Any], Any], unit: Any) -> None:
        self.function = function
        self.unit = unit


_ONE_AT_A_TIME = threading.Lock()


def _alone(call: _Call) -> Any:
    """FLINT's precision belongs to the process, so a worker's threads must take turns."""
    with _ONE_AT_A_TIME:
        return call.function(call.unit)
