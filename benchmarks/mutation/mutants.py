"""Small changes to a source file, each of which a good test should notice."""

import ast
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_OPERATORS: dict[type, type] = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult},
    **{ast.And: ast.Or, ast.Or: ast.And, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd},
    **{ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is},
    **{ast.In: ast.NotIn, ast.NotIn: ast.In},
}
_FUNCTIONS = {"min": "max", "max": "min", "all": "any", "any": "all"}
_PAIRS = {">": ">=", "<": "<=", "and": "or", "lmin": "lmax", "root": "inverse", "add": "sub"}
_WORDS = _PAIRS | {b: a for a, b in _PAIRS.items()} | {"==": ">=", "!=": ">", "every": "special"}
# Types, messages, cache sizes and zip's `strict` decide nothing.
_INERT_FIELDS = ("annotation", "returns", "decorator_list", "exc")


@dataclass(frozen=True)
class Mutant:
    path: Path
    line: int
    change: str
    function: str | None
    """The name of the function it lies in; None if its result is computed once and kept."""
    source: str

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.change}"


@dataclass(frozen=True)
class Site:
    """A mutant that is not written out yet, since most are never drawn."""

    path: Path
    tree: ast.Module
    node: Any
    replacement: Any
    function: str | None

    def mutant(self) -> Mutant:
        source = ast.unparse(replaced(self.tree, self.node, self.replacement))
        before, after = (ast.unparse(n).split("\n")[0][:70] for n in (self.node, self.replacement))
        return Mutant(self.path, self.node.lineno, f"{before}  ->  {after}", self.function, source)


def sites(path: Path) -> list[Site]:
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [
        Site(path, tree, old, new, function)
        for node, function in walk(tree, None)
        for old, new in plain_changes(node)
    ]


def walk(node: ast.AST, function: str | None) -> Iterator[tuple[ast.AST, str | None]]:
    yield node, function
    if isinstance(node, ast.FunctionDef):
        kept = any("cache" in ast.unparse(decorator) for decorator in node.decorator_list)
        function = None if kept else node.name
    for name, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            checks_lengths = isinstance(child, ast.keyword) and child.arg == "strict"
            if isinstance(child, ast.AST) and name not in _INERT_FIELDS and not checks_lengths:
                yield from walk(child, function)


def plain_changes(node: Any) -> Iterator[tuple[Any, Any]]:
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            yield node, _with(node, op=_OPERATORS[type(op)]())
        case ast.Compare(ops=ops):
            for k, op in enumerate(ops):
                yield node, _with(node, ops=[*ops[:k], _OPERATORS[type(op)](), *ops[k + 1 :]])
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert(), operand=operand):
            yield node, operand
        case ast.Constant(value=bool(value)):
            yield node, ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield node, ast.Constant(value + 1)
        case ast.Call(func=ast.Name(id=name)) if name in _FUNCTIONS:
            yield node, _with(node, func=ast.Name(_FUNCTIONS[name], ast.Load()))
        case ast.Call(func=ast.Name(id="abs"), args=[argument]):
            yield node, argument
        case ast.If(test=test) | ast.IfExp(test=test):
            yield test, ast.Constant(False)
        case ast.Expr(value=ast.Call()):
            yield node, ast.Pass()


def further_changes(node: Any) -> Iterator[tuple[Any, Any]]:
    """For the checker: a condition weakened, a statement dropped, a sign or a name exchanged."""
    match node:
        case ast.BoolOp(values=values):
            for k in range(len(values)):
                rest = values[:k] + values[k + 1 :]
                yield node, _with(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.If(test=test) | ast.IfExp(test=test) | ast.match_case(guard=ast.AST() as test):
            yield test, ast.Constant(True)
        case ast.comprehension(ifs=[test]):
            yield test, ast.Constant(True)
        case ast.Constant(value=str(value)) if value in _WORDS:
            yield node, ast.Constant(_WORDS[value])
        case ast.AugAssign() | ast.Raise():
            yield node, ast.Pass()


def _with(node: Any, **fields: Any) -> Any:
    changed = copy(node)
    vars(changed).update(fields)
    return changed


def replaced(tree: Any, old: ast.AST, new: ast.AST) -> Any:
    if tree is old:
        return new
    if isinstance(tree, list):
        return [replaced(item, old, new) for item in tree]
    if not isinstance(tree, ast.AST):
        return tree
    return _with(tree, **{k: replaced(v, old, new) for k, v in ast.iter_fields(tree)})
