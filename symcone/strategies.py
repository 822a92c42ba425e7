"""Hypothesis strategies for users' own tests."""

from verify.strategies import *  # noqa: F403
from verify.strategies import __all__ as __all__
