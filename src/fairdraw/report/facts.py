"""The figures behind an analysis and a report."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from fairdraw.api.space import Space, space_of
from fairdraw.circuit.annotated import Annotated
from fairdraw.compile.attempt import Attempt
from fairdraw.errors import UsageError
from fairdraw.featuremodels.tree_only.circuit import tree_problem
from fairdraw.model.problem import Problem
from fairdraw.model.values import Value
from fairdraw.plan.reuse import planner_for
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job

MOST_VALUES = 1024  # of a variable that gets a row for each


def rare_below(samples: int) -> float:
    """Below these odds, so many samples are more likely to miss a value than to meet it."""
    return -math.expm1(-math.log(2) / samples)


class SizeShares(NamedTuple):
    smallest: int
    largest: int
    shares: dict[int, float]  # without those below 1e-30


class Figures(ABC):
    """What a report is made from: how many of `total` solutions have each value."""

    def __init__(self, problem: Problem, total: int, job: Job) -> None:
        self.problem, self.total, self.job = problem, total, job

    @cached_property
    @abstractmethod
    def counts(self) -> dict[str, int]: ...

    @cached_property
    @abstractmethod
    def false_optional(self) -> dict[str, str]:
        """With their parents."""

    @abstractmethod
    def value_counts(self) -> Iterator[tuple[str, Value, int]]:
        """For each value of each variable that is neither a Boolean nor too wide."""

    @abstractmethod
    def odds(self, counts: list[int]) -> list[Fraction]: ...

    @abstractmethod
    def size_shares(self) -> SizeShares: ...

    def is_dead(self, name: str, value: Value, count: int) -> bool:
        return 0 == count < self.total

    def is_core(self, name: str, value: Value, count: int) -> bool:
        return 0 < count == self.total

    def is_rare(self, count: int, samples: int) -> bool:
        return 0 < count < self.total and count / self.total < rare_below(samples)

    def homogeneity(self) -> Fraction:
        if not self.counts:
            raise UsageError("the model has no Boolean variable")
        return Fraction(sum(self.counts.values()), self.total * len(self.counts))

    @cached_property
    def tree_space(self) -> Space | None:
        """None without a tree, or where a projection hides some of it."""
        if not self.problem.tree or self.problem.projection is not None:
            return None
        alone = tree_problem(self.problem.unweighted(), self.job)
        return space_of(planner_for(alone, self.job))

    @cached_property
    def optional_parents(self) -> dict[str, str]:
        """For each feature that the tree leaves open, its parent."""
        return {
            member.selector.name: node.selector.name
            for node in self.problem.tree
            if node.selector.name in self.counts
            for group in node.groups
            if group.limits[0] < len(group.members)
            for member in group.members
        }

    def _as_common_as_parent(self) -> Iterator[tuple[str, str]]:
        pairs = self.optional_parents.items()
        return (pair for pair in pairs if self.counts.get(pair[0]) == self.counts[pair[1]])


class Facts(Figures):
    def __init__(self, annotated: Annotated) -> None:
        self.source = source = annotated.uniform()
        super().__init__(annotated.problem, source.total, annotated.job)
        self._literals = source.coding.true_literals

    @cached_property
    def counts(self) -> dict[str, int]:
        totals = self.source.literal_totals
        return {name: totals[literal] for name, literal in self._literals.items()}

    def value_counts(self) -> Iterator[tuple[str, Value, int]]:
        for position, variable in enumerate(self.problem.shown.variables):
            if not variable.is_boolean and variable.size <= MOST_VALUES:
                totals = self.source.value_totals(position, range(variable.size))
                for value, total in zip(variable.values, totals, strict=True):
                    yield variable.name, value, total

    def odds(self, counts: list[int]) -> list[Fraction]:
        return self.source.odds(counts)

    @cached_property
    def by_label(self) -> dict[str, int]:
        """The counts of the Booleans, and then of the other variables' values, as in "x=1"."""
        variables, positions = self.problem.shown.variables, self.problem.shown.positions
        others = self.value_counts()
        return self.counts | {variables[positions[x]].label(value): n for x, value, n in others}

    def boolean_name(self, name: object) -> str:
        found = self.problem.shown.names[self.problem.shown.position(name)]
        if found not in self._literals:
            raise UsageError(f"{found!r} is not a Boolean")
        return found

    @cached_property
    def false_optional(self) -> dict[str, str]:
        """A feature implies its parent, so equal counts are proof."""
        found = {name: parent for name, parent in self._as_common_as_parent() if self.counts[name]}
        return {name: found[name] for name in self.counts if name in found}

    def atomic_sets(self) -> list[tuple[str, ...]]:
        """A fingerprint suggests them, and the tree or a count confirms each member."""
        prints = self.source.circuit.fingerprints(self.job)
        parents = {
            x.selector.name: n.selector.name for n in self.problem.tree for x in n.children()
        }
        classes: dict[tuple[int, int], list[str]] = {}
        for name, count in self.counts.items():
            classes.setdefault((count, prints[self._literals[name]]), []).append(name)
        # By name, an ancestor with the same solutions. Those that are their own need a count.
        leaders: dict[str, str] = {}
        for (count, _), names in classes.items():
            for name in names:
                is_fixed = count in (0, self.total)
                same = names[0] if is_fixed else parents.get(name, name)
                leaders[name] = leaders.get(same, name) if self.counts.get(same) == count else name
        doubtful = [[x for x in names if leaders[x] == x] for names in classes.values()]
        while pairs := [(names[0], other) for names in doubtful for other in names[1:]]:
            apart = self.source.counts([(first, True), (other, False)] for first, other in pairs)
            leaders |= {b: a for (a, b), count in zip(pairs, apart, strict=True) if count == 0}
            doubtful = [[x for x in names[1:] if leaders[x] == x] for names in doubtful]
        sets: dict[str, list[str]] = {}
        for name in self.counts:
            sets.setdefault(leaders[leaders[name]], []).append(name)
        return [tuple(names) for names in sets.values() if len(names) > 1]

    def size_counts(self) -> dict[int, int]:
        with self.job.stage("Counting by size", "nodes") as job:
            _, _, first, counts = self.source.annotation.size_counts(self.source.size_marks(), job)
        return {size: count for size, count in enumerate(counts, first) if count}

    def size_shares(self) -> SizeShares:
        with self.job.stage("Counting by size", "nodes") as job:
            marks = self.source.size_marks()
            smallest, largest, first, shares = self.source.annotation.size_shares(marks, job)
        return SizeShares(smallest, largest, dict(enumerate(shares, first)))

    def concrete_count(self, effort: int) -> int | None:
        """The count over concrete features, or None if compiling that needs more effort."""
        concrete = self.problem.concrete()
        if concrete is self.problem or not self.total:
            return self.total
        circuit = Attempt(concrete.unweighted()).within(effort, self.job)
        return None if circuit is None else circuit.plain.total
