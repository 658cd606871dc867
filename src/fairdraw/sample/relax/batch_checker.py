"""Checks constraints on samples that stay packed, 64 to a machine word."""

import functools
import itertools
from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.evaluation import evaluate, evaluation_work
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.packed_rows import BLOCK, PackedRows
from fairdraw.model.problem import Problem
from fairdraw.model.traversal import bottom_up

Words = NDArray[np.uint64]  # [block, word]
Step = tuple[Expression, tuple[int, ...]]  # with the steps that are its operands

_FOLDS = {"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor}
_DEEPEST_COUNT = 16
_STEP_WORK = 500


class BatchChecker:
    """The clauses and conditions must have only shown variables."""

    def __init__(
        self, problem: Problem, clauses: Sequence[Clause], conditions: Sequence[Expression]
    ) -> None:
        self._columns, self._conditions = problem.shown, conditions
        self._steps = list(map(_steps, conditions))
        self.work = np.array(list(map(_work, self._steps)), np.int64).reshape(-1, 2)  # by condition
        self._starts = np.cumsum([0, *problem.shown.widths.tolist()])
        self.clauses = Clauses.of(clauses)

    def check(
        self,
        kernel: _native.BatchChecker,
        drawn: PackedRows,
        granted: Container[int],
        *,
        counting: bool = False,
    ) -> tuple[Words, NDArray[Any]]:
        """Which samples pass. With `counting`, how many break each clause, then each condition.

        The conditions whose ids are `granted` are known to hold.
        """
        valid = ~np.zeros((len(drawn.planes), BLOCK // 64), np.uint64)
        breaks = np.zeros(len(self.clauses) if counting else 0, np.uint64)
        kernel.check(drawn.planes, valid, breaks, drawn.job)
        unpacked = functools.cache(lambda: np.ascontiguousarray(drawn.indices().T))
        failures = np.zeros(len(self._conditions))
        for at, condition in enumerate(self._conditions):
            if id(condition) not in granted:
                valid &= (holds := self._holds(self._steps[at], drawn, unpacked))
                failures[at] = counting and drawn.length - np.bitwise_count(holds).sum()
        return valid, np.concatenate((breaks, failures))

    def _holds(self, steps: list[Step], drawn: PackedRows, unpacked: Any) -> Words:
        """Logic runs on whole words. Only what compares numbers needs the samples unpacked."""
        positions, results = self._columns.positions, list[Words]()
        for node, operands in steps:
            if operands and node.operator == "between":
                words = _between(node.data, [results[at] for at in operands])
            elif len(operands) > 1:
                words = functools.reduce(_FOLDS[node.operator], map(results.__getitem__, operands))
            elif operands:
                words = ~results[operands[0]] if node.operator == "not" else results[operands[0]]
            elif isinstance(node, Variable):
                words = drawn.planes[:, self._starts[positions[node.name]]].copy()
            else:
                holds = evaluate(node, lambda variable: unpacked()[positions[variable.name]])
                bits = np.packbits(np.broadcast_to(holds, drawn.length), bitorder="little")
                words = bits.view(np.uint64).reshape(len(drawn.planes), -1)
            results.append(words)
        return results[-1]


def _work(steps: list[Step]) -> tuple[int, int]:
    """As evaluation_work gives it. Logic on whole words costs next to nothing for each row."""
    calls, per_row = evaluation_work(
        node for node, operands in steps if node.operands and not operands
    )
    return calls + _STEP_WORK * len(steps), per_row


def _depth(limits: tuple[int, int], size: int) -> int:
    """How far one has to count to tell."""
    return max(limits[0], limits[1] + 1 if limits[1] < size else 0, 0)


def _between(limits: tuple[int, int], operands: list[Words]) -> Words:
    (low, high), nothing = limits, np.zeros_like(operands[0])
    reached = [~nothing] + [nothing] * _depth(limits, len(operands))  # at least so many hold
    for words in operands:
        reached[1:] = [more | fewer & words for fewer, more in itertools.pairwise(reached)]
    return reached[max(low, 0)] & ~(reached[max(high + 1, 0)] if high < len(operands) else nothing)


def _steps(root: Expression) -> list[Step]:
    """Formulas in files repeat themselves a great deal, so equal parts become one step."""

    def is_atom(node: Expression) -> bool:
        if node.operator == "between":
            return _depth(node.data, len(node.operands)) > _DEEPEST_COUNT
        return node.operator != "not" and node.operator not in _FOLDS

    steps: list[Step] = []
    places: dict[int, int] = {}
    known: dict[object, int] = {}
    for node in bottom_up(root, places, is_atom):
        operands = () if is_atom(node) else tuple(places[id(each)] for each in node.operands)
        places[id(node)] = known.setdefault(
            (node.operator, node.data, operands) if operands else id(node), len(steps)
        )
        if places[id(node)] == len(steps):
            steps.append((node, operands))
    return steps
