"""The table of methods: every way to draw samples or to find a total."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fairdraw.circuit.compiled import Completion, Direct, Envelopes, Exact, Relaxation, Saved
from fairdraw.errors import UsageError
from fairdraw.model.problem import Problem
from fairdraw.runtime.deferred import LazyImports
from fairdraw.runtime.efforts import Efforts
from fairdraw.sample.boxes.products import has_wide_products
from fairdraw.sample.direct.structures import has_notable_structure
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings, read_settings


class Strategy(NamedTuple):
    """A method. Its parts are given as "module:name", since most runs need to import only one."""

    name: str
    sampler: str = ""  # its Sampler class, if it draws; users can then ask for it by name
    total: str = ""  # its function that gives the turns of an exact count, if it counts
    applies: Callable[[Problem, Efforts], bool] | None = None  # where `auto` tries an exact one
    saves: Any = ()  # the type that its sampler leaves in a .fdc file


def is_discrete(problem: Problem, _: Efforts) -> bool:
    return not problem.declared.has_reals


def hides_variables(problem: Problem, efforts: Efforts) -> bool:
    return is_discrete(problem, efforts) and len(problem.shown) < len(problem.declared)


def suits_boxes(problem: Problem, _: Efforts) -> bool:
    """Whether the problem has reals, or products that are dear or impossible to encode."""
    if problem.declared.all_boolean:
        return False
    return problem.declared.has_reals or (problem.projection is None and has_wide_products(problem))


# Its turns are those of the planner's own compile, which every question takes further.
CIRCUIT = Strategy("exact", ".sample.exact:ExactSampler", applies=is_discrete, saves=Exact)

# `auto` gives turns to the rows that apply, starting in this order.
STRATEGIES = (
    Strategy("boxes", ".sample.boxes.sampler:BoxSampler", applies=suits_boxes),
    Strategy(
        "direct",
        ".sample.direct.sampler:DirectSampler",
        total=".sample.direct.sampler:counting_directly",
        applies=has_notable_structure,
        saves=Direct,
    ),
    CIRCUIT,
    Strategy(
        "completion",
        ".sample.completion.sampler:CompletionSampler",
        applies=hides_variables,
        saves=Completion,
    ),
    Strategy("relax", ".sample.relax.sampler:RelaxSampler", applies=is_discrete, saves=Relaxation),
    Strategy(
        "envelope", ".sample.envelope.sampler:EnvelopeSampler", applies=is_discrete, saves=Envelopes
    ),
    Strategy("elimination", total=".counting.elimination:eliminating", applies=is_discrete),
    Strategy("walk", ".sample.walk.sampler:WalkSampler"),
    Strategy("random", ".sample.search.descent:RandomSampler"),
    Strategy("tables", ".sample.search.hashing:TableSampler"),
    Strategy("linmod-eq", ".sample.search.hashing:EqualitySampler"),
    Strategy("linmod", ".sample.search.hashing:LinModSampler"),
    Strategy("ijgp", ".sample.search.descent:IjgpSampler"),
    Strategy("mbe", ".sample.search.descent:MiniBucketSampler"),
)

SAMPLERS: Mapping[str, type[Sampler]] = LazyImports(
    {row.name: row.sampler for row in STRATEGIES if row.sampler}
)
METHODS = ("auto", *SAMPLERS)
EXACT_METHODS = ("auto", *(row.name for row in STRATEGIES if row.sampler and row.applies))


def method_that_saves(saved: Saved) -> str:
    return next(row.name for row in STRATEGIES if isinstance(saved, row.saves))


def read_parameters(method: str, parameters: Mapping[str, Any]) -> Settings:
    """Checks that the method takes these parameters. One that is None has its default."""
    for name, value in parameters.items():
        if name == "method" or name not in Settings._fields:
            raise UsageError(f"unknown argument {name!r}")
        if value is None:
            continue
        owners = [each.method for each in SAMPLERS.values() if name in each.parameters]
        if method not in owners:
            raise UsageError(f"{name} is for the method {' or '.join(owners)}, not for {method}")
    return read_settings(method, {name: x for name, x in parameters.items() if x is not None})
