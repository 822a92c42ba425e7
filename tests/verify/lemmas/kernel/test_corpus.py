"""The written-out checker gives each verdict of the corpus, and numbers bear the corpus out."""

import json

import pytest

from tests.verify.lemmas.kernel.corpus import CASES, fault
from tests.verify.lemmas.kernel.model import is_refuted
from verify.lemmas.kernel.checker.replay import stated
from verify.lemmas.kernel.standalone import checker_source


@pytest.fixture(scope="module")
def checker():
    names = {"__name__": "builtins"}
    exec(checker_source(), names)
    return names


def last_theorem(case):
    return stated(json.loads(case.content)["theorems"][-1])[0]


@pytest.mark.parametrize("status", range(4))
def test_each_certificate_gets_its_verdict(status, checker, tmp_path):
    chosen = [case for case in CASES if case.status == status]
    faults = [(case.name, fault(checker, case, tmp_path)) for case in chosen]
    assert chosen and [(name, own) for name, own in faults if own] == []


def test_what_is_accepted_holds_on_every_family():
    chosen = [case for case in CASES if case.status == 0 and b'"run"' not in case.content]
    assert [case.name for case in chosen if is_refuted(last_theorem(case), 8)] == []


def test_what_is_called_false_has_a_counterexample():
    chosen = [case for case in CASES if case.is_false]
    assert [case.name for case in chosen if not is_refuted(last_theorem(case), 150)] == []
