from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.model.lists import Lists
from fairdraw.runtime.job import Job

BLOCK_SAMPLES: int
BATCH_PRIMES: int
PRIME_BITS: int

_Indices = NDArray[np.uint32]
_Rules = tuple[_Indices, _Indices, NDArray[np.uint8]]  # starts, labels, and which are parities

class Formula:
    def __init__(
        self,
        roles: NDArray[np.uint8],
        labels: NDArray[np.uint32],
        digit_info: NDArray[np.uint32],
        /,
    ) -> None: ...
    def add_clauses(self, literals: NDArray[np.int32], /) -> None: ...
    def add_groups(self, literals: NDArray[np.int32], /) -> None: ...
    def add_domains(self, literals: NDArray[np.int32], /) -> None: ...
    def add_linear(self, weights: list[int], literals: list[int], degree: int, /) -> None: ...
    def add_table(self, columns: list[list[int]], rows: NDArray[np.uint32], /) -> None: ...
    def least(self, literals: list[int], job: Job, /) -> list[bool] | None: ...
    @property
    def size(self) -> int: ...
    def simplified(
        self, access: NDArray[np.uint8], job: Job, /
    ) -> tuple[_Indices, _Indices, _Rules]: ...
    def network(
        self, access: NDArray[np.uint8], job: Job, /
    ) -> tuple[Network, list[int], list[list[int]]] | None: ...
    def minimal_cores(
        self, tiers: list[list[int]], claims: list[list[int]], work_limit: int, job: Job, /
    ) -> list[list[int] | None]: ...
    def redundant(self, literals: list[int], work: int, job: Job, /) -> tuple[list[int], int]: ...
    def preferring(self, wanted: list[int], asked: list[int], job: Job, /) -> list[bool] | None: ...
    def envelope_base(
        self, job: Job, /
    ) -> tuple[Lists, Lists, Lists, NDArray[np.uint32]] | None: ...
    def completion_base(self, job: Job, /) -> tuple[Lists, Lists, Lists, NDArray[np.uint32]]: ...
    def ordered_labels(self, job: Job, /) -> list[int]: ...
    def satisfiable(self, assumptions: NDArray[np.int32], job: Job, /) -> list[bool]: ...
    def completions(
        self, assumptions: NDArray[np.int32], wanted: list[int], asked: list[int], job: Job, /
    ) -> NDArray[np.uint8]: ...

_ExternalSolver = Callable[[list[list[int]], list[int]], NDArray[np.int32] | None]
# Gains by row, how many are left, some of those as literals, and each target value's literal.
_Coverage = tuple[list[int], int, list[list[int]], list[int]]

class Network:
    @property
    def variables(self) -> int: ...
    @property
    def settled(self) -> list[int]: ...
    @property
    def free(self) -> list[int]: ...
    @property
    def cost(self) -> float: ...
    def improve(self, batches: float, job: Job, /) -> None: ...
    def slices(self, batches: float, most_entries: float, job: Job, /) -> list[Network]: ...
    def residues(self, weights: list[int], primes: list[int], job: Job, /) -> list[int]: ...

class Searcher:
    def __init__(
        self,
        formula: Formula,
        variables: NDArray[np.int32],
        targets: NDArray[np.int32],
        patience: int,
        external: Callable[[Job], _ExternalSolver],
        /,
    ) -> None: ...
    def solutions(
        self,
        shown: _Indices,
        targeted: _Indices,
        count: int,
        commonalities: list[float] | None,
        seed: int,
        job: Job,
        /,
    ) -> _Indices: ...
    def suite(
        self,
        shown: _Indices,
        targeted: _Indices,
        strength: int,
        size: int | None,
        effort: float,
        most_work: int,
        seed: int,
        most_missing: int,
        job: Job,
        /,
    ) -> tuple[_Indices, int, _Coverage]: ...
    def coverage(
        self, targeted: _Indices, strength: int, most_missing: int, job: Job, /
    ) -> _Coverage: ...
    def possible(self, values: _Indices, job: Job, /) -> list[bool]: ...

class Descent:
    def __init__(self, searcher: Searcher, seed: int, job: Job, /) -> None: ...
    def guide(
        self,
        sizes: list[int],
        scopes: list[list[int]],
        tables: NDArray[np.float64],
        edges: list[list[int]],
        variables: NDArray[np.int32],
        due: list[bool],
        iterates: bool,
        job: Job,
        /,
    ) -> None: ...
    def solutions(self, count: int, distinct: bool, job: Job, /) -> _Indices: ...
    def marginals(self, job: Job, /) -> list[list[float]]: ...

class Cell:
    def __init__(self, searcher: Searcher, job: Job, /) -> None: ...
    def post_table(self, scope: list[int], buckets: _Indices, rows: _Indices, /) -> None: ...
    def post_congruences(self, matrix: _Indices, bounds: list[int], modulus: int, /) -> None: ...
    def retract(self, kept: int, /) -> None: ...
    def exclude(self, row: list[int], /) -> None: ...
    def is_consistent(self) -> bool: ...
    def open_variables(self) -> _Indices: ...
    def solutions(self, limit: int, job: Job, /) -> _Indices: ...
    def count(self, limit: int, job: Job, /) -> int: ...

class PreferenceSearch:
    def __init__(self, searcher: Searcher, job: Job, /) -> None: ...
    def preferred(self, values: _Indices, job: Job, /) -> _Indices: ...

class FrontSearch:
    def __init__(self, searcher: Searcher, gains: NDArray[np.int64], job: Job, /) -> None: ...
    def improve(self, values: _Indices, floor: list[int], steps: int, job: Job, /) -> bool: ...
    def rows(self) -> _Indices: ...
    def work(self) -> int: ...

class Miner:
    def __init__(
        self,
        searcher: Searcher,
        covers: NDArray[np.uint64],
        transactions: NDArray[np.uint64],
        support: int,
        job: Job,
        /,
    ) -> None: ...
    def count(self, job: Job, /) -> int: ...
    def numbered(self, numbers: NDArray[np.uint64], job: Job, /) -> _Indices: ...
    def searched(self, wanted: int, is_oriented: bool, seed: int, job: Job, /) -> _Indices: ...

def float_marginals(
    circuit: Circuit, mantissas: NDArray[np.float64], exponents: NDArray[np.int64], job: Job, /
) -> tuple[NDArray[np.float64], float, int]: ...
def lowest_terms(numerators: list[int], total: int, job: Job, /) -> tuple[list[int], list[int]]: ...
def best_solution(circuit: Circuit, gains: NDArray[np.float64], /) -> _Indices: ...
def pareto_solutions(
    circuit: Circuit, gains: NDArray[np.int64], work: int, job: Job, /
) -> _Indices | None: ...
def elimination_order(neighbours: list[list[int]], job: Job, /) -> list[int]: ...

class Circuit:
    def __init__(
        self,
        domain_sizes: NDArray[np.uint32],
        branch_starts: NDArray[np.uint32],
        literal_starts: NDArray[np.uint32],
        literals: NDArray[np.uint32],
        child_starts: NDArray[np.uint32],
        children: NDArray[np.uint32],
        /,
    ) -> None: ...
    def to_mdd(self, order: list[int], work_limit: int, job: Job, /) -> Circuit | None: ...
    def signed_total(self, magnitudes: list[int], are_negative: list[bool], job: Job) -> int: ...
    def fingerprints(self, job: Job, /) -> list[int]: ...
    @property
    def domain_sizes(self) -> NDArray[np.uint32]: ...
    @property
    def branch_starts(self) -> NDArray[np.uint32]: ...
    @property
    def literal_starts(self) -> NDArray[np.uint32]: ...
    @property
    def literals(self) -> NDArray[np.uint32]: ...
    @property
    def child_starts(self) -> NDArray[np.uint32]: ...
    @property
    def children(self) -> NDArray[np.uint32]: ...

class Annotation:
    def __init__(self, circuit: Circuit, weights: list[int], job: Job, /) -> None: ...
    def total(self) -> int: ...
    def marginals(self, job: Job, /) -> list[int]: ...
    def marginals_by_part(self, job: Job, /) -> tuple[list[int], list[int], list[int]]: ...
    def counts(self, queries: list[list[int]], job: Job, /) -> list[int]: ...
    def optimum(self, gains: list[int], job: Job, /) -> tuple[int, Circuit]: ...
    def possible_part(self) -> Circuit: ...
    def heaviest(self, weights: list[int], job: Job, /) -> int: ...
    def size_counts(self, marked: list[bool], job: Job, /) -> tuple[int, int, int, list[int]]: ...
    def size_shares(self, marked: list[bool], job: Job, /) -> tuple[int, int, int, list[float]]: ...
    def find(
        self, positions: list[int], rows: NDArray[np.uint32], job: Job, /
    ) -> tuple[list[int], list[int]]: ...
    def locate(self, row: NDArray[np.uint32], /) -> int | None: ...

class BlockSampler:
    def __init__(self, annotation: Annotation, stored_digits: int, job: Job, /) -> None: ...
    @staticmethod
    def by_rounding(
        circuit: Circuit, weights: list[int], stored_digits: int, job: Job, /
    ) -> BlockSampler | None: ...
    def draw(
        self, key: Sequence[int], first_block: int, out: NDArray[np.uint64], job: Job, /
    ) -> bool: ...

class SupportSearch:
    def __init__(
        self,
        variables: int,
        clauses: Lists,
        groups: Lists,
        kept: list[int],
        candidates: list[int],
        /,
    ) -> None: ...
    def run(self, work: int, job: Job, /) -> bool: ...
    @property
    def work(self) -> int: ...
    @property
    def support(self) -> list[int]: ...

class Completer:
    def __init__(
        self, variables: int, clauses: Lists, groups: Lists, support: list[int], outputs: Lists, /
    ) -> None: ...
    def complete(
        self,
        candidates: NDArray[np.uint64],
        wanted: int,
        valid: NDArray[np.uint64],
        out: NDArray[np.uint64],
        job: Job,
        /,
    ) -> None: ...
    def pilot(
        self, candidates: NDArray[np.uint64], most_cuts: int, work_limit: int, job: Job, /
    ) -> tuple[int, int, int, int, int, Lists]: ...

class BatchChecker:
    def __init__(
        self,
        planes: int,
        clauses: NDArray[np.int32],
        rules: NDArray[np.int32],
        is_parity: NDArray[np.uint8],
        /,
    ) -> None: ...
    def check(
        self,
        planes: NDArray[np.uint64],
        valid: NDArray[np.uint64],
        breaks: NDArray[np.uint64],
        job: Job,
        /,
    ) -> None: ...

def gather(
    planes: NDArray[np.uint64],
    valid: NDArray[np.uint64],
    out: NDArray[np.uint64],
    filled: int,
    capacity: int,
    job: Job,
    /,
) -> int: ...

class Gibbs:
    def __init__(
        self,
        formula: Formula,
        weights: list[int],
        is_free: list[bool],
        once: int,
        per_variable: int,
        job: Job,
        /,
    ) -> None: ...
    @property
    def variables(self) -> int: ...
    @property
    def hard_size(self) -> int: ...
    def labels(self) -> tuple[_Indices, _Indices, _Indices]:
        """The starts and the items of those of each literal, and the fixed ones."""
    def influences(self) -> _Indices: ...
    def starts(self, count: int, seed: int, job: Job, /) -> list[list[int]]: ...
    def advance(
        self,
        states: NDArray[np.uint64],
        seeds: NDArray[np.uint64],
        foci: _Indices,
        trails: NDArray[np.uint64],
        job: Job,
        /,
    ) -> None: ...

class Program:
    def add(
        self,
        operation: str,
        operands: list[int],
        numbers: list[float],
        low: float,
        high: float,
        is_whole: bool,
        /,
    ) -> int: ...
    def add_constraint(self, step: int, /) -> None: ...
    def hull(self, job: Job, /) -> list[tuple[float, float]] | None: ...

class Budgets:
    """Its attributes are the members of native/util/budgets.hpp that are not static."""

class Compilation:
    """It uses the formula up, and pauses until it is allowed more work."""

    def __init__(
        self, formula: Formula, sizes: _Indices, access: NDArray[np.uint8], _: Budgets, job: Job, /
    ) -> None: ...
    def advance(self, total: int, job: Job, /) -> tuple[Circuit, _Rules, int, int] | None:
        """Once it has ended: also the least total that it needed, and the work that it spent."""
    @property
    def is_orphaned(self) -> bool: ...

_Start = tuple[int, int]  # a key and a block

class Shuffle:
    def __init__(self, open: Sequence[Sequence[tuple[int, int]]], last: int, /) -> None: ...
    def draw(self, start: _Start, out: NDArray[np.uint64], /) -> None: ...

def draw_uniform(start: _Start, lasts: list[int], out: NDArray[np.uint64], /) -> None: ...
def draw_subsets(start: _Start, sizes: NDArray[np.uint64], out: NDArray[np.uint8], /) -> None: ...
def draw_simplex(start: _Start, out: NDArray[np.float64], /) -> None: ...
def draw_exponential(start: _Start, limits: list[float], out: NDArray[np.float64], /) -> None: ...

_Pair = tuple[float, float]  # a float, and what is left of a number without it

def accurate_sum(
    constant: _Pair,
    factors: list[_Pair],
    lines: list[NDArray[np.float64]],
    out: NDArray[np.float64],
    /,
) -> None: ...

class Paving:
    def __init__(
        self, program: Program, axes: list[tuple[int, int, bool, bool]], job: Job, /
    ) -> None: ...
    def refine(
        self, points: NDArray[np.uint64], failing: NDArray[np.bool_], patience: int, job: Job, /
    ) -> None: ...
    def circuit(self, job: Job, /) -> Circuit: ...
    def sides(self, axis: int, /) -> list[tuple[int, int]]: ...
    def lengths(self, axis: int, /) -> NDArray[np.float64]: ...
    def place(
        self, key: int, first_block: int, sides: NDArray[np.uint32], points: NDArray[np.uint64], /
    ) -> None: ...
    @property
    def work(self) -> int: ...

class Renderer:
    def __init__(self, tokens: Sequence[Sequence[str]], offsets: list[int | None], /) -> None: ...
    def capacity(self, rows: int, /) -> int: ...
    def render(self, rows: NDArray[Any], out: NDArray[np.uint8], /) -> int: ...

def unpack(
    planes: NDArray[np.uint64], widths: NDArray[np.uint32], out: NDArray[Any], job: Job, /
) -> None: ...
def scan_integers(
    text: bytes,
    integers: NDArray[np.int32],
    lines: NDArray[np.uint32],
    other_lines: NDArray[np.uint32],
    /,
) -> tuple[int, int, bytes, _Indices, _Indices, bytes]: ...

ALWAYS: int  # in the place of a label
IMPOSSIBLE: float  # the logarithm of 0

def logarithm(number: float, /) -> float: ...
def power_of_two(exponent: float, /) -> float: ...
def ceiling_of(logarithm: float, /) -> tuple[int, int]: ...
def copy_rows(
    planes: NDArray[np.uint64],
    sources: NDArray[np.uint64],
    out: NDArray[np.uint64],
    targets: NDArray[np.uint64],
    job: Job,
    /,
) -> None: ...

class LabelWeights:
    def __init__(self, weights: list[int], /) -> None: ...

class Region:
    def __init__(self, clauses: Lists, groups: Lists, weights: LabelWeights, /) -> None: ...
    def branching(
        self, odds: NDArray[np.float32], most: int, job: Job, /
    ) -> tuple[list[int], int]: ...

class Survey:
    work: int
    bound: float
    floor: float
    estimate: float
    known: float
    is_split: bool
    is_exact: bool
    variables: int
    width: int
    entries: int
    region: Region | None
    peeled: list[int]
    peeled_bounds: list[float]
    def odds(self) -> NDArray[np.float32]: ...
    def narrowing_cube(self, loss: float, /) -> list[int]: ...
    def plan(self) -> tuple[Any, ...]: ...

def survey(
    places: Sequence[tuple[Region, Sequence[int], NDArray[np.float32], int]],
    weights: LabelWeights,
    known: float,
    depth: float,
    job: Job,
    /,
) -> list[Survey]: ...

class Leaf:
    bound: float
    bytes: int
    def path_of(self, values: list[int], /) -> tuple[list[list[int]], Any, Any]: ...

# A leaf, a number of tries or particles, and a key.
_LeafTask = tuple[Leaf, int, list[int]]

def make_leaves(
    plans: list[Any], weights: LabelWeights, outputs: Lists, job: Job, /
) -> list[Leaf]: ...
def draw_from_leaves(
    tasks: list[_LeafTask], always_exact: bool, job: Job, /
) -> list[tuple[NDArray[np.uint64], NDArray[np.uint32], NDArray[np.uint32]]]: ...
def estimate_leaves(tasks: list[_LeafTask], job: Job, /) -> list[float]: ...
