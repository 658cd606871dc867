"""The mdd engine. Like the BDD, the diagram is assembled from the d-DNNF."""

from collections.abc import Iterable, Sequence

from fairdraw import _native
from fairdraw.model.coding import Coding
from fairdraw.runtime.job import Job

Order = list[int]  # the circuit's variables from the top layer down


def smallest_mdd(
    circuit: _native.Circuit, orders: Iterable[Order], job: Job
) -> tuple[_native.Circuit, Order]:
    """Tries the orders under a rising budget of work, so that a bad one costs little."""
    distinct = list(map(list, dict.fromkeys(map(tuple, orders))))
    budget = 2**16 + 8 * len(circuit.literals) if len(distinct) > 1 else 2**63
    while True:
        attempts = ((circuit.to_mdd(order, budget, job), order) for order in distinct)
        if finished := [(mdd, order) for mdd, order in attempts if mdd is not None]:
            return min(finished, key=lambda each: len(each[0].literals))
        budget *= 4


def digit_orders(coding: Coding, positions: Sequence[int], *, gather: bool) -> list[Order]:
    """Two ways to lay out the digits of these variables: one variable after another, and mixed.

    Mixed, the digits of neighbouring wide variables, or with `gather` all, go by significance.
    """
    runs: list[list[int]] = []
    wide_run = None
    for position in positions:
        if not coding.is_split(position):
            runs.append([position])
            wide_run = wide_run if gather else None
        elif wide_run is None:
            runs.append(wide_run := [position])
        else:
            wide_run.append(position)

    def mixed(run: list[int]) -> Order:
        places = [pair for position in run for pair in enumerate(coding.places(position))]
        return [digit for _, digit in sorted(places, key=lambda pair: -pair[0])]

    return [
        [digit for position in positions for digit in reversed(coding.places(position))],
        [digit for run in runs for digit in mixed(run)],
    ]


def automatic_orders(coding: Coding, ordered_literals: Sequence[int] = ()) -> list[Order]:
    """Along the compiler's elimination tree, where that is given, and as declared."""
    declared = range(len(coding.columns))
    owners = coding.owners.repeat(coding.digits.sizes)[list(ordered_literals)].tolist()
    by_tree = list(dict.fromkeys([*owners, *declared]))
    return [
        order for each in (declared, by_tree) for order in digit_orders(coding, each, gather=True)
    ]
