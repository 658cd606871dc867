"""Constraints and terms over lists. Each can be negated, nested and counted like any other.

Wherever a list is expected, nested lists and arrays are read in order.
"""

import enum
import itertools
import numbers
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from fairdraw.errors import ModelError, UsageError, shorten
from fairdraw.model.bounds import Interval, merged
from fairdraw.model.expressions import (
    Expression,
    Operand,
    Term,
    Variable,
    coded,
    condition,
    guarded,
    is_condition,
    is_indexed,
    is_named_choice,
    linear,
    pick,
    term,
    truth,
    whole,
    within,
)
from fairdraw.model.ratios import scaled_alike
from fairdraw.model.tuples import Tuples, integer_array
from fairdraw.model.values import is_number, range_within
from fairdraw.runtime.hints import Hinted

Transition = tuple[Hashable, Any, Hashable]


class _Wildcard(enum.Enum):
    ANY = "ANY"


ANY = _Wildcard.ANY
"""In a row of `table`, it matches every value."""

_FEW_VALUES = 64  # of a range with a step, up to which a list of them is simpler than a remainder


def flattened(items: Any, kept: Any = ()) -> Iterator[Any]:
    """Lists of the type `kept` stay whole."""
    if isinstance(items, (Expression, str, bytes, enum.Enum, kept)) or not isinstance(
        items, Iterable
    ):
        yield items
    else:
        for item in items.flat if isinstance(items, np.ndarray) else items:
            yield from flattened(item, kept)


def all_of(*conditions: Any) -> Expression:
    """Returns the condition that every one of some conditions holds.

    Parameters
    ----------
    *conditions : conditions, or lists or arrays of them
        With none, the result is true.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If one of them is not a condition.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> x = model.integers("x", 3, 0, 2)
    >>> model.add(~fd.all_of(x > 0))  # at least one is 0
    >>> fd.Space(model).count()
    19
    """
    return Expression("and", tuple(map(condition, flattened(conditions))))


def any_of(*conditions: Any) -> Expression:
    """Returns the condition that at least one of some conditions holds.

    Parameters
    ----------
    *conditions : conditions, or lists or arrays of them
        With none, the result is false.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If one of them is not a condition.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> x = model.integers("x", 3, 0, 2)
    >>> model.add(fd.any_of(x == 2))
    >>> fd.Space(model).count()
    19
    """
    return Expression("or", tuple(map(condition, flattened(conditions))))


def if_then_else(test: Expression | bool, then: Operand, otherwise: Operand) -> Expression:
    """Returns one of two expressions, depending on a condition.

    Parameters
    ----------
    test : condition
        Which of the two it is.
    then, otherwise : term, condition or number
        The result where `test` holds, and where it does not.

    Returns
    -------
    expression
        A condition if both outcomes are conditions, and otherwise a term.

    Raises
    ------
    ModelError
        If `test` is not a condition.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> express, days = model.boolean("express"), model.integer("days", 1, 9)
    >>> model.add(days <= fd.if_then_else(express, 2, 7))
    >>> fd.Space(model).count()
    9
    """
    test = condition(test)
    if is_condition(then) and is_condition(otherwise):
        return (~test | then) & (test | otherwise)
    return pick(test, [term(otherwise), term(then)])


def total(terms: Any, factors: Any = None) -> Expression:
    """Returns the sum of some terms, each times its factor.

    Parameters
    ----------
    terms : list or array
        A condition among them is worth 1 where it holds, and otherwise 0.
    factors : list or array of numbers, optional
        One for each term. By default all are 1.

    Returns
    -------
    term

    Raises
    ------
    ModelError
        If the two lists differ in length.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> model.add(fd.total(model.booleans("packed", 3), [4, 3, 2]) <= 6)
    >>> fd.Space(model).count()
    6
    """
    listed = list(flattened(terms))
    if factors is None:
        return linear((1, each) for each in listed)
    pairs = _pairs(listed, list(flattened(factors)), "the terms and their factors")
    return linear(
        (int(k), each) if isinstance(k, numbers.Integral) else (1, term(each) * k)
        for each, k in pairs
    )


def minimum(*terms: Any) -> Expression:
    """Returns the least of some terms.

    Parameters
    ----------
    *terms : terms, numbers, or lists or arrays of them
        At least one.

    Returns
    -------
    term

    Raises
    ------
    ModelError
        If there is no term.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> x = model.integers("x", 3, 0, 2)
    >>> model.add(fd.minimum(x) == 1)
    >>> fd.Space(model).count()
    7
    """
    return Term("min", _some_terms(terms, "minimum"))


def maximum(*terms: Any) -> Expression:
    """Returns the greatest of some terms.

    Parameters
    ----------
    *terms : terms, numbers, or lists or arrays of them
        At least one.

    Returns
    -------
    term

    Raises
    ------
    ModelError
        If there is no term.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> x = model.integers("x", 3, 0, 2)
    >>> model.add(fd.maximum(x) - fd.minimum(x) <= 1)
    >>> fd.Space(model).count()
    15
    """
    return Term("max", _some_terms(terms, "maximum"))


def element(items: Any, index: Operand) -> Expression:
    """Returns `items[index]`, where the index is a variable or another term.

    Parameters
    ----------
    items : list or array
        Numbers, terms or conditions.
    index : term
        It counts from 0. Where it is out of range, the result has no value, and the nearest
        comparison around it is false.

    Returns
    -------
    expression
        A condition if all items are conditions, and otherwise a term.

    Raises
    ------
    ModelError
        If there is no item, or the index is not a whole number.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> model.add(fd.element([250, 900, 400], model.integer("product", 0, 2)) < 500)
    >>> sorted(row["product"] for row in fd.Space(model))
    [0, 2]
    """
    listed = list(flattened(items))
    picked = pick(term(index), _some_terms(listed, "element"))
    return picked == 1 if all(map(is_condition, listed)) else picked


def one_of(operand: Any, values: Iterable[Any]) -> Expression:
    """Returns the condition that a term has one of some values.

    Parameters
    ----------
    operand : term or choice
        What to test.
    values : list
        Any of them may be a `range`, which stands for all of its values and is never listed.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If a number is compared with something that is none.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> model.add(fd.one_of(model.integer("port", 0, 65535), [22, 443, range(8000, 8100)]))
    >>> fd.Space(model).count()
    102
    """
    listed = list(flattened(values, range))
    if is_indexed(operand):
        ranges = [each for each in listed if isinstance(each, range)]
        listed = [each for each in listed if not isinstance(each, range)]
        listed += [operand.values[at] for run in operand.indices_of(ranges) for at in run]
        return any_of(equal(operand, value) for value in listed)
    intervals: list[Interval] = []
    tests = []
    for each in listed:
        if isinstance(each, range | numbers.Integral) and not term(operand).kind:
            run = each if isinstance(each, range) else range(int(each), int(each) + 1)
            if not (run := range_within(run, term(operand).low, term(operand).high)):
                continue
            if run.step == 1 or not run[_FEW_VALUES:]:
                intervals += [(run[0], run[-1])] if run.step == 1 else zip(run, run, strict=True)
            else:
                is_aligned = term(operand) % run.step == run.start % run.step
                tests.append(within(term(operand), ((run[0], run[-1]),)) & is_aligned)
        elif isinstance(each, range):
            if each:
                low, high = sorted((each[0], each[-1]))
                is_aligned = (operand - each.start) % each.step == 0
                tests.append(is_aligned & (operand >= low) & (operand <= high))
        else:
            tests.append(equal(operand, each))
    if intervals:
        tests.append(within(term(operand), merged(intervals)))
    return tests[0] if len(tests) == 1 else any_of(tests)


def count(terms: Any, value: Any = True) -> Expression:
    """Returns a term for how many of some terms have a value, to use in a constraint.

    For the number of solutions of a model, use `Space.count` instead.

    Parameters
    ----------
    terms : list or array
        Terms, conditions or choices.
    value : optional
        A constant or a term. By default, the conditions that hold are counted.

    Returns
    -------
    term

    Raises
    ------
    ModelError
        If `value` is a name that none of the terms can take, or if `terms` is a whole model.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> days = model.choices("day", 7, ["work", "rest"])
    >>> model.add(fd.count(days, "rest") == 2)
    >>> fd.Space(model).count()
    21
    """
    if isinstance(terms, Hinted | os.PathLike) or (isinstance(terms, str) and value is True):
        raise ModelError(
            "fd.count counts terms inside a constraint; "
            "for the number of solutions, write fd.Space(model).count()"
        )
    listed = list(flattened(terms))
    if value is True and not all(is_named_choice(x) and not _lacks_name(x, True) for x in listed):
        return total(map(condition, listed))
    _check_names(listed, [value])
    return total(equal(each, value) for each in listed)


def cardinality(terms: Any, counts: Mapping[Any, Any]) -> Expression:
    """Returns the condition that each of some values occurs a stated number of times.

    Parameters
    ----------
    terms : list or array
        Terms or choices.
    counts : dict
        For each value, how often it occurs: a number, a term, a range, or a pair (least, most). A
        value that is left out may occur any number of times.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If `counts` is not a dict, or has a name that none of the terms can take.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> shifts = model.choices("shift", 4, ["day", "night", "off"])
    >>> model.add(fd.cardinality(shifts, {"night": 1, "off": (1, 2)}))
    >>> fd.Space(model).count()
    24
    """
    listed, rules = list(flattened(terms)), []
    if not isinstance(counts, Mapping):
        raise ModelError(f"expected a dict of counts by value, not {shorten(repr(counts))}")
    for value, wanted in counts.items():
        found = count(listed, value)
        if isinstance(wanted, tuple | list) and len(wanted) == 2:
            rules += [found >= wanted[0], found <= wanted[1]]
        else:
            rules.append(one_of(found, wanted) if isinstance(wanted, range) else found == wanted)
    return all_of(rules)


def all_different(terms: Any, *, ignoring: Any = ()) -> Expression:
    """Returns the condition that no two of some terms are equal.

    Parameters
    ----------
    terms : list or array
        Terms or choices.
    ignoring : list of constants
        Values that may repeat.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If a value to ignore is not a constant, or a term has a real variable.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> model.add(fd.all_different(model.integers("seat", 4, 1, 4)))
    >>> fd.Space(model).count()
    24
    """
    listed, spared = list(flattened(terms)), list(flattened(ignoring))
    if any(isinstance(each, Expression) for each in spared):
        raise ModelError("the values to ignore must be constants")
    _check_names(listed, spared)
    codes = coded(listed + spared)
    if any(each.kind for each in codes):
        whole(*(codes := scaled_alike(codes)[0]))
    operands, values = tuple(codes[: len(listed)]), {each.low for each in codes[len(listed) :]}
    return guarded(Expression("all_different", operands, tuple(sorted(values))), operands)


def table(terms: Any, rows: Any, *, allowed: bool = True) -> Expression:
    """Returns the condition that some terms match a row of a table.

    Parameters
    ----------
    terms : list or array
        Terms or choices, one for each column.
    rows : list of rows, or array
        A cell that is `ANY` matches every value.
    allowed : bool
        With False, the terms must match none of the rows.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If a row has the wrong length, or a cell is neither a whole number nor a value of its
        choice.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> body, doors = model.choice("body", ["coupe", "van"]), model.integer("doors", 2, 5)
    >>> model.add(fd.table([body, doors], [("coupe", 2), ("van", fd.ANY)]))
    >>> fd.Space(model).count()
    5
    """
    operands = _operands(terms)
    is_numeric = isinstance(rows, np.ndarray) and rows.dtype.kind in "biu"
    if is_numeric and rows.shape[1:] == (len(operands),) and not any(map(is_indexed, operands)):
        tuples = Tuples.plain(integer_array(rows.tolist() if rows.dtype == np.uint64 else rows))
        return matching(operands, tuples, allowed)
    cells = [
        [None if cell is ANY else _number(operand, cell) for operand, cell in pairs]
        for pairs in (_pairs(operands, list(flattened(row)), "the terms and a row") for row in rows)
    ]
    return matching(operands, Tuples.of(cells, len(operands)), allowed)


def matching(operands: list[Expression], tuples: Tuples, allowed: bool) -> Expression:
    whole(*operands)
    matches = Expression("table", tuple(operands), tuples)
    if not operands:
        matches = truth(len(tuples.cells) > 0)
    return guarded(matches if allowed else ~matches, operands)


def regular(
    terms: Any, transitions: Iterable[Transition], start: Hashable, accepting: Iterable[Hashable]
) -> Expression:
    """Returns the condition that a finite automaton accepts a sequence of terms.

    Parameters
    ----------
    terms : list or array
        The sequence.
    transitions : list of (state, value, next state)
        A state may be anything hashable. The automaton need not be deterministic.
    start : hashable
        The first state.
    accepting : list
        The states in which it may end.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If a transition is ill-formed, or making the automaton deterministic takes over 100,000
        states.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> shifts = model.choices("shift", 4, ["day", "night"])
    >>> rules = [("fit", "day", "fit"), ("fit", "night", "tired"), ("tired", "day", "fit")]
    >>> model.add(fd.regular(shifts, rules, "fit", ["fit", "tired"]))  # never two nights in a row
    >>> fd.Space(model).count()
    8
    """
    operands, moves = _operands(terms), _triples(transitions)
    _check_names(operands, [value for _, value, _ in moves])
    leaving: dict[Hashable, list[tuple[Any, Hashable]]] = {}
    for source, value, target in moves:
        leaving.setdefault(source, []).append((value, target))
    # Each step numbers the sets of states that it can reach, which makes the path unique.
    state = term(0)
    reached: list[tuple[Hashable, ...]] = [(start,)]
    for operand in operands:
        targets: dict[tuple[int, int], dict[Hashable, None]] = {}
        for number, sources in enumerate(reached):
            for value, target in (move for each in sources for move in leaving.get(each, ())):
                if not _lacks_name(operand, value):
                    targets.setdefault((number, _number(operand, value)), {})[target] = None
        numbers: dict[frozenset[Hashable], int] = {}
        steps = {
            key: numbers.setdefault(frozenset(to), len(numbers)) for key, to in targets.items()
        }
        if len(numbers) > _MOST_STATES + len(leaving):
            raise ModelError(f"made deterministic, the automaton has over {_MOST_STATES:,} states")
        reached = list({steps[key]: tuple(to) for key, to in targets.items()}.values())
        state = Term("lookup", (state, operand), steps)
    ends = {accepting} if isinstance(accepting, str | int) else set(accepting)
    return one_of(state, [at for at, states in enumerate(reached) if not ends.isdisjoint(states)])


_MOST_STATES = 100_000


def mdd(terms: Any, transitions: Iterable[Transition]) -> Expression:
    """Returns the condition that some terms spell a path through a decision diagram.

    Parameters
    ----------
    terms : list or array
        One for each layer of the diagram.
    transitions : list of (node, value, next node)
        Its edges. The path runs from the node that no edge enters to one that no edge leaves.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If the diagram has no single root, or no end.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> edges = [("top", 0, "a"), ("top", 1, "b"), ("a", 1, "end"), ("b", 0, "end")]
    >>> model.add(fd.mdd(model.integers("x", 2, 0, 1), edges))
    >>> fd.Space(model).count()
    2
    """
    edges = _triples(transitions)
    sources, targets = {edge[0] for edge in edges}, {edge[2] for edge in edges}
    if len(roots := sources - targets) != 1 or not targets - sources:
        raise ModelError("an MDD needs one node that no edge enters, and one that none leaves")
    return regular(terms, edges, roots.pop(), targets - sources)


def lex_less(first: Any, second: Any, *, or_equal: bool = False) -> Expression:
    """Returns the condition that one list of terms comes before another, as Python orders lists.

    Parameters
    ----------
    first, second : list or array
        The two lists. They may differ in length.
    or_equal : bool
        Whether equal lists are allowed too.

    Returns
    -------
    condition

    Raises
    ------
    ModelError
        If a term is a choice among names, which has no order.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> rows = model.integers("cell", (2, 2), 0, 1)
    >>> model.add(fd.lex_less(rows[0], rows[1]))
    >>> fd.Space(model).count()
    6
    """
    left, right = list(map(term, flattened(first))), list(map(term, flattened(second)))
    holds = truth(len(left) < len(right) + or_equal)
    for a, b in reversed(list(zip(left, right, strict=False))):
        holds = (a <= b) & ((a < b) | holds)
    return guarded(holds, itertools.chain(left, right))


def equal(a: Any, b: Any) -> Expression:
    """Like ==, but for constants too, and simply false for a value that cannot be taken."""
    if _lacks_name(a, b) or _lacks_name(b, a):
        return truth(False)
    if isinstance(b, Expression) and not isinstance(a, Expression):
        a, b = b, a
    if is_condition(a) and isinstance(b, numbers.Integral) and b not in (0, 1):
        return truth(False)
    return condition(a == b)


def _lacks_name(operand: Any, value: Any) -> bool:
    return is_indexed(operand) and not isinstance(value, Expression) and operand.find(value) is None


def _check_names(operands: list[Any], values: list[Any]) -> None:
    """A name that none of the operands can take is a slip."""
    for name in dict.fromkeys(values):
        is_lacking = operands and all(_lacks_name(operand, name) for operand in operands)
        if is_lacking and (is_named_choice(operands[0]) or not is_number(name)):
            _number(operands[0], name)


def _number(operand: Expression, value: Any) -> int:
    """What `operand` is worth when it has `value`."""
    if isinstance(operand, Variable) and operand.is_indexed:
        try:
            return operand.index_of(value)
        except UsageError as error:
            raise ModelError(str(error)) from None
    if not isinstance(value, numbers.Integral | np.bool_) and not (
        is_number(value) and value % 1 == 0
    ):
        raise ModelError(f"{shorten(repr(value))} is not a whole number")
    return int(value)


def _operands(terms: Any) -> list[Expression]:
    return [each if is_indexed(each) else term(each) for each in flattened(terms)]


def _some_terms(terms: Any, user: str) -> tuple[Expression, ...]:
    if not (listed := tuple(map(term, flattened(terms)))):
        raise ModelError(f"{user} needs at least one term")
    return listed


def _triples(transitions: Iterable[Transition]) -> list[Transition]:
    try:
        return [(source, value, target) for source, value, target in transitions]
    except (TypeError, ValueError):
        raise ModelError("each transition must be (state, value, next state)") from None


def _pairs(first: list[Any], second: list[Any], both: str) -> Iterable[tuple[Any, Any]]:
    if len(first) != len(second):
        raise ModelError(f"{both} differ in length: {len(first)} and {len(second)}")
    return zip(first, second, strict=True)
