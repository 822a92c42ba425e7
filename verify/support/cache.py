"""Where checkpoints are kept, and how work is recognised again."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any


def fingerprint(description: Any) -> str:
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()[:32]


def cache_folder() -> Path | None:
    """Where checkpoints go by default. Work goes on without one where there is no such place."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "symcone"
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None
