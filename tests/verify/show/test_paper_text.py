"""The text of `symcone paper` opens with what matters, and is short unless asked otherwise."""


def test_a_long_paper_shows_its_table_only_when_asked(tmp_path, symcone):
    entries = [f"item-{k}:\n    words: Taken on trust." for k in range(30)]
    entries += ["squares: x^2 in K", "cubes: x^3 in K\n    erratum: Not for x = -e."]
    (tmp_path / "all.claims").write_text("\n".join(entries))
    command = "paper", "--paper", tmp_path, "--workers", 1
    short, long = symcone(*command).out, symcone(*command, "--verbose").out
    for text in short, long:
        marks = ["1 proved, 1 refuted", "cubes: it is refuted", "cubes: Not for x = -e.", "item-0"]
        assert sorted(marks, key=text.index) == marks
    assert "squares" in long and "squares" not in short
