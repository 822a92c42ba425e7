"""What is promised to keep working. The list only grows, by new names and longer signatures."""

import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from verify.cli import commands

MODULES = ["algebras", "verify", "verify.strategies", "verify.testing"]
PROMISED = Path(__file__).with_name("public_interface.txt")


def parameters(function):
    """Names and order, with `*` before the keyword-only ones and `=` on those with a default."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(w[0] == "*" for w in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        words.append(stars + parameter.name + "=" * (parameter.default is not parameter.empty))
    return f"({', '.join(words)})"


def interface(symcone):
    for name in MODULES:
        module = import_module(name)
        for export in module.__all__:
            value = getattr(module, export)
            opaque = isinstance(value, type) and issubclass(value, Exception | str)
            yield f"{name}.{export}{'' if opaque else parameters(value)}"
    for command in iter_modules(commands.__path__):
        options = symcone(command.name, "--help").out.partition("Options:")[2].splitlines()
        for line in options:
            if line.startswith("  -"):
                flags = [word.rstrip(",") for word in line.split()[:2] if word.startswith("-")]
                yield from (f"symcone {command.name} {flag}" for flag in flags)


def test_the_interface_is_the_promised_one(symcone):
    offered, promised = set(interface(symcone)), PROMISED.read_text(encoding="utf-8").splitlines()
    assert sorted(offered.difference(promised)) == []
    assert [line for line in promised if not any(keeps(own, line) for own in offered)] == []


def keeps(offer, promise):
    """Whether every call that the promised line allows means the same to the offered one."""

    def split(line):
        name, _, inside = line.partition("(")
        ordered, _, named = inside.removesuffix(")").partition("*")
        return name, *([word for word in part.split(", ") if word] for part in (ordered, named))

    (name, ordered, named), (old_name, old_ordered, old_named) = split(offer), split(promise)
    added = ordered[len(old_ordered) :] + [word for word in named if word not in old_named]
    pairs = zip(ordered, old_ordered, strict=False)
    in_place = len(ordered) >= len(old_ordered) and all(a in (b, f"{b}=") for a, b in pairs)
    kept = in_place and set(old_named) <= set(named)
    return name == old_name and kept and all(word.endswith("=") for word in added)


def test_a_line_may_only_gain_optional_parts():
    assert keeps("f(a, b=, c=, *, d=, g=)", "f(a, b=, *, g=)")
    for offer in ("f(a, *, g=)", "f(a, c=, b=, *, g=)", "f(a, b=)", "f(a, b=, *, d, g=)"):
        assert not keeps(offer, "f(a, b=, *, g=)")


def test_symcone_gives_every_public_name():
    everything = {}
    exec("from symcone import *", everything)
    for name in MODULES:
        module, (_, _, inner) = import_module(name), name.partition(".")
        offered = vars(everything[inner]) if inner else everything
        assert all(offered[export] is getattr(module, export) for export in module.__all__)
    assert not hasattr(import_module("symcone"), "cli")


def test_the_package_runs_the_command_and_loads_nothing_heavy_for_help():
    command = [sys.executable, "-X", "importtime", "-m", "symcone"]
    ran = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True)
    assert "Usage: symcone" in ran.stdout
    assert "numpy" not in ran.stderr
    assert subprocess.run([*command, "no-such-command"], capture_output=True).returncode == 2
