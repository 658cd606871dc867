"""Libraries that only some features need."""

import importlib
from typing import Any

from fairdraw.errors import UsageError


def optional_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise UsageError(f"this needs {package}; install it with: pip install {package}") from None
