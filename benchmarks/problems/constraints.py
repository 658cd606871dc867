"""Constraint problems as plain data, from which each tool's model is built."""

import functools
import itertools
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from harness import CORPUS

MEGANE = CORPUS / "config/megane.xml"


class Problem(NamedTuple):
    domains: list[Sequence[int]]
    different: Sequence[list[tuple[int, int]]] = ()  # pairs of a variable and an offset
    tables: Sequence[tuple[list[int], list[list[int]], bool]] = ()  # variables, rows, allowed
    one_zero: Sequence[range] = ()  # exactly one of these variables is 0
    sums: Sequence[tuple[Sequence[int], int]] = ()  # variables, and what they add up to


def queens(n: int) -> Problem:
    return Problem([range(n)] * n, [[(at, k * at) for at in range(n)] for k in (0, 1, -1)])


def magic(n: int) -> Problem:
    cells = range(n * n)
    lines = [cells[at * n : at * n + n] for at in range(n)] + [cells[at::n] for at in range(n)]
    lines += [cells[:: n + 1], cells[n - 1 : -1 : n - 1]]
    sums = [(line, n * (n * n + 1) // 2) for line in lines]
    return Problem([range(1, n * n + 1)] * n * n, [[(at, 0) for at in cells]], sums=sums)


def synthetic_10(d: int) -> Problem:
    return Problem([range(d)] * 10, [[(at, 0) for at in range(5, 10)]], one_zero=[range(5)])


def myciel4() -> Problem:
    lines = map(str.split, (CORPUS / "graphs/myciel4.col").read_text().splitlines())
    edges = [[(int(end) - 1, 0) for end in words[1:]] for words in lines if words[:1] == ["e"]]
    return Problem([[0], [1], *[range(5)] * 21], edges)


def megane() -> Problem:
    root = ElementTree.parse(MEGANE).getroot()
    named = {node.get("name"): node for node in root.iter()}
    variables = [node.attrib["name"] for node in root.iter("variable")]
    domains = []
    for name in variables:
        spans = (word.split("..") for word in named[named[name].get("domain")].text.split())
        domains.append([x for span in spans for x in range(int(span[0]), int(span[-1]) + 1)])
    tables = []
    for node in root.iter("constraint"):
        relation = named[node.get("reference")]
        rows = [list(map(int, row.split())) for row in (relation.text or "").split("|")]
        scope = list(map(variables.index, node.attrib["scope"].split()))
        tables.append((scope, list(filter(None, rows)), relation.get("semantics") == "supports"))
    return Problem(domains, tables=tables)


def random_binary(variables: int, constraints: int, seed: int) -> Problem:
    """Model B with four values, and four forbidden pairs in each constraint."""
    rng, pairs = random.Random(seed), [[a, b] for a in range(4) for b in range(4)]
    scopes = rng.sample(list(itertools.combinations(range(variables), 2)), constraints)
    return Problem(
        [range(4)] * variables, tables=[([*x], rng.sample(pairs, 4), False) for x in scopes]
    )


PROBLEMS: dict[str, Callable[[], Problem]] = {
    **{f"queens_{n}": functools.partial(queens, n) for n in (9, 12, 15)},
    **{f"synthetic_10_{d}": functools.partial(synthetic_10, d) for d in (5, 10)},
    "magic_4": functools.partial(magic, 4),
    "myciel4": myciel4,
    "megane": megane,
}
