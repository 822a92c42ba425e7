"""Assertions about claims, for users' own tests."""

from verify.testing import *  # noqa: F403
from verify.testing import __all__ as __all__
