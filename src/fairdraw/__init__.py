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
    UnboundedError,
    UnsupportedError,
    UsageError,
    WriteError,
)
from fairdraw.featuremodels.building import Feature
from fairdraw.featuremodels.tree_estimate import TreeEstimate
from fairdraw.loading import load
from fairdraw.model.constraints import (
    ANY,
    all_different,
    all_of,
    any_of,
    cardinality,
    count,
    element,
    if_then_else,
    lex_less,
    maximum,
    mdd,
    minimum,
    one_of,
    regular,
    table,
    total,
)
from fairdraw.modelling import Model
from fairdraw.report.analysis import Analysis, Reason
from fairdraw.sample.samples import Samples
from fairdraw.sample.space import Optimum, Space

__version__ = "0.1.0"

__all__ = [
    "ANY",
    "Analysis",
    "FairdrawError",
    "FairdrawWarning",
    "Feature",
    "LimitError",
    "MemoryLimitError",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Optimum",
    "ReadError",
    "Reason",
    "Samples",
    "Space",
    "TimeLimitError",
    "TreeEstimate",
    "UnboundedError",
    "UnsupportedError",
    "UsageError",
    "WriteError",
    "all_different",
    "all_of",
    "any_of",
    "cardinality",
    "count",
    "element",
    "if_then_else",
    "lex_less",
    "load",
    "maximum",
    "mdd",
    "minimum",
    "one_of",
    "regular",
    "table",
    "total",
]
