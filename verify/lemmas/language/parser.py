"""From text to typed terms and claims."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from lark import Token, Tree

from algebras import InputError
from algebras.numbers import rational
from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.names import CONSTANTS, RESERVED, canonical, is_greek
from verify.lemmas.language.source import ClaimError, Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import Sort, Term, conjuncts, number, relation, scalar, variable

_COMPARISONS = {"≤": "<=", "≥": ">=", "≠": "!="}
_DECLARED = {"R": Sort.SCALAR, "PD": Sort.OPERATOR}
_USUAL_NAMES = {"ln": "log", "P": "Q", "U": "Q", "Q_x": "Q(x)(y)", "L_x": "L(x)(y)", "dot": "inner"}
_USUAL_NAMES |= {f"{stem}{end}": f"l{end}" for stem in ("λ", "λ_") for end in ("min", "max")}


def parse_claim(text: str | Source, name: str = "claim") -> Claim:
    """The claim that a line of the language states."""
    source = Source(text) if isinstance(text, str) else text
    before, after = parse_tree(source, "claim").children
    scope = Scope(source)
    scope.declare(before or after)
    hypotheses = scope.statements(before, commas=True) if before else []
    conclusions = scope.statements(after, commas=False, declaring=before is None)
    if not conclusions:
        raise source.error("the claim has no conclusion", len(source.text.rstrip()))
    return Claim(tuple(hypotheses), tuple(conclusions), tuple(scope.definitions), name)


class Scope:
    """The names in force while one claim, or the proof of one, is read."""

    def __init__(self, source: Source, claim: Claim | None = None) -> None:
        self.source = source
        self.closed = claim is not None
        self.definitions: list[tuple[str, Term]] = list(claim.definitions) if claim else []
        known = [(term.value, term) for term in claim.variables] if claim else []
        self.bound = {canonical(name): term for name, term in [*known, *self.definitions]}

    def declare(self, items: Tree[Any]) -> None:
        """`t in R` and `G in PD` hold for the whole claim, wherever they stand."""
        for members, item, _ in self._groups(items):
            if sort := _declared_sort(item):
                for member in members:
                    with self._at(member):
                        name = self._fresh_name(member)
                        self.bound[canonical(name)] = variable(name, sort)

    def statements(self, items: Tree[Any], *, commas: bool, declaring: bool = True) -> list[Term]:
        found: list[Term] = []
        for members, item, separator in self._groups(items):
            with self._at(item):
                if item.data == "definition":
                    self.define(item)
                elif _declared_sort(item):
                    if not declaring or self.closed:
                        raise rules.SortError("a declaration belongs before =>")
                elif found and separator == "," and not commas:
                    raise rules.SortError("conclusions are joined by 'and'; is => missing?")
                elif item.data == "membership":
                    found += [self._membership(member, item.children[1]) for member in members]
                else:
                    found += conjuncts(self._relation(item))
        return found

    def define(self, item: Tree[Any]) -> None:
        token, body = item.children
        term = self.term(body)
        with self._at(token):
            name = self._fresh_name(Tree("name", [token]))
        self.bound[canonical(name)] = term
        self.definitions.append((name, term))

    def term(self, node: Any) -> Term:
        with self._at(node):
            term = self._term(node)
            if term.sort is Sort.RELATION:
                raise rules.SortError("a relation cannot stand inside a term")
            return rules.within_limits(term)

    def _term(self, node: Any) -> Term:
        match node.data, node.children:
            case "number", [token]:
                value = rational(str(token))
                return number(Fraction(int(value.p), int(value.q)))
            case "name", [token]:
                return self._lookup(str(token))
            case "group", [inside]:
                return self.term(inside)
            case "brackets", pair:
                return scalar("inner", *(self._element(side, "⟨ , ⟩") for side in pair))
            case "signed", [sign, operand]:
                return self.term(operand) if sign == "+" else -self.term(operand)
            case "power", [base, exponent]:
                return rules.power(self.term(base), self.term(exponent))
            case "application", [head, *arguments]:
                return self._application(head, [self.term(argument) for argument in arguments])
            case "term" | "product", [first, *rest]:
                self._refuse_split_exponent(node.children)
                return self._fold(self.term(first), rest)
        raise rules.SortError("expected a term")

    def _refuse_split_exponent(self, parts: Sequence[Any]) -> None:
        """x^1/2 would be half of x, which nobody means."""
        for left, token, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            while left.data == "signed":
                left = left.children[1]
            if token == "/" and left.data == "power" and right.data == "number":
                exponent = left.children[1].meta
                text = self.source.text[exponent.start_pos : exponent.end_pos]
                if text in ("1", "-1", "−1"):
                    with self._at(token):
                        raise rules.SortError(
                            f"write x^({text}/{right.children[0]}) for the root, "
                            f"or x^({text})/{right.children[0]} for the quotient"
                        )

    def _fold(self, total: Term, rest: Sequence[Any]) -> Term:
        elements = int(total.sort is Sort.ELEMENT)
        for token, node in zip(rest[::2], rest[1::2], strict=True):
            operand = self.term(node)
            elements += operand.sort is Sort.ELEMENT
            with self._at(token):
                if token.type == "SIGN":
                    total = rules.addition(token, total, operand)
                elif token == "/":
                    total = rules.division(total, operand)
                elif elements > 2:
                    raise rules.SortError(
                        "the Jordan product is not associative: write (x*y)*z or x*(y*z)"
                    )
                else:
                    total = rules.multiplication(total, operand)
                rules.within_limits(total)
        return total

    def _application(self, head: Any, arguments: list[Term]) -> Term:
        if head.data == "name":
            name = str(head.children[0])
            if name in rules.SIGNATURES:
                return rules.function_call(name, arguments)
            if name not in CONSTANTS and canonical(name) not in self.bound:
                close = get_close_matches(name.lower(), rules.SIGNATURES, 1, 0.5)
                meant = _USUAL_NAMES.get(canonical(name), close[0] if close else None)
                hint = f"did you mean {meant}?" if meant else f"an operator needs '{name} in PD'"
                raise rules.SortError(f"unknown function {name}; {hint}")
        return rules.application(self.term(head), arguments)

    def _lookup(self, name: str) -> Term:
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in RESERVED:
            raise rules.SortError(f"{name} is a word of the language, not a variable")
        if canonical(name) not in self.bound:
            if self.closed:
                raise rules.SortError(f"{name} is not a name of this claim")
            sort = Sort.SCALAR if is_greek(name) else Sort.ELEMENT
            self.bound[canonical(name)] = variable(name, sort)
        return self.bound[canonical(name)]

    def _fresh_name(self, node: Any) -> str:
        if node.data != "name":
            raise rules.SortError("only a name can be declared")
        name = str(node.children[0])
        if name in RESERVED:
            raise rules.SortError(f"{name} is a word of the language, not a variable")
        if canonical(name) in self.bound:
            raise rules.SortError(f"{name} is already in use")
        return name

    def _relation(self, node: Any) -> Term:
        with self._at(node):
            match node.data, node.children:
                case "iff", sides:
                    return relation("iff", *map(self._relation, sides))
                case "membership", [member, members_of]:
                    return self._membership(member, members_of)
                case "chain", parts:
                    links = [self._link(*parts[k : k + 3]) for k in range(0, len(parts) - 1, 2)]
                    return links[0] if len(links) == 1 else relation("and", *links)
                case "application", _ if _is_commute(node):
                    return self._term(node)
            raise rules.SortError("expected a relation, such as a == b or x in K")

    def _link(self, left: Any, token: Token, right: Any) -> Term:
        sides = self.term(left), self.term(right)
        with self._at(token):
            return rules.comparison(_COMPARISONS.get(token, str(token)), *sides)

    def _membership(self, member: Any, members_of: Any) -> Term:
        match members_of.children:
            case ["K", None]:
                return relation("in_cone", self._element(member, "K"))
            case ["int", "K" | Tree(data="name", children=["K"])]:
                return relation("in_interior", self._element(member, "int K"))
            case ["N", Tree() as width] if member.data == "pair":
                with self._at(width):
                    gamma = rules.expect(self.term(width), Sort.SCALAR, "N")
                pair = (self._element(side, "N") for side in member.children)
                return relation("neighbourhood", *pair, gamma)
        with self._at(members_of):
            raise rules.SortError("the forms are x in K, x in int K and (x, s) in N(gamma)")

    def _element(self, node: Any, context: str) -> Term:
        with self._at(node):
            return rules.expect(self.term(node), Sort.ELEMENT, context)

    def _groups(self, items: Any) -> Iterator[tuple[list[Any], Any, str]]:
        """Each item, with the bare terms before it (the x of `x, s in K`) and its separator."""
        waiting: list[Any] = []
        opening = ""
        separators = ["", *(node.children[0] for node in items.children[1::2])]
        for separator, item in zip(separators, items.children[::2], strict=True):
            opening = opening if waiting else separator
            if item.data == "membership":
                yield [*waiting, item.children[0]], item, opening
                waiting = []
            elif item.data not in ("definition", "chain", "iff") and not _is_commute(item):
                waiting.append(item)
            elif waiting:
                break
            else:
                yield [], item, opening
        if waiting:
            self.term(waiting[0])
            self._relation(waiting[0])

    @contextmanager
    def _at(self, node: Any) -> Iterator[None]:
        try:
            yield
        except ClaimError:
            raise
        except (rules.SortError, InputError) as error:
            place = node if isinstance(node, Token) else node.meta
            raise self.source.error(str(error), place.start_pos or 0) from None


def _declared_sort(item: Any) -> Sort | None:
    if item.data != "membership" or item.children[1].children[1] is not None:
        return None
    return _DECLARED.get(item.children[1].children[0])


def _is_commute(node: Any) -> bool:
    return bool(node.data == "application" and node.children[0].children == ["commute"])
