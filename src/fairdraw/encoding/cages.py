"""A cage is a fixed sum of a few variables that must all differ, as in a magic square or a kakuro.

A table of its combinations rules out far more than the bounds of the sum do. The cages within one
all_different often imply more, as the lines of a magic square imply the sum of its corners.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.flattening import flat_logic, flat_sum
from fairdraw.encoding.grids import worked_out
from fairdraw.model.constraints import total
from fairdraw.model.expressions import Expression, Variable

_FEWEST_VARIABLES = 3  # a pair propagates as well without
_MOST_CELLS = 2**17  # of a cage's grid
_MOST_SUBSETS = 5000  # of an all_different, that are tested for being implied cages
_MOST_IMPLIED = 3  # for each stated cage; equations that imply more leave little to search for


class Cage(NamedTuple):
    variables: list[Variable]
    factors: list[int]
    amount: int
    house: int  # the id of an all_different that has the variables


class Cages:
    """Of the conditions that are `required`."""

    def __init__(self, required: Iterable[Expression], is_whole: Callable[[Variable], bool]):
        conditions = flat_logic([(each, True) for each in required], conjunction=True)
        self._stated = [node for node, sign in conditions if sign]
        self._is_whole = is_whole
        self._houses: dict[int, list[int]] = defaultdict(list)  # by the id of an operand
        for node in self._stated:
            if node.operator == "all_different" and not node.data:
                for operand in node.operands:
                    self._houses[id(operand)].append(id(node))

    def grid(self, node: Expression) -> tuple[list[Variable], NDArray[np.bool_]] | None:
        """If the condition is a cage: its variables, and which of their values fit it."""
        if (cage := self._cage(node)) is None:
            return None
        fits = worked_out(node, cage.variables).copy()
        for a, b in itertools.combinations(cage.variables, 2):
            fits &= worked_out(a != b, cage.variables)
        return cage.variables, fits

    def implied(self) -> Iterator[Expression]:
        """Plain sums that follow from the cages, and are as long as the longest of those."""
        by_house = defaultdict(list)
        for cage in filter(None, map(self._cage, self._stated)):
            by_house[cage.house].append(cage)
        for cages in by_house.values():
            yield from _implied_sums(cages)

    def _cage(self, node: Expression) -> Cage | None:
        if not self._houses or node.operator != "within" or len(node.data) != 1:
            return None
        ((low, high),), (addends, constant) = node.data, flat_sum(node.operands[0])
        variables = [x for _, x in addends if isinstance(x, Variable) and self._is_whole(x)]
        if low != high or not _FEWEST_VARIABLES <= len(variables) == len(addends):
            return None
        if math.prod(variable.size for variable in variables) > _MOST_CELLS:
            return None
        for house in self._houses.get(id(variables[0]), ()):
            if all(house in self._houses.get(id(variable), ()) for variable in variables):
                return Cage(variables, [factor for factor, _ in addends], low - constant, house)
        return None


def _implied_sums(cages: list[Cage]) -> Iterator[Expression]:
    """Solving the equations writes each variable in terms of some free ones, and a constant. A sum
    of variables is fixed just where the free ones cancel out.
    """
    variables = list({id(x): x for cage in cages for x in cage.variables}.values())
    places = {id(variable): at for at, variable in enumerate(variables)}
    size = max(len(cage.variables) for cage in cages)
    if len(cages) < size or math.comb(len(variables), size) > _MOST_SUBSETS:
        return
    forms = np.eye(len(variables), len(variables) + 1, dtype=object) * Fraction(1)
    stated = []
    for cage in cages:
        stated.append(members := [places[id(variable)] for variable in cage.variables])
        zero = np.dot(cage.factors, forms[members])  # a form that the cage makes 0
        zero[-1] -= cage.amount
        if len(free := np.flatnonzero(zero[:-1])):
            forms -= np.outer(forms[:, free[0]], zero / zero[free[0]])
    scale = math.lcm(*(entry.denominator for entry in forms.flat))
    whole = np.array([[int(entry * scale) for entry in form] for form in forms], object)
    subsets = np.array(list(itertools.combinations(range(len(variables)), size)))
    sums = whole[subsets].sum(axis=1)
    implied = np.flatnonzero((sums[:, :-1] == 0).all(axis=1))
    if len(implied) > _MOST_IMPLIED * len(cages):
        return
    for at in implied:
        if subsets[at].tolist() not in map(sorted, stated):
            yield total([variables[place] for place in subsets[at]]) * scale == sums[at, -1]
