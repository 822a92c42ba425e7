"""Each format against its own rules, with expected values worked out from the text."""

import pytest
from flint import fmpq

from algebras import InputError, algebra
from verify.runs.formats.conic.cones import contains
from verify.runs.formats.conic.sparse import dot
from verify.runs.formats.conic.standard_form import StandardForm
from verify.runs.formats.reading import parse_model
from verify.runs.problem import Problem

CBF = "VER|3|OBJSENSE|MIN|"
MPS = "NAME|ROWS| N obj| E r|COLUMNS| x obj 1 r 1|"
JSON = '{"format": "symcone-problem", "version": 1, "algebra": "S2", "b": [], "a": [], '


def allows(model, *values):
    v = [fmpq(value) for value in values]
    return contains(model.variables, v) and contains(model.constraints, model.slacks(v))


@pytest.mark.parametrize("name", ["sample.dat-s", "sample.dat"])
def test_sdpa_keeps_its_coordinates(name, samples, parse):
    cone = algebra("S2+R2")
    c = cone([[[0, "-1/4"], ["-1/4", 0]], [3, 0]])
    rows = ({0: 1, 4: fmpq(1, 4)}, {1: -1, 3: 4})
    expected = Problem(cone, c, rows, (fmpq(3, 2), fmpq(-2)), sign=-1)
    assert StandardForm(parse(samples[name], name)).problem == expected


def test_sdpa_numbers_are_exact_and_lists_may_wrap(parse):
    problem = StandardForm(parse("2|2|1|-1|0.1|1e-400|1 1 1 1 1|2 2 1 1 1")).problem
    assert problem.algebra.name == "S1+R1"
    assert problem.b == (fmpq(1, 10), fmpq(1, 10**400))


def test_five_numbers_a_line_are_dense_only_in_a_dat_file(parse):
    text = "1|1|-5|1|0 1 1 1 7|1 1 2 2 9"
    assert list(parse(text, "a.dat").rows[0].values()) == [1, 1, 2, 2, 9]
    assert parse(text, "a.dat-s").rows[0] == parse(text, "a.txt").rows[0] == {1: 9}


def test_cbf_counts_an_entry_off_the_diagonal_twice_in_a_trace(samples, parse):
    model = parse(samples["sample.cbf"])
    v = [fmpq(k) for k in (2, 3, 5, 7, 11, 13, 17, 19, 23)]  # X₀₀, X₁₁, X₁₀, then x.
    assert dot(model.cost, v) + model.constant == fmpq(2 * 5, 4) - 7 + 3 * 19 + fmpq(3, 2)
    assert model.slacks(v) == [7, 2, -13, 2 + 3 + 7 * 17 - 1, 7, 2 * 11, 23]


def test_cbf_in_standard_form_keeps_its_blocks_and_halves_spin_data(parse):
    model = parse(CBF + "VAR|6 3|L+ 1|L+ 2|Q 3|CON|1 1|L= 1|ACOORD|2|0 0 1|0 3 1|BCOORD|1|0 -4")
    problem = StandardForm(model).problem
    assert (problem.algebra.name, problem.b) == ("R1+R2+E3", (4,))
    assert problem.rows == ({0: 1, 3: fmpq(1, 2)},)


def test_cbf_stops_at_change(parse):
    model = parse(CBF + "VAR|1 1|L+ 1|OBJACOORD|1|0 2|CHANGE|OBJACOORD|1|0 3")
    assert model.cost == {0: 2}
    assert "CHANGE" in model.notes[0]


@pytest.mark.parametrize(
    ("kind", "width", "low", "high"),
    [
        ("G", 3, 5, 8),
        ("G", -3, 5, 8),
        ("L", 3, 2, 5),
        ("L", -3, 2, 5),
        ("E", 3, 5, 8),
        ("E", -3, 2, 5),
        ("E", 0, 5, 5),
    ],
)
def test_mps_ranges(kind, width, low, high, parse):
    model = parse(MPS.replace(" E ", f" {kind} ") + f"RHS| r 5|RANGES| set r {width}|ENDATA")
    assert [x for x in range(12) if allows(model, x)] == list(range(low, high + 1))


@pytest.mark.parametrize(
    ("bounds", "low", "high"),
    [
        ("", 0, 9),
        ("UP b x 4", 0, 4),
        ("UP x 4", 0, 4),
        ("UP b x 0", 0, 0),
        ("UP b x -4", -9, -4),
        ("LO b x 0| UP b x -4", 0, -4),
        ("UP b x -4| LO b x -6", -6, -4),
        ("LO b x -2", -2, 9),
        ("LO b x -2| UP b x 0", -2, 0),
        ("FX b x 3", 3, 3),
        ("FR b x", -9, 9),
        ("FR x", -9, 9),
        ("MI b x", -9, 9),
        ("MI b x 0| UP b x 2", -9, 2),
        ("UP b x 2| PL b x", 0, 9),
        ("LO b x -Inf| UP b x 1e30", -9, 9),
        ("UP first x 4| UP second x 2", 0, 4),
        ("UP b x 4 $ a remark", 0, 4),
    ],
)
def test_mps_bounds(bounds, low, high, parse):
    model = parse(f"ROWS| N obj|COLUMNS| x obj 1|BOUNDS| {bounds}|ENDATA")
    assert [x for x in range(-9, 10) if allows(model, x)] == list(range(low, high + 1))


@pytest.mark.parametrize("sense", ["OBJSENSE MAX", "OBJSENSE|MAXIMIZE", "objsense|    max"])
def test_mps_objective(sense, parse):
    text = f"NAME|{sense}|OBJNAME| b|ROWS| N a| N b|COLUMNS| x a 1 b 2|RHS| s a 1 b -7|ENDATA"
    model = parse(text)
    assert (model.sense, model.cost, model.constant, model.rows) == (-1, {0: 2}, 7, [])


def test_fixed_mps_may_have_blanks_in_names(parse):
    lines = [
        "NAME          A B",
        "ROWS",
        " N  THE COST",
        " L  ROW 1",
        "COLUMNS",
        "    COL 1     THE COST            2.   ROW 1               3.".ljust(72) + "00000060",
        "    COL 2     ROW 1               5.",
        "              THE COST            1.",
        "RHS",
        "              ROW 1               7.",
        "ENDATA",
    ]
    model = parse("|".join(lines))
    assert (model.cost, model.rows, model.shift) == ({0: 2, 1: 1}, [{0: 3, 1: 5}], [-7])
    assert model.primal_side.groups[0].labels == ("COL 1", "COL 2")


def test_fixed_mps_has_remarks_in_its_third_and_fifth_fields(parse):
    lines = [
        "ROWS",
        " N  COST      $ in cents, as of last year",
        " L  LOAD      $ at most   seven",
        "COLUMNS",
        "    A         COST                2.   $ a guess",
        "              $ nothing but a remark",
        "              LOAD                3.",
        "ENDATA",
    ]
    model = parse("|".join(lines))
    assert (model.cost, model.rows) == ({0: 2}, [{0: 3}])


def test_plain_text_may_follow_endata(parse):
    assert parse(MPS + "ENDATA|Name of the author: none|ENDATA").cost == {0: 1}


def test_cbf_may_have_empty_linear_cones(parse):
    model = parse(CBF + "VAR|1 2|F 0|L+ 1|CON|0 1|L= 0|OBJACOORD|1|0 2")
    assert StandardForm(model).problem.algebra.name == "R1"


def test_json_numbers_are_exact_with_or_without_quotes(samples, parse):
    problem = StandardForm(parse(samples["sample.json"].replace("0.25", "0.1"))).problem
    assert list(problem.c.coords) == [1, 3, fmpq(1, 10), 2, fmpq(3, 2), 0, fmpq(1, 3)]
    assert problem.rows == ({3: fmpq(1, 4), 6: 4},)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1|1|2|1|0 1 1 2 2|0 1 2 1 2", r"line 6: entry \(2, 1\) .* also given on line 5"),
        ("1|1|-2|1|0 1 1 2 2", "line 5: block 1 is diagonal"),
        ("1|1|2|1|2 1 1 1 1", "line 5: the matrix number is 2"),
        ("1|1|2|1|1 1 3 1 1", "line 5: the row is 3"),
        ("1|1|2|1,5|1 1 1 1 1", "line 4: expected 1 objective"),
        ("1|1|2|1|0 1 1 1 1|1 1 1 1 1|1 1 2 2 1,5", "line 7: .* 6 fields"),
        ("1|1|2|1|1 1 1 1 nan", "line 5: 'nan' is not a number"),
        ("2|1|2|1", "ends after 1 of 2"),
        ("1|1|0|1", "line 3: a block has size 0"),
        ("1|1|1|1|1 1 1 1 1|*INTEGER|*1", "line 6: integer variables"),
        ("0|1|2|{{1, 2}, {3, 4}}", "line 4: .* not symmetric"),
        ("0|1|2|{{1, 2}, {2, 4}}|5", "after the last matrix"),
        ("0|1|2|{{1, 2}, {2", "ends inside matrix 0"),
        ("* symcone comment 2: sign 1|1|1|1|1", "line 1: .* newer symcone"),
        ("* symcone comment 1: factor 2 3|1|1|1|1", "do not fit"),
        ("VER|9", "line 2: the CBF version is 9"),
        ("VER|3|VAR|1 1|F 1", "without OBJSENSE"),
        (CBF + "VAR|3 1|EXP 3", "line 7: not supported: the exponential cone"),
        (CBF + "POWCONES|1 2|2|1|1|VAR|3 1|@0:POW* 3", "the power cone"),
        (CBF + "VAR|1 1|F 1|INT|1|0", "line 8: not supported: integer variables"),
        (CBF + "VAR|3 1|L+ 2", "add up to 2, not 3"),
        (CBF + "VAR|1 1|QR 1", "at least 2"),
        (CBF + "VAR|1 1|F 1|VAR|1 1|F 1", "line 8: VAR is also given on line 5"),
        (CBF + "VAR|1 1|F 1|OBJACOORD|2|0 1|0 2", "line 11: .* also given on line 10"),
        (CBF + "VAR|1 1|F 1|OBJACOORD|1|0 1,5", "line 10: .* decimal point"),
        (CBF + "VAR|2 1|F 2|OBJACOORD|1|0 1|1 1", "count of OBJACOORD too low"),
        (CBF + "VAR|2 1|F 2|OBJACOORD|2|0 1", "ends before one of the 2 entries"),
        (CBF + "VAR|1 1|F 1|ACOORD|1|0 0 1", "CON is 0, but is not declared"),
        (MPS, "without ENDATA"),
        (MPS + " x r 2|ENDATA", "line 7: .* also given on line 6"),
        (MPS + " y q 2|ENDATA", "line 7: the row 'q' is not in ROWS"),
        (MPS + " m 'MARKER' 'INTORG'|ENDATA", "line 7: integer variables"),
        (MPS + "BOUNDS| BV b x|ENDATA", r"line 8: binary \(integer\)"),
        (MPS + "BOUNDS| UP b y 1|ENDATA", "the column 'y' is not in COLUMNS"),
        (MPS + "RHS| s r 1 r 2|ENDATA", "also given on line 8"),
        (MPS + "QUADOBJ| x x 1|ENDATA", "quadratic objectives"),
        (MPS + "ENDATA|NAME a|QUADOBJ| x x 1|ENDATA", "line 9: quadratic objectives"),
        (MPS + "ENDATA|BOUNDS| UP b x 1|ENDATA", "line 8: BOUNDS follows ENDATA"),
        (MPS + " S1 s 'MARKER' 'SOSORG'|ENDATA", "line 7: special ordered sets"),
        ("NAME A|  9  8  2  30  1  4  0  0", "line 2: this is Netlib's compressed MPS"),
        (MPS + "RHSS|ENDATA", "unknown section 'RHSS'"),
        (JSON + '"c": [[1, 2], [3, 4]]}', r"c: in S2, entry \(1, 2\) must equal"),
        (JSON + '"c": [[1, 0], [0, NaN]]}', "'NaN' is not a number"),
        (JSON + '"c": {"entries": [[0, 1, 0, 5]]}}', "no entry on or above"),
        (JSON + '"c": [[1, 0], [0, 1]], "offest": 1}', "unknown key 'offest'"),
        (JSON + '"b": []}', "the key 'b' is given twice"),
        (JSON + '|"c" 1}', "line 2, column 5: bad JSON: expecting ':'"),
        (JSON + "|}", "delete the comma after the last item"),
        (JSON + '"c": [1, ]}', "delete the comma after the last item"),
        (JSON + "|// the cost", "line 2, column 1: .* cannot hold comments"),
        (JSON + '"c": 0}|```', "line 2, column 1: .* code fence"),
        (JSON + '"c": [[1, 0], [0, null]]}', "c: expected a number, not 'null'"),
        (JSON.replace("1", "2") + '"c": 0}', "version 2 needs a newer symcone"),
    ],
)
def test_a_fault_is_named_with_its_place(text, cause, parse):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize("first", ["ONE", "   "])
@pytest.mark.parametrize(
    ("section", "line"),
    [("RHS", " {} {} {}"), ("RANGES", " {} {} {}"), ("BOUNDS", " UP {} {} {}")],
)
def test_a_blank_name_continues_the_set_above_and_only_the_first_counts(section, line, first):
    def model(*entries):
        head = ["ROWS", " N cost", " G a", " G b", " G c", "COLUMNS"]
        columns = [f" {name} cost 1 {name} 1" for name in "abc"]
        body = [line.format(*entry) for entry in entries]
        return parse_model([*head, *columns, section, *body, "ENDATA"], "sets.mps")

    alone = model((first, "a", 1), ("", "b", 2))
    mixed = model((first, "a", 1), ("", "b", 2), ("TWO", "a", 10), ("", "b", 20), ("", "c", 30))
    assert (mixed.rows, mixed.shift) == (alone.rows, alone.shift)
    assert not alone.notes and f"only the first set of {section}" in mixed.notes[0]
