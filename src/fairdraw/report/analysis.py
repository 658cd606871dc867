"""What a product-line engineer asks of a space."""

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from fairdraw.api.space import Space, solutions_of
from fairdraw.compile.explaining import explanations
from fairdraw.compile.redundancy import redundant
from fairdraw.errors import NoSolutionError, UsageError, whole_number
from fairdraw.formats.files import FilePath, path_text, write_whole
from fairdraw.formats.json_text import json_text
from fairdraw.formats.suffixes import JSON, PAGES, checked_suffix
from fairdraw.model.reasons import Reason, reason_of
from fairdraw.model.values import Value
from fairdraw.report.facts import Facts
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.interpreter import cached_property

if TYPE_CHECKING:
    import pandas


class Redundancy(NamedTuple):
    text: str
    path: str | None
    line: int | None
    implied_by: list[Reason]

    def __str__(self) -> str:
        return str(Reason(self.text, self.path, self.line, False))


class Analysis:
    """Exact facts about the features of a space. Weights play no part in them.

    A notebook shows it as the report, in which features can be chosen.
    """

    def __init__(self, space: Space) -> None:
        if not isinstance(space, Space):
            kind = type(space).__name__
            raise UsageError(f"expected a Space, not a {kind}; write fd.Analysis(fd.Space(model))")
        self._solutions = solutions_of(space)

    def _repr_html_(self) -> str:
        from fairdraw.report.page import framed

        return framed(self._page(), 760)

    @cached_property
    def _facts(self) -> Facts:
        return Facts(self._solutions.annotated)

    def core(self) -> list[str]:
        """The features that every solution has. A value of another variable is listed as "x=1"."""
        facts = self._solved()
        return [label for label, count in facts.by_label.items() if count == facts.total]

    def dead(self) -> list[str]:
        """The features that no solution has. A value of another variable is listed as "x=1"."""
        return [label for label, count in self._solved().by_label.items() if count == 0]

    def false_optional(self) -> list[str]:
        """The features that the tree leaves open, but that come with their parent anyway."""
        return list(self._solved().false_optional)

    def atomic_sets(self) -> list[tuple[str, ...]]:
        """The largest sets of two or more features that every solution has all or none of."""
        return self._solved().atomic_sets()

    def rare(self, samples: int = 1000) -> list[str]:
        """The features that this many uniform samples more likely miss than meet, rarest first."""
        facts, samples = self._solved(), whole_number(samples, "samples", 1)
        found = [label for label, count in facts.by_label.items() if facts.is_rare(count, samples)]
        return sorted(found, key=facts.by_label.__getitem__)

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
        return [reason_of(each, problem) for each in found]

    def redundant(self) -> list[Redundancy]:
        """The cross-tree constraints that the rest of the model implies.

        Each has its `text`, `path` and `line`, and a minimal set that it is `implied_by`. They can
        all be deleted together, so of two equal constraints only the later one is listed. Given
        values play no part, and constraints on the values of typed features are not judged.

        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> model.add("Multi => Spi")
        >>> (found,) = fd.Analysis(fd.Space(model)).redundant()
        >>> found.text, [reason.text for reason in found.implied_by]
        ('Multi => Spi', ['Asym needs its parent Spi', 'Multi => Asym'])
        """
        problem = self._solutions.problem
        if problem.menus is not None:
            raise UsageError("a Kconfig tree has no list of constraints that could be redundant")
        with self._solutions.job.stage("Checking constraints") as job:
            if (found := redundant(problem, job)).unjudged:
                raise NoSolutionError("the model has no solution; explain() says why")
            causes = [[reason_of(x, problem) for x in core or ()] for core in found.causes(job)]
        places = (reason_of(constraint, problem)[:3] for constraint in found.constraints)
        return [Redundancy(*place, core) for place, core in zip(places, causes, strict=True)]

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
        """Writes the report: one HTML file that needs no network. It may hold estimates.

        A file that ends in .json gets the report's data instead.
        """
        is_data = checked_suffix(path := path_text(path), (*PAGES, *JSON)) in JSON
        text = self._page(is_data=is_data)
        with write_whole(path) as file:
            file.write(text.encode())

    def _page(self, *, is_data: bool = False) -> str:
        from fairdraw.report.data import report_data, space_figures
        from fairdraw.report.page import page_html

        figures = space_figures(self._solutions, lambda: 0)
        data = report_data(figures)
        return json_text(data) + "\n" if is_data else page_html(data, figures)

    def _solved(self) -> Facts:
        if self._facts.total == 0:
            raise NoSolutionError("the model has no solution; explain() says why")
        return self._facts
