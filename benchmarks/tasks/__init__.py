"""What is timed. Each task runs in a process of its own, and its imports are never timed."""

import hashlib
import json
import time
from collections.abc import Callable
from typing import Any


def report(action: Callable[[], Any], *, per: int = 1, compare: bool = True, **more: Any) -> None:
    started = time.perf_counter()
    answer = action()
    elapsed = time.perf_counter() - started
    digest = hashlib.sha256(repr(answer).encode()).hexdigest() if compare else None
    emit(elapsed / per, answer=digest, **more)


def emit(seconds: float, **more: Any) -> None:
    print("\nRESULT", json.dumps({"seconds": seconds, **more}), flush=True)
