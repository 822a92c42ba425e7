import random
import shlex
from contextlib import suppress
from pathlib import Path

import pytest
from flint import fmpq

from algebras import InputError
from verify import read_problem, run_study
from verify.runs.formats.conic.sparse import element
from verify.runs.methods.parameters import Options
from verify.runs.study.families import FAMILIES
from verify.runs.study.genes import Genes
from verify.runs.study.measuring import fractional_count

QUICK = Options(bits=128, eps=fmpq(1, 500), ledger=False, bound=False)


@pytest.mark.parametrize("name", FAMILIES)
def test_changed_genes_keep_their_optimal_pair(name):
    chance, family = random.Random(name), FAMILIES[name]
    genes = Genes.drawn(family.member(3), chance).repeated(family.member(7), chance)
    for _ in range(10):
        with suppress(InputError):
            solved = (changed := genes.mutated(chance)).solved()
            genes = changed
    problem = solved.problem
    rows = [element(problem.algebra, row) for row in problem.rows]
    assert (sum(rows[1:], rows[0]) / 10**200 + solved.s).in_cone(interior=True)
    assert solved.x.in_cone() and solved.s.in_cone() and solved.x.inner(solved.s) == 0
    assert problem.c == solved.s and problem.algebra.rank == 7


@pytest.mark.parametrize(
    ("spectrum", "row", "side"),
    [((1.0, 1.0), (1.0, 0.0), "dual"), ((1.0, -1.0, -1.0), (1.0, 1.0, 0.0), "primal")],
)
def test_a_problem_without_an_interior_is_refused(spectrum, row, side):
    """s₂ = 0 for every y; and x₁ = 1 with x₁ + x₂ = 1."""
    rows = (row,) if side == "dual" else (row, (1.0, 0.0, 0.0))
    with pytest.raises(InputError, match=side):
        Genes(f"R{len(row)}", spectrum, rows).solved()


@pytest.mark.parametrize(("name", "rank"), [("lp", 3), ("socp", 2), ("sdp", 3), ("complex", 2)])
def test_copies_that_share_their_rows_take_the_same_steps(name, rank):
    genes = Genes.drawn(FAMILIES[name].member(rank), random.Random(5))
    doubled = genes.repeated(FAMILIES[name].member(2 * rank))
    count = fractional_count(genes.solved(), QUICK)
    assert count > 1 and fractional_count(doubled.solved(), QUICK) == pytest.approx(count)


def test_the_search_beats_planted_problems_and_iipm_repeats_its_runs(symcone):
    setting = ["--family", "lp", "--rank", 4, "--eps", "1e-4", "--gamma", 0.8, "--scaling", "xs"]
    setting += ["--start", "infeasible", "--workers", 1, "--json"]
    planted = symcone("study", *setting).json["rows"]
    outcome = symcone("study", *setting, "--adversarial", "--units", 80, "--save", "found")
    low, high = outcome.json["findings"]
    assert outcome.status == 0 and (low["rank"], high["rank"]) == (2, 4)
    assert high["iterations"] >= max(low["iterations"], 1.5 * max(r["iterations"] for r in planted))
    saved = Path("found", high["file"])
    again = symcone("iipm", saved, *shlex.split(high["iipm_options"]), "--no-ledger", "--json").json
    assert again["iterations"] == high["iterations"]
    least = min(float(step["alpha"]) for step in again["steps"])
    assert least == pytest.approx(float(high["min_alpha"]), rel=1e-5)


def test_a_saved_problem_is_exact(tmp_path):
    study = run_study(adversarial=True, family="socp", rank=3, eps=0.1, units=2)
    [path] = study.save_problems(tmp_path)
    assert read_problem(path) == study.findings[0].problem
