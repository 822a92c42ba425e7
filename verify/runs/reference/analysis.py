"""Follows a run with the paper's analysis: the ledger at each step, and the bound at the end."""

from functools import partial

from flint import fmpq

from algebras import Element, FlintReals
from algebras.domains.rationals import QQ
from algebras.errors import UncomputableError, UndefinedError
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.frame import Frame
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.ledger.bound import Bound, iterations_for
from verify.runs.methods.ledger.entries import Ledger, Page
from verify.runs.methods.ledger.reference_point import ReferencePoint
from verify.runs.methods.ledger.relations import StepRelations, Yardstick, check_iterate
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.parameters import DEFAULT_DIGITS, Options, Parameters
from verify.runs.methods.step import Step
from verify.runs.methods.stopping import is_accurate
from verify.runs.problem import Problem
from verify.runs.reference.result import Record
from verify.runs.reference.second_core import Behind

_LOOSEST_TOLERANCE = fmpq(1, 1000)
_FURTHER_STEPS = 200


class Analysis:
    def __init__(self, problem: Problem, options: Options, reference: ReferencePoint) -> None:
        self._problem, self._options, self._reference = problem, options, reference
        self._constants = Constants(problem.algebra.rank, options)
        self._yardstick: Yardstick | None = None
        self._on_boundary = self._solved = False
        self.ledger = Ledger() if options.ledger else None
        self.unmet = list(reference.unmet)
        self._pages = Behind(self._keep)

    def close(self) -> None:
        """End the ledger's process, if there is one."""
        self._pages.close()

    def follow(self, method: IIPM, step: Step, may_fork: bool = False) -> None:
        """With `may_fork`, the ledger is complete only after `finish`."""
        self._solved = step.solved
        if self.ledger is not None:
            job = partial(self._checked, self._measure(method), step, self._on_boundary)
            self._pages.add(job, may_fork)
        equal = step.alpha_p == step.alpha == step.alpha_d
        self._on_boundary = step.condition == "neighbourhood" and equal

    def finish(
        self, method: IIPM, last: Iterate, records: list[Record], rho: fmpq | None, converged: bool
    ) -> Bound | None:
        """Check the last iterate, and give the bound; or say in `unmet` why there is none."""
        self._pages.finish()
        if records:
            self._check_last(method, last)
        if not (converged and records):
            self.unmet.append("the run took no step" if converged else "the run did not converge")
            return None
        constants, eps = self._constants, self._eps(last, records)
        if self.ledger is not None:
            page = Page(self.ledger, QQ, None, fmpq(0))
            limit = iterations_for(constants, min(record.alpha for record in records), eps)
            page.at_most("theorem-3.3", "iterations ≤ the bound", len(records), limit)
        if self.unmet or not (optimum := self._optimal_pair(last)):
            return None
        kappa = constants.kappa or max(record.kappa for record in records)
        bound = Bound.of(constants, self._reference, optimum, rho, kappa, eps)
        if self.ledger is not None:
            bound.check(self.ledger, constants, len(records))
        return bound

    def _checked(self, yardstick: Yardstick, step: Step, on_boundary: bool) -> Ledger:
        ledger = Ledger()
        with yardstick.method.domain.working():
            if page := self._page(ledger, step.iterate):
                relations = StepRelations(page, yardstick, step)
                centrality = relations.frame.centrality
                check_iterate(page, yardstick, step.iterate, centrality, on_boundary)
                ledger.series.append(relations.check())
        return ledger

    def _keep(self, part: Ledger) -> None:
        assert self.ledger is not None
        self.ledger.checks += part.checks
        self.ledger.series += part.series
        self.ledger.unchecked += part.unchecked

    def _check_last(self, method: IIPM, last: Iterate) -> None:
        if self.ledger is None:
            return
        with method.domain.working():
            if self._solved:
                page = Page(self.ledger, method.domain, last.k, self._tolerance(last, fmpq(1)))
                check_iterate(page, self._measure(method), last, None, False)
            elif found := self._page(self.ledger, last):
                try:
                    centrality = Frame(method.layout, last.x.coords, last.s.coords).centrality
                except UndefinedError:
                    centrality = method.domain.scalar(1)
                check_iterate(found, self._measure(method), last, centrality, self._on_boundary)

    def _eps(self, last: Iterate, records: list[Record]) -> fmpq:
        """The ε* that was asked for, or else one that would have ended the same run."""
        if self._options.eps is not None:
            return self._options.eps
        mu = (
            records[-1].mu * self._options.sigma
            if self._solved
            else last.domain.to_rational(last.mu)
        )
        return mu / records[0].mu

    def _optimal_pair(self, last: Iterate) -> tuple[Element, Element] | None:
        """The last iterate if it is accurate; otherwise the one that further steps lead to."""
        problem = self._problem
        if self._solved or is_accurate(problem, last, DEFAULT_DIGITS * 4 // 5):
            return last.x, last.s
        if not (self._options.ledger and self._options.bound):
            self.unmet.append("ω needs an optimal pair, and the run stopped short of one")
            return None
        given = self._options
        parameters = Parameters(
            sigma=min(given.sigma, fmpq(1, 10)), beta=given.beta, gamma=given.gamma
        )
        method = IIPM(problem, parameters, FlintReals(bits=last.domain.bits + 256))
        try:
            for _, step in zip(range(_FURTHER_STEPS), method.steps(last), strict=False):
                if is_accurate(problem, step.next, DEFAULT_DIGITS, method.constraints):
                    return step.next.x, step.next.s
        except UncomputableError:
            pass
        self.unmet.append(f"ω needs an optimal pair, and {_FURTHER_STEPS} more steps found none")
        return None

    def _page(self, ledger: Ledger, iterate: Iterate) -> Page | None:
        exact = iterate.domain.to_rational
        mu = exact(iterate.mu)
        if mu > 0:
            tolerance = self._tolerance(iterate, exact(iterate.x.norm() * iterate.s.norm()) / mu)
            if tolerance <= _LOOSEST_TOLERANCE:
                return Page(ledger, iterate.domain, iterate.k, tolerance)
        ledger.unchecked.append(iterate.k)
        return None

    def _tolerance(self, iterate: Iterate, condition: fmpq) -> fmpq:
        """What a confirmed run has earned; else the rounding, magnified as the Schur system may."""
        if self._options.bits is None:
            return fmpq(10) ** -max(self._options.target_digits, 15)
        bits = iterate.domain.bits
        # A very wide neighbourhood lets z itself be ill conditioned.
        condition *= max(1, 1 / (10 * (1 - self._options.gamma)))
        lost = 2 * int(condition.ceil()).bit_length() + 16
        return fmpq(2) ** max(lost - bits, -bits // 2)

    def _measure(self, method: IIPM) -> Yardstick:
        if self._yardstick is None or self._yardstick.method is not method:
            self._yardstick = Yardstick(method, self._reference)
        return self._yardstick
