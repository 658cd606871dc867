from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLOCK_SAMPLES: int

class Job:
    def __init__(
        self, threads: int, memory_limit: int, watcher: Callable[[int], None] | None, /
    ) -> None: ...

class Formula:
    def __init__(
        self,
        roles: NDArray[np.uint8],
        labels: NDArray[np.uint32],
        kin: NDArray[np.uint32],
        /,
    ) -> None: ...
    def add_clauses(self, literals: NDArray[np.int32], /) -> None: ...
    def add_groups(self, literals: NDArray[np.int32], /) -> None: ...
    def add_domains(self, literals: NDArray[np.int32], /) -> None: ...
    def add_linear(self, weights: list[int], literals: list[int], degree: int, /) -> None: ...
    def add_table(self, columns: list[list[int]], rows: NDArray[np.uint32], /) -> None: ...
    def least(self, literals: list[int], job: Job, /) -> list[bool] | None: ...
    def compile(
        self, domain_sizes: NDArray[np.uint32], budget: int, job: Job, /
    ) -> tuple[Circuit | None, int]: ...
    def minimal_cores(
        self,
        background: list[int],
        foreground: list[int],
        claims: list[list[int]],
        work_limit: int,
        job: Job,
        /,
    ) -> list[list[int] | None]: ...
    def ordered_labels(self, job: Job, /) -> list[int]: ...
    def satisfiable(self, assumptions: NDArray[np.int32], job: Job, /) -> list[bool]: ...

_Indices = NDArray[np.uint32]
_Expert = Callable[[list[list[int]], list[int]], NDArray[np.int32] | None]
# Gains by row, how many are left, some of those as literals, and each target value's literal.
_Coverage = tuple[list[int], int, list[list[int]], list[int]]

class Searcher:
    def __init__(
        self,
        formula: Formula,
        variables: NDArray[np.int32],
        targets: NDArray[np.int32],
        patience: int,
        /,
    ) -> None: ...
    def solutions(
        self,
        shown: _Indices,
        targeted: _Indices,
        count: int,
        commonalities: list[float] | None,
        seed: int,
        expert: _Expert,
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
        expert: _Expert,
        job: Job,
        /,
    ) -> tuple[_Indices, int, _Coverage]: ...
    def coverage(
        self, targeted: _Indices, strength: int, most_missing: int, expert: _Expert, job: Job, /
    ) -> _Coverage: ...
    def possible(self, values: _Indices, expert: _Expert, job: Job, /) -> list[bool]: ...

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

class Sampler:
    def __init__(self, annotation: Annotation, stored_digits: int, job: Job, /) -> None: ...
    def draw(
        self, key: Sequence[int], first_block: int, out: NDArray[np.uint64], job: Job, /
    ) -> None: ...

class Sieve:
    def __init__(
        self, planes: int, clauses: NDArray[np.int32], rules: NDArray[np.int32], /
    ) -> None: ...
    def sift(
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

class Cover:
    def __init__(
        self, program: Program, axes: list[tuple[int, int, float, bool, bool]], job: Job, /
    ) -> None: ...
    def refine(
        self, points: NDArray[np.uint64], failing: NDArray[np.bool_], patience: int, job: Job, /
    ) -> None: ...
    def circuit(self, job: Job, /) -> Circuit: ...
    def sides(self, axis: int, /) -> list[tuple[int, int]]: ...
    def place(
        self, key: int, first_block: int, sides: NDArray[np.uint32], points: NDArray[np.uint64], /
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def lost_slivers(self) -> bool: ...

class Renderer:
    def __init__(self, tokens: Sequence[Sequence[str]], offsets: list[int | None], /) -> None: ...
    def capacity(self, rows: int, /) -> int: ...
    def render(self, rows: NDArray[Any], out: NDArray[np.uint8], /) -> int: ...

def unpack(
    planes: NDArray[np.uint64], widths: NDArray[np.uint32], out: NDArray[Any], job: Job, /
) -> None: ...
