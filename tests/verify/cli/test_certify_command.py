import json

import pytest


@pytest.mark.parametrize(
    ("solution", "status", "words"),
    [
        ({"x": ["1.0000001e-40", "1e-47"], "y": ["1"]}, 0, "6 digits proved right"),
        ({"x": ["0", "1e-40"], "y": ["1"]}, 1, "misses the optimum"),
        ({"x": ["3e-40", "0"], "y": ["1"]}, 1, "breaks a constraint"),
        ({"x": ["1e-40", "0"], "y": ["-1"]}, 1, "misses the optimum"),
    ],
)
def test_an_answer_is_judged_on_the_datas_scale(symcone, tmp_path, solution, status, words):
    problem = {"format": "symcone-problem", "version": 1, "algebra": "R2"}
    problem |= {"c": [1, 2], "a": [[1, 1]], "b": ["1e-40"]}
    (tmp_path / "p.json").write_text(json.dumps(problem))
    (tmp_path / "x.json").write_text(json.dumps(solution))
    outcome = symcone("certify", tmp_path / "p.json", tmp_path / "x.json")
    assert outcome.status == status and words in " ".join(outcome.out.split())
    assert "exactly 1e-40" in outcome.out


def test_its_own_output_is_a_solution(symcone, tmp_path):
    saved, printed = tmp_path / "pair.json", tmp_path / "printed.json"
    printed.write_text(symcone("certify", "lmin-complex", "-o", saved, "--json").out)
    for path in (saved, printed):
        again = symcone("certify", "lmin-complex", path, "--json").json
        assert again["dimacs"][:4] == ["0"] * 4 and again["right_digits"] >= 30


def test_no_input_is_overwritten(symcone, tmp_path):
    (solution := tmp_path / "x.json").write_text('{"y": [0]}')
    assert symcone("certify", "lmin-spin", solution, "-o", solution).status == 2
    assert solution.read_text() == '{"y": [0]}'


def test_an_infeasible_problem_writes_nothing(symcone, shared, tmp_path):
    outcome = symcone("certify", shared / "inputs" / "tiny-infeasible.mps", "-o", tmp_path / "out")
    assert (
        outcome.status == 1 and "Infeasible" in outcome.out and "nothing was written" in outcome.out
    )
    assert not (tmp_path / "out").exists()
