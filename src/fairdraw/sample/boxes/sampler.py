"""Splits a problem into independent parts, and draws each one on its own."""

from collections.abc import Iterator

import numpy as np

from fairdraw.circuit.annotated import Annotated
from fairdraw.compile.encoding.flattening import conjuncts, flat_sum
from fairdraw.compile.encoding.integers import MOST_LISTED
from fairdraw.compile.engines import compile_problem
from fairdraw.errors import UsageError, warn
from fairdraw.model.expressions import Expression, variables_of
from fairdraw.model.packed_rows import PackedRows, PlainRows
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.model.reals import Real
from fairdraw.model.walking import nodes_of
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.paving import Candidates, Component, DensePart, PavedPart
from fairdraw.sample.rejection import RejectionSampler


def has_wide_products(problem: Problem) -> bool:
    is_wide = any(variable.size > MOST_LISTED for variable in problem.declared.variables)
    return is_wide and any(_multiplies(each.expression) for each in problem.constraints)


def _multiplies(condition: Expression) -> bool:
    return any(
        node.operator in ("product", "floordiv", "mod")
        and all(each.high - each.low > 1 for each in node.operands)
        and any(each.high - each.low > MOST_LISTED for each in node.operands)
        for node in nodes_of(condition)
    )


class CompiledPart(DensePart):
    """The discrete rest of a model, which a circuit serves better than boxes."""

    def __init__(self, problem: Problem, job: Job) -> None:
        super().__init__(problem.declared.variables, 0, job)
        self.problem = problem
        self._source = source = Annotated(problem, compile_problem(problem, job), job).weighted
        self.ceiling, self.acceptance = source.weight, 1
        self.heaviest_share = source.heaviest / source.total if source.total else 1

    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates:
        indices = self._source.draw(rows, self.own_seed(seed), first_row).indices()
        return Candidates(list(indices.T), np.ones(rows, bool))


class BoxSampler(RejectionSampler):
    method = "boxes"

    def __init__(self, problem: Problem, job: Job) -> None:
        super().__init__(problem, job)
        _check(problem)
        paved, rest = list[Component](), list[Component]()
        for variables, conditions in _components(problem):
            is_hard = any(v.kind for v in variables) or any(map(_multiplies, conditions))
            (paved if is_hard else rest).append((variables, conditions))
        self.parts: list[DensePart] = []
        if paved and rest:
            declared = Columns(v for variables, _ in rest for v in variables)
            constraints = [Constraint(x, "") for _, conditions in rest for x in conditions]
            weights = {n: x for n, x in problem.weights.items() if n in declared.positions}
            self.parts.append(CompiledPart(Problem(declared, constraints, weights=weights), job))
        for number, component in enumerate(paved or rest, 1):
            if self.is_empty:
                break
            self.parts.append(part := PavedPart(component, problem.weights, number, job))
            part.refine()
            _warn_of_thin_cases(part, problem)

    def run(self, seed: int, first_row: int, rows: int) -> PackedRows:
        result = np.empty((len(self.columns), rows), np.uint64)
        for part in self.parts:
            filled, first = 0, first_row
            while filled < rows:
                size = part.batch_size(rows - filled)
                indices, valid = part.candidates(seed, first, size)
                chosen = np.flatnonzero(valid)[: rows - filled]
                for variable, own in zip(part.variables, indices, strict=True):
                    position = self.columns.positions[variable.name]
                    result[position, filled : filled + len(chosen)] = own[chosen]
                filled, first = filled + len(chosen), first + size
        return PlainRows(self.columns, result.T, rows, self.job)


def _check(problem: Problem) -> None:
    if len(problem.finite().shown) < len(problem.declared):
        raise UsageError("boxes cannot project, since dropping columns would not stay uniform")
    if problem.chains:
        raise UsageError("boxes take no Markov chain")
    for variable in problem.declared.variables:
        if variable.size > MOST_LISTED and variable.name in problem.weights:
            raise UsageError(f"boxes take no weights on {variable.name!r}: it has too many values")


def _components(problem: Problem) -> Iterator[Component]:
    """The unconstrained reals come as one, and so do the other unconstrained variables."""
    variables, positions = problem.declared.variables, problem.declared.positions
    conditions = conjuncts(problem.constraints)
    for clause in problem.clauses:
        literals = (Expression("is", (variables[abs(x) - 1],), int(x > 0)) for x in clause)
        conditions.append(Expression("or", tuple(literals)))
    leaders = list(range(len(variables)))

    def leader(position: int) -> int:
        while leaders[position] != position:
            leaders[position] = leaders[leaders[position]]
            position = leaders[position]
        return position

    scopes = [[positions[v.name] for v in variables_of(each)] for each in conditions]
    switched = (v for v in variables if isinstance(v, Real) and v.switch is not None)
    for scope in [*scopes, *([positions[v.name], positions[str(v.switch)]] for v in switched)]:
        for position in scope:
            leaders[leader(position)] = leader(scope[0])
    constrained = {leader(scope[0]) for scope in scopes if scope}
    found: dict[int, Component] = {}
    for position, variable in enumerate(variables):
        key = leader(position) if leader(position) in constrained else -1 - variable.kind
        found.setdefault(key, ([], []))[0].append(variable)
    for condition, scope in zip(conditions, scopes, strict=True):
        found.setdefault(leader(scope[0]) if scope else -1, ([], []))[1].append(condition)
    return iter(found.values())


def _warn_of_thin_cases(part: PavedPart, problem: Problem) -> None:
    for node in (node for condition in part.solved.conditions for node in nodes_of(condition)):
        if node.operator == "sign" and node.data == "==":
            addends, constant = flat_sum(node.operands[0])
            # A Real feature is an element that may be 0, which is a case with volume.
            picks = [x.operands[-1] for _, x in addends if x.operator == "element" and constant]
            for addend in [*(x for _, x in addends), *picks]:
                if isinstance(addend, Real):
                    case = f"a case in which an equality on {addend.name!r} holds"
                    cause = f"{case} has no volume, and is never drawn"
                    return warn(problem.source or "the model", None, cause)
