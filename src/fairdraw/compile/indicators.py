"""Weights that no literal of the circuit can carry: on wide values, and on steps of a chain.

A second circuit gets an indicator variable for each, which says which of the weights applies.
Markers are functions of the user's variables, so the solutions stay the same.
"""

import dataclasses
import itertools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.building import assemble
from fairdraw.compile.dnnf import compile_dnnf
from fairdraw.compile.encoding.integers import MOST_LISTED
from fairdraw.compile.mdd import Order, automatic_orders, smallest_mdd
from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.constraints import one_of
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Chain, Columns, Compiled, Constraint, Marked, Problem


def marked(problem: Problem, compiled: Compiled, job: _native.Job) -> Compiled:
    """`compiled`, with the marked circuit that the problem's weights call for, if any."""
    if not problem.weights and not problem.chains:
        return compiled._replace(marked=None)
    linked = {name for chain in problem.chains for name in chain.names} & compiled.split
    listable = (v.name for v in problem.shown.variables if v.size <= MOST_LISTED)
    if linked := linked.intersection(listable):  # a step needs whole values at both of its ends
        split = compiled.split - linked
        compiled = Compiled(compile_dnnf(problem, split, job), split=split)
    coding = Coding(problem.shown, compiled.split)
    names = (problem.shown.names[position] for position in coding.split)
    wide = {name: problem.weights[name] for name in names if name in problem.weights}
    if not wide and not problem.chains:
        return compiled._replace(marked=None)
    result = mark_values(problem, compiled, wide, Fraction(1), job)
    orders = [compiled.mdd_order] if compiled.mdd_order else automatic_orders(coding)
    for indicator, name in enumerate(wide, len(coding.digits)):
        last_digit = coding.starts[problem.shown.positions[name]]
        orders = [_inserted(order, {last_digit: indicator}) for order in orders]
    for chain in problem.chains:
        result, order = _mark_steps(result, chain, coding, orders, job)
        orders = [order]
    return compiled._replace(marked=result)


def mark_values(
    problem: Problem,
    compiled: Compiled,
    amounts: Mapping[str, Mapping[int, Fraction]],
    default: Fraction,
    job: _native.Job,
) -> Marked:
    """An indicator for each split variable in `amounts`, which has an amount for some value indices."""
    if not amounts:
        return Marked(compiled.circuit, ())
    declared, indicators, rules, tables = problem.declared, [], [], []
    for name, listed in amounts.items():
        variable = declared.variables[declared.positions[name]]
        values: dict[Fraction, list[int]] = {default: []}
        for index, amount in listed.items():
            values.setdefault(amount, []).append(variable.low + index)
        indicator = Variable(declared.unused_name(f"indicator of {name}"), range(len(values)))
        classes = list(enumerate(values.values()))[1:]
        rules += [
            Constraint((indicator == at) == one_of(variable, each), "") for at, each in classes
        ]
        indicators.append(indicator)
        tables.append(tuple(values))
    added = range(len(declared), len(declared) + len(indicators))
    extended = dataclasses.replace(
        problem,
        declared=Columns((*declared.variables, *indicators)),
        constraints=(*problem.constraints, *rules),
        projection=None if problem.projection is None else (*problem.projection, *added),
    )
    return Marked(compile_dnnf(extended, compiled.split, job), tuple(tables))


def without_indicators(circuit: _native.Circuit, variables: int) -> _native.Circuit:
    sizes = circuit.domain_sizes[:variables]
    kept = circuit.literals < sizes.sum()
    counts = np.diff(np.concatenate(([0], np.cumsum(kept)))[circuit.literal_starts])
    branches, children = np.diff(circuit.branch_starts), np.diff(circuit.child_starts)
    return assemble(sizes, [branches, counts, circuit.literals[kept], children, circuit.children])


def _inserted(order: Order, followers: Mapping[int, int]) -> Order:
    return [each for own in order for each in (own, followers.get(own)) if each is not None]


def _mark_steps(
    before: Marked, chain: Chain, coding: Coding, orders: list[Order], job: _native.Job
) -> tuple[Marked, Order]:
    links = []
    for name in chain.names:
        if name not in coding.columns.positions:
            raise UsageError(
                f"a Markov chain runs through {name!r}, so it cannot be projected away"
            )
        if coding.is_split(position := coding.columns.positions[name]):
            raise UsageError(f"{name!r} has too many values to be part of a Markov chain")
        links.append(coding.starts[position])

    def in_sequence(order: Order) -> Order:
        members, following = set(links), iter(links)
        return [next(following) if each in members else each for each in order]

    mdd, order = smallest_mdd(before.circuit, map(in_sequence, orders), job)
    weights = tuple(dict.fromkeys([Fraction(0), *chain.weights.values()]))
    numbers = {weight: number for number, weight in enumerate(weights)}
    variables, steps = coding.digits.variables, {}
    for earlier, later in itertools.pairwise(links):
        pairs = ((a, b) for a in variables[earlier].values for b in variables[later].values)
        classes = [numbers[chain.weights.get(pair, weights[0])] for pair in pairs]
        steps[later] = np.array(classes).reshape(variables[earlier].size, -1)
    indicators = {later: len(mdd.domain_sizes) + number for number, later in enumerate(steps)}
    circuit = _remembering(mdd, order, links, steps, len(weights))
    return Marked(circuit, before.amounts + (weights,) * len(steps)), _inserted(order, indicators)


def _remembering(
    mdd: _native.Circuit,
    order: Order,
    links: list[int],
    steps: dict[int, NDArray[Any]],
    classes: int,
) -> _native.Circuit:
    """Each node once for each value that the chain can have had last, with the steps marked."""
    sizes = np.array([*mdd.domain_sizes, *[classes] * len(steps)], np.uint32)
    firsts = np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))
    indicator_firsts = iter(firsts[len(mdd.domain_sizes) :])
    starts, members = mdd.branch_starts.astype(np.int64), set(links[:-1])
    last_layer = len(mdd.literals) - len(mdd.children)  # its branches come first, and have no child
    nodes, memories, span = np.array([len(starts) - 2]), np.zeros(1, np.int64), int(sizes.max())
    layers = []
    for variable in order if len(mdd.literals) else ():
        counts = starts[nodes + 1] - starts[nodes]
        branches = np.repeat(starts[nodes] - (np.cumsum(counts) - counts), counts)
        branches += np.arange(len(branches))
        literals, memories = [mdd.literals[branches]], np.repeat(memories, counts)
        values = literals[0] - firsts[variable]
        if variable in steps:
            literals.append(next(indicator_firsts) + steps[variable][memories, values])
        if variable in steps or variable in members:
            memories = values * (variable in members)
        children = branches[:0]
        if variable != order[-1]:
            targets = mdd.children[branches - last_layer].astype(np.int64) * span + memories
            reached, children = np.unique(targets, return_inverse=True)
            nodes, memories = np.divmod(reached, span)
        layers.append((counts, np.column_stack(literals), children))
    runs, below, made = [], 0, 0
    for counts, table, children in reversed(layers):
        each = np.ones(len(table), np.int64)
        has_child = len(children) > 0
        runs.append(
            [counts, each * table.shape[1], table.ravel(), each * has_child, children + below]
        )
        below, made = made, made + len(counts)
    nothing = np.zeros(0, np.int64)
    return assemble(sizes, *(runs or [[np.zeros(1, np.int64), *[nothing] * 4]]))
