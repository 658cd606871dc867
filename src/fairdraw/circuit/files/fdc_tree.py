"""A feature tree as plain lists, for the JSON inside a .fdc file.

The features come in preorder, and each group says how many members it has.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.circuit.files.fdc_constraints import decode_constraints, encode_constraints
from fairdraw.model.expressions import Expression
from fairdraw.model.features import Derived, DerivedAttributes, Group, Node
from fairdraw.model.problem import Columns, Constraint


def encode_tree(tree: Sequence[Node], declared: Columns) -> list[list[Any]]:
    return [
        [
            node.name,
            declared.positions[node.selector.name],
            node.type,
            node.is_abstract,
            [[group.kind, group.low, group.high, len(group.members)] for group in node.groups],
            _encode_attribute(node.attributes),
        ]
        for node in tree
    ]


def decode_tree(entries: Iterable[Any], declared: Columns) -> list[Node]:
    tree: list[Node] = []
    vacancies: list[tuple[Node, Group]] = []  # one for each member that is still to come
    taken: set[int] = set()
    for name, position, kind, is_abstract, groups, *later in entries:
        node = Node(str(name), type=str(kind), attributes={"abstract": True} if is_abstract else {})
        if later:  # since version 7
            node.attributes = dict(_decode_attribute(later[0]))
        node.selector = declared.variables[position]
        is_own = id(node.selector) not in taken
        if tree:
            parent, group = vacancies.pop()
            group.members.append(node)
            is_own = is_own or (group.kind == "mandatory" and node.selector is parent.selector)
        if not (is_own and node.selector.is_boolean):
            raise ValueError(f"the feature {name!r} has no Boolean of its own")
        taken.add(id(node.selector))
        for label, low, high, size in reversed(groups):
            node.groups.insert(0, Group(str(label), abs(int(low)), high and abs(int(high)), []))
            vacancies += [(node, node.groups[0])] * min(size, 2 * len(declared))
        tree.append(node)
    if vacancies:
        raise ValueError("its tree is cut short")
    return tree


def encode_derived(derived: DerivedAttributes, declared: Columns) -> list[list[Any]]:
    """Only conditions can be encoded, so each amount goes inside a comparison."""
    entries = []
    for (name, path), (amount, is_total) in derived.items():
        wrapped = [] if amount is None else [Constraint(Expression("sign", (amount,), "=="), "")]
        entries.append([name, path, is_total, encode_constraints(wrapped, declared)])
    return entries


def decode_derived(entries: Iterable[Any], declared: Columns) -> DerivedAttributes:
    derived = {}
    for name, path, is_total, encoded in entries:
        wrapped = decode_constraints(encoded, declared)
        amount = wrapped[0].expression.operands[0] if wrapped else None
        derived[str(name), tuple(map(str, path))] = Derived(amount, bool(is_total))
    return derived


def _encode_attribute(value: Any) -> Any:
    """A list is tagged, to tell it from a number, which is a ratio in hexadecimal."""
    if isinstance(value, dict):
        return {key: _encode_attribute(each) for key, each in value.items()}
    if isinstance(value, list):
        return ["list", *map(_encode_attribute, value)]
    if isinstance(value, Fraction):
        return [f"{value.numerator:x}", f"{value.denominator:x}"]
    return value


def _decode_attribute(value: Any) -> Any:
    match value:
        case dict():
            return {key: _decode_attribute(each) for key, each in value.items()}
        case ["list", *items]:
            return list(map(_decode_attribute, items))
        case [numerator, denominator]:
            return Fraction(int(numerator, 16), int(denominator, 16))
        case bool() | str():
            return value
    raise ValueError("an attribute is of no known kind")
