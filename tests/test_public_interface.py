"""What is promised to keep working. The list may grow, and a line may gain optional parts."""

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
    assert sorted(interface(symcone)) == PROMISED.read_text(encoding="utf-8").splitlines()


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
