"""How much memory this process can still take. FLINT aborts where Python would raise."""

import math
import os
from contextlib import suppress
from pathlib import Path

from algebras import InputError

_GROUP_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"
_ALWAYS_THERE = 50 * 2**20


class TooLargeError(InputError):
    """Work that is refused because it cannot fit."""


def require_memory(needed: float, what: str, advice: str = "") -> None:
    if not fits(needed):
        raise TooLargeError(
            f"{what} needs about {_size(needed)} of memory, and {_size(available())} is available"
            + f"; {advice}" * bool(advice)
        )


def fits(needed: float) -> bool:
    return needed < _ALWAYS_THERE or needed <= available()


def available() -> float:
    """In bytes: the least that the machine, a container and `ulimit` leave. Infinite if unknown."""
    mapped = resident = 0
    limits = [math.inf]
    with suppress(OSError, ValueError):
        pages = map(int, Path("/proc/self/statm").read_text().split()[:2])
        mapped, resident = (count * os.sysconf("SC_PAGE_SIZE") for count in pages)
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - resident)
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()) - resident)
    with suppress(ImportError):
        import resource

        for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, resident)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(limit - used)
    return max(0, min(limits))


def _size(count: float) -> str:
    return f"{count / 2**30:,.1f} GB" if count >= 2**30 else f"{count / 2**20:.0f} MB"
