"""Count the solutions of feature models and constraint problems, and sample them exactly."""

from fairdraw.errors import (
    FairdrawError,
    FairdrawWarning,
    LimitError,
    MemoryLimitError,
    ModelError,
    NoSolutionError,
    ReadError,
    TimeLimitError,
    UnsupportedError,
    UsageError,
    WriteError,
)
from fairdraw.loading import load
from fairdraw.modelling import Model
from fairdraw.sample.samples import Samples
from fairdraw.sample.space import Optimum, Space

__version__ = "0.1.0"

__all__ = [
    "FairdrawError",
    "FairdrawWarning",
    "LimitError",
    "MemoryLimitError",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Optimum",
    "ReadError",
    "Samples",
    "Space",
    "TimeLimitError",
    "UnsupportedError",
    "UsageError",
    "WriteError",
    "load",
]
