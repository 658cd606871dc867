"""Checks constraints on samples that stay packed, 64 to a machine word."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Problem
from fairdraw.model.table import BLOCK, Table, ones
from fairdraw.model.walking import bottom_up

Words = NDArray[np.uint64]  # [block, word]

_FOLDS = {"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor}
_NO_COUNTS = np.zeros(0, np.uint64)


class Sieve:
    """The clauses and conditions must have only shown variables."""

    def __init__(
        self, problem: Problem, clauses: Sequence[Clause], conditions: Sequence[Expression]
    ) -> None:
        self._columns, self._conditions = problem.shown, conditions
        self._starts = np.cumsum([0, *problem.shown.widths.tolist()])
        self._planes = np.zeros(len(problem.declared) + 1, np.int32)  # by number, from 1
        numbers = [problem.declared.positions[name] + 1 for name in problem.shown.names]
        self._planes[numbers] = self._starts[:-1] + 1
        self._literals, self._clause_count = self._on_planes(clauses), len(clauses)

    def _on_planes(self, clauses: Sequence[Clause]) -> NDArray[np.int32]:
        literals = Clauses.of(clauses).literals
        return np.sign(literals) * self._planes[np.abs(literals)]

    def kernel(self, rules: Sequence[Clause]) -> _native.Sieve:
        return _native.Sieve(int(self._starts[-1]), self._literals, self._on_planes(rules))

    def sift(
        self, kernel: _native.Sieve, table: Table, *, counting: bool = False
    ) -> tuple[Words, NDArray[Any]]:
        """Which samples pass. With `counting`, how many break each clause, then each condition."""
        valid = ~np.zeros((len(table.planes), BLOCK // 64), np.uint64)
        breaks = np.zeros(self._clause_count, np.uint64) if counting else _NO_COUNTS
        with table.resources.job() as job:
            kernel.sift(table.planes, valid, breaks, job)
        unpacked = functools.cache(lambda: np.ascontiguousarray(table.indices().T))
        failures = []
        for condition in self._conditions:
            valid &= (holds := self._holds(condition, table, unpacked))
            failures += [table.length - int(ones(holds).sum())] if counting else []
        return valid, np.concatenate((breaks, failures))

    def _holds(self, root: Expression, table: Table, unpacked: Any) -> Words:
        """Logic runs on whole words. Only what compares numbers needs the samples unpacked."""
        positions, shape = self._columns.positions, (len(table.planes), BLOCK // 64)
        results: dict[int, Words] = {}
        for node in bottom_up(root, results, lambda each: each.operator not in ("not", *_FOLDS)):
            if isinstance(node, Variable):
                words = table.planes[:, self._starts[positions[node.name]]]
            elif node.operator == "not":
                words = ~results[id(node.operands[0])]
            elif node.operator in _FOLDS and node.operands:
                operands = (results[id(each)] for each in node.operands)
                words = functools.reduce(_FOLDS[node.operator], operands)
            else:
                holds = evaluate(node, lambda variable: unpacked()[positions[variable.name]])
                bits = np.packbits(np.broadcast_to(holds, table.length), bitorder="little")
                words = bits.view(np.uint64).reshape(shape)
            results[id(node)] = words
        return results[id(root)]
