"""Gets rows from the sampler under test, and runs the tests that suit the size of the space."""

import contextlib
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.model import Model, loaded_of, model_of
from fairdraw.api.samples import packed_of
from fairdraw.api.space import Space, planner_of, space_of
from fairdraw.api.user_rows import user_rows
from fairdraw.audits import dependence, findings
from fairdraw.audits.barbarik import PAIRS, two_solutions
from fairdraw.audits.drawn_rows import rows_of_table, table_seed, whole_rows
from fairdraw.audits.findings import LEAST_EXPECTED, Finding
from fairdraw.audits.target import Target, sizes_of, value_tallies
from fairdraw.audits.verdict import Audit
from fairdraw.circuit.compiled import Loaded
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.errors import UsageError, whole_number
from fairdraw.model.coding import Coding
from fairdraw.model.packed_rows import different_rows
from fairdraw.model.problem import Problem
from fairdraw.model.weights import exact_number
from fairdraw.plan.odds import Odds
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import planner_for, with_circuit, with_exact_method
from fairdraw.plan.strategies import EXACT_METHODS, METHODS, read_parameters
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng, Seed, settle_seed
from fairdraw.solving.validity import Faults
from fairdraw.tables.rows import Configurations

LEVEL = 0.01
_USUAL_ROWS, _ROWS_BY_SEARCH = 10_000, 3000
_MOST_LISTED = 2**18  # solutions, for the chi-squared test
_REFERENCE_ROWS = 2**15
_SEEDS = 2**31  # that we choose, since other tools take no more

Function = Callable[[Model, int, int], Configurations] | Callable[[int, int], Configurations]


def audit(
    model: Model | Space,
    sampler: str | Function | Configurations = "auto",
    n: int | None = None,
    *,
    seed: Seed = None,
    level: float = LEVEL,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: bool = True,
    **parameters: Any,
) -> Audit:
    """Tests whether a sampler draws solutions independently, with the odds that a model gives.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions and weights along.
    sampler : str, table or function
        The name of a method; or samples, as a file, a folder, `Samples`, a DataFrame or a list of
        dicts; or a function of (model, n, seed) that returns such samples. One test calls that
        function on models of its own, and is skipped if the function takes only (n, seed).
    n : int, optional
        How many rows to draw. By default it suits the model and the sampler.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    level : float
        How often a fair sampler may be rejected, at most.
    timeout, memory, jobs, progress : optional
        Limits, threads and the progress bar, as for `Space`.
    **parameters
        Settings of the named method, as for `Space`.

    Returns
    -------
    Audit
        Its `verdict` is "accept", "reject" or "inconclusive". Print it to see each test.

    Raises
    ------
    NoSolutionError
        If the model has no solution.
    ReadError
        If a file of samples cannot be read.
    LimitError
        If the time or memory limit is reached.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.load("examples/sailboat.uvl")
    >>> fd.audit(model, "exact", seed=1).verdict, fd.audit(model, "random", seed=1).verdict
    ('accept', 'reject')
    """
    if isinstance(sampler, str) and sampler in METHODS:
        subject: Any = Method(sampler, parameters)
    else:
        subject = sampler
        read_parameters("this sampler", parameters)
    if isinstance(model, Space):
        planner = planner_of(model)
    else:
        planner = planner_for(loaded_of(model), Job(jobs, memory, timeout, progress))
    chosen = settle_seed(seed) if isinstance(seed, int | np.integer) else settle_seed(seed) % _SEEDS
    return Auditor(planner, subject, lambda: chosen).run(n, level)


class Method:
    def __init__(self, name: str, parameters: dict[str, Any]) -> None:
        self.name, self._parameters = name, parameters
        read_parameters(name, parameters)

    def sample(self, target: Planner, loaded: Loaded, n: int, seed: int) -> Configurations:
        if loaded.problem is target.problem and self.name in ("auto", target.sampler.method):
            return space_of(target).sample(n, seed)
        if self.name not in EXACT_METHODS:  # it ignores weights, which the tests are to find
            loaded = loaded.changed(loaded.problem.unweighted())
        planner = planner_for(loaded, target.job, self.name, self._parameters)
        return space_of(planner).sample(n, seed)


class Auditor:
    """A table is judged the same way every time, so `seed` is called only for other subjects."""

    def __init__(self, planner: Planner, subject: Any, seed: Callable[[], int]) -> None:
        planner = with_exact_method(planner)
        self._problem, self._source = planner.problem.countable(), planner
        self._subject = subject
        self._is_table = not (isinstance(subject, Method) or callable(subject))
        self._takes_models = isinstance(subject, Method) or (
            callable(subject) and _takes_model(subject)
        )
        if self._is_table:
            self._subject, self._seed = user_rows(subject, self._problem, planner.job), 0
            self._rng = Rng(table_seed(self._subject))
        else:
            self._seed = seed()
            self._rng = Rng(self._seed)

    def run(self, n: int | None, level: float) -> Audit:
        if not 0 < exact_number(level, "level") < 1:
            raise UsageError(f"level must be above 0 and below 1, not {level}")
        if n is not None and self._is_table:
            raise UsageError("n is for a sampler to call; a table is audited whole")
        exact = self._exact_rows(8 * PAIRS)  # fails if there is nothing to draw
        circuit = Odds(self._source).whole_circuit()
        target = None if circuit is None else Target(circuit)
        wanted = self._usual_rows(target) if n is None else whole_number(n, "n")
        if self._is_table:
            # Each partial row is completed under its own values, and one circuit serves for all.
            planner = self._source if circuit is None else with_circuit(self._source)
            rows, invalid = rows_of_table(self._subject, planner, self._rng)
        else:
            rows, invalid = self._draw(self._problem, wanted, self._seed)
        tests: dict[str, Finding | None] = {}
        if len(rows) and not invalid and (target is None or target.count > 1):
            useful = dependence.useful_reference(self._problem.shown, len(rows))
            reference = self._exact_rows(_REFERENCE_ROWS if target is None else useful)
            tests = self._tested(rows, target) if target else self._compared(rows, reference)
            tests |= self._dependence(rows, reference)
            tests["two solutions"] = self._two_solutions(rows, exact)
        found = {name: each for name, each in tests.items() if each is not None}
        return Audit(len(rows), invalid, found, float(level), self._seed)

    def _usual_rows(self, target: Target | None) -> int:
        """On a small space, enough to see that half of the solutions are 10% too likely."""
        if isinstance(self._subject, Method) and self._subject.name not in EXACT_METHODS:
            return _ROWS_BY_SEARCH
        if target is None or target.count > _USUAL_ROWS:
            return _USUAL_ROWS
        return 1000 * math.ceil(10 + 3.2 * math.sqrt(target.count))

    def _exact_rows(self, n: int) -> NDArray[Any]:
        return packed_of(space_of(self._source).sample(n, self._rng.below(2**53))).indices()

    def _draw(
        self, problem: Problem, n: int, seed: int | None = None
    ) -> tuple[NDArray[Any], Faults]:
        subject, seed = self._subject, self._rng.below(_SEEDS) if seed is None else seed
        loaded = Loaded(self._problem, self._source.saved).changed(problem)
        if isinstance(subject, Method):
            table = subject.sample(self._source, loaded, n, seed)
        else:
            table = subject(*[model_of(*loaded)] * self._takes_models, n, seed)
        return whole_rows(user_rows(table, problem, self._source.job), problem, self._source.job)

    def _tested(self, rows: NDArray[Any], target: Target) -> dict[str, Finding | None]:
        n, coding, rng = len(rows), target.coding, self._rng
        tests: dict[str, Finding | None] = {}
        if target.count <= min(n // LEAST_EXPECTED, _MOST_LISTED):
            ranks, odds = target.ranks(rows), target.solution_odds
            tests["chi-squared"] = findings.chi_squared(ranks, odds, rng)
            before: Any = (np.cumsum(odds) - odds)[ranks]
        else:
            before = target.odds_before(rows)
            if (expected := target.expected_repeats(n)) is not None:
                tests["collisions"] = findings.collisions(
                    n - len(different_rows(rows)[0]), expected
                )
        tallies = value_tallies(coding, rows)
        tests["frequencies"] = findings.frequencies(
            coding.digits, tallies, n, target.value_odds, None
        )
        if before is not None:
            tests["ranks"] = findings.ranks(before, target.odds(rows), rng)
        if np.count_nonzero(odds := target.size_odds()) > 1:
            tests["sizes"] = findings.sizes(sizes_of(self._problem, rows), odds, rng, None)
        return tests

    def _compared(self, rows: NDArray[Any], reference: NDArray[Any]) -> dict[str, Finding | None]:
        """With exact samples, which is all that a space has if it does not compile."""
        problem = self._problem
        coding = Coding(problem.shown, variables_to_split(problem))
        tallies = value_tallies(coding, rows)
        odds = value_tallies(coding, reference) / len(reference)
        tests = {
            "frequencies": findings.frequencies(
                coding.digits, tallies, len(rows), odds, len(reference)
            )
        }
        if any(variable.is_boolean for variable in problem.shown.variables):
            sizes = sizes_of(problem, reference)
            shares = np.bincount(sizes) / len(sizes)
            tests["sizes"] = findings.sizes(sizes_of(problem, rows), shares, self._rng, sizes)
        return tests

    def _dependence(self, rows: NDArray[Any], reference: NDArray[Any]) -> dict[str, Finding | None]:
        with self._source.job.stage("Looking for dependence") as job:
            found = dependence.indicators(self._problem.shown, rows, reference, self._rng)
            pairs = dependence.pairs(found, job) if len(self._problem.shown) > 1 else None
            return {"pairs": pairs, "order": dependence.order(found, self._rng, job)}

    def _two_solutions(self, rows: NDArray[Any], exact: NDArray[Any]) -> Finding | None:
        """One of each pair is the sampler's own, and the other is drawn exactly."""
        differing = [np.stack(x) for x in zip(rows, exact, strict=False) if (x[0] != x[1]).any()]
        pairs = differing[:PAIRS]
        if not self._takes_models:
            return None
        if not pairs:
            return Finding(1.0, "no two different solutions came up", {})
        pairs[1::2] = [pair[::-1] for pair in pairs[1::2]]
        return two_solutions(self._problem, pairs, self._draw, min(max(len(rows) // 20, 50), 1000))


def _takes_model(function: Callable[..., Any]) -> bool:
    """Where a third argument has a default, its name tells whether it is the seed."""
    fitting = []
    for count in (2, 3):
        with contextlib.suppress(TypeError, ValueError):
            fitting.append(inspect.signature(function).bind(*range(count)).arguments)
    if not fitting:
        raise UsageError("a sampler is a function of (model, n, seed), or of (n, seed)")
    return len(fitting[0]) == 3 or any("seed" in name for name in [*fitting[-1]][2:])
