"""UVL's propositional formulas, parsed without recursion."""

from collections.abc import Mapping

from fairdraw.errors import shorten, suggestion
from fairdraw.featuremodels.tree import Feature
from fairdraw.featuremodels.uvl_tokens import Line
from fairdraw.model.expressions import Expression
from fairdraw.model.problem import Constraint

# Every binary operator groups to the left, implication included.
_TIGHTNESS = {"(": 0, "<=>": 1, "=>": 2, "|": 3, "&": 4, "!": 5}
_ARITHMETIC = frozenset(["==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/"])
_FUNCTIONS = frozenset(["sum", "avg", "len", "floor", "ceil"])


def parse_constraint(line: Line, features: Mapping[str, Feature]) -> Constraint:
    operands: list[Expression] = []
    operators: list[list[str]] = []  # a run of & or | is one entry, and becomes one node

    def reduce(tightness: int) -> None:
        while operators and _TIGHTNESS[operators[-1][0]] >= tightness:
            run = operators.pop()
            first = len(operands) - len(run) - (run[0] != "!")
            operands[first:] = [_apply(run[0], operands[first:])]

    while True:
        while line.peek() in ("!", "("):
            operators.append([line.take()])
        operands.append(_reference(line, features))
        while line.skip(")"):
            reduce(1)
            operators.pop()
        operator = line.peek()
        if operator not in ("&", "|", "=>", "<=>"):
            break
        line.take()
        joins = operator in "&|"
        reduce(_TIGHTNESS[operator] + joins)
        if joins and operators and operators[-1][0] == operator:
            operators[-1].append(operator)
        else:
            operators.append([operator])
    if operator in _ARITHMETIC:
        raise line.unsupported(f"arithmetic ('{operator}')")
    if operator:
        raise line.expected("&, |, => or <=>")
    reduce(1)
    text = " ".join(line.tokens[:200]).replace("! ", "!").replace("( ", "(").replace(" )", ")")
    return Constraint(operands[0], shorten(text, 200), line.numbers[0])


def _apply(operator: str, operands: list[Expression]) -> Expression:
    if operator == "!":
        return ~operands[0]
    if operator == "=>":
        return operands[0].implies(operands[1])
    if operator == "<=>":
        return ~(operands[0] ^ operands[1])
    return Expression("and" if operator == "&" else "or", tuple(operands))


def _reference(line: Line, features: Mapping[str, Feature]) -> Expression:
    token, following = line.peek(), line.peek(1)
    if token in _FUNCTIONS and following == "(":
        raise line.unsupported(f"the function {token}()")
    if following in _ARITHMETIC:
        raise line.unsupported(f"arithmetic ('{following}')")
    if following == ".":
        raise line.unsupported(f"the attribute reference {token}.{line.peek(2)}")
    name = line.name("a feature")
    if name not in features:
        line.position -= 1
        raise line.error(f"unknown feature {shorten(name)!r}{suggestion(name, features)}")
    return features[name].variable
