"""From a feature model to the problem that it states."""

import math
from collections.abc import Sequence
from typing import Any

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import UnboundedError, shorten, warn
from fairdraw.featuremodels.clones import Clones, clone_count, expanded_size
from fairdraw.featuremodels.rule_set import RuleSet, declared_columns
from fairdraw.featuremodels.typed import unbounded
from fairdraw.files.source import Source
from fairdraw.formats.declarations import MOST_VARIABLES
from fairdraw.model.expressions import Variable
from fairdraw.model.features import FeatureModel, Node, Rule, free_hidden_feature, interval_text
from fairdraw.model.problem import Problem

_MOST_COPIED_STEPS = 2_000_000
_MOST_COPIED_WITH_TYPES = 100_000  # the search for bounds reads them many times over


def loaded_features(model: FeatureModel, source: Source) -> Loaded:
    """What the reader of a feature model returns."""
    hidden = None if source.options.visible_only else free_hidden_feature(model)
    if hidden is not None:
        name = shorten(hidden.name)
        cause = f"hidden features such as {name!r} count here, but not in FeatureIDE"
        warn(hidden.source or source.path, hidden.line, f"{cause}; --visible-only leaves them out")
    return Loaded(feature_problem(model, source.path))


def feature_problem(model: FeatureModel, source: str | None) -> Problem:
    """The model's bulk clauses must be empty if it has a cardinality or a typed feature."""
    features, path = model.features, source or "the model"
    is_cloned = any(node.clones is not None for node in features)
    fits = not is_cloned or expanded_size(features) <= MOST_VARIABLES
    clones = Clones(features, expand=fits)
    tree, typed = clones.tree, [node for node in features if node.type != "Boolean"]
    if typed:
        _give_selectors(tree)
    rules = RuleSet(model, clones, path)
    origin: Any = {"source": source, "tree": tree, "features": features, "written": model}
    origin["remarks"] = model.remarks
    try:
        check_written_out(tree, path)
        rules.definitions.check()
        most = _MOST_COPIED_WITH_TYPES if typed else _MOST_COPIED_STEPS
        _check_copies(model.rules, clones, most, path)
        variables, codes, obstacle = rules.variables(typed)
        meaning = rules.meaning(variables, codes)
        derived = rules.settled(meaning.derived, variables, codes)
    except UnboundedError as error:
        return Problem(declared_columns(tree, {}), obstacle=error.with_traceback(None), **origin)
    if is_cloned:
        _warn_of_void_rule(model.rules, clones, path)
    constraints = rules.constraints(meaning)
    origin |= {"derived": derived, "obstacle": obstacle}
    return Problem(declared_columns(tree, variables), constraints, model.clauses, **origin)


def check_written_out(tree: Sequence[Node], path: str) -> None:
    left = [(node, node.clones) for node in tree if node.clones is not None]
    for node, bounds in left:
        if bounds[1] is None:
            cause = f"has the cardinality {interval_text(bounds)}, and so any number of clones"
            raise unbounded(node, path, f"{cause}; give it an upper bound")
    if left:
        node = max((node for node, _ in left), key=clone_count)
        raise unbounded(node, path, f"has clones that come to over {MOST_VARIABLES:,} features")


def _warn_of_void_rule(rules: Sequence[Rule], clones: Clones, path: str) -> None:
    for rule in rules:
        if (needed := clones.needed_by(rule)) is not None:
            cloned = clones.cloned_above(needed, own=False)[-1].name
            cause = (
                f"this is checked for each selected clone of {cloned!r}, so it is void without a"
            )
            cause += f" clone; some tools take it to ask for {needed.name!r} in at least one clone"
            return warn(rule.source or path, rule.line, cause)


def _check_copies(rules: Sequence[Rule], clones: Clones, most: int, path: str) -> None:
    steps = 0
    for rule in rules:
        cloned = clones.cloned_in(rule)
        steps += len(rule.steps) * (math.prod(map(clone_count, cloned)) - 1)
        if steps > most:
            cause = f"has so many clones that the constraints' copies come to over {most:,} terms"
            raise unbounded(max(cloned, key=clone_count), path, cause)


def _give_selectors(tree: Sequence[Node]) -> None:
    """A typed feature's own name goes to its value."""
    names = {node.name for node in tree}
    for node in tree:
        if node.type != "Boolean" and node.selector.name == node.name:
            name = f"{node.name}.selected"
            while name in names:
                name += "'"
            node.selector = Variable(name)
    for node in tree:
        for group in node.groups:
            for member in group.members:
                if group.kind == "mandatory" and member.type != "Boolean":
                    member.selector = node.selector
