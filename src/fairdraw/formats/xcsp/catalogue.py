"""The constraints of XCSP3-core."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from fairdraw.errors import ModelError
from fairdraw.formats.declarations import UnknownError, whole
from fairdraw.formats.xcsp.functions import holds, single
from fairdraw.formats.xcsp.parts import Parts
from fairdraw.formats.xcsp.tables import extension
from fairdraw.formats.xcsp.values import split_rows
from fairdraw.model import constraints as fd
from fairdraw.model import decompositions as made
from fairdraw.model.arrays import cell
from fairdraw.model.expressions import Expression, is_named_choice, term


def _transitions(parts: Parts, operands: list[Any]) -> list[fd.Transition]:
    read = str if any(map(is_named_choice, operands)) else whole
    return [
        (a, read(value), b) for a, value, b in split_rows(parts.part("transitions").text, 3, ")")
    ]


def _regular(parts: Parts) -> Expression:
    operands, start = parts.items("list"), single(parts.part("start").text.split())
    return fd.regular(
        operands, _transitions(parts, operands), start, parts.part("final").text.split()
    )


def _mdd(parts: Parts) -> Expression:
    return fd.mdd(operands := parts.items("list"), _transitions(parts, operands))


def _lists(parts: Parts) -> list[list[Any]]:
    lists = list(map(parts.items, parts.all("list")))
    return [parts.sized(each, len(lists[0])) for each in lists]


def _all_different(parts: Parts) -> Expression:
    if parts.has("matrix"):
        rows, spared = parts.rows("matrix", with_holes=True), parts.optional("except")
        lines = ([x for x in line if x is not None] for line in (*rows, *zip(*rows, strict=True)))
        return fd.all_of(fd.all_different(line, ignoring=spared) for line in lines)
    if len(parts.all("list")) < 2:
        return fd.all_different(parts.items("list"), ignoring=parts.optional("except"))
    spared = parts.rows("except") if parts.has("except") else []
    return fd.all_of(
        fd.any_of(~fd.all_of(map(fd.equal, a, b)), fd.table(a, spared) if spared else ())
        for a, b in itertools.combinations(_lists(parts), 2)
    )


def _all_equal(parts: Parts) -> Expression:
    operands, spared = parts.items("list"), parts.optional("except")
    return (
        made.distinct_values(operands, spared) <= 1 if spared else made.chained(fd.equal, operands)
    )


def _ordered(parts: Parts) -> Expression:
    older = {
        "increasing": "le",
        "strictlyIncreasing": "lt",
        "decreasing": "ge",
        "strictlyDecreasing": "gt",
    }
    case = parts.option(parts.node, "case")
    compare = parts.comparison(older.get(case, case) or parts.part("operator").text.strip())
    terms = parts.terms("list")
    gaps = parts.terms("lengths", len(terms) - 1) if parts.has("lengths") else itertools.repeat(0)
    return fd.all_of(compare(a + gap, b) for a, b, gap in zip(terms, terms[1:], gaps, strict=False))


def _lex(parts: Parts) -> Expression:
    if (name := parts.part("operator").text.strip()) not in ("lt", "le", "ge", "gt"):
        raise ModelError(f"{name!r} is not an order")
    rows = parts.rows("matrix") if parts.has("matrix") else _lists(parts)
    if not rows:
        raise ModelError("it has no lists")
    chains = [rows, list(map(list, zip(*rows, strict=True)))] if parts.has("matrix") else [rows]
    return fd.all_of(
        fd.lex_less(*pair[:: 1 if name[0] == "l" else -1], or_equal=name[1] == "e")
        for chain in chains
        for pair in itertools.pairwise(chain)
    )


def _precedence(parts: Parts) -> Expression:
    terms = parts.terms("list")
    values = parts.items("values") if parts.has("values") else made.possible_values(terms)
    if values is None:
        raise UnknownError("<precedence> over so many values is not supported")
    is_covered = parts.has("values") and parts.flag(parts.part("values"), "covered")
    last = [fd.count(terms, value) > 0 for value in values[-1:] if is_covered]
    return fd.all_of(made.precedence(terms, values), last)


def _sum(parts: Parts) -> Expression:
    factors = parts.items("coeffs") if parts.has("coeffs") else None
    return parts.test()(fd.total(parts.terms("list"), factors))


def _count(parts: Parts) -> Expression:
    values = parts.items("values")
    return parts.test()(fd.total(fd.one_of(each, values) for each in parts.items("list")))


def _cardinality(parts: Parts) -> Expression:
    operands, values = parts.items("list"), parts.items("values")
    occurs = parts.sized(parts.parsed(parts.part("occurs").text), len(values))
    counts = (fd.total(fd.equal(each, value) for each in operands) for value in values)
    is_closed = parts.flag(parts.part("values"), "closed")
    return fd.all_of(
        (
            fd.one_of(a, b) if isinstance(b, range) else a == b
            for a, b in zip(counts, occurs, strict=True)
        ),
        (fd.one_of(each, values) for each in operands if is_closed),
    )


def _index(parts: Parts) -> tuple[Expression, str]:
    """Counted from 0, and which of several equal items it has to be."""
    index = term(single(parts.items("index"))) - parts.first_index(parts.part("list"))
    return index, parts.option(parts.part("index"), "rank", "any")


def _extreme(parts: Parts) -> Expression:
    terms = parts.terms("list")
    best = (fd.minimum if parts.node.tag.startswith("min") else fd.maximum)(terms)
    if parts.node.tag.endswith("Arg"):
        test, first = parts.test(), parts.first_index(parts.part("list"))
        rank = parts.option(parts.node, "rank", "any")
        places = (term(at) for at in range(len(terms)))
        return fd.any_of(made.placed(terms, at, best, rank) & test(at + first) for at in places)
    if not parts.has("index"):
        return parts.test()(best)
    index, rank = _index(parts)
    tested = [parts.test()(best)] if parts.has("condition") else []
    return fd.all_of(made.placed(terms, index, best, rank), tested)


def _element(parts: Parts) -> Expression:
    value = single(parts.items("value")) if parts.has("value") else None
    test = parts.test() if value is None else lambda picked: fd.equal(picked, value)
    if parts.has("matrix"):
        starts = [parts.first_index(parts.part("matrix"), f"start{x}Index") for x in ("Row", "Col")]
        indices = [a - b for a, b in zip(parts.terms("index", 2), starts, strict=True)]
        return test(cell(np.array(parts.rows("matrix"), object), indices))
    items = parts.items("list")
    if not parts.has("index"):
        return fd.any_of(map(test, items))
    index, rank = _index(parts)
    if any(isinstance(each, str) or is_named_choice(each) for each in items) and rank == "any":
        return fd.element(list(map(test, items)), index)
    picked = fd.element(items, index)
    return fd.all_of(test(picked), () if rank == "any" else made.placed(items, index, picked, rank))


def _channel(parts: Parts) -> Expression:
    lists = parts.all("list") or [parts.part("list")]
    forward, backward = parts.terms(lists[0]), parts.terms(lists[-1])
    first, back_first = parts.first_index(lists[0]), parts.first_index(lists[-1])
    if len(lists) > 2 or len(forward) > len(backward):
        raise ModelError("it needs one list, or a list and another at least as long")
    if len(lists) == 2 or not parts.has("value"):
        return made.inverse(forward, backward, first, back_first)
    value, places = single(parts.terms("value")), range(first, first + len(forward))
    links = ((each == 1) == (value == at) for at, each in zip(places, forward, strict=True))
    return fd.all_of(fd.one_of(value, places), links)


def _no_overlap(parts: Parts) -> Expression:
    def boxes(tag: str) -> list[list[Expression]]:
        has_dimensions = parts.part("origins").text.lstrip().startswith("(")
        rows = parts.rows(tag) if has_dimensions else [[each] for each in parts.items(tag)]
        return [list(map(term, row)) for row in rows]

    origins, lengths = boxes("origins"), boxes("lengths")
    if list(map(len, origins)) != list(map(len, lengths)):
        raise ModelError("its origins and lengths differ in shape")
    return made.no_overlap(origins, lengths, parts.flag(parts.node, "zeroIgnored", "true"))


def _cumulative(parts: Parts) -> Expression:
    origins = parts.terms("origins")
    lengths, heights = parts.terms("lengths", len(origins)), parts.terms("heights", len(origins))
    ends = parts.terms("ends", len(origins)) if parts.has("ends") else []
    sums = (a + b == c for a, b, c in zip(origins, lengths, ends, strict=False))
    return fd.all_of(sums, made.cumulative(origins, lengths, heights, parts.test()))


def _bin_packing(parts: Parts) -> Expression:
    bins = parts.terms("list")
    sizes = parts.terms("sizes", len(bins))
    if parts.has("condition"):  # it binds only the bins that are used
        test, numbers = parts.test(), made.possible_values(bins) or bins
        used = ((fd.one_of(number, bins), made.load(bins, sizes, number)) for number in numbers)
        return fd.all_of(is_used.implies(test(load)) for is_used, load in used)
    source = parts.part(next(filter(parts.has, ("conditions", "loads")), "limits"))
    if source.tag == "conditions":
        tests = parts.tests(source)
    else:
        tests = [x.__eq__ if source.tag == "loads" else x.__ge__ for x in parts.terms(source)]
    numbered = enumerate(tests, parts.first_index(source))
    return fd.all_of(test(made.load(bins, sizes, number)) for number, test in numbered)


def _knapsack(parts: Parts) -> Expression:
    limits = [single(parts.terms(each)).__ge__ for each in parts.all("limit")]
    tests = limits + [single(parts.tests(each)) for each in parts.all("condition")]
    if len(tests) != 2:
        raise ModelError("it needs a condition on the weights, and one on the profits")
    sums = (fd.total(parts.terms("list"), parts.items(tag)) for tag in ("weights", "profits"))
    return fd.all_of(test(each) for test, each in zip(tests, sums, strict=True))


def _instantiation(parts: Parts) -> Expression:
    operands = parts.items("list")
    pairs = zip(operands, parts.sized(parts.items("values"), len(operands)), strict=True)
    return fd.all_of(fd.equal(a, b) for a, b in pairs if b is not fd.ANY)


def _circuit(parts: Parts) -> Expression:
    first = parts.first_index(parts.part("list"))
    successors = [each - first if first else each for each in parts.terms("list")]
    if parts.has("size"):
        size = single(parts.items("size"))
    elif any(node in (made.possible_values([x]) or [node]) for node, x in enumerate(successors)):
        size = fd.total(each != node for node, each in enumerate(successors))
    else:
        size = len(successors)
    return made.circuit(successors, size) & (term(size) > 1)


def _stretch(parts: Parts) -> Expression:
    terms, values = parts.terms("list"), parts.items("values")
    widths = parts.sized(parts.parsed(parts.part("widths").text), len(values))
    rules = []
    for value, width in zip(values, widths, strict=True):
        run = term(0)  # how long the stretch of this value has been so far
        for each, following in itertools.zip_longest(terms, terms[1:]):
            run = fd.if_then_else(fd.equal(each, value), run + 1, 0)
            goes_on = False if following is None else fd.equal(following, value)
            rules.append((run == 0) | goes_on | fd.one_of(run, width))
    if parts.has("patterns"):
        patterns = parts.rows("patterns")
        rules += [(a == b) | fd.table([a, b], patterns) for a, b in itertools.pairwise(terms)]
    return fd.all_of(rules)


CATALOGUE: dict[str, Callable[[Parts], Expression]] = {
    "intension": lambda parts: holds(single(parts.items("function"))),
    "extension": extension,
    "regular": _regular,
    "mdd": _mdd,
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": _sum,
    "count": _count,
    "nValues": lambda x: x.test()(made.distinct_values(x.items("list"), x.optional("except"))),
    "cardinality": _cardinality,
    **dict.fromkeys(("minimum", "maximum", "minimumArg", "maximumArg"), _extreme),
    "element": _element,
    "channel": _channel,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "instantiation": _instantiation,
    "circuit": _circuit,
    "stretch": _stretch,
    "clause": lambda parts: fd.any_of(map(holds, parts.items("list"))),
}
