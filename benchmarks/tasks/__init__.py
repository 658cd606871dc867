"""What is timed. Each task runs in a process of its own, and its imports are never timed."""

import hashlib
import json
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any


def report(action: Callable[[], Any], *, per: int = 1, compare: bool = True, **more: Any) -> None:
    started = time.perf_counter()
    answer = action()
    elapsed = time.perf_counter() - started
    digest = hashlib.sha256(repr(answer).encode()).hexdigest() if compare else None
    emit(elapsed / per, answer=digest, **more)


def report_total(action: Callable[[], Any], *, is_rounded: bool = False) -> None:
    started = time.perf_counter()
    total = action()
    emit(time.perf_counter() - started, total=str(Fraction(total)), is_rounded=is_rounded)


def emit(seconds: float, **more: Any) -> None:
    print("\nRESULT", json.dumps({"seconds": seconds, **more}), flush=True)
