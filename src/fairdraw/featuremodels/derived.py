"""The values of attributes that equations define.

As in flamapy, such an attribute is 0 unless its feature is selected, and is no part of a solution.
"""

import functools
from collections.abc import Iterable, Sequence
from fractions import Fraction

from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import UnboundedError, place
from fairdraw.featuremodels.clones import Choice, Clones
from fairdraw.featuremodels.equations import (
    Attribute,
    Equation,
    equations_in,
    joined,
    lacking,
    negation,
)
from fairdraw.featuremodels.meaning import Meaning, lacking_text, unsettled_text
from fairdraw.model.expressions import Expression, pick, term
from fairdraw.model.features import Derived, Node, Rule, Step, preorder
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Job


class AttributeEquations:
    """Picks the equations that define attributes. `rules` are the model's own, without those."""

    def __init__(self, rules: Sequence[Rule], clones: Clones, path: str) -> None:
        self._stated, self._clones, self._path = rules, clones, path
        self._below = functools.cache(lambda node: set(preorder(node)))
        self._offers: dict[Attribute, list[Equation]] = {}
        for equation in filter(self._is_for_one_feature, equations_in(rules)):
            self._offers.setdefault(equation.attribute, []).append(equation)
        self._totals = {x for x, listed in self._offers.items() if any(map(self._is_total, listed))}
        self._chosen: dict[Attribute, list[Equation]] = {}  # each after those that it needs
        self._choose()
        self.rules = self._replacing(self._remainders())

    @property
    def is_conditional(self) -> bool:
        return any(listed[0].guard for listed in self._chosen.values())

    def _is_for_one_feature(self, equation: Equation) -> bool:
        """Whether it holds once for each copy of its feature, and not once for each of others."""
        node = equation.attribute[0]
        cloned = set(self._clones.cloned_in(self._stated[equation.rule]))
        return node.clones is None and cloned == set(self._clones.cloned_above(node, own=False))

    def _is_total(self, equation: Equation) -> bool:
        """Whether it is like `Pizza.Price == sum(Price)`, where the sum cannot mean itself too."""
        return len(equation.value) == 1 and self._adds_up(equation.value[0], equation.attribute)

    def _adds_up(self, step: Step, attribute: Attribute) -> bool:
        (kind, data), (node, path) = step, attribute
        if kind not in ("sum", "avg") or data.path != path or data.only not in (None, node):
            return False
        return data.under is None or node in self._below(data.under)

    def _needs(self, steps: Iterable[Step]) -> list[Attribute]:
        found = []
        for step in steps:
            if (attribute := lacking(step)) is not None:
                found.append(attribute)
            elif step[0] in ("sum", "avg"):
                parts = (x for x in self._offers if x not in self._totals)
                found += [x for x in parts if self._adds_up(step, x)]
        return found

    def _choose(self) -> None:
        """An equation can serve once all that it needs is defined. The others are only checked."""

        def is_ready(equation: Equation) -> bool:
            return all(x in self._chosen for x in self._needs(equation.guard + equation.value))

        while True:
            waiting = (x for x in self._offers if x not in self._chosen)
            ready = {x: found for x in waiting if (found := [*filter(is_ready, self._offers[x])])}
            if not ready:
                return
            whole = {}
            for attribute, equations in ready.items():
                if plain := [each for each in equations if not each.guard]:
                    whole[attribute] = plain[:1]
                elif len(equations) == len(self._offers[attribute]):
                    whole[attribute] = equations
            if whole:
                self._chosen |= whole
            else:  # they wait for one another, so the first goes on with the cases that it has
                first = next(iter(ready))
                self._chosen[first] = ready[first]

    def _remainders(self) -> list[tuple[Equation, list[Step]]]:
        """What to put in the place of each chosen equation.

        Where an equation supplies the value, it holds by construction, so only its other cases need
        a check. Left as it is, it could look like an equality on reals, which has no volume.
        """
        found = []
        for (node, _), equations in self._chosen.items():
            for at, equation in enumerate(equations):
                earlier = [negation(each.guard) for each in equations[:at]]
                gives: list[list[Step]] = [[("selected", node)], *earlier]
                if ("/", 2) in equation.value:  # false where it divides by zero
                    gives.append([*equation.value, *equation.value, ("==", 2)])
                otherwise = self._stated[equation.rule].steps[equation.span]
                if self._always_holds(equation):
                    otherwise = [*equation.value, ("number", Fraction(0)), ("==", 2)]
                found.append((equation, joined("|", [joined("&", gives), otherwise])))
        return found

    def _always_holds(self, equation: Equation) -> bool:
        return not equation.guard and not self._clones.cloned_in(self._stated[equation.rule])

    def _replacing(self, replacements: list[tuple[Equation, list[Step]]]) -> list[Rule]:
        rules = list(self._stated)
        for equation, steps in sorted(replacements, key=lambda each: -each[0].span.start):
            rule, span = rules[equation.rule], equation.span
            changed = rule.steps[: span.start] + steps + rule.steps[span.stop :]
            rules[equation.rule] = rule._replace(steps=changed)
        return rules

    def check(self) -> None:
        """Raises UnboundedError if a rule names an attribute that nothing gives a value."""
        for rule in self._stated:
            for attribute in filter(None, map(lacking, rule.steps)):
                if attribute not in self._chosen:
                    cause = lacking_text(*attribute)
                    if attribute in self._offers:
                        cause += " that does not itself depend on that value"
                    raise self._refusal(rule, attribute, cause)

    def _refusal(self, rule: Rule, attribute: Attribute, cause: str) -> UnboundedError:
        where = place(rule.source or self._path, rule.line)
        return UnboundedError(f"{where}: {cause}", attribute[0].name)

    def define(self, meaning: Meaning) -> None:
        """Gives `meaning` their values. Where no equation applies, that is 0."""
        for attribute, equations in self._chosen.items():
            for copy, choice in self._copies(attribute[0]):
                amount = self._amount(equations, copy, choice, meaning)
                is_total = attribute in self._totals
                meaning.derived[copy.name, attribute[1]] = Derived(amount, is_total)

    def _copies(self, node: Node) -> list[tuple[Node, Choice]]:
        choices = self._clones.choices(self._clones.cloned_above(node, own=False))
        return [(self._clones.instance(node, choice), choice) for choice in choices]

    def _amount(
        self, equations: list[Equation], copy: Node, choice: Choice, meaning: Meaning
    ) -> Expression:
        amount = term(0)
        for equation in reversed(equations):
            value = self._evaluated(equation.value, equation, choice, meaning)
            if self._always_holds(equation):
                return value  # and so a linear one still shows the bounds that it implies
            applies: Expression = copy.selector
            if equation.guard:
                applies &= self._evaluated(equation.guard, equation, choice, meaning)
            amount = pick(applies, [amount, value])
        return amount

    def _evaluated(
        self, steps: list[Step], equation: Equation, choice: Choice, meaning: Meaning
    ) -> Expression:
        rule = self._stated[equation.rule]._replace(steps=steps)
        with meaning.blaming(rule):
            return meaning.evaluate(rule, choice)

    def independent_rules(self) -> list[Rule]:
        return [rule for rule in self._stated if not self._needs(rule.steps)]

    def unsettled(self, meaning: Meaning, problem: Problem) -> set[tuple[str, tuple[str, ...]]]:
        """By name and path, those that some solution of `problem` leaves without a value.

        Raises UnboundedError if a rule depends on one of them.
        """
        lowering = Lowering(problem, job := Job())
        gaps = {x: lowering.literal(self._gap(x, meaning)) for x in self._chosen}
        causes: dict[Attribute, Attribute] = {}
        for attribute, equations in self._chosen.items():
            needs = self._needs(step for each in equations for step in each.guard + each.value)
            if lowering.allows([gaps[attribute]], job):
                causes[attribute] = attribute
            elif inherited := [causes[each] for each in needs if each in causes]:
                causes[attribute] = inherited[0]
        defining = [(each, list[Step]()) for listed in self._chosen.values() for each in listed]
        for rule in self._replacing(defining):
            for cause in (causes[each] for each in self._needs(rule.steps) if each in causes):
                raise self._refusal(rule, cause, unsettled_text(cause[0].name, cause[1]))
        return {(copy.name, path) for node, path in causes for copy, _ in self._copies(node)}

    def _gap(self, attribute: Attribute, meaning: Meaning) -> Expression:
        """Where its feature is selected, and none of its equations applies."""
        equations, gaps = self._chosen[attribute], []
        for copy, choice in self._copies(attribute[0]) if equations[0].guard else ():
            unmet = [~self._evaluated(each.guard, each, choice, meaning) for each in equations]
            gaps.append(Expression("and", (copy.selector, *unmet)))
        return Expression("or", tuple(gaps))
