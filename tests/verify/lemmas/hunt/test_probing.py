from verify import Verdict, check


def probed(text, space):
    probes = check(text, space, probe=True).results[0].probes
    return {(probe.change, probe.subject): probe for probe in probes}


def test_the_lyapunov_lemma_needs_each_hypothesis_and_has_no_converse():
    probes = probed("x in int K, w in K, x*s == w => s in K", "S2")
    assert probes["drop", "w in K"].finding == "w in K is needed"
    assert all(probe.verdict is Verdict.REFUTED for probe in probes.values())
    x, s, w = map(probes["drop", "w in K"].witness.values.get, "xsw")
    assert x.in_cone(interior=True) and x * s == w and not s.in_cone()
    x, s, w = map(probes["converse", "w in K"].witness.values.get, "xsw")
    assert x.in_cone(interior=True) and x * s == w and s.in_cone() and not w.in_cone()


def test_an_idle_hypothesis_and_a_slack_inequality_are_told_apart_from_needed_ones():
    probes = probed("x in int K, y in K => trace(x) >= 0", "R2")
    assert {key: probe.verdict.value for key, probe in probes.items()} == {
        ("drop", "x in int K"): "refuted",
        ("relax", "x in int K"): "tested",
        ("drop", "y in K"): "tested",
        ("strict", "trace(x) >= 0"): "tested",
        ("converse", "x in int K"): "refuted",
        ("converse", "y in K"): "refuted",
    }
