"""`search`: the long hunt, on any executor, with a budget and a checkpoint."""

import json
import math
import time as clock
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from algebras import Algebra, InputError
from algebras import algebra as named_algebra
from verify.lemmas.checking.cautions import require_plain
from verify.lemmas.checking.check import cautioned
from verify.lemmas.checking.result import CheckReport, evidence, selected
from verify.lemmas.hunt.checkpoint import State, restored
from verify.lemmas.hunt.maximising import Maximum, aim_of, climb, climbing_schedule
from verify.lemmas.hunt.survey import Survey, short_search
from verify.lemmas.hunt.trial import Trial, require_digits, standard_trial
from verify.lemmas.hunt.units import Unit, run, schedule
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.files import load_claims
from verify.lemmas.language.source import ClaimError
from verify.lemmas.sample.ladder import ladder
from verify.support.executor import ClusterLostError, Executor, executor
from verify.support.files import require_writable, write_text
from verify.support.progress import Progress
from verify.support.status import ExitStatus, worst

HUNTING_UNITS, CLIMBING_UNITS = 300, 48
"""For each claim, when no budget is given."""

_SECONDS_BETWEEN_SAVES = 1.0


@dataclass(frozen=True)
class SearchReport(CheckReport):
    units: int
    """How many were finished. A search with this budget gives the same results."""
    resumed_at: int
    interrupted: bool
    checkpoint: Path | None
    """The file that it can go on from, if one was kept."""
    cause: str = ""
    """What interrupted it, unless that was Ctrl-C."""

    @property
    def exit_status(self) -> ExitStatus:
        unfinished = self.interrupted or any(r.maximum and not r.maximum.best for r in self.results)
        return worst([super().exit_status, ExitStatus.UNDECIDED if unfinished else ExitStatus.OK])

    def to_json(self) -> dict[str, Any]:
        return {
            **super().to_json(),
            "units": self.units,
            "resumed_at": self.resumed_at,
            "interrupted": self.interrupted,
            **({"cause": self.cause} if self.cause else {}),
        }


def long_search(
    claim: Claim | str | Path,
    algebra: str | Algebra | None = None,
    digits: int = 50,
    seed: int = 0,
    *,
    time: float | None = None,
    units: int | None = None,
    maximize: str | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    only: Sequence[str] = (),
    strict: bool = False,
    progress: Progress | None = None,
) -> SearchReport:
    """Hunt for witnesses, or for the maximum of a term, until `time` or `units` runs out.

    `workers=None` uses every core. A `checkpoint` file is resumed if it exists, and is kept. In a
    folder, each search has a file of its own, which lasts only until the search is finished.
    Ctrl-C or the loss of the cluster ends the search, and the best so far is returned.
    """
    started = clock.monotonic()
    require_digits(digits)
    if (time is not None and not 0 < time < math.inf) or (units is not None and units < 0):
        raise InputError("the time must be a positive number, and the units must not be negative")
    space = None if algebra is None else named_algebra(algebra)
    state = _fresh(selected(load_claims(claim), only), space, seed, maximize)
    if strict:
        require_plain(state.claims, space)
    if time is None and units is None:
        units = len(state.claims) * (HUNTING_UNITS if maximize is None else CLIMBING_UNITS)
    temporary = checkpoint is not None and Path(checkpoint).is_dir()
    state, path = _resumed(state, checkpoint, units)
    campaign = _Campaign(state, path, started, time, units, progress)
    resumed_at, interrupted, cause = state.units, False, ""
    deadline = started + campaign.seconds
    try:
        with executor(None if scheduler and workers == 1 else workers, scheduler, deadline) as pool:
            campaign.test(digits)
            campaign.spend(pool)
    except KeyboardInterrupt:
        interrupted = True
    except ClusterLostError as error:
        interrupted, cause = True, str(error)
    finally:
        campaign.save()
    results = []
    for own, survey, trial, maximum in zip_longest(
        state.claims, state.surveys, campaign.trials, state.maxima
    ):
        result = replace(evidence(own, space, trial, survey), maximum=maximum)
        results.append(cautioned(result, digits, seed))
    if path and temporary and not interrupted:
        path.unlink(missing_ok=True)
    kept = path if path and path.exists() else None
    return SearchReport(tuple(results), seed, state.units, resumed_at, interrupted, kept, cause)


def _fresh(claims: list[Claim], space: Algebra | None, seed: int, term: str | None) -> State:
    surveys, maxima = [Survey(ladder(claim, space, long=True)) for claim in claims], []
    for claim in claims:
        try:
            maxima += [] if term is None else [Maximum(aim_of(claim, term))]
        except ClaimError as error:
            if len(claims) == 1:
                raise
            raise InputError(f"{error} ({claim.name}); choose claims with --only") from None
    return State(claims, space, seed, surveys, maxima)


def _resumed(
    fresh: State, checkpoint: str | Path | None, units: int | None
) -> tuple[State, Path | None]:
    if checkpoint is None:
        return fresh, None
    temporary = Path(checkpoint).is_dir()
    path = Path(checkpoint) / f"{fresh.identity}.json" if temporary else Path(checkpoint)
    require_writable(path)
    if not path.exists() or not path.stat().st_size:
        return fresh, path
    state = fresh
    with suppress(*[InputError] * temporary):  # Nobody asked for that file, so it is in no way.
        state = restored(fresh, path)
    # A replay of fewer units starts afresh, and leaves the longer search's file alone.
    return (fresh, None) if units is not None and state.units > units else (state, path)


class _Campaign:
    def __init__(
        self,
        state: State,
        path: Path | None,
        started: float,
        seconds: float | None,
        units: int | None,
        progress: Progress | None,
    ) -> None:
        self.state, self.path, self.started = state, path, started
        self.seconds, self.units = seconds or math.inf, math.inf if units is None else units
        self.progress = progress or (lambda text, fraction: None)
        self.trials: list[Trial] = []
        self._snapshot = state.to_json()
        self._saved = -math.inf

    def test(self, digits: int) -> None:
        """What earns a verdict. It lies outside the budget, so that a replay repeats it."""
        state = self.state
        for k, claim in enumerate(state.claims):
            self.progress(f"testing {claim.name}", None)
            if state.maxima:  # The budget goes to the term.
                state.surveys[k] = short_search(claim, state.space, state.seed)
            self.trials.append(standard_trial(claim, state.space, digits, state.seed))
            if witness := self.trials[-1].witness:
                state.surveys[k].add(witness)

    def spend(self, pool: Executor) -> None:
        state = self.state
        sent: deque[tuple[int, Unit]] = deque()
        if state.units >= self.units:
            return
        work: Any = climb if state.maxima else run
        for found in pool.map(work, self._wanted(sent)):
            position, unit = sent.popleft()
            k = position % len(state.claims)
            if state.maxima:
                state.maxima[k].record(found)
            elif state.surveys[k].wants(unit):
                state.surveys[k].record(unit, found)
            else:
                continue
            state.units, state.position = state.units + 1, position + 1
            self._snapshot = state.to_json()
            if clock.monotonic() - self._saved > _SECONDS_BETWEEN_SAVES:
                self.save()
            spent = max(state.units / self.units, (clock.monotonic() - self.started) / self.seconds)
            self.progress(f"{state.units} units; {unit.claim.name} on {unit.space}", min(spent, 1))
            if spent >= 1:
                return

    def save(self) -> None:
        if self.path and self._snapshot["units"]:
            write_text(self.path, json.dumps(self._snapshot))
            self._saved = clock.monotonic()

    def _wanted(self, sent: deque[tuple[int, Unit]]) -> Iterator[Unit]:
        """The claims take turns, so each has a fixed share of any budget."""
        state, start = self.state, self.state.position
        plan = climbing_schedule if state.maxima else schedule
        subjects = [maximum.aim for maximum in state.maxima] or state.claims
        surveys = [Survey() for _ in state.maxima] or state.surveys
        long = not state.maxima
        schedules = [plan(c, ladder(c, state.space, long=long), state.seed) for c in subjects]
        for row, turn in enumerate(zip_longest(*schedules)):
            live = [k for k, unit in enumerate(turn) if unit and not surveys[k].is_over(unit)]
            if not live:
                return
            for k in live:
                position = row * len(subjects) + k
                if position >= start and surveys[k].wants(turn[k]):
                    sent.append((position, turn[k]))
                    yield turn[k]
