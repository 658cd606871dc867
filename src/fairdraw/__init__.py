"""Count the solutions of feature models and constraint problems, and sample them exactly."""

import typing as _typing

from fairdraw.runtime.deferred import defer_names as _defer_names
from fairdraw.runtime.hints import hint_at_calls as _hint_at_calls
from fairdraw.runtime.interpreter import importing as _importing
from fairdraw.runtime.version import __version__ as __version__

with _importing():
    from fairdraw.api.batch import Outcome, batch
    from fairdraw.api.loading import load, loads
    from fairdraw.api.model import Model
    from fairdraw.api.samples import Samples
    from fairdraw.api.space import Optimum, Space
    from fairdraw.errors import (
        FairdrawError,
        FairdrawWarning,
        InvalidRowError,
        LimitError,
        MemoryLimitError,
        ModelError,
        NoSolutionError,
        ReadError,
        TimeLimitError,
        UnboundedError,
        UnsupportedError,
        UsageError,
        WorkerError,
        WriteError,
    )
    from fairdraw.featuremodels.building import Feature
    from fairdraw.featuremodels.tree_only.estimate import TreeEstimate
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
    from fairdraw.model.diversity import multiple_diversity, single_diversity
    from fairdraw.model.reasons import Reason
    from fairdraw.sample.estimates import Estimate
    from fairdraw.sample.walk.diagnostics import Diagnostics

# Counting and sampling need none of these, so each is imported when it is first used.
if _typing.TYPE_CHECKING:
    from fairdraw.api.hypothesis import strategy
    from fairdraw.audits.auditing import audit
    from fairdraw.audits.findings import Finding
    from fairdraw.audits.verdict import Audit
    from fairdraw.report.analysis import Analysis
    from fairdraw.report.diff import Diff, diff
    from fairdraw.selections.diversity import diverse, most_distant
    from fairdraw.selections.fronts import Front, pareto
    from fairdraw.selections.patterns import Patterns
    from fairdraw.selections.selection import Selection
    from fairdraw.suites.covering import Suite, cover
    from fairdraw.suites.measuring import Coverage, coverage
_defer_names(
    __name__,
    {
        ".api.hypothesis": ["strategy"],
        ".audits.auditing": ["audit"],
        ".audits.findings": ["Finding"],
        ".audits.verdict": ["Audit"],
        ".report.analysis": ["Analysis"],
        ".report.diff": ["Diff", "diff"],
        ".selections.diversity": ["diverse", "most_distant"],
        ".selections.fronts": ["Front", "pareto"],
        ".selections.patterns": ["Patterns"],
        ".selections.selection": ["Selection"],
        ".suites.covering": ["Suite", "cover"],
        ".suites.measuring": ["Coverage", "coverage"],
    },
)
_hint_at_calls("compile", "model", "report", "sample")

__all__ = [
    "ANY",
    "Analysis",
    "Audit",
    "Coverage",
    "Diagnostics",
    "Diff",
    "Estimate",
    "FairdrawError",
    "FairdrawWarning",
    "Feature",
    "Finding",
    "Front",
    "InvalidRowError",
    "LimitError",
    "MemoryLimitError",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Optimum",
    "Outcome",
    "Patterns",
    "ReadError",
    "Reason",
    "Samples",
    "Selection",
    "Space",
    "Suite",
    "TimeLimitError",
    "TreeEstimate",
    "UnboundedError",
    "UnsupportedError",
    "UsageError",
    "WorkerError",
    "WriteError",
    "all_different",
    "all_of",
    "any_of",
    "audit",
    "batch",
    "cardinality",
    "count",
    "cover",
    "coverage",
    "diff",
    "diverse",
    "element",
    "if_then_else",
    "lex_less",
    "load",
    "loads",
    "maximum",
    "mdd",
    "minimum",
    "most_distant",
    "multiple_diversity",
    "one_of",
    "pareto",
    "regular",
    "single_diversity",
    "strategy",
    "table",
    "total",
]
