"""Turns conditions into clauses, groups and linear sums, in size linear in the conditions.

Every helper variable is equivalent to the condition that it names, so no count changes.
"""

from collections.abc import Callable

from fairdraw.model.expressions import Expression, Variable, bottom_up

# Mirrors Role in native/formula.hpp.
EXISTENTIAL, DEFINED, SHOWN = range(3)

# Copying a few literals into each conjunct costs less than a helper variable would.
_MOST_COPIED = 8

Signed = tuple[Expression, bool]


class Encoder:
    """Literals are signed and count from 1. A 0 ends each of the `clauses` and `groups`."""

    def __init__(self, roles: list[int], value_literal: Callable[[Variable, int], int]) -> None:
        self.roles = roles
        self.clauses: list[int] = []
        self.groups: list[int] = []
        self.linears: list[tuple[list[int], list[int], int]] = []
        self._value_literal = value_literal
        self._literals: dict[int, int] = {}  # by the id of an expression
        self._gates: dict[tuple[object, ...], int] = {}

    def require(self, root: Expression) -> None:
        for node, sign in _flatten([(root, True)], conjunction=True):
            if node.operator == "between" and sign:
                self._require_between(node, [])
                continue
            disjuncts = _flatten([(node, sign)], conjunction=False)
            compound = [each for each in disjuncts if each[0].operator not in ("variable", "is")]
            if len(compound) != 1 or len(disjuncts) > _MOST_COPIED:
                self._clause(self._signed_literals(disjuncts))
                continue
            others = self._signed_literals([each for each in disjuncts if each is not compound[0]])
            for part, part_sign in _flatten(compound, conjunction=True):
                self._require_unless(part, part_sign, others)

    def _require_unless(self, node: Expression, sign: bool, others: list[int]) -> None:
        if node.operator == "between" and sign:
            self._require_between(node, others)
        elif node.operator == "xor" and len(node.operands) == 2:
            a, b = map(self._literal, node.operands)
            b = b if sign else -b
            self._clause([*others, a, b])
            self._clause([*others, -a, -b])
        else:
            disjuncts = _flatten([(node, sign)], conjunction=False)
            self._clause(others + self._signed_literals(disjuncts))

    def _require_between(self, node: Expression, others: list[int]) -> None:
        literals = [self._literal(operand) for operand in node.operands]
        low, high = node.data
        self._at_least(low, literals, others)
        if high == 1 and not others:
            self.groups += [*literals, 0]
        else:
            self._at_least(len(literals) - high, [-literal for literal in literals], others)

    def _at_least(self, amount: int, literals: list[int], unless: list[int]) -> None:
        amount = min(amount, len(literals) + 1)
        if amount > 0:
            weights = [1] * len(literals) + [amount] * len(unless)
            self.linears.append((weights, literals + unless, amount))

    def _clause(self, literals: list[int]) -> None:
        self.clauses += literals
        self.clauses.append(0)

    def _signed_literals(self, nodes: list[Signed]) -> list[int]:
        return [self._literal(node) if sign else -self._literal(node) for node, sign in nodes]

    def _literal(self, root: Expression) -> int:
        known = self._literals
        if id(root) not in known:
            for node in bottom_up(root, known):
                known[id(node)] = self._define(node, [known[id(each)] for each in node.operands])
        return known[id(root)]

    def _define(self, node: Expression, inputs: list[int]) -> int:
        if isinstance(node, Variable):
            return self._value_literal(node, 1 if node.is_boolean else 0)
        match node.operator:
            case "is":
                assert isinstance(node.operands[0], Variable)
                return self._value_literal(node.operands[0], node.data)
            case "not":
                return -inputs[0]
            case "or":
                return self._any(inputs)
            case "and":
                return -self._any([-literal for literal in inputs])
            case "xor":
                while len(inputs) > 1:  # a balanced tree keeps neighbours together
                    pairs = zip(inputs[::2], inputs[1::2], strict=False)
                    inputs = [self._differ(a, b) for a, b in pairs] + inputs[len(inputs) & ~1 :]
                return inputs[0] if inputs else self._any([])
            case _:
                low, high = node.data
                return -self._any([-self._reaches(low, inputs), self._reaches(high + 1, inputs)])

    def _helper(self, key: tuple[object, ...], inputs: list[int]) -> tuple[int, bool]:
        """The variable for a gate, and whether it is new and so needs its definition."""
        if key in self._gates:
            return self._gates[key], False
        self.roles.append(min([DEFINED, *(self.roles[abs(literal) - 1] for literal in inputs)]))
        self._gates[key] = len(self.roles)
        return len(self.roles), True

    def _any(self, inputs: list[int]) -> int:
        inputs = sorted(set(inputs))
        if len(inputs) == 1:
            return inputs[0]
        helper, is_new = self._helper(("or", *inputs), inputs)
        if is_new:
            self._clause([-helper, *inputs])
            for literal in inputs:
                self.clauses += (helper, -literal, 0)
        return helper

    def _differ(self, a: int, b: int) -> int:
        helper, is_new = self._helper(("xor", a, b), [a, b])
        if is_new:
            self.clauses += (-helper, a, b, 0, -helper, -a, -b, 0)
            self.clauses += (helper, -a, b, 0, helper, a, -b, 0)
        return helper

    def _reaches(self, amount: int, inputs: list[int]) -> int:
        helper, is_new = self._helper(("at least", amount, *inputs), inputs)
        if is_new:
            self._at_least(amount, inputs, [-helper])
            self._at_least(len(inputs) - amount + 1, [-literal for literal in inputs], [helper])
        return helper


def _flatten(nodes: list[Signed], *, conjunction: bool) -> list[Signed]:
    """The operands of one wide AND (or OR), looking through nesting and negation."""
    pending, flat = nodes[::-1], []
    opened = set()  # a shared operand is opened once, or a small DAG could take for ever
    while pending:
        node, sign = pending.pop()
        while node.operator == "not":
            node, sign = node.operands[0], not sign
        if node.operator != ("and" if sign == conjunction else "or"):
            flat.append((node, sign))
        elif id(node) not in opened:
            opened.add(id(node))
            pending += [(operand, sign) for operand in reversed(node.operands)]
    return flat
