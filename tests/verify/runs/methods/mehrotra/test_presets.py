"""Presets as data."""

import json

import pytest
from flint import fmpq

from algebras import InputError
from verify.runs.methods.mehrotra.preset import BUILT_IN, load_preset


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_preset_written_out_reads_as_itself(tmp_path, name):
    (path := tmp_path / "mine.json").write_text(json.dumps(load_preset(name).to_json()))
    assert load_preset(path) == load_preset(name.upper()) != load_preset({})


def test_a_preset_may_change_one_rule_of_another(tmp_path):
    text = '{"like": "sdpa", "step": {"fraction": 0.8}}'
    (path := tmp_path / "gentle.json").write_text(text, encoding="utf-16")
    own, sdpa = load_preset(path), load_preset("sdpa")
    assert (own.name, own.step.fraction, own.step.separate) == ("gentle", fmpq(4, 5), True)
    assert own.sigma == sdpa.sigma


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "a JSON object"),
        ({"format": "symcone-problem"}, "symcone-preset"),
        ({"version": 2}, "newer symcone"),
        ({"like": "mosek"}, "like: it must be one of cvxopt"),
        ({"sigma": {"power": 2}}, "sigma: unknown key 'power'; the keys are rule, exponent"),
        ({"sigma": 0.1}, "sigma: expected a JSON object"),
        ({"sigma": {"least": 0.5, "most": 0.1}}, "'most' is below 'least'"),
        ({"scaling": "hkm"}, "one of nt, xs, sx"),
        ({"step": {"fraction": 1}}, "below 1"),
        ({"step": {"fraction": 0}}, "above 0"),
        ({"step": {"fraction": None}}, "expected a number"),
        ({"step": {"separate": "yes"}}, "true or false"),
        ({"like": "cvxopt", "step": {"separate": True}}, "one step length"),
    ],
)
def test_a_bad_preset_is_refused_with_its_file_and_key(tmp_path, document, message):
    (path := tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        load_preset(path)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="cvxopt, clarabel, sdpa"):
        load_preset("mosek")
