"""What a product-line engineer asks of a space."""

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from fairdraw.api.space import Space, solutions_of
from fairdraw.compile.explaining import explanations
from fairdraw.errors import NoSolutionError, UsageError, place, whole_number
from fairdraw.formats.files import FilePath, path_text, write_whole
from fairdraw.model.values import Value
from fairdraw.report.facts import Facts
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.interpreter import cached_property

if TYPE_CHECKING:
    import pandas


class Reason(NamedTuple):
    """One constraint of an explanation."""

    text: str
    path: str | None
    line: int | None
    in_tree: bool  # a relation of the feature tree, not a cross-tree constraint

    def __str__(self) -> str:
        return (
            f"{self.text} ({place(self.path, self.line)})" if self.path and self.line else self.text
        )


class Analysis:
    """Exact facts about the Boolean variables of a space. Weights play no part in them."""

    def __init__(self, space: Space) -> None:
        if not isinstance(space, Space):
            raise UsageError(f"expected a Space, not a {type(space).__name__}")
        self._solutions = solutions_of(space)

    @cached_property
    def _facts(self) -> Facts:
        return Facts(self._solutions.annotated)

    def core(self) -> list[str]:
        """The features that every solution has."""
        facts = self._solved()
        return [name for name, count in facts.counts.items() if count == facts.total]

    def dead(self) -> list[str]:
        """The features that no solution has."""
        return [name for name, count in self._solved().counts.items() if count == 0]

    def false_optional(self) -> list[str]:
        """The features that the tree leaves open, but that come with their parent anyway."""
        return list(self._solved().false_optional)

    def atomic_sets(self) -> list[tuple[str, ...]]:
        """The largest sets of two or more features that every solution has all or none of."""
        return self._solved().atomic_sets()

    def rare(self, samples: int = 1000) -> list[str]:
        """The features that this many uniform samples more likely miss than meet, rarest first."""
        facts, samples = self._solved(), whole_number(samples, "samples", 1)
        found = [name for name, count in facts.counts.items() if facts.is_rare(count, samples)]
        return sorted(found, key=facts.counts.__getitem__)

    def size_distribution(self) -> dict[int, int]:
        """For each number of selected features, the solutions that have so many."""
        return self._facts.size_counts() if self._facts.total else {}

    def homogeneity(self) -> Fraction:
        """The mean commonality of the features."""
        return self._solved().homogeneity()

    def pairwise(self, names: Iterable[str] | None = None) -> dict[tuple[str, str], Fraction]:
        """For each pair of `names`, in their order, the share of the solutions that have both."""
        facts = self._solved()
        listed = facts.counts if names is None else map(facts.boolean_name, names)
        pairs = list(itertools.combinations(listed, 2))
        counts = facts.source.counts([[(a, True), (b, True)] for a, b in pairs])
        return dict(zip(pairs, facts.source.odds(counts), strict=True))

    def concrete_count(self) -> int:
        """The number of solutions that differ in more than abstract features. It may compile."""
        return self._facts.concrete_count()

    def explain(self, name: str | None = None, value: Value = True) -> list[Reason]:
        """A minimal set of constraints that keep `name` from having `value`.

        With no name, a minimal set that leaves the model no solution.
        """
        problem, claim = self._facts.problem, [] if name is None else [(name, value)]
        if self._facts.source.counts([claim]) != [0]:
            subject = "the model has a solution" + (f" with {name} = {value}" if claim else "")
            raise UsageError(f"{subject}, so there is nothing to explain")
        with self._facts.source.job.stage("Explaining") as job:
            (found,) = explanations(problem, [claim], job)
        assert found is not None
        return [Reason(x.text, x.source or problem.source, x.line, x.in_tree) for x in found]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each feature, or for each value of another variable, as in the report."""
        optional_module("pandas")
        import pandas

        from fairdraw.report.data import feature_frame

        return pandas.DataFrame(feature_frame(self._solved())).set_index("feature")

    def plot_commonality(self, axes: Any = None) -> Any:
        """A bar for each feature, or for many, a histogram. Returns matplotlib's axes."""
        from fairdraw.report.plots import plot_commonality

        return plot_commonality(self._solved(), axes)

    def plot_sizes(self, axes: Any = None) -> Any:
        """The distribution of the number of selected features."""
        from fairdraw.report.plots import plot_sizes

        return plot_sizes(self._solved(), axes)

    def plot_diagram(self, axes: Any = None) -> Any:
        """A small circuit, with each node's count and each choice's odds."""
        from fairdraw.report.diagram import plot_diagram

        return plot_diagram(self._solved(), axes)

    def write_report(self, path: FilePath) -> None:
        """Writes the report: one HTML file that needs no network. It may hold estimates."""
        from fairdraw.report.data import space_data
        from fairdraw.report.page import page_html

        page = page_html(space_data(self._solutions, lambda: 0))
        with write_whole(path_text(path)) as file:
            file.write(page.encode())

    def _solved(self) -> Facts:
        if self._facts.total == 0:
            raise NoSolutionError("the model has no solution; explain() says why")
        return self._facts
