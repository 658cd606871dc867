"""Feature models that are built in Python."""

import dataclasses
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, Self

from fairdraw.errors import ModelError, ReadError, shorten, whole_number
from fairdraw.featuremodels.uvl.constraints import Constraints
from fairdraw.featuremodels.uvl.tokens import Line, logical_lines
from fairdraw.files.numbers import exact_text
from fairdraw.model.constraints import flattened
from fairdraw.model.features import TYPES, Bounds, Double, FeatureModel, Group, Node
from fairdraw.model.weights import exact_number
from fairdraw.runtime.interpreter import collector_paused


class Feature:
    """A feature and the groups under it, for building a feature model in Python.

    Each method adds a group and returns the feature, so that calls can be chained. Hand the root to
    `Model.from_features`.

    Parameters
    ----------
    name : str
        It must be unique in its tree.
    abstract : bool
        Whether the feature only gives the tree structure.
    attributes : dict, optional
        Such as {"price": 90}, for use in constraints and objectives.
    cardinality : (int, int or None), optional
        The least and the most clones of the feature and its subtree.
    type : {"Boolean", "Integer", "Real", "String"}
        The kind of value that the feature has, as in UVL.

    Raises
    ------
    ModelError
        If the name is empty, or another argument is ill-formed.
    UsageError
        If the bounds of the cardinality are not whole numbers in ascending order.

    Examples
    --------
    >>> import fairdraw as fd
    >>> hull = fd.Feature("Hull").alternative("Mono", "Multi")
    >>> boat = fd.Feature("Sailboat").mandatory(hull).optional("Spi")
    >>> fd.Space(fd.Model.from_features(boat)).count()
    4
    """

    __slots__ = ("_node",)

    def __init__(
        self,
        name: str,
        *,
        abstract: bool = False,
        attributes: Mapping[str, Any] | None = None,
        cardinality: tuple[int, int | None] | None = None,
        type: str = "Boolean",
    ) -> None:
        if not isinstance(name, str) or not name:
            raise ModelError(f"a feature's name must be a non-empty string, not {name!r}")
        if type not in TYPES:
            raise ModelError(f"unknown type {type!r}; choose from {', '.join(TYPES)}")
        if not isinstance(attributes, Mapping | None):
            raise ModelError(f"the attributes of {name!r} must be a dict")
        listed = ({"abstract": True} if abstract else {}) | _attribute(attributes or {})
        clones = None if cardinality is None else _bounds(cardinality)
        self._node = Node(name, type=type, clones=clones, attributes=listed)

    def __repr__(self) -> str:
        return f"<Feature {self._node.name!r}>"

    def mandatory(self, *members: Any) -> Self:
        """Adds children that are selected whenever this feature is.

        Parameters
        ----------
        *members : Feature, str, or a list of those
            The children. A name stands for a feature with nothing under it.

        Returns
        -------
        Feature
            This feature.

        Raises
        ------
        ModelError
            If there is no member.

        Examples
        --------
        >>> import fairdraw as fd
        >>> list(fd.Space(fd.Model.from_features(fd.Feature("Boat").mandatory("Hull"))))
        [{'Boat': True, 'Hull': True}]
        """
        return self._grouped("mandatory", members)

    def optional(self, *members: Any) -> Self:
        """Adds children that may each be selected or not, where this feature is.

        Parameters
        ----------
        *members : Feature, str, or a list of those
            The children.

        Returns
        -------
        Feature
            This feature.

        Raises
        ------
        ModelError
            If there is no member.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.Model.from_features(fd.Feature("Boat").optional("Sail", "Motor"))).count()
        4
        """
        return self._grouped("optional", members)

    def alternative(self, *members: Any) -> Self:
        """Adds children of which exactly one is selected, where this feature is.

        Parameters
        ----------
        *members : Feature, str, or a list of those
            The children.

        Returns
        -------
        Feature
            This feature.

        Raises
        ------
        ModelError
            If there is no member.

        Examples
        --------
        >>> import fairdraw as fd
        >>> hull = fd.Feature("Hull").alternative("Wood", "Steel", "Glass")
        >>> fd.Space(fd.Model.from_features(hull)).count()
        3
        """
        return self._grouped("alternative", members)

    def any_of(self, *members: Any) -> Self:
        """Adds an or-group: children of which at least one is selected, where this feature is.

        Parameters
        ----------
        *members : Feature, str, or a list of those
            The children.

        Returns
        -------
        Feature
            This feature.

        Raises
        ------
        ModelError
            If there is no member.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.Model.from_features(fd.Feature("Boat").any_of("Sail", "Motor"))).count()
        3
        """
        return self._grouped("or", members)

    def between(self, least: int, most: int | None, *members: Any) -> Self:
        """Adds children of which a stated number are selected, where this feature is.

        Parameters
        ----------
        least : int
            The fewest that may be selected.
        most : int or None
            The most, or None for no limit.
        *members : Feature, str, or a list of those
            The children.

        Returns
        -------
        Feature
            This feature.

        Raises
        ------
        ModelError
            If there is no member.
        UsageError
            If `most` is below `least`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> pizza = fd.Feature("Pizza").between(1, 2, "Ham", "Olives", "Egg")
        >>> fd.Space(fd.Model.from_features(pizza)).count()
        6
        """
        return self._grouped(_bounds((least, most)), members)

    def _grouped(self, kind: str | Bounds, members: Iterable[Any]) -> Self:
        nodes = [(x if isinstance(x, Feature) else Feature(x))._node for x in flattened(members)]
        if not nodes:
            raise ModelError(f"a group under {self._node.name!r} has no features")
        self._node.groups.append(Group.of(kind, nodes))
        return self


def _bounds(pair: Any) -> Bounds:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ModelError(f"a cardinality is a pair (least, most), not {shorten(repr(pair))}")
    low = whole_number(pair[0], "the least")
    return low, None if pair[1] is None else whole_number(pair[1], "the most", low)


def _attribute(value: Any) -> Any:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Mapping) and all(isinstance(key, str) and key for key in value):
        return {key: _attribute(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_attribute, value))
    if isinstance(value, numbers.Real | Decimal):
        number = exact_number(value, "an attribute")
        if "/" not in exact_text(number):
            return number if isinstance(value, numbers.Rational) else Double(number)
    kinds = "a bool, a decimal number, a string, or a list or dict of those"
    raise ModelError(f"an attribute must be {kinds}, not {shorten(repr(value))}")


@collector_paused()
def built_model(root: Feature, constraints: Iterable[str]) -> FeatureModel:
    """Of copies, so that the features can go on to be changed, or to serve in other models."""
    if not isinstance(root, Feature):
        raise ModelError(f"expected a Feature as the root, not {shorten(repr(root))}")
    features: dict[str, Node] = {}
    pending: list[tuple[Node, list[Node]]] = [(root._node, [])]
    while pending:
        node, siblings = pending.pop()
        if node.name in features:
            raise ModelError(f"the feature {node.name!r} is in the tree twice")
        copy = Node(node.name, None, None, node.type, node.clones, node.attributes)
        copy.groups = [dataclasses.replace(group, members=[]) for group in node.groups]
        siblings.append(features.setdefault(node.name, copy))
        for old, new in zip(node.groups[::-1], copy.groups[::-1], strict=True):
            pending += [(member, new.members) for member in reversed(old.members)]
    parser = Constraints(features, None)
    texts = [constraints] if isinstance(constraints, str) else constraints
    try:
        lines = [line for text in texts for line in _lines(text)]
        parser.look_ahead(lines)
        rules = [parser.parse(line)._replace(line=None) for line in lines]
    except ReadError as error:
        raise ModelError(f"in the constraint {error.path}: {error.cause}") from None
    return FeatureModel([*features.values()], rules)


def _lines(text: str) -> Iterable[Line]:
    if not isinstance(text, str):
        raise ModelError("a constraint here is text, as in UVL; add an expression with Model.add")
    return logical_lines(text, repr(shorten(text)))
