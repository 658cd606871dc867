"""Weights that no literal of the circuit can carry: on wide values, and on steps of a chain.

A second circuit gets an indicator variable for each, whose value says which of the weights applies.
An indicator is a function of the user's variables. So each solution extends in just one way, and
the product of its literals' weights in the second circuit is its weight. The first circuit stays as
it is, and with it the count and the ranks.
"""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.building import assemble, relabelled, spans
from fairdraw.circuit.compiled import Compiled, Exact, Indicated, Reduced
from fairdraw.compile.dnnf import whole_circuit
from fairdraw.compile.mdd import Order, automatic_orders, smallest_mdd
from fairdraw.encoding.integers import MOST_LISTED
from fairdraw.errors import UsageError
from fairdraw.model.coding import Coding
from fairdraw.model.constraints import all_of, any_of
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Chain, Columns, Constraint, Given, Problem, Weights, has_index_in
from fairdraw.model.weights import apart, as_range, multiplied
from fairdraw.runtime.job import Job


def adapted(before: Annotated, problem: Problem, given: Sequence[Given], job: Job) -> Exact | None:
    """A problem's circuit, made to serve under other weights and with some values given.

    None if that needs a variable which was eliminated, or a set of values that digits spell.
    """
    compiled, coding = before.compiled, before.coding
    if not before.is_whole:
        needed = problem.weighed_names.union(problem.shown.names[at] for at, _ in given)
        if needed & before.eliminated or needs_indicators(problem, coding.split_names):
            return None
    # A condition weighs the other values 0. Both circuits have the same digits, so it serves both.
    zeros: dict[str, dict[int, Fraction]] = {}
    for position, index in given:
        if not isinstance(index, tuple):
            allowed = [(digit, {value}) for digit, value in coding.spelling(position, index)]
        elif coding.is_split(position):
            return None
        else:
            allowed = [(coding.starts[position], set(itertools.chain(*index)))]
        for digit, values in allowed:
            own = coding.digits.variables[digit]
            others = (x for x in range(own.size) if x not in values)
            zeros.setdefault(own.name, {}).update(dict.fromkeys(others, Fraction(0)))
    compiled = compiled._replace(conditions=multiplied(compiled.conditions, zeros))
    if isinstance(before.saved, Reduced):
        return before.saved._replace(core=compiled)
    wide, earlier = (_wide_weights(each, coding) for each in (problem, before.problem))
    if wide == earlier and problem.chains == before.problem.chains:
        return compiled
    with job.timed("Compiling", "nodes") as stage:
        return with_indicators(problem, compiled, stage)


def needs_indicators(problem: Problem, split: frozenset[str]) -> bool:
    return bool(problem.chains) or not split.isdisjoint(problem.weights)


def _wide_weights(problem: Problem, coding: Coding) -> Weights:
    names = (coding.columns.names[position] for position in coding.split)
    return {name: problem.weights[name] for name in names if name in problem.weights}


def with_indicators(problem: Problem, compiled: Compiled, job: Job) -> Compiled:
    """With the second circuit that the problem's weights call for, if any."""
    if not problem.chains and not _wide_weights(problem, compiled.coding):
        return compiled._replace(indicated=None)
    # A step depends on whole values at both of its ends. Where those are held as digits, the steps
    # are found in a circuit that has them whole, and its literals are spelled out at the end.
    own, split = compiled, compiled.coding.split_names
    linked = {name for chain in problem.chains for name in chain.names} & split
    listable = (v.name for v in problem.shown.variables if v.size <= MOST_LISTED)
    if linked := linked.intersection(listable):
        split -= linked
        own = Compiled(whole_circuit(problem, split, job), Coding(problem.shown, split))
    coding, wide = own.coding, _wide_weights(problem, own.coding)
    result = indicate_values(problem, own, wide, Fraction(1), job)
    # An indicator comes right after the last digit that it depends on, so that no layer of the
    # MDD has to remember more than it did.
    orders = [own.mdd_order] if own.mdd_order else automatic_orders(coding)
    for indicator, (name, _) in enumerate(_layers(wide), len(coding.digits)):
        last_digit = coding.starts[problem.shown.positions[name]]
        orders = [_inserted(order, {last_digit: indicator}) for order in orders]
    for chain in problem.chains:
        result, order = _indicate_steps(result, chain, coding, orders, job)
        orders = [order]
    if linked:
        result = _spelled_out(result, linked, compiled.coding, problem.weights)
    return compiled._replace(indicated=result)


def _spelled_out(whole: Indicated, names: set[str], coding: Coding, weights: Weights) -> Indicated:
    """With the values of these variables as their digits. One that has weights also stays whole,
    as a last indicator.

    Different values differ in some digit, so branches that excluded one another still do.
    """
    amounts, firsts, images = list(whole.amounts), coding.digits.first_literals, []
    end = spare = firsts[-1] + sum(map(len, amounts))
    for at, variable in enumerate(coding.columns.variables):
        if variable.name not in names:
            images += [[x] for x in range(firsts[coding.starts[at]], firsts[coding.starts[at + 1]])]
        elif (listed := weights.get(variable.name)) is None:
            images += [coding.value_literals(at, x) for x in range(variable.size)]
        else:
            images += [[*coding.value_literals(at, x), spare + x] for x in range(variable.size)]
            amounts.append(tuple(listed.get(x, Fraction(1)) for x in range(variable.size)))
            spare += variable.size
    images += [[x] for x in range(firsts[-1], end)]
    sizes = [*coding.digits.sizes, *map(len, amounts)]
    return Indicated(relabelled(whole.circuit, images, sizes), tuple(amounts))


def indicate_values(
    problem: Problem, compiled: Compiled, amounts: Weights, default: Fraction, job: Job
) -> Indicated:
    """Indicators for the split variables in `amounts`, which lists some of their value indices."""
    if not amounts:
        return Indicated(compiled.circuit, ())
    extended, tables = _with_value_indicators(problem, amounts, default)
    return Indicated(whole_circuit(extended, compiled.coding.split_names, job), tuple(tables))


def with_plain_weights(problem: Problem, split: frozenset[str]) -> Problem:
    """With indicators after its own variables, so that each weight is of one literal."""
    if not needs_indicators(problem, split):
        return problem
    wide = _wide_weights(problem, Coding(problem.shown, split))
    extended, tables = _with_value_indicators(problem, wide, Fraction(1))
    indicators: list[Variable] = []
    rules = []
    for chain in problem.chains:
        weights = tuple(dict.fromkeys([Fraction(0), *chain.weights.values()]))
        links = [problem.shown.variables[_link(problem.shown, name)] for name in chain.names]
        for earlier, later in itertools.pairwise(links):
            name = extended.declared.unused_name(f"step {len(indicators)}")
            indicators.append(indicator := Variable(name, tuple(range(len(weights)))))
            tables.append(weights)
            steps = (
                all_of(earlier == a, later == b, indicator == weights.index(weight))
                for (a, b), weight in chain.weights.items()
                if earlier.find(a) is not None and later.find(b) is not None
            )
            rules.append(Constraint(any_of(steps), ""))
    extended = extended.extended(indicators, rules)
    added = zip(extended.declared.names[len(problem.declared) :], tables, strict=True)
    kept = {name: listed for name, listed in problem.weights.items() if name not in wide}
    return extended.changed(weights=kept | {x: dict(enumerate(y)) for x, y in added}, chains=())


def _link(columns: Columns, name: str) -> int:
    if name not in columns.positions:
        raise UsageError(f"a Markov chain runs through {name!r}, so it cannot be projected away")
    return columns.positions[name]


def _with_value_indicators(
    problem: Problem, amounts: Weights, default: Fraction
) -> tuple[Problem, list[tuple[Fraction, ...]]]:
    """Also the amounts that each indicator's values stand for.

    Values with equal amounts share a value of the indicator. Each class but the default's is tied
    to its own by an equivalence, which leaves the default's to hold just where no other does.
    """
    declared, indicators, rules, tables = problem.declared, [], [], []
    for number, (name, keys) in enumerate(_layers(amounts)):
        variable = declared.variables[declared.positions[name]]
        values: dict[Fraction, list[range]] = {default: []}
        for key in keys:
            values.setdefault(amounts[name][key], []).append(as_range(key))
        indicator = Variable(declared.unused_name(f"indicator {number}"), tuple(range(len(values))))
        classes = list(enumerate(map(tuple, values.values())))[1:]
        rules += [
            Constraint((indicator == at) == has_index_in(variable, x), "") for at, x in classes
        ]
        indicators.append(indicator)
        tables.append(tuple(values))
    return problem.extended(indicators, rules), tables


def _layers(amounts: Weights) -> list[tuple[str, list[int | range]]]:
    """A variable's name and some keys for each indicator. Ranges that overlap need several."""
    return [(name, keys) for name, listed in amounts.items() for keys in apart(listed) or [[]]]


def _inserted(order: Order, followers: Mapping[int, int]) -> Order:
    return [each for own in order for each in (own, followers.get(own)) if each is not None]


def _indicate_steps(
    before: Indicated, chain: Chain, coding: Coding, orders: list[Order], job: Job
) -> tuple[Indicated, Order]:
    links = []
    for name in chain.names:
        if coding.is_split(position := _link(coding.columns, name)):
            raise UsageError(f"{name!r} has too many values to be part of a Markov chain")
        links.append(coding.starts[position])

    # The links take the places that they have in an order, but in the chain's own sequence. Then
    # each step is known on reaching its later end.
    def in_sequence(order: Order) -> Order:
        members, following = set(links), iter(links)
        return [next(following) if each in members else each for each in order]

    mdd, order = smallest_mdd(before.circuit, map(in_sequence, orders), job)
    weights = tuple(dict.fromkeys([Fraction(0), *chain.weights.values()]))
    numbers = {weight: number for number, weight in enumerate(weights)}
    variables, steps = coding.digits.variables, {}
    for earlier, later in itertools.pairwise(links):
        job.check()
        pairs = ((a, b) for a in variables[earlier].values for b in variables[later].values)
        classes = [numbers[chain.weights.get(pair, weights[0])] for pair in pairs]
        steps[later] = np.array(classes).reshape(variables[earlier].size, -1)
    indicators = {later: len(mdd.domain_sizes) + number for number, later in enumerate(steps)}
    circuit = _remembering(mdd, order, links, steps, len(weights), job)
    amounts = before.amounts + (weights,) * len(steps)
    return Indicated(circuit, amounts), _inserted(order, indicators)


def _remembering(
    mdd: _native.Circuit,
    order: Order,
    links: list[int],
    steps: dict[int, NDArray[Any]],
    classes: int,
    job: Job,
) -> _native.Circuit:
    """Each node once for each value that the chain can have had last, with the steps indicated.

    On entering a layer, `nodes` and `memories` list each pair of a node and that value which some
    path from the root has, once. The weight of a step depends only on the value remembered and the
    one chosen now, so paths with an equal pair have the same future and can share a node.
    """
    sizes = np.array([*mdd.domain_sizes, *[classes] * len(steps)], np.uint32)
    firsts = np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))
    indicator_firsts = iter(firsts[len(mdd.domain_sizes) :])
    starts, members = mdd.branch_starts.astype(np.int64), set(links[:-1])
    last_layer = len(mdd.literals) - len(mdd.children)  # its branches come first, and have no child
    nodes, memories, span = np.array([len(starts) - 2]), np.zeros(1, np.int64), int(sizes.max())
    layers, size = [], 0
    for variable in order if len(mdd.literals) else ():
        counts = starts[nodes + 1] - starts[nodes]
        job.check()
        job.reserve(size := size + 64 * int(counts.sum()))
        branches = spans(starts[nodes], counts)
        literals, memories = [mdd.literals[branches]], np.repeat(memories, counts)
        values = literals[0] - firsts[variable]
        if variable in steps:
            literals.append(next(indicator_firsts) + steps[variable][memories, values])
        if variable in steps or variable in members:
            memories = values * (variable in members)  # past the last link, nothing is remembered
        children = branches[:0]
        if variable != order[-1]:
            targets = mdd.children[branches - last_layer].astype(np.int64) * span + memories
            reached, children = np.unique(targets, return_inverse=True)
            nodes, memories = np.divmod(reached, span)
        layers.append((counts, np.column_stack(literals), children))
    # Children come before parents, so the layers are numbered from the bottom.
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
