"""The checker as one program: its modules in order, less their imports of each other."""

import ast
from graphlib import TopologicalSorter
from importlib.resources import files

_PACKAGE = "verify.lemmas.kernel.checker"
_HEAD = '''#!/usr/bin/env python3
"""Checks a symcone certificate, with nothing but the standard library of Python 3.11 or later.

    python checker.py CERTIFICATE

Exit status: 0 accepted; 1 rejected; 2 malformed or too large; 3 some step rests on z3 or FLINT.
"""
'''
_TAIL = 'if __name__ == "__main__":\n    sys.exit(main(sys.argv[1:]))\n'


def checker_source() -> str:
    bodies, outside = {}, set()
    needs: dict[str, list[str]] = {}
    for file in sorted(files(_PACKAGE).iterdir(), key=lambda file: file.name):
        if file.name.endswith(".py") and file.name != "__init__.py":
            name, source = file.name.removesuffix(".py"), file.read_text(encoding="utf-8")
            tree, needs[name] = ast.parse(source), []
            imports = [own for own in tree.body if isinstance(own, ast.Import | ast.ImportFrom)]
            for own in imports:
                if (module := getattr(own, "module", "")).startswith(_PACKAGE):
                    needs[name].append(module.rpartition(".")[2])
                else:
                    outside.add(ast.unparse(own))
            title = "\n".join(
                f"# {line}".rstrip() for line in str(ast.get_docstring(tree)).split("\n")
            )
            code = source.split("\n")[(imports or tree.body[:1])[-1].end_lineno :]
            bodies[name] = f"{title}\n\n" + "\n".join(code).strip() + "\n"
    ordered = [bodies[name] for name in TopologicalSorter(needs).static_order()]
    return (
        "\n".join([_HEAD, *sorted(outside, key=lambda line: (line[0] == "f", line))])
        + "\n\n\n"
        + "\n\n".join([*ordered, _TAIL])
    )
