import pytest

from verify.runs.formats.reading import parse_model

SAMPLES = {
    "sample.dat-s": """" two blocks
2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{1.5e+00, -2}
0 1 1 2 0.25
0 2 1 1 -3
1 1 1 1 1
1 2 2 2 2.5e-01
2 1 2 2 -1
2 2 1 1 4
""",
    "sample.dat": """* two blocks
2
2
2 -2
1.5e+00 -2
{ {0, 0.25}, {0.25, 0} } {-3, 0}
{ {1, 0}, {0, 0} } {0, 2.5e-01}
{ {0, 0}, {0, -1} } {4, 0}
""",
    "sample.cbf": """# every kind of block
VER
3

OBJSENSE
MAX

PSDVAR
1
2

VAR
6 3
F 1
QR 3
L- 2

PSDCON
1
2

CON
4 2
L= 1
Q 3

OBJFCOORD
1
0 1 0 2.5e-01

OBJACOORD
2
0 -1
4 3

OBJBCOORD
1.5e+00

FCOORD
2
0 0 0 0 1
0 0 1 1 1

ACOORD
4
1 0 1
2 1 2
3 5 1
0 3 7

BCOORD
1
0 -1

HCOORD
2
0 0 0 0 1
0 2 1 0 -1

DCOORD
1
0 1 1 2
""",
    "sample.mps": """* every section
NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  COST
 L  LIM
 G  LOW
 E  FIX
COLUMNS
    X         COST           1.5e+00   LIM                  1
    X         LOW            2.5e-01
    Y         COST                -2   FIX                  1
    Z         FIX                  3   LIM                  1
RHS
    RHS       LIM                  4   COST                 7
    RHS       FIX                  2
RANGES
    RNG       LOW                  9
BOUNDS
 UP BND       X                    3
 FR BND       Y
 LO BND       Z                   -1
ENDATA
""",
    "sample.json": """{
 "format": "symcone-problem",
 "version": 1,
 "algebra": "H2+E3",
 "c": [[[[1, 0], [0.25, 2]], [[0.25, -2], [3, 0]]], ["1.5e+00", 0, "1/3"]],
 "a": [{"entries": [[0, 0, 1, 1, "2.5e-01"], [1, 2, 4]]}],
 "b": [1]
}
""",
}


@pytest.fixture(scope="session", params=SAMPLES)
def sample(request):
    """The name and the text of a small file, in each format."""
    return request.param, SAMPLES[request.param]


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(scope="session")
def parse():
    """The model in a text, in which a bar stands for a line end."""
    return lambda text, name="file": parse_model(text.replace("|", "\n").split("\n"), name)
