"""`symcone certify` on solvers' own files, and `symcone audit` on what it saves."""

import json
import shutil
import subprocess
from fractions import Fraction

import pytest

# From SDPA-GMP at 512 bits, to within 1e-37.
OPTIMA = {
    "truss1": Fraction("-8.999996315286890496839872219247973743531"),
    "control1": Fraction("17.7846267175234047565093694694262618916"),
}


@pytest.fixture
def certified(symcone, shared):
    def run(problem, solution, *options):
        problem = shared / "problems" / "sdpa" / f"{problem}.dat-s"
        return symcone("certify", problem, shared / "solutions" / solution, *options)

    return run


@pytest.fixture
def pair(samples):
    return json.loads((samples / "interval.json").read_text())


@pytest.mark.parametrize("name", ["truss1.csdp.sol", "control1.csdp.sol", "truss1.sdpa.out"])
@pytest.mark.parametrize(("options", "width"), [((), 1e-6), (("--digits", 30), 1e-28)])
def test_the_interval_holds_the_known_optimum(certified, name, options, width):
    problem = name.partition(".")[0]
    outcome, optimum = certified(problem, name, "--json", *options), OPTIMA[problem]
    lower, upper = (Fraction(outcome.json[key]) for key in ("lower", "upper"))
    assert outcome.status == 0 and lower < optimum < upper < lower + abs(optimum) * Fraction(width)
    for own in outcome.json["objectives"]:
        error = abs(Fraction(own["value"]) / optimum - 1)
        assert Fraction(1, 10) < error * 10 ** own["right_digits"] <= 1


def test_sdpas_short_numbers_come_with_the_way_to_more(certified):
    text = " ".join(certified("truss1", "truss1.sdpa.out").out.split())
    assert "only the 4 digits" in text and "%+.16e" in text


def test_csdp_has_no_digit_of_hinf1_although_its_errors_are_small(symcone, shared, tmp_path):
    if not shutil.which("csdp"):
        pytest.skip("the program csdp is not installed")
    files = shared / "problems/sdpa/hinf1.dat-s", tmp_path / "hinf1.sol"
    said = subprocess.run(["csdp", *files], cwd=tmp_path, capture_output=True, text=True).stdout
    outcome = symcone("certify", *files, "--json")
    assert (outcome.status, outcome.json["right_digits"]) == (1, 0)
    assert Fraction(outcome.json["upper"]) < Fraction("2.7e-5")
    own = map(float, said.partition("DIMACS error measures:")[2].split()[:6])
    assert list(map(float, outcome.json["dimacs"])) == pytest.approx(list(own), rel=0.05)


def test_a_solution_of_another_shape_is_refused(certified):
    for name in ("truss1.csdp.sol", "truss1.sdpa.out"):
        outcome = certified("control1", name)
        assert outcome.status == 2 and "another problem" in outcome.err


def test_a_solution_of_another_problem_of_that_shape_is_shown_wrong(symcone, shared, tmp_path):
    lines = (shared / "problems/sdpa/truss1.dat-s").read_text().splitlines()
    lines[3] = lines[3].replace("-2.0", "-3.0")
    (other := tmp_path / "other.dat-s").write_text("\n".join(lines))
    outcome = symcone("certify", other, shared / "solutions/truss1.csdp.sol", "--json")
    assert (outcome.status, outcome.json["status"]) == (1, "wrong-solution")
    assert outcome.json["right_digits"] == 0


def test_the_saved_pair_passes_the_audit_alone(certified, symcone, tmp_path):
    path = tmp_path / "pair.json"
    stated = certified("truss1", "truss1.csdp.sol", "-o", path, "--json").json
    for indent in (None, 2):
        path.write_text(json.dumps(json.loads(path.read_text()), indent=indent, sort_keys=True))
        outcome = symcone("audit", path, "--json")
        assert outcome.status == 0
        assert outcome.json["interval"] == {key: stated[key] for key in ("lower", "upper", "width")}


def test_a_stored_pair_still_bounds_the_root_of_five(symcone, samples):
    interval = symcone("audit", samples / "interval.json", "--json").json["interval"]
    assert Fraction(interval["lower"]) ** 2 < 5 < Fraction(interval["upper"]) ** 2


@pytest.mark.parametrize("check", ["primal-feasible", "dual-feasible", "interval"])
def test_a_pair_that_was_changed_fails(symcone, pair, write_lines, check):
    if check == "primal-feasible":
        pair["x"][0][0] = str(Fraction(pair["x"][0][0]) + Fraction(1, 10**50))
    elif check == "dual-feasible":
        pair["y"][0] = str(Fraction(pair["y"][0]) + Fraction(1, 100))
    else:
        pair["upper"] = pair["lower"]
    outcome = symcone("audit", write_lines([pair]), "--json")
    assert outcome.status == 1 and outcome.json["interval"] is None
    assert [failure["check"] for failure in outcome.json["failures"]] == [check]


@pytest.mark.parametrize(
    ("options", "cause"),
    [(("--like", "sdpa"), "no step"), (("--problem", "planted:S5"), "another problem")],
)
def test_a_pair_takes_no_preset_and_no_other_problem(symcone, samples, options, cause):
    outcome = symcone("audit", samples / "interval.json", *options)
    assert outcome.status == 2 and cause in outcome.err
