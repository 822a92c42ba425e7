"""Assertions for users' own test suites. They need no pytest, and read well in it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from algebras import Algebra, InputError
from verify.lemmas.checking.check import check
from verify.lemmas.checking.functions import check_function
from verify.lemmas.language.claim import Claim
from verify.support.verdict import Verdict

__all__ = ["assert_holds", "assert_refuted"]

Subject = Claim | str | Path | Callable[..., Any]


def assert_holds(
    claim: Subject,
    algebra: str | Algebra | None = None,
    *,
    given: str = "",
    digits: int = 50,
    seed: int = 0,
) -> None:
    """Fail unless each claim is proved or tested. An undecided one is no pass.

    `claim` may be a Python function, with its hypotheses in `given`; see `check_function`.
    """
    __tracebackhide__ = True
    _require((Verdict.PROVED, Verdict.TESTED), _findings(claim, algebra, given, digits, seed))


def assert_refuted(
    claim: Subject,
    algebra: str | Algebra | None = None,
    *,
    given: str = "",
    digits: int = 50,
    seed: int = 0,
) -> None:
    """Fail unless each claim has a witness."""
    __tracebackhide__ = True
    _require((Verdict.REFUTED,), _findings(claim, algebra, given, digits, seed))


def _findings(
    claim: Subject, algebra: str | Algebra | None, given: str, digits: int, seed: int
) -> list[tuple[Verdict, str]]:
    if callable(claim):
        found = check_function(claim, given, algebra, seed)
        return [(found.verdict, str(found))]
    if given:
        raise InputError("`given` goes with a function; a claim has its hypotheses before =>")
    return [(r.verdict, str(r)) for r in check(claim, algebra, digits, seed).results]


def _require(wanted: tuple[Verdict, ...], findings: list[tuple[Verdict, str]]) -> None:
    __tracebackhide__ = True
    if others := [text for verdict, text in findings if verdict not in wanted]:
        raise AssertionError("\n".join([f"expected {' or '.join(wanted)}", *others]))
