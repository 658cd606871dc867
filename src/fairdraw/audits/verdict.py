"""What an audit comes to."""

import math
from collections.abc import Mapping
from typing import Any

from fairdraw.audits.findings import Finding, stats
from fairdraw.audits.plots import plot_audit
from fairdraw.compile.validity import Faults
from fairdraw.formats.names import printable

_SHIFT, _POWER = 0.1, 0.9


class Audit:
    """What `audit` found."""

    def __init__(
        self, n: int, invalid: Faults, tests: dict[str, Finding], level: float, seed: int
    ) -> None:
        self._n, self._invalid, self._tests, self._level = n, invalid, tests, level
        self._seed = seed

    @property
    def verdict(self) -> str:
        """'reject', 'accept', or 'inconclusive' if fewer than the `needed` rows show no fault."""
        if self.p_value <= self._level:
            return "reject"
        return "accept" if self._n >= self.needed else "inconclusive"

    @property
    def p_value(self) -> float:
        """Of all tests together, by Bonferroni's correction. It is 0 if a row is invalid."""
        least = min((each.p_value for each in self._tests.values()), default=1)
        return 0.0 if self._invalid else min(least * max(len(self._tests), 1), 1.0)

    @property
    def level(self) -> float:
        """How often an exact sampler is rejected, at most."""
        return self._level

    @property
    def n(self) -> int:
        return self._n

    @property
    def seed(self) -> int:
        """The seed that repeats the audit, and that the sampler got for its main rows."""
        return self._seed

    @property
    def needed(self) -> int:
        """The rows that find a frequency which is off by 0.1, nine times in ten."""
        if "frequencies" not in self._tests:
            return 1
        comparisons = 2 * len(self._tests) * self._tests["frequencies"].figures["values"]
        deviations = stats().norm.isf(self._level / comparisons) + stats().norm.ppf(_POWER)
        return math.ceil(float(deviations / 2 / _SHIFT) ** 2)

    @property
    def invalid(self) -> Faults:
        """For the index of each row that is no solution, the reasons. No test is then run."""
        return dict(self._invalid)

    @property
    def tests(self) -> Mapping[str, Finding]:
        return dict(self._tests)

    def __repr__(self) -> str:
        return f"<Audit: {self.verdict}, p = {self.p_value:.2g}, {self._n:,} samples>"

    def __str__(self) -> str:
        odds = f"p = {self.p_value:.2g} at the level {self._level:g}"
        failed = [k for k, x in self._tests.items() if x.p_value * len(self._tests) <= self._level]
        fault = "the order of the rows is not random" if failed == ["order"] else "the odds are off"
        reason = {
            "reject": "some rows are no solutions" if self._invalid else f"{fault}; {odds}",
            "accept": f"no bias was found; {odds}",
            "inconclusive": f"no bias was found, but that takes at least {self.needed:,} rows",
        }[self.verdict]
        valid = f"{self._n - len(self._invalid):,} of {self._n:,} rows are valid"
        lines = [f"{self.verdict}: {reason}", f"{'validity':28}{valid}"]
        for name, (p, summary, _) in self._tests.items():
            lines.append(f"{name:15}p = {p:<9.2g}{printable(summary)}")
        return "\n".join(lines)

    def plot(self, figure: Any = None) -> Any:
        """A panel for each test that has something to show. Returns matplotlib's figure."""
        title = str(self).partition("\n")[0].capitalize()
        return plot_audit(self._tests, self._level, title, figure)
