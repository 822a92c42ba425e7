"""Notation as pasted, LaTeX, functions, indices, logic and subspaces."""

import re

import pytest
import sympy

from algebras import InputError
from verify.lemmas.language.files import load_claims, parse_claims, read_claims
from verify.lemmas.language.latex import latex_claim
from verify.lemmas.language.parser import Scope, parse_claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.source import ClaimError
from verify.lemmas.language.syntax import parse_tree


def pairs(table):
    return [re.split(r"\s+:::\s+", row.strip()) for row in table.strip().split("\n\n")]


PASTED = r"""
‖x‖_F^2 + ‖x‖²₂ ≤ ||x|| ‖y‖F  :::  norm(x)^2 + norm2(x)^2 <= norm(x)*norm(y)

||x| - |y|| ⪯ |x| + x⁺  :::  abs(abs(x) - abs(y)) <= abs(x) + pos(x)

tr(x) = ln det(x) - λ_min(x) + λ₂(x)  :::  trace(x) == log(det(x)) - lmin(x) + eig(x, 2)

x² ∘ x⁻¹ ≻ √x + x^{1/2} - ½x  :::  x^2*inv(x) > sqrt(x) + x^(1/2) - 1/2*x

P(x)e == Q_x(y) + Q(x)Q(y)z  :::  Q(x)(e) == Q(x)(y) + (Q(x)*Q(y))(z)

-2x + 2e-x == 2(x + y)^2 + 2e-3*x  :::  -2*x + 2*e - x == 2*(x + y)^2 + 0.002*x

mu(x + y)^2 == (1 - mu)x + mu y  :::  mu*(x + y)^2 == (1 - mu)*x + mu*y

alpha, beta > 0 => <x, s> >= 0.  :::  alpha > 0, beta > 0 => inner(x, s) >= 0

t ∈ [0, 1), μ ∈ (0, ∞) ⇒ t < μ  :::  t in R, 0 <= t < 1, 0 < μ => t < μ

𝑥 – х ⩾ ∆x ⋅ 2  :::  x - x >= Δx*2

x̃, ŝ ∉ K ⇒ x^+ - x^- == e^x  :::  not x_tilde in K, not s_hat in K => pos(x) - neg(x) == exp(x)

$x, s \in \operatorname{int}\mathcal{K}$ => $\langle x, s\rangle \ge 0$
    :::  x, s in int K => inner(x, s) >= 0

$x^2(xy) = \sigma\mu e + 2e-3x$  :::  x^2*(x*y) == sigma*mu*e + 2*e - 3*x

$\left\| Q_{x^{1/2}} s - \mu e \right\|_2 \leq \frac12 \sqrt[3]{\det x \det s}$
    :::  norm2(Q(x^(1/2))(s) - mu*e) <= 1/2*(det(x)*det(s))^(1/3)

$x \succeq_{\mathcal{K}} y$  :::  x >= y

$Q_{Q_y x} = Q_y Q_x Q_y$  :::  Q(Q(y)(x)) == Q(y)*Q(x)*Q(y)

$\Delta x \circ \Delta\tilde{s}_1 \succeq [x]_+ \text{ or } \neg x' \in K$
    :::  Δx*Δs_tilde_1 >= pos(x) or not x' in K

$k \in \{1, 2, \dots, r\} \implies \sum_{i=1}^k 1/\lambda_i^2(x) + 1 > \lambda_{r-k+1}(x)$
    :::  k in 1..r => sum(1/eig(x, i)^2, i = 1..k) + 1 > eig(x, r - k + 1)

$\psi(t) := t^2 - \ln t, \ \tau \in \mathbb{R}_{++} \Rightarrow \psi'(\tau) > 0$
    :::  tau > 0 => 2*tau - 1/tau > 0

If $(x, s) \in \mathcal{N}_{-\infty}(\gamma)$, then $\text{Trace}(x) > 0. \quad (3.11)$
    :::  (x, s) in N(gamma) => trace(x) > 0

Let $(x, s) \in \text{int } K \times K$ and $w := Q_x(Q_x s)^{-1}$. Then $Q_x(s)^2 \ne w,$
    :::  x in int K, s in K, let w = Q(x)(inv(Q(x)(s))) => Q(x)(s)^2 != w

For any $x \in K$ with $\|x\| \le 1$, $x \preceq e$.  :::  x in K, norm(x) <= 1 => x <= e

\begin{lemma} Let $x \in {\cal K}$ be such that $x^2 = x$, and let $\mu > 0$. Then, for all
    $y \in -K$, we have \[ \mu \langle x, y \rangle \le 0, \] and $y \preceq 0$. \end{lemma}
    :::  x in K, x^2 == x, mu > 0, -y in K => mu*inner(x, y) <= 0 and y <= 0

If $x \in \partial K$, then $\mu \ge 0$, where $\mu := \mathrm{tr}(x)$.
    :::  x in K, lmin(x) == 0, let mu = trace(x) => mu >= 0

$\lambda_i(x) \le \lambda_j(y), \quad i, j = 1, 2, \dots, r$
    :::  i, j in 1..r => eig(x, i) <= eig(y, j)

$\lambda_k(x) \ge 0$ for $1 \le k \le r - 1$  :::  k in 1..r - 1 => eig(x, k) >= 0

k in R, 1 <= k <= r => eig(x, 1) <= k  :::  k in R, 1 <= k, k <= r => eig(x, 1) <= k

$u \in V^\perp, v \in V$ implies $u \perp v$
    :::  V in subspace, u in perp(V), v in V => inner(u, v) == 0

∀ x ∈ K_{++}: x ⪯ e if and only if ‖x‖₂ ≤ 1  :::  x in int K => x <= e iff norm2(x) <= 1

mu > 0 & nu > 0 ==> mu*nu > 0  :::  mu > 0, nu > 0 => mu*nu > 0

if, with, for in K => if - with == for  :::  if in K, with in K, for in K => if - with == for

not x in K and y in K or x == y  :::  ((not (x in K)) and y in K) or (x == y)

x in K or y in K, x, z in K => x == y  :::  (x in K or y in K), x in K, z in K => x == y

let psi(tau) = (tau^2 - 1)/2 + 3/tau => psi(v) > 0  :::  (v^2 - e)/2 + 3*inv(v) > 0

let cut(t) = max(t, 2)*2^t => cut(v) > 0  :::  (2*e + pos(v - 2*e))*exp(log(2)*v) > 0

let prox(v) = norm(inv(v) - v), prox(x) < 1 => prox(x^2) < 1
    :::  norm(inv(x) - x) < 1 => norm(inv(x^2) - x^2) < 1

let ok(x, mu, V) = (x in V and mu > 0), W in subspace, ok(y, 2, perp(W)) => not ok(x, nu, W)
    :::  W in subspace, y in perp(W), 2 > 0 => not (x in W and nu > 0)

let f(k) = sum(i*k, i = 1..k) => sum(f(i), i = 1..r) > 0
    :::  sum(sum(i*i', i = 1..i'), i' = 1..r) > 0
"""


@pytest.mark.parametrize(("typed", "meant"), pairs(PASTED))
def test_notation_means_what_papers_mean(typed, meant):
    assert parse_claim(typed) == parse_claim(meant)


@pytest.mark.parametrize(
    "word", ["sum", "tr", "P", "not", "neg", "rank", "diff", "ln", "J", "Q_x", "if", "then"]
)
def test_new_words_stay_variables(word):
    claim = parse_claim(f"{word} in K => {word} - x == {word}^2*{word}")
    assert claim.types == {word: "element", "x": "element"}
    applied = parse_claim(f"{word} in PD => {word}(x) == x").conclusions[0].args[0]
    assert (applied.op, applied.args[0].value) == ("apply", word)


REFUSED = r"""
1/2mu > 0  :::  a/(b*c) or (a/b)*c

x y in K  :::  a comma missing

x o y == x  :::  the Jordan product is

mu >= 2 for some mu > 0  :::  no other quantifier

for all x in K, mu > 0, mu*x in K  :::  'then' or => is missing

x in K or y in K, and z in K => z in K  :::  unexpected 'and'

mu > 0 nu > 0 => mu > nu  :::  is a comma

x~ in K  :::  x_tilde

x ∈ K₊  :::  K or int K

$\max_i \lambda_i(x) > 0$  :::  lmax

x^T*s >= 0  :::  no transpose

x* in K  :::  no star

1,000*mu > mu  :::  holds no comma

2e-3x == x  :::  for the identity

‖x‖_p > 0  :::  p-norm

psi(x + y) >= 0  :::  let psi(…)

√x² == x  :::  sqrt(x^2) or

$\operatorname{tr} x \circ y > 0$  :::  brackets around the function's argument

$xyz = x$  :::  not associative

$x^12 = x$  :::  ^{12}

$2\frac{1}{2} > \mu$  :::  missing

$x = y \quad y = z$  :::  missing

$\prod_{i=1}^r \lambda_i(x) / 2 > 0$  :::  brackets around the product

$\log_2 x = x$  :::  a subscript belongs

$tr(x + y) > 0$  :::  write \operatorname{tr}

$\exists x \in K$  :::  no other quantifier

$\lamda > 0$  :::  did you mean \lambda

$x \in K  :::  $ is still open

eig(x, k) > 0  :::  k in 1..r

V in subspace => V + x == x  :::  a subspace cannot stand

let f(v) = f(v) => f(x) == x  :::  unknown function f

let f(v) = v => f(x, y) == x  :::  f takes (v)

let f(tau) = tau*x => diff(f)(1) == x  :::  from scalars to scalars

let c(x) = x in K and x <= e => c(y)  :::  brackets around a named condition

X • S == mu  :::  did you mean 'inner(X, S) == mu'

trace(x) <= n*lmax(x)  :::  did you mean 'trace(x) <= r*lmax(x)'
"""


@pytest.mark.parametrize(("text", "hint"), pairs(REFUSED))
def test_what_is_refused_gets_a_hint(text, hint):
    with pytest.raises(ClaimError, match=re.escape(hint)):
        load_claims(text)


@pytest.mark.parametrize(
    "formula",
    [
        "(tau^2 - 1)/2 - log(tau)",
        "tau^(5/2)/(1 + tau) + (tau^(1 - mu) - 1)/(mu - 1)",
        "exp(1/tau - 1)*sqrt(tau) - tau^tau + tau^(-3)",
        "abs(1 - tau)*max(tau, 2*mu) + min(tau^2, mu)",
    ],
)
@pytest.mark.parametrize("order", [1, 2])
def test_derivatives_agree_with_difference_quotients(formula, order):
    def value(text, tau):
        names = {"pos": lambda a: sympy.Max(a, 0), "max": sympy.Max, "min": sympy.Min}
        return sympy.sympify(text, {**names, "tau": tau, "mu": sympy.Float("0.7", 60)})

    primes = "'" * order
    claim = parse_claim(f"let psi(tau) = {formula} => psi{primes}(tau) > 0")
    step = sympy.Rational(1, 10**15)
    for tau in sympy.Float("0.6", 60), sympy.Float("2.3", 60):
        low, middle, high = (value(formula, tau + k * step) for k in (-1, 0, 1))
        slope = (high - low) / (2 * step) if order == 1 else (high - 2 * middle + low) / step**2
        assert abs(value(show(claim.conclusions[0].args[0]), tau) - slope) < 1e-20


def test_functions_that_double_at_each_level_are_refused():
    lets = [f"let f{k + 1}(v) = f{k}(v + e) + f{k}(v - e)" for k in range(40)]
    with pytest.raises(ClaimError, match="limited"):
        parse_claim(f"let f0(v) = v, {', '.join(lets)} => f40(x) == x")


def test_latex_keeps_a_last_underscore():
    assert latex_claim(parse_claim("x_ == x")) == r"\mathit{x\_} = x"


def test_the_lets_of_a_file_hold_for_later_claims_and_their_proofs():
    first, second = parse_claims(
        "let z = Q(x)(s)\nlet psi(tau) = tau^2\nlet good(x) = x in K and psi(x) <= e\n"
        "a: good(z) => z <= e\n  proof:\n    have good(s) or psi(z) > 0\n"
        "let psi(tau) = tau^3\nb: good(y) => psi(y) <= e"
    )
    assert first == parse_claim("let z = Q(x)(s), z in K, z^2 <= e => z <= e", "a")
    assert second == parse_claim("y in K, y^2 <= e => y^3 <= e", "b")
    step = first.certificate[0]
    (goal,) = Scope(step, first).statements(parse_tree(step, "step").children[0], commas=True)
    assert show(goal, first.names) == "(s in K and s^2 <= e) or z^2 > 0"


def test_use_brings_lets_and_claims(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "kernel.claims").write_text("let psi(tau) = tau^2")
    (tmp_path / "lib" / "base.claims").write_text('use "kernel.claims"\nsquare: psi(x) in K')
    (tmp_path / "mine.claims").write_text('use "lib/base.claims"\na: psi(y) >= 0')
    (claim,) = read_claims(tmp_path / "mine.claims")
    assert claim == parse_claim("y^2 >= 0", "a")
    assert claim.used == (parse_claim("x^2 in K", "square"),)


@pytest.mark.parametrize(
    ("line", "message"),
    [('use "a.claims"', "circle"), ('use "c.claims"', "no file"), ("use c.claims", "quotes")],
)
def test_a_bad_use_is_refused_with_its_place(tmp_path, line, message):
    (tmp_path / "a.claims").write_text('use "b.claims"\na: x == x')
    (tmp_path / "b.claims").write_text(f"b: x == x\n{line}")
    with pytest.raises(InputError, match=rf"b\.claims, line 2.*{message}"):
        read_claims(tmp_path / "a.claims")
