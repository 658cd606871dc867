"""A read-only view of a model's features."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NamedTuple

from fairdraw.model.features import feature_type, places
from fairdraw.model.problem import Problem


class FeatureInfo(NamedTuple):
    """One entry of Model.features.

    >>> import fairdraw as fd
    >>> spi = fd.load("examples/sailboat.uvl").features["Spi"]
    >>> spi.parent, spi.group, spi.children
    ('Sailboat', 'optional', ('Radial', 'Asym'))
    """

    name: str
    parent: str | None
    group: str | None  # root, mandatory, optional, or, alternative, or an interval like [1..2]
    children: tuple[str, ...]
    attributes: Mapping[str, Any]
    abstract: bool
    type: str  # Boolean, Integer, Real or String


def listed_features(problem: Problem) -> Mapping[str, FeatureInfo]:
    found = {}
    for node, (parent, group) in zip(problem.tree, places(problem.tree), strict=True):
        found[node.name] = FeatureInfo(
            node.name,
            None if parent is None else problem.tree[parent].name,
            group,
            tuple(child.name for child in node.children()),
            _frozen({key: x for key, x in node.attributes.items() if key != "abstract"}),
            node.is_abstract,
            node.type,
        )
    selectors = {node.selector.name for node in problem.tree}
    for variable in problem.shown.variables:
        if (name := variable.name) not in found and name not in selectors:
            kind = feature_type(variable)
            found[name] = FeatureInfo(name, None, None, (), _frozen({}), False, kind)
    return MappingProxyType(found)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(each) for key, each in value.items()})
    if isinstance(value, list):
        return tuple(map(_frozen, value))
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value
