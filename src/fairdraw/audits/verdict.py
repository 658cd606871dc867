"""What an audit comes to."""

import math
from collections.abc import Mapping
from typing import Any

from fairdraw.audits.findings import Finding, stats
from fairdraw.audits.plots import plot_audit
from fairdraw.files.names import printable
from fairdraw.solving.validity import Faults

_SHIFT, _POWER = 0.1, 0.9


class Audit:
    """What `audit` found. Printing it gives the verdict and a line for each test.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.audit(fd.load("examples/sailboat.uvl"), n=2000, seed=1)
    <Audit: accept, p = 1, 2,000 samples>
    """

    def __init__(
        self, n: int, invalid: Faults, tests: dict[str, Finding], level: float, seed: int
    ) -> None:
        self._n, self._invalid, self._tests, self._level = n, invalid, tests, level
        self._seed = seed

    @property
    def verdict(self) -> str:
        """The outcome: "reject", "accept" or "inconclusive".

        It is inconclusive if no fault showed, but there were fewer rows than are `needed`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.audit(fd.load("examples/sailboat.uvl"), n=50, seed=1).verdict
        'inconclusive'
        """
        if self.p_value <= self._level:
            return "reject"
        return "accept" if self._n >= self.needed else "inconclusive"

    @property
    def p_value(self) -> float:
        """The p-value of all tests together, by Bonferroni's correction. 0 if a row is invalid.

        Examples
        --------
        >>> import fairdraw as fd
        >>> found = fd.audit(fd.load("examples/sailboat.uvl"), n=2000, seed=1)
        >>> found.p_value > found.level
        True
        """
        least = min((each.p_value for each in self._tests.values()), default=1)
        return 0.0 if self._invalid else min(least * max(len(self._tests), 1), 1.0)

    @property
    def level(self) -> float:
        """How often an exact sampler is rejected, at most.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.audit(fd.load("examples/sailboat.uvl"), n=2000, level=0.05).level
        0.05
        """
        return self._level

    @property
    def n(self) -> int:
        """How many rows were tested.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> fd.audit(model, fd.Space(model).sample(800)).n
        800
        """
        return self._n

    @property
    def seed(self) -> int:
        """The seed that repeats the audit, and that the sampler got for its main rows.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.audit(fd.load("examples/sailboat.uvl"), n=2000, seed=1).seed
        1
        """
        return self._seed

    @property
    def needed(self) -> int:
        """How many rows it takes to find a frequency that is off by 0.1, nine times in ten.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.audit(fd.load("examples/sailboat.uvl"), n=50, seed=1).needed
        603
        """
        if "frequencies" not in self._tests:
            return 1
        comparisons = 2 * len(self._tests) * self._tests["frequencies"].figures["values"]
        deviations = stats().norm.isf(self._level / comparisons) + stats().norm.ppf(_POWER)
        return math.ceil(float(deviations / 2 / _SHIFT) ** 2)

    @property
    def invalid(self) -> Faults:
        r"""For the index of each row that is not a solution, the reasons. No test is then run.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.loads("c 1 sail\nc 2 motor\np cnf 2 1\n1 2 0")
        >>> fd.audit(model, [{"sail": False, "motor": False}]).invalid
        {0: ['breaks sail | motor (<text>:4)']}
        """
        return dict(self._invalid)

    @property
    def tests(self) -> Mapping[str, Finding]:
        """The `Finding` of each test that was run, by its name.

        Examples
        --------
        >>> import fairdraw as fd
        >>> found = fd.audit(fd.load("examples/sailboat.uvl"), n=2000, seed=1)
        >>> list(found.tests)
        ['chi-squared', 'frequencies', 'ranks', 'sizes', 'pairs', 'order', 'two solutions']
        """
        return dict(self._tests)

    def __repr__(self) -> str:
        return f"<Audit: {self.verdict}, p = {self.p_value:.2g}, {self._n:,} samples>"

    def __str__(self) -> str:
        odds = f"p = {self.p_value:.2g} at the level {self._level:g}"
        failed = [k for k, x in self._tests.items() if x.p_value * len(self._tests) <= self._level]
        fault = "the order of the rows is not random" if failed == ["order"] else "the odds are off"
        reason = {
            "reject": "some rows are not solutions" if self._invalid else f"{fault}; {odds}",
            "accept": f"no bias was found; {odds}",
            "inconclusive": f"no bias was found, but that takes at least {self.needed:,} rows",
        }[self.verdict]
        valid = f"{self._n - len(self._invalid):,} of {self._n:,} rows are valid"
        lines = [f"{self.verdict}: {reason}", f"{'validity':28}{valid}"]
        for name, (p, summary, _) in self._tests.items():
            lines.append(f"{name:15}p = {p:<9.2g}{printable(summary)}")
        return "\n".join(lines)

    def plot(self, figure: Any = None) -> Any:
        """Plots a panel for each test that has something to show.

        Parameters
        ----------
        figure : matplotlib.figure.Figure, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        UsageError
            If matplotlib is not installed.

        Examples
        --------
        >>> import fairdraw as fd
        >>> found = fd.audit(fd.load("examples/sailboat.uvl"), n=2000, seed=1)
        >>> found.plot().savefig("audit.png")
        """
        title = str(self).partition("\n")[0].capitalize()
        return plot_audit(self._tests, self._level, title, figure)
