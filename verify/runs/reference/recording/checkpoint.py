"""The steps of an unfinished run, kept at full working precision.

A step is a function of its iterate. A resumed run therefore starts again, is handed each step that
is here in place of computing it, and goes on exactly as the first would have.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.step import Step
from verify.runs.reference.plain_steps import plain_numbers, plain_step, restored_step

FORMAT = "symcone-checkpoint 1"


class Checkpoint:
    """Each line is a check sum and a result. The sum covers the run and the question too."""

    def __init__(self, path: Path, run: str, *, resume: bool) -> None:
        self._path, self._run = path, f"{FORMAT}\n{run}"
        self._file: BinaryIO | None = path.open("r+b") if resume and path.exists() else None

    def recall(self, question: str, compute: Callable[[], Any]) -> Any:
        """The JSON value that `compute` gave when this was asked at the same point of the run."""
        if self._file is None:
            self._file = self._path.open("w+b")
        place = self._file.tell()
        seal, _, text = self._file.readline().partition(b" ")
        if seal != self._seal(question, text):
            text = json.dumps(compute()).encode() + b"\n"
            self._file.seek(place)
            self._file.truncate()
            self._file.write(self._seal(question, text) + b" " + text)
            self._file.flush()
        return json.loads(text)

    def take_step(self, method: IIPM, iterate: Iterate) -> Step:
        domain, fresh = method.domain, []

        def compute() -> Any:
            fresh.append(step := method.step(iterate))
            return plain_step(step)

        state = [plain_numbers(domain, v) for v in (iterate.x.coords, iterate.s.coords, iterate.y)]
        # Also a fresh step goes through its written form, so that resuming cannot change a bit.
        step = restored_step(iterate, self.recall(f"{domain} {iterate.k} {state}", compute))
        return replace(step, scaled=fresh[0].scaled) if fresh else step

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def discard(self) -> None:
        self.close()
        self._path.unlink(missing_ok=True)

    def _seal(self, question: str, text: bytes) -> bytes:
        return hashlib.sha256(f"{self._run}\n{question}\n".encode() + text).hexdigest().encode()
