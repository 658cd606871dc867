"""What an edit does to the products of a model."""

from typing import Any, NamedTuple

from fairdraw.api.model import Model
from fairdraw.api.samples import Solution
from fairdraw.api.space import Space, planner_of
from fairdraw.files.json_text import json_text
from fairdraw.files.numbers import brief_text
from fairdraw.files.outputs import write_whole
from fairdraw.files.paths import FilePath, path_text
from fairdraw.files.suffixes import JSON, PAGES, checked_suffix
from fairdraw.model.problem import Constraint
from fairdraw.model.reasons import Reason, reason_of
from fairdraw.report.comparing import Version, objections, product_outside, shared_by, small_product
from fairdraw.runtime.interpreter import cached_property

_KINDS = ("refactoring", "specialisation", "generalisation", "arbitrary")


class Example(NamedTuple):
    product: Solution
    reasons: list[Reason]  # what rules it out in the other version


class Move(NamedTuple):
    feature: str
    old: float
    new: float


class Diff:
    """How two versions of a model differ, as `diff` returns it. A notebook shows it as a page.

    Examples
    --------
    >>> import fairdraw as fd
    >>> old, new = fd.load("examples/sailboat.uvl"), fd.load("examples/sailboat.uvl")
    >>> new.add("Spi")
    >>> fd.diff(old, new)
    <Diff: specialisation; 5 kept, 1 removed, 0 added>
    """

    def __init__(self, old: Space, new: Space) -> None:
        planners = [planner_of(space).unweighted for space in (old, new)]
        self._old, self._new = (Version(x, x.problem.countable().shown) for x in planners)
        self._inputs = [each for x in planners for each in x.problem.inputs]
        self._both = shared_by(self._old, self._new)

    def __repr__(self) -> str:
        kept, removed, added = map(brief_text, (self.kept, self.removed, self.added))
        return f"<Diff: {self.kind}; {kept} kept, {removed} removed, {added} added>"

    def _repr_html_(self) -> str:
        from fairdraw.report.diff_page import diff_html
        from fairdraw.report.page import framed

        return framed(diff_html(diff_data(self)), 640)

    @property
    def kept(self) -> int:
        """How many products both versions have.

        Examples
        --------
        >>> import fairdraw as fd
        >>> old, new = fd.load("examples/sailboat.uvl"), fd.load("examples/sailboat.uvl")
        >>> new.add("Spi")
        >>> fd.diff(old, new).kept
        5
        """
        return self._both.count

    @property
    def removed(self) -> int:
        """How many products only the old version has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> old, new = fd.load("examples/sailboat.uvl"), fd.load("examples/sailboat.uvl")
        >>> new.add("Spi")
        >>> fd.diff(old, new).removed
        1
        """
        return self._old.count - self.kept

    @property
    def added(self) -> int:
        """How many products only the new version has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> fd.diff(model, model.tree_only()).added
        2
        """
        return self._new.count - self.kept

    @property
    def kind(self) -> str:
        """The kind of edit, after Thüm, Batory and Kästner (2009).

        A "refactoring" keeps the products as they are, a "specialisation" only removes some, a
        "generalisation" only adds some, and an "arbitrary" edit does both.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> fd.diff(model, model.tree_only()).kind
        'generalisation'
        """
        return _KINDS[bool(self.removed) + 2 * bool(self.added)]

    @cached_property
    def examples(self) -> dict[str, Example]:
        """For each of "kept", "removed" and "added" that has products, one of them.

        An example has the `product`, and the `reasons` that rule it out in the other version.

        Examples
        --------
        >>> import fairdraw as fd
        >>> old, new = fd.load("examples/sailboat.uvl"), fd.load("examples/sailboat.uvl")
        >>> new.add("Spi")
        >>> product, reasons = fd.diff(old, new).examples["removed"]
        >>> [name for name, selected in product.items() if selected], reasons[0].text
        (['Sailboat', 'Hull', 'Mono'], 'Spi')
        """
        found = {}
        for key, (product, core, version) in self._examples.items():
            reasons = [reason_of(each, version.planner.problem) for each in core]
            found[key] = Example(product, reasons)
        return found

    @cached_property
    def _examples(self) -> dict[str, tuple[Solution, list[Constraint], Version]]:
        old, new, both = self._old, self._new, self._both
        found = {"kept": (small_product(both), list[Constraint](), both)} if self.kept else {}
        for key, own, other in (("removed", old, new), ("added", new, old)):
            if own.count > self.kept:
                product, others = product_outside(own, both), other.planner
                core = objections(others.problem, product, own.columns, others.job)
                found[key] = product, core, other
        return found

    @cached_property
    def moved(self) -> list[Move]:
        """Each `feature` whose commonality differs, with the `old` and the `new` one.

        The greatest change comes first.

        Examples
        --------
        >>> import fairdraw as fd
        >>> old, new = fd.load("examples/sailboat.uvl"), fd.load("examples/sailboat.uvl")
        >>> new.add("Spi")
        >>> move = fd.diff(old, new).moved[0]
        >>> move.feature, round(move.old, 2), move.new
        ('Spi', 0.83, 1.0)
        """
        versions, found = (self._old, self._new), {}
        counts = [version.counts() for version in versions]
        for variable in (*self._old.listed(self._new), *self._new.listed(self._old)):
            old, new = (x.counts_of(variable, own) for x, own in zip(versions, counts, strict=True))
            for at in range(variable.is_boolean, variable.size):
                label = variable.label(variable.values[at])
                if label not in found:
                    before = old[at] / (self._old.count or 1)
                    after = new[at] / (self._new.count or 1)
                    found[label] = Move(label, before, after)
        changed = [move for move in found.values() if move.old != move.new]
        return sorted(changed, key=lambda move: -abs(move.new - move.old))

    def write_report(self, path: FilePath) -> None:
        """Writes the comparison as one HTML file that needs no network.

        Parameters
        ----------
        path : str or path
            A name that ends in .json gets the page's data instead.

        Raises
        ------
        UsageError
            If the suffix names another format.
        WriteError
            If the file cannot be written. Whatever was at `path` is then unchanged.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> fd.diff(model, model.tree_only()).write_report("changes.html")
        """
        from fairdraw.report.diff_page import diff_html

        is_data = checked_suffix(path := path_text(path), (*PAGES, *JSON)) in JSON
        text = json_text(diff_data(self)) + "\n" if is_data else diff_html(diff_data(self))
        with write_whole(path, self._inputs) as file:
            file.write(text.encode())


def diff(old: Model | Space, new: Model | Space) -> Diff:
    """Counts the products that an edit of a model keeps, removes and adds.

    Features are matched by name, and one that a version lacks is false there. Weights play no part.

    Parameters
    ----------
    old, new : Model or Space
        The two versions. Pass spaces to set limits, conditions or a projection.

    Returns
    -------
    Diff

    Raises
    ------
    UsageError
        If only one version has some variable, and it has no value such as 0 to stand for "absent".
    UnboundedError
        If the model has reals.
    LimitError
        If the time or memory limit is reached.

    Examples
    --------
    >>> import fairdraw as fd
    >>> old, new = fd.load("examples/laptop.uvl"), fd.load("examples/laptop.uvl")
    >>> new.add("sum(price) <= 1000")
    >>> change = fd.diff(old, new)
    >>> change.kind, change.kept, change.removed, change.added
    ('specialisation', 189, 162, 0)
    """
    return Diff(*(each if isinstance(each, Space) else Space(each) for each in (old, new)))


def diff_data(change: Diff) -> dict[str, Any]:
    """All that the text, the JSON and the page show. docs/reference/json.md lists the keys."""
    from fairdraw.report.anomalies import described
    from fairdraw.report.data import model_name

    old, new = change._old.columns, change._new.columns
    examples = {}
    for key, (product, core, version) in change._examples.items():
        columns = new if key == "added" else old
        pairs = ((variable, product[variable.name]) for variable in columns.variables)
        examples[key] = {
            "features": [v.label(value) for v, value in pairs if value or not v.is_boolean],
            "reasons": [described(each, version.planner.problem) for each in core],
        }
    return {
        "old": model_name(change._old.planner.problem),
        "new": model_name(change._new.planner.problem),
        **{key: getattr(change, key) for key in ("kind", "kept", "removed", "added")},
        "examples": examples,
        "only_old": [name for name in old.names if name not in new.positions],
        "only_new": [name for name in new.names if name not in old.positions],
        "moved": [move._asdict() for move in change.moved],
    }
