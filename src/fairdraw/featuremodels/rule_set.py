"""A feature model's constraints, with the variables and the attributes that they settle."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import UnboundedError
from fairdraw.featuremodels.clones import Clones
from fairdraw.featuremodels.derived import AttributeEquations
from fairdraw.featuremodels.meaning import Meaning, Valued
from fairdraw.featuremodels.tree import tree_constraints
from fairdraw.featuremodels.typed import (
    Strings,
    absence_constraints,
    probing_values,
    typed_variables,
    unbounded,
    valued,
)
from fairdraw.model.constraints import one_of
from fairdraw.model.expressions import Variable, pick, term
from fairdraw.model.features import DerivedAttributes, FeatureModel, Node, Rule
from fairdraw.model.open_strings import LONGEST, OpenString, StringCodes
from fairdraw.model.problem import Columns, LazyConstraints, Problem
from fairdraw.model.reals import Real
from fairdraw.runtime.job import Job

_Variables = Mapping[Node, Variable]  # for the values of typed features
_Codes = dict[str, int]  # of strings


class RuleSet:
    """A model's constraints, over whatever stands for the values of its typed features."""

    def __init__(self, model: FeatureModel, clones: Clones, path: str) -> None:
        self._model, self._clones, self._path = model, clones, path
        self._structure, self._strings = tree_constraints(clones.tree), Strings(model.rules)
        self.definitions = AttributeEquations(model.rules, clones, path)

    def meaning(self, variables: _Variables, codes: _Codes) -> Meaning:
        return self._meaning({x: valued(each, codes) for x, each in variables.items()}, codes)

    def _meaning(self, values: Mapping[Node, Valued], codes: _Codes) -> Meaning:
        meaning = Meaning(self._model.features, self._clones, values, codes, self._path)
        self.definitions.define(meaning)
        return meaning

    def constraints(self, meaning: Meaning, rules: list[Rule] | None = None) -> LazyConstraints:
        found = absence_constraints(meaning.values)
        for rule in self.definitions.rules if rules is None else rules:
            found += meaning.constraints(rule)
        return LazyConstraints(lambda: found, after=self._structure)

    def variables(self, typed: list[Node]) -> tuple[_Variables, _Codes, UnboundedError | None]:
        """With an error if some string is unbounded. All String features then take any string."""
        codes = self._strings.codes
        if not typed:
            return {}, codes, None
        variables, suspects = typed_variables(
            typed,
            self._clones,
            self._strings,
            lambda values: self.constraints(self._meaning(values, codes)),
            self._path,
        )
        if suspects and not any(variable.kind for variable in variables.values()):
            suspects = self._taking_other_strings(suspects, variables)
        if not suspects:
            return variables, codes, None
        numbering = StringCodes(codes)
        opened = {x: OpenString(x.name, numbering) for x in variables if x.type == "String"}
        name = suspects[0].name if suspects[0].name.isidentifier() else f'"{suspects[0].name}"'
        cause = "is unbounded, since it can take strings that the constraints never name"
        advice = f"list its strings in a constraint like {name} == 'a' | {name} == 'b'"
        obstacle = unbounded(suspects[0], self._path, f"{cause}; {advice}")
        return {**variables, **opened}, {text: numbering.code(text) for text in codes}, obstacle

    def _taking_other_strings(self, suspects: list[Node], variables: _Variables) -> list[Node]:
        """Those to which some solution gives a string that they are not compared with.

        It is enough to offer as many nameless strings as there are String features.
        """
        codes, texts = self._strings.codes, [x for x in variables if x.type == "String"]
        largest = max([*map(len, codes), *(math.ceil(abs(x)) for x in self._numbers())])
        # Lengths are compared with these numbers and with one another. The square leaves room for
        # a product of two of them.
        longest = min((largest + len(texts) + 1) ** 2, LONGEST)
        lengths = [Variable(f"\0{at}", range(1, longest + 1)) for at in range(len(texts))]
        coded = {x: Variable(x.name, range(len(codes) + len(texts))) for x in texts}
        by_code = [*(term(len(text)) for text in codes), *lengths]
        values = {x: valued(each, codes) for x, each in variables.items()}
        values |= {x: Valued(code, pick(code, by_code)) for x, code in coded.items()}
        declared = declared_columns(self._clones.tree, {**variables, **coded})
        problem = Problem(declared, self.constraints(self._meaning(values, codes)))
        lowering = Lowering(problem.extended(lengths, []), job := Job())
        named = {x: [codes[str(text)] for text in variables[x].values] for x in suspects}
        literals = {x: lowering.literal(one_of(coded[x], named[x])) for x in suspects}
        return [x for x in suspects if lowering.allows([-literals[x]], job)]

    def _numbers(self) -> list[Fraction]:
        return [x for rule in self._model.rules for kind, x in rule.steps if kind == "number"]

    def settled(
        self, derived: DerivedAttributes, variables: _Variables, codes: _Codes
    ) -> DerivedAttributes:
        """Without the amounts of attributes whose equations leave out some case."""
        if not self.definitions.is_conditional:
            return derived
        numbers = self._numbers()
        reals = {node: each for node, each in variables.items() if isinstance(each, Real)}
        probes = {**variables, **{x: probing_values(real, numbers) for x, real in reals.items()}}
        # A few values of each real might meet no rule that ties two of them, and so hide a case.
        rules = [
            rule
            for rule in self.definitions.independent_rules()
            if len({x for kind, x in rule.steps if kind == "value" and x.type == "Real"}) < 2
        ]
        meaning = self.meaning(probes, codes)
        constraints = self.constraints(meaning, rules)
        declared = declared_columns(self._clones.tree, probes)
        problem = Problem(declared, constraints, self._model.clauses)
        unsettled = self.definitions.unsettled(meaning, problem)
        return derived | {key: derived[key]._replace(amount=None) for key in unsettled}


def declared_columns(tree: Sequence[Node], values: Mapping[Node, Variable]) -> Columns:
    return Columns(dict.fromkeys(x for n in tree for x in (n.selector, values.get(n, n.selector))))
