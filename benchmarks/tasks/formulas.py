"""Timed tasks on a CNF in the competition's format, which may have a projection and weights."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from tasks import report_total

SAMPLES = 100


class Cnf(NamedTuple):
    variables: int
    clauses: list[list[int]]
    shown: list[int]
    weights: dict[int, str]  # by literal


def read_cnf(path: str) -> Cnf:
    """For peers that read no files. They are not charged for it."""
    lines = [line.split() for line in Path(path).read_text().splitlines() if line.strip()]
    variables = next(int(words[2]) for words in lines if words[0] == "p")
    clauses = [[int(word) for word in words[:-1]] for words in lines if words[0] not in "cp"]
    lists = [words[3:-1] for words in lines if words[1:3] == ["p", "show"]]
    shown = sorted({int(word) for words in lists for word in words})
    weights = {int(words[3]): words[4] for words in lines if words[1:3] == ["p", "weight"]}
    return Cnf(variables, clauses, shown or list(range(1, variables + 1)), weights)


def count_fairdraw(path: str) -> None:
    import fairdraw as fd
    import fairdraw.circuit.completed  # the first use would import these
    import fairdraw.formats.dimacs

    report_total(lambda: fd.Space(fd.load(path)).total_weight())


def count_ganak(path: str) -> None:
    import pyganak

    cnf = read_cnf(path)

    def count() -> Any:
        counter = pyganak.WeightedCounter() if cnf.weights else pyganak.Counter()
        counter.new_vars(cnf.variables)
        counter.add_clauses(cnf.clauses)
        if len(cnf.shown) < cnf.variables:
            counter.set_sampling_set(cnf.shown)
        for literal, weight in cnf.weights.items():
            counter.set_lit_weight(literal, float(weight))
        return counter.count()

    report_total(count, is_rounded=bool(cnf.weights))


def count_tididi(path: str) -> None:
    import tididi_cnf

    is_weighted = bool(read_cnf(path).weights)
    report_total(lambda: Fraction(str(tididi_cnf.count_file(path).count)), is_rounded=is_weighted)


def count_d4(path: str) -> None:
    import py_d4

    is_weighted = bool(read_cnf(path).weights)
    report_total(lambda: Decimal(py_d4.Solver(path).count().getResult()), is_rounded=is_weighted)


def estimate_fairdraw(path: str) -> None:
    import fairdraw as fd

    report_total(lambda: fd.Space(fd.load(path)).estimate_count(seed=1).value)


def estimate_approxmc(path: str) -> None:
    import pyapproxmc

    cnf = read_cnf(path)

    def estimate() -> int:
        counter = pyapproxmc.Counter()
        counter.add_clauses([*cnf.clauses, [cnf.variables, -cnf.variables]])
        in_cell, hashes = counter.count(cnf.shown)
        return int(in_cell) << int(hashes)

    report_total(estimate)


def sample_fairdraw(path: str) -> None:
    import fairdraw as fd

    report_total(lambda: len(fd.Space(fd.load(path)).sample(SAMPLES, seed=1)))


def sample_unigen(path: str) -> None:
    import pyunigen

    cnf = read_cnf(path)

    def sample() -> int:
        sampler = pyunigen.Sampler()
        for clause in [*cnf.clauses, [cnf.variables, -cnf.variables]]:
            sampler.add_clause(clause)
        return len(sampler.sample(num=SAMPLES, sampling_set=cnf.shown)[2])

    report_total(sample)
