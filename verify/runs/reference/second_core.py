"""The confirming run, which depends on nothing but itself, ahead of time in a second process."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.step import Step
from verify.runs.reference.plain_steps import plain_step, restored_step

WORTH_A_PROCESS = 0.005
"""Seconds of steps, after which a fork costs less than it saves."""


class Ahead(IIPM):
    """Takes the same steps, bit for bit. Whatever the second process fails to give is done here."""

    _process: "_Process | None" = None
    _spent = _longest = 0.0

    def _step(self, iterate: Iterate) -> Step:
        if self._process and not _same(iterate, self._process.iterate):
            self.close()
        if self._process:
            # Another thread may have held a lock at the fork, so the wait has an end.
            if step := self._process.next_step(patience=10 + 100 * self._longest):
                return step
            self.close()
        started = time.perf_counter()
        step = super()._step(iterate)
        self._longest = max(self._longest, spent := time.perf_counter() - started)
        self._spent += spent
        if self._spent >= WORTH_A_PROCESS:
            self._spent = 0.0
            with suppress(OSError):
                self._process = _Process(self, step.next)
        return step

    def close(self) -> None:
        if self._process:
            self._process.end()
        self._process = None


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
    """It waits whenever the pipe is full, and ends once nobody reads it."""

    def __init__(self, method: IIPM, iterate: Iterate) -> None:
        self.iterate = iterate
        self._steps, writer = multiprocessing.Pipe(duplex=False)
        with writer, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of other threads.
            self._pid = os.fork()
            if not self._pid:
                try:
                    gc.freeze()  # What the first process has dropped is its own to finalise.
                    self._steps.close()
                    _send_steps(method, iterate, writer)
                finally:
                    os._exit(0)

    def next_step(self, patience: float) -> Step | None:
        try:
            if not self._steps.poll(patience):
                return None
            step = restored_step(self.iterate, self._steps.recv())
        except (EOFError, OSError):
            return None
        self.iterate = step.next
        return step

    def end(self) -> None:
        self._steps.close()
        with suppress(ProcessLookupError, ChildProcessError):
            if not os.waitpid(self._pid, os.WNOHANG)[0]:
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


def _send_steps(method: IIPM, iterate: Iterate, writer: Any) -> None:
    while True:
        step = IIPM._step(method, iterate)
        writer.send(plain_step(step))
        iterate = step.next


def _same(iterate: Iterate, other: Iterate) -> bool:
    def numbers(own: Iterate) -> list[Any]:
        return [own.k, own.phi_p, own.phi_d, own.initial_gap, *own.x.coords, *own.s.coords, *own.y]

    return iterate is other or numbers(iterate) == numbers(other)
