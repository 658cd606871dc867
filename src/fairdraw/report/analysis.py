"""What a product-line engineer asks of a space."""

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from fairdraw.api.space import Space, planner_of
from fairdraw.errors import NoSolutionError, UsageError, whole_number
from fairdraw.files.json_text import json_text
from fairdraw.files.outputs import write_whole
from fairdraw.files.paths import FilePath, path_text
from fairdraw.files.suffixes import JSON, PAGES, checked_suffix
from fairdraw.model.reasons import Reason, reason_of
from fairdraw.model.values import Value
from fairdraw.plan.odds import Odds
from fairdraw.report.facts import Facts
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.interpreter import cached_property
from fairdraw.solving.explanations import explanations
from fairdraw.solving.redundancy import redundant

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
    """Exact facts about the features of a space, such as which are dead, and why.

    It follows the space's `given` and `where`, and ignores its weights. It covers the Boolean
    variables, but `core`, `dead` and `rare` also list the values of others, as in "colour=red". A
    notebook shows an analysis as the report, in which features can be clicked.

    Parameters
    ----------
    space : Space
        The solutions to analyse.

    Raises
    ------
    UsageError
        If `space` is not a Space.

    Examples
    --------
    >>> import fairdraw as fd
    >>> analysis = fd.Analysis(fd.Space(fd.load("examples/drone.uvl")))
    >>> analysis.dead(), analysis.false_optional(), analysis.rare()
    (['Sprayer'], ['GPS'], ['Toy'])
    """

    def __init__(self, space: Space) -> None:
        if not isinstance(space, Space):
            kind = type(space).__name__
            raise UsageError(f"expected a Space, not a {kind}; write fd.Analysis(fd.Space(model))")
        self._source = planner_of(space)

    def _repr_html_(self) -> str:
        from fairdraw.report.page import framed

        return framed(self._page(), 760)

    @cached_property
    def _facts(self) -> Facts:
        return Facts(self._source.circuit(keep=self._source.problem.shown.names))

    def core(self) -> list[str]:
        """Returns the features that every solution has.

        Returns
        -------
        list of str

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl"))).core()
        ['Sailboat', 'Hull']
        """
        facts = self._solved()
        return [label for label, count in facts.by_label.items() if count == facts.total]

    def dead(self) -> list[str]:
        """Returns the features that no solution has. `explain` says why.

        Returns
        -------
        list of str

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/drone.uvl"))).dead()
        ['Sprayer']
        """
        return [label for label, count in self._solved().by_label.items() if count == 0]

    def false_optional(self) -> list[str]:
        """Returns the features that look like a choice, but always come with their parent.

        Returns
        -------
        list of str

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/drone.uvl"))).false_optional()
        ['GPS']
        """
        return list(self._solved().false_optional)

    def atomic_sets(self) -> list[tuple[str, ...]]:
        """Returns the largest sets of features that every solution has all or none of.

        Returns
        -------
        list of tuples of str
            Each has at least two features.

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/drone.uvl"))).atomic_sets()
        [('Professional', 'Frame', 'Battery', 'Radio'), ('Autopilot', 'GPS')]
        """
        return self._solved().atomic_sets()

    def rare(self, samples: int = 1000) -> list[str]:
        """Returns the features that uniform samples are more likely to miss than to meet.

        Parameters
        ----------
        samples : int
            How many samples you plan to draw.

        Returns
        -------
        list of str
            The rarest comes first. Dead features are not listed.

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/drone.uvl")))
        >>> analysis.rare(1000), analysis.rare(10_000)
        (['Toy'], [])
        """
        facts, samples = self._solved(), whole_number(samples, "samples", 1)
        found = [label for label, count in facts.by_label.items() if facts.is_rare(count, samples)]
        return sorted(found, key=facts.by_label.__getitem__)

    def size_distribution(self) -> dict[int, int]:
        """Returns, for each number of selected features, how many solutions have so many.

        Returns
        -------
        dict
            It is empty if there is no solution.

        Raises
        ------
        LimitError
            If the time or memory limit is reached.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl"))).size_distribution()
        {3: 1, 5: 3, 6: 2}
        """
        return self._facts.size_counts() if self._facts.total else {}

    def homogeneity(self) -> Fraction:
        """Returns the mean commonality of the features.

        Returns
        -------
        Fraction
            The nearer it is to 1, the more features the solutions share.

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl"))).homogeneity()
        Fraction(5, 7)
        """
        return self._solved().homogeneity()

    def pairwise(self, names: Iterable[str] | None = None) -> dict[tuple[str, str], Fraction]:
        """Returns, for each pair of features, the share of the solutions that have both.

        Parameters
        ----------
        names : list of str, optional
            The features to pair up. By default, all.

        Returns
        -------
        dict
            A Fraction for each pair of names, which stand in the order given.

        Raises
        ------
        UsageError
            If a name is unknown, or no Boolean's.
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl")))
        >>> analysis.pairwise(["Multi", "Radial"])
        {('Multi', 'Radial'): Fraction(1, 6)}
        """
        facts = self._solved()
        listed = facts.counts if names is None else map(facts.boolean_name, names)
        pairs = list(itertools.combinations(listed, 2))
        counts = facts.source.counts([[(a, True), (b, True)] for a, b in pairs])
        return dict(zip(pairs, facts.source.odds(counts), strict=True))

    def concrete_count(self) -> int:
        """Returns the number of solutions that differ in more than abstract features.

        It may have to compile the model again.

        Returns
        -------
        int

        Raises
        ------
        LimitError
            If the time or memory limit is reached.

        Examples
        --------
        >>> import fairdraw as fd
        >>> extras = fd.Feature("Extras", abstract=True).optional("Radio")
        >>> space = fd.Space(fd.Model.from_features(fd.Feature("Boat").optional(extras)))
        >>> space.count(), fd.Analysis(space).concrete_count()
        (3, 2)
        """
        count = self._facts.concrete_count(UNLIMITED)
        assert count is not None
        return count

    def explain(self, name: str | None = None, value: Value = True) -> list[Reason]:
        """Returns the constraints that make a value impossible.

        The list is minimal: without any one of them, the others would allow the value. Cross-tree
        constraints are left out first, so that none is blamed for what the tree does.

        Parameters
        ----------
        name : str, optional
            The variable. With none, it explains why the model has no solution at all.
        value : optional
            The impossible value. The default, True, asks why a feature is dead.

        Returns
        -------
        list of Reason

        Raises
        ------
        UsageError
            If the value is possible after all, or the name is unknown.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/drone.uvl")))
        >>> [reason.text for reason in analysis.explain("Sprayer") if not reason.in_tree]
        ['sum(grams) <= 1900', 'Sprayer => Hexa']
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
        """Returns the cross-tree constraints that the rest of the model implies.

        They can all be deleted together, so of two equal constraints only the later one is listed.
        Given values play no part, and constraints on the values of typed features are not judged.

        Returns
        -------
        list
            Each has its `text`, `path` and `line`, and a minimal list of the reasons that it is
            `implied_by`.

        Raises
        ------
        NoSolutionError
            If the model has no solution.
        UsageError
            If the model is a Kconfig tree, which has no list of constraints.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> model.add("Multi => Spi")
        >>> (found,) = fd.Analysis(fd.Space(model)).redundant()
        >>> found.text, [reason.text for reason in found.implied_by]
        ('Multi => Spi', ['Asym needs its parent Spi', 'Multi => Asym'])
        """
        problem = self._source.problem
        if problem.menus is not None:
            raise UsageError("a Kconfig tree has no list of constraints that could be redundant")
        with self._source.job.stage("Checking constraints") as job:
            if (found := redundant(problem, job)).unjudged:
                raise NoSolutionError("the model has no solution; explain() says why")
            causes = [[reason_of(x, problem) for x in core or ()] for core in found.causes(job)]
        places = (reason_of(constraint, problem)[:3] for constraint in found.constraints)
        return [Redundancy(*place, core) for place, core in zip(places, causes, strict=True)]

    def to_pandas(self) -> "pandas.DataFrame":
        """Returns the report's table of features.

        Returns
        -------
        pandas.DataFrame
            A row for each feature, or for each value of another variable, with its name as the
            index.

        Raises
        ------
        UsageError
            If pandas is not installed.
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl")))
        >>> analysis.to_pandas().loc[["Multi", "Spi"], ["commonality", "tree_commonality"]]
                 commonality  tree_commonality
        feature
        Multi       0.333333              0.50
        Spi         0.833333              0.75
        """
        optional_module("pandas")
        import pandas

        from fairdraw.report.data import feature_frame

        return pandas.DataFrame(feature_frame(self._solved())).set_index("feature")

    def plot_commonality(self, axes: Any = None) -> Any:
        """Plots a bar for each feature's commonality, or for many features, a histogram.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        UsageError
            If matplotlib is not installed.
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl")))
        >>> analysis.plot_commonality().figure.savefig("commonality.png")
        """
        from fairdraw.report.plots import plot_commonality

        return plot_commonality(self._solved(), axes)

    def plot_sizes(self, axes: Any = None) -> Any:
        """Plots how many features the solutions have.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        UsageError
            If matplotlib is not installed.
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl")))
        >>> analysis.plot_sizes().figure.savefig("sizes.png")
        """
        from fairdraw.report.plots import plot_sizes

        return plot_sizes(self._solved(), axes)

    def plot_diagram(self, axes: Any = None) -> Any:
        """Draws a small circuit, with each node's count and each choice's odds.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        UsageError
            If the circuit has over 60 branches, or matplotlib is not installed.
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> analysis = fd.Analysis(fd.Space(fd.load("examples/sailboat.uvl")))
        >>> analysis.plot_diagram().figure.savefig("circuit.png")
        """
        from fairdraw.report.diagram import plot_diagram

        return plot_diagram(self._solved(), axes)

    def write_report(self, path: FilePath) -> None:
        """Writes the commonality report: one HTML file that needs no network.

        If the model is too hard to compile, the report has estimates, and says so.

        Parameters
        ----------
        path : str or path
            A name that ends in .json gets the report's data instead.

        Raises
        ------
        UsageError
            If the suffix names another format.
        WriteError
            If the file cannot be written. Whatever was at `path` is then unchanged.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Analysis(fd.Space(fd.load("examples/drone.uvl"))).write_report("drone.html")
        """
        is_data = checked_suffix(path := path_text(path), (*PAGES, *JSON)) in JSON
        text = self._page(is_data=is_data)
        with write_whole(path, self._source.problem.inputs) as file:
            file.write(text.encode())

    def _page(self, *, is_data: bool = False) -> str:
        from fairdraw.report.data import report_data, space_figures
        from fairdraw.report.page import page_html

        figures = space_figures(Odds(self._source.unweighted))
        data = report_data(figures, has_weights=self._source.problem.is_weighted)
        return json_text(data) + "\n" if is_data else page_html(data, figures)

    def _solved(self) -> Facts:
        if self._facts.total == 0:
            raise NoSolutionError("the model has no solution; explain() says why")
        return self._facts
