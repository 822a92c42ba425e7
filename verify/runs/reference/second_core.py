"""What a run need not wait for, in forked processes: the confirming run, and the ledger."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any, Generic, TypeVar

from threadpoolctl import ThreadpoolController

from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Parameters
from verify.runs.methods.step import Step
from verify.runs.reference.plain_steps import plain_step, restored_step
from verify.support.memory import fits

WORTH_A_PROCESS = 0.005
"""Seconds of steps, after which a fork costs less than it saves."""
WORTH_A_BATCH = 0.5
"""Seconds of jobs for one process. After each fork, every page that is written to is copied."""

_Result = TypeVar("_Result")


class Ahead(IIPM):
    """Takes the same steps, bit for bit. Whatever the second process fails to give is done here."""

    _process: "_Process | None" = None
    _reached: Iterate
    _spent = _longest = 0.0

    def _step(self, iterate: Iterate) -> Step:
        if self._process and not _same(iterate, self._reached):
            self.close()
        if self._process:
            if plain := self._process.receive(self._longest):
                step = restored_step(self._reached, plain)
                self._reached = step.next
                return step
            self.close()
        started = time.perf_counter()
        step = super()._step(iterate)
        self._longest = max(self._longest, spent := time.perf_counter() - started)
        self._spent += spent
        if self._spent >= WORTH_A_PROCESS:
            self._spent, self._reached = 0.0, step.next
            with suppress(OSError):
                self._process = _Process(_plain_steps(self, step.next))
        return step

    def close(self) -> None:
        if self._process:
            self._process.end()
        self._process = None


class Behind(Generic[_Result]):
    """Does jobs of about equal cost in batches, and hands their results to `keep` in order.

    Whatever a forked process fails to give is done here.
    """

    def __init__(self, keep: Callable[[_Result], None]) -> None:
        self._keep, self._cost = keep, 0.0
        self._waiting: list[Callable[[], _Result]] = []
        self._sent: list[Callable[[], _Result]] = []
        self._process: _Process | None = None

    def add(self, job: Callable[[], _Result], may_fork: bool) -> None:
        self._waiting.append(job)
        if not (may_fork and self._cost):
            self.finish()
        elif self._cost * len(self._waiting) >= WORTH_A_BATCH:
            self._collect()
            self._sent, self._waiting = self._waiting, []
            with suppress(OSError):
                self._process = _Process(_all_at_once(self._sent))

    def finish(self) -> None:
        started = time.process_time()
        results = [job() for job in self._waiting]
        if results:
            self._cost = (time.process_time() - started) / len(results)
        self._waiting = []
        self._collect()
        for result in results:
            self._keep(result)

    def close(self) -> None:
        if self._process:
            self._process.end()
        self._process = None

    def _collect(self) -> None:
        sent, self._sent = self._sent, []
        results = self._process.receive(self._cost * len(sent)) if self._process else None
        self.close()
        for result in results or (job() for job in sent):
            self._keep(result)


def can_fork(parameters: Parameters, memory: int) -> bool:
    """For processes that need this much in all. A caller's own rules are called in this one."""
    own_rules = callable(parameters.scaling) or callable(parameters.step_lengths)
    return not own_rules and has_second_core() and fits(memory)


def has_second_core() -> bool:
    """A worker of a study has none to spare, and only Linux forks safely beside BLAS."""
    if sys.platform != "linux":
        return False
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and not multiprocessing.parent_process() and len(os.sched_getaffinity(0)) > 1


def one_blas_thread() -> AbstractContextManager[Any]:
    """On products this small, threads of BLAS only wait for a core that is taken."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


class _Process:
    """Sends what it makes. It waits whenever the pipe is full, and ends once nobody reads it."""

    def __init__(self, results: Iterator[Any]) -> None:
        self._reader, writer = multiprocessing.Pipe(duplex=False)
        with writer, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of other threads.
            self._pid = os.fork()
            if not self._pid:
                try:
                    gc.freeze()  # What the first process has dropped is its own to finalise.
                    self._reader.close()
                    for result in results:
                        writer.send(result)
                finally:
                    os._exit(0)

    def receive(self, usual_wait: float) -> Any:
        """None if it fails. Another thread may have held a lock at the fork, so the wait ends."""
        try:
            return self._reader.recv() if self._reader.poll(10 + 100 * usual_wait) else None
        except (EOFError, OSError):
            return None

    def end(self) -> None:
        self._reader.close()
        with suppress(ProcessLookupError, ChildProcessError):
            if not os.waitpid(self._pid, os.WNOHANG)[0]:
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


def _all_at_once(jobs: list[Callable[[], Any]]) -> Iterator[list[Any]]:
    yield [job() for job in jobs]


def _plain_steps(method: IIPM, iterate: Iterate) -> Iterator[Any]:
    while True:
        step = IIPM._step(method, iterate)
        yield plain_step(step)
        iterate = step.next


def _same(iterate: Iterate, other: Iterate) -> bool:
    def numbers(own: Iterate) -> list[Any]:
        return [own.k, own.phi_p, own.phi_d, own.initial_gap, *own.x.coords, *own.s.coords, *own.y]

    return iterate is other or numbers(iterate) == numbers(other)
