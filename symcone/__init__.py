"""The whole public interface: what `algebras` and `verify` export, `strategies` and `testing`.

Each name is imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import verify

if TYPE_CHECKING:
    from algebras import *  # noqa: F403

_MODULES = ["strategies", "testing"]


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    if name in verify.__all__:
        return getattr(verify, name)
    if not name.startswith("_") and name in import_module("algebras").__all__:
        return getattr(import_module("algebras"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*import_module("algebras").__all__, *verify.__all__, *_MODULES})
