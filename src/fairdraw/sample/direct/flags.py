"""Flags that matter only by how many of them are set.

Flags that no condition and no weight tells apart form a class. One integer stands in for the class,
and each of its values weighs as much as all the subsets of that size. A circuit then draws these
integers and whatever else is left, and each class gets a uniform subset.
"""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fairdraw import _native
from fairdraw.circuit.compiled import Compiled, Exact
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import ANY_ENGINE, WHOLE_DNNF
from fairdraw.compile.joined_digits import with_digits_joined
from fairdraw.encoding.integers import NARROW
from fairdraw.encoding.splitting import ALWAYS_LISTED
from fairdraw.model.expressions import Expression, Variable, linear, variables_of, within
from fairdraw.model.problem import Columns, Problem, Weights
from fairdraw.model.traversal import nodes_of, substituted
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps
from fairdraw.sample.direct.domains import Domains, holds_at
from fairdraw.sample.direct.structures import FEWEST, owner_of_flag, summed
from fairdraw.sample.parts import Component, Randomness, Table

# The value indices that clear a flag, and those that set it.
Outcomes = tuple[tuple[int, ...], tuple[int, ...]]


class FlagSum(NamedTuple):
    """A sum, or a `between`. Each flag comes with its factor and its variable."""

    node: Expression
    flags: list[tuple[int, Expression, Variable]]
    others: list[tuple[int, Expression]]
    constant: int


def flag_sums(condition: Expression) -> list[FlagSum]:
    """The outermost sums of a condition, as far as they have a few flags."""

    def is_sum(node: Expression) -> bool:
        return node.operator in ("sum", "between")

    found = []
    for node in filter(is_sum, nodes_of(condition, is_leaf=is_sum)):
        addends, constant = summed(node)
        owned = [(factor, each, owner_of_flag(each)) for factor, each in addends if factor]
        flags = [(factor, each, owner) for factor, each, owner in owned if owner is not None]
        if len(flags) >= FEWEST:
            others = [(factor, each) for factor, each, owner in owned if owner is None]
            found.append(FlagSum(node, flags, others, constant))
    return found


class FlagClass:
    """`weights` has that of a flag that is clear, and of one that is set."""

    def __init__(
        self, variables: list[Variable], outcomes: Outcomes, weights: Sequence[Any]
    ) -> None:
        self.variables, self._outcomes, self._weights = variables, outcomes, weights
        self.low, self.high = len(variables) * (not weights[0]), len(variables) * bool(weights[1])

    def subset_weights(self, job: Job) -> tuple[list[int], Fraction]:
        """For each size from `low` to `high`, in whole units; and the unit."""
        scale = math.lcm(*(Fraction(weight).denominator for weight in self._weights))
        clear, set_ = (int(weight * scale) for weight in self._weights)
        count = len(self.variables)
        job.reserve(count * (clear + set_).bit_length() // 2 * (self.high - self.low))
        weights = [math.comb(count, self.low) * clear ** (count - self.low) * set_**self.low]
        for size in range(self.low, self.high):
            job.check()
            weights.append(weights[-1] * ((count - size) * set_) // ((size + 1) * clear))
        return weights, Fraction(1, scale**count)

    def draw(self, sizes: Table, randomness: Randomness) -> Table:
        are_set = np.empty((len(self.variables), len(sizes)), np.uint8)
        _native.draw_subsets(randomness.branch(0).start, sizes, are_set)
        if self._outcomes == ((0,), (1,)):
            return are_set
        options = []
        for number, indices in enumerate((each or (0,) for each in self._outcomes), 1):
            places = np.zeros(are_set.shape, np.uint64)
            if len(indices) > 1:
                lasts = [len(indices) - 1] * len(places)
                _native.draw_uniform(randomness.branch(number).start, lasts, places)
            options.append(np.array(indices, np.uint16)[places])
        return np.where(are_set, options[1], options[0])


class Lifting:
    """`problem` has the variables that are in no class, and after them the size of each class.

    Its total weight times `unit` is that of the variables under the conditions that were given.
    """

    def __init__(
        self,
        variables: list[Variable],
        sums: Mapping[Expression, list[FlagSum]],
        domains: Domains,
        weights: Weights,
        job: Job,
    ) -> None:
        """`sums` has each condition on more than one variable, with its sums of flags."""
        self._domains, self._weights = domains, weights
        self._sums = {id(each.node): each for own in sums.values() for each in own}
        self._uses: dict[Variable, list[tuple[int, int, Expression]]] = {}
        for key, own in self._sums.items():
            for factor, flag, owner in own.flags:
                self._uses.setdefault(owner, []).append((key, factor, flag))
        for variable in self._named_elsewhere(sums):
            self._uses.pop(variable, None)
        members: dict[Hashable, list[Variable]] = {}
        for variable in self._uses:
            members.setdefault(self._traits(variable), []).append(variable)
        grouped: list[Any] = [(x, own) for x, own in members.items() if x and len(own) > 1]
        self.classes = [FlagClass(own, outcomes, odds) for (outcomes, odds, _), own in grouped]
        self._roles = [dict(roles) for (_, _, roles), _ in grouped]
        self._lifted = {variable for each in self.classes for variable in each.variables}
        self.kept = [variable for variable in variables if variable not in self._lifted]
        self._narrow(sums)
        self._make_problem(sums, job)

    def _named_elsewhere(self, conditions: Iterable[Expression]) -> list[Variable]:
        outside = nodes_of(*conditions, is_leaf=lambda each: id(each) in self._sums)
        inside = (variables_of(x) for own in self._sums.values() for _, x in own.others)
        return [x for x in itertools.chain(outside, *inside) if isinstance(x, Variable)]

    def _traits(self, variable: Variable) -> Hashable:
        """Its outcomes, their weights, and by sum what it adds when clear and when set.

        None if its flags split its values in more than one way, or if weights do.
        """
        uses, listed = self._uses[variable], self._weights.get(variable.name)
        is_plain = variable.size == 2 and variable not in self._domains.unary
        if is_plain and len(uses) == 1 and uses[0][2] is variable and variable.numbers[0] == 0:
            odds = (1, 1) if listed is None else (listed.get(0, 1), listed.get(1, 1))
            return ((0,), (1,)), odds, ((uses[0][0], (0, uses[0][1])),)  # as most are, and quickly
        indices = self._domains.listed(variable)
        tables = [holds_at(flag, indices) for *_, flag in uses]
        roles: dict[int, tuple[int, int]] = {}
        for (key, factor, _), table in zip(uses, tables, strict=True):
            if not (is_same := (table == tables[0]).all()) and (table == tables[0]).any():
                return None
            clear, set_ = roles.get(key, (0, 0))
            roles[key] = (clear, set_ + factor) if is_same else (clear + factor, set_)
        outcomes = tuple(tuple(indices[side].tolist()) for side in (~tables[0], tables[0]))
        amounts = [[(listed or {}).get(index, 1) for index in own] for own in outcomes]
        if any(len(set(own)) > 1 for own in amounts):
            return None
        return outcomes, tuple(map(sum, amounts)), tuple(roles.items())

    def _addends(self, key: int, sizes: Sequence[Expression]) -> Expression:
        """A sum, with the sizes of the classes in the place of their flags."""
        own = self._sums[key]
        addends = [*own.others, *((k, x) for k, x, owner in own.flags if owner not in self._lifted)]
        constant = own.constant
        for each, roles, size in zip(self.classes, self._roles, sizes, strict=True):
            clear, set_ = roles.get(key, (0, 0))
            addends += [(set_ - clear, size)] * (set_ != clear)
            constant += clear * len(each.variables)
        return linear(addends, constant)

    def _narrow(self, conditions: Iterable[Expression]) -> None:
        """Leaves out the sizes that a bound on a sum rules out, since each has a long weight."""
        for condition in conditions:
            node = condition.operands[0] if condition.operator == "within" else condition
            if id(node) not in self._sums or not condition.data:
                continue
            least, most = np.array(condition.data, object).ravel()[[0, -1]]
            sizes = [Variable("", range(x.low, max(x.low, x.high) + 1)) for x in self.classes]
            total = self._addends(id(node), sizes)
            for each, roles in zip(self.classes, self._roles, strict=True):
                clear, set_ = roles.get(id(node), (0, 0))
                if factor := set_ - clear:
                    rise, fall = (most - total.low, total.high - least)[:: 1 if factor > 0 else -1]
                    low, high = each.high - fall // abs(factor), each.low + rise // abs(factor)
                    each.low, each.high = max(each.low, low), min(each.high, high)

    def _make_problem(self, conditions: Iterable[Expression], job: Job) -> None:
        self.unit, taken = Fraction(1), Columns(self.kept)
        sizes, weights = [], dict[str, Any]()
        # Weights on digits take a second circuit, in which none can be joined.
        weighted = (variable for variable in self.kept if variable.name in self._weights)
        has_wide_weights = any(
            v.size > ALWAYS_LISTED and isinstance(v.values, range) for v in weighted
        )
        for number, each in enumerate(self.classes):
            name = taken.unused_name(f"size {number}")
            if each.low > each.high:
                each.high, self.unit = each.low, Fraction(0)
                sizes.append(Variable(name, range(1)))
                continue
            values = range(each.low, each.high + 1)
            is_listed = has_wide_weights or len(values) <= 2 * NARROW  # and never held as digits
            sizes.append(Variable(name, tuple(values) if is_listed else values))
            amounts, unit = each.subset_weights(job)
            weights[name], self.unit = dict(enumerate(amounts)), self.unit * unit
        done: dict[int, Expression] = {}
        for key, (node, *_) in self._sums.items():
            total = self._addends(key, sizes)
            done[key] = total if node.operator == "sum" else within(total, (node.data,))
        unary = [x for variable in self.kept for x in self._domains.unary.get(variable, ())]
        lifted = Component(
            [*self.kept, *sizes], [*unary, *(substituted(x, done) for x in conditions)]
        )
        own = {x.name: self._weights[x.name] for x in self.kept if x.name in self._weights}
        self.problem: Problem = lifted.problem({**own, **weights})
        self._to_compile = lifted.problem(own)
        self._size_names = frozenset(size.name for size in sizes)

    def compiled(self, job: Job) -> Steps[Exact]:
        engine = WHOLE_DNNF if self.classes else ANY_ENGINE
        circuit = yield from Attempt(self._to_compile, engine).steps(job)
        assert circuit is not None
        if isinstance(circuit.saved, Compiled):
            return with_digits_joined(circuit.saved, self._size_names, job)
        return circuit.saved
