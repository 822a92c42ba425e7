"""How a long job tells its caller where it stands."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float | None], None]
"""Takes what is being done, and the fraction that is finished if that is known."""
