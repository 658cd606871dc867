"""Seeded random models, each with its solutions found by trying every assignment.

Nothing here uses fairdraw's own evaluator.
"""

import functools
import itertools
import math
import operator
import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import settings, strategies

import fairdraw as fd

seeds = strategies.integers(0, 2**32).map(random.Random)


@dataclass
class Case:
    model: fd.Model
    domains: dict  # values by name
    solutions: list  # tuples of values, in the order of the names


def dimacs_text(variables, clauses):
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def signed(rng, numbers):
    return [rng.choice((number, -number)) for number in numbers]


def random_clauses(rng, variables):
    """A mix of what the simplifier looks for: local clauses, gates, groups and equivalences."""
    clauses = []
    reach = rng.choice((4, 7, variables))
    kinds = rng.choice(("c", "c", "cccg", "ccbbgaoe", "cccbbbaou"))
    for _ in range(rng.randint(0, rng.choice((1, 2, 4)) * variables) // len(set(kinds))):
        first = rng.randint(1, max(1, variables - reach + 1))
        near = range(first, min(first + reach, variables + 1))
        kind = rng.choice(kinds)
        width = {"c": rng.randint(3, 4), "b": 2, "e": 2, "g": 3, "u": 1}.get(
            kind, rng.randint(4, 9)
        )
        literals = signed(rng, rng.sample(near, min(width, len(near))))
        head, *rest = literals
        if kind in "ge" and rest:
            clauses += [[-head, *rest], *([head, -other] for other in rest)]
        elif kind == "a":
            clauses += [[-a, -b] for a, b in itertools.combinations(literals, 2)]
            clauses += [literals] * rng.randint(0, 1)
        else:
            clauses.append(literals + signed(rng, literals[:1]) * (rng.random() < 0.05))
    return clauses


def satisfying_rows(variables, clauses):
    rows = np.arange(2**variables)
    for clause in clauses:
        holds = np.zeros(len(rows), bool)
        for literal in clause:
            holds |= (rows >> (abs(literal) - 1) & 1) == (literal > 0)
        rows = rows[holds]
    return (rows[:, None] >> np.arange(variables) & 1).astype(bool)


def cnf_case(rng, write):
    variables = rng.randint(1, 10)
    clauses = random_clauses(rng, variables)
    parities = [
        signed(rng, rng.choices(range(1, variables + 1), k=rng.randint(1, 5)))
        for _ in range(rng.choice((0, 0, 1, 2)))
    ]
    return dimacs_case(write, variables, clauses, parities, "x")


def dimacs_case(write, variables, clauses, parities=(), parity_mark="x "):
    text = dimacs_text(variables, clauses)
    text += "".join(f"{parity_mark}{' '.join(map(str, parity))} 0\n" for parity in parities)
    solutions = [
        tuple(row)
        for row in satisfying_rows(variables, clauses).tolist()
        if all(sum(row[abs(x) - 1] == (x > 0) for x in parity) % 2 for parity in parities)
    ]
    domains = {str(number + 1): (False, True) for number in range(variables)}
    return Case(fd.load(write(text)), domains, solutions)


def formula_case(rng, write=None):
    """Nested conditions over Booleans, integers and choices, built in Python."""
    model, domains = fd.Model(), {}
    for index in range(rng.randint(1, 6)):
        name, size = f"v{index}", rng.randint(1, 5)
        kind = rng.choice(("boolean", "boolean", "integer", "choice"))
        if kind == "boolean":
            model.boolean(name)
            domains[name] = (False, True)
        elif kind == "integer":
            model.integer(name, -2, size - 3)
            domains[name] = tuple(range(-2, size - 2))
        else:
            domains[name] = tuple("edcba"[:size])
            model.choice(name, domains[name])
    operators = [
        (operator.and_, operator.and_),
        (operator.or_, operator.or_),
        (operator.or_, operator.or_),
        (operator.xor, operator.xor),
        (operator.eq, operator.eq),
        (lambda a, b: a.implies(b), operator.le),
        (lambda a, b: ~(a & b), lambda a, b: not (a and b)),
    ]
    built = []  # pairs of an expression and a test of a row, kept so that they can be shared

    def build(depth):
        if built and rng.random() < 0.1:
            return rng.choice(built)
        if depth == 0 or rng.random() < 0.2:
            position, name = rng.choice(list(enumerate(domains)))
            value = rng.choice(domains[name])
            if value is True:
                return model.variable(name), lambda row: row[position]
            compare = rng.choice((operator.eq, operator.ne))
            return compare(model.variable(name), value), lambda row: compare(row[position], value)
        (a, test_a), (b, test_b) = build(depth - 1), build(depth - 1)
        ours, plain = rng.choice(operators)
        built.append((ours(a, b), lambda row: plain(test_a(row), test_b(row))))
        return built[-1]

    constraints = [build(rng.randint(1, 4)) for _ in range(rng.randint(0, 3))]
    model.add(expression for expression, _ in constraints)
    rows = itertools.product(*domains.values())
    return Case(model, domains, [row for row in rows if all(test(row) for _, test in constraints)])


def tree_case(rng, write):
    """A UVL model with every kind of group, and cross-tree constraints."""
    lines, rules, names = ["features"], [lambda row: row[0]], []
    budget = rng.randint(0, 11)

    def grow(depth):
        nonlocal budget
        parent = len(names)
        names.append(f"F{parent}")
        lines.append("\t" * depth + names[-1])
        while budget and rng.random() < (0.9 if depth == 1 else 0.3):
            size = rng.randint(1, min(budget, 7))
            budget -= size
            low = rng.randint(0, size + (rng.random() < 0.1))
            high = rng.randint(low, size + 1)
            kind, low, high = rng.choice(
                [
                    ("mandatory", size, size),
                    ("optional", 0, size),
                    ("or", 1, size),
                    ("alternative", 1, 1),
                    (f"[{low}..{high}]", low, high),
                    (f"[{low}..*]", low, size),
                    (f"[{low}]", low, low),
                ]
            )
            lines.append("\t" * (depth + 1) + kind)
            members = [grow(depth + 2) for _ in range(size)]
            rules.append(functools.partial(_group_holds, parent, members, low, high))
        return parent

    def formula(depth):
        if depth == 0:
            at, negated = rng.randrange(len(names)), rng.random() < 0.4
            return "!" * negated + names[at], lambda row: row[at] != negated
        (a, test_a), (b, test_b) = formula(rng.randrange(depth)), formula(rng.randrange(depth))
        symbol, plain = rng.choice(
            [("|", operator.or_), ("&", operator.and_), ("=>", operator.le), ("<=>", operator.eq)]
        )
        return f"({a} {symbol} {b})", lambda row: plain(test_a(row), test_b(row))

    grow(1)
    lines.append("constraints")
    for _ in range(rng.randint(0, 2)):
        text, test = formula(rng.randint(1, 3))
        lines.append("\t" + text[1:-1])
        rules.append(test)
    rows = itertools.product((False, True), repeat=len(names))
    solutions = [row for row in rows if all(rule(row) for rule in rules)]
    return Case(fd.load(write("\n".join(lines))), dict.fromkeys(names, (False, True)), solutions)


def _group_holds(parent, members, low, high, row):
    chosen = sum(row[member] for member in members)
    return low <= chosen <= high if row[parent] else chosen == 0


def varied_space(rng, case, engine="auto", weighted=True, **options):
    """A random projection, conditions and weights: the space, its domains, weights by solution."""
    share = rng.choice((0.6, 1))
    kept = [at for at in range(len(case.domains)) if rng.random() < share]
    domains = {name: case.domains[name] for at, name in enumerate(case.domains) if at in kept}
    space = fd.Space(case.model, engine, project=reversed(domains), **options)
    weights = {tuple(row[at] for at in kept): Fraction(1) for row in case.solutions}
    for _ in range(rng.randint(0, 4) if domains else 0):
        at, name = rng.choice(list(enumerate(domains)))
        if rng.random() < 0.25:
            value = rng.choice(domains[name])
            space = space.given({name: value})
            weights = {row: weight for row, weight in weights.items() if row[at] == value}
        elif weighted:
            sizes = (0, 1, 3, Fraction(2, 7), rng.getrandbits(200), Fraction(1, 3**90))
            factors = {value: rng.choice(sizes) for value in domains[name]}
            factors[rng.choice(domains[name])] += 1
            space = space.weighted({name: factors})
            weights = {row: weight * factors[row[at]] for row, weight in weights.items()}
    return space, domains, weights


def uniform_cnf(variables, clauses, width=3):
    """Random clauses of one width. The same sizes always give the same text."""
    rng, numbers = random.Random(1), range(1, variables + 1)
    return dimacs_text(variables, [signed(rng, rng.sample(numbers, width)) for _ in range(clauses)])


def loose_cnf():
    """Most assignments pass it, yet it takes the compiler more than its first search."""
    return uniform_cnf(32, 56, width=7)


def sprawling_cnf():
    """Sparse random clauses, whose circuit would fill any memory."""
    return uniform_cnf(300, 500)


def combinations_in(rows, t, positions=None):
    """Each as a tuple of (position, value) pairs."""
    kept = {tuple((at, row[at]) for at in positions or range(len(row))) for row in rows}
    return {each for row in kept for each in itertools.combinations(row, t)}


def queens(size):
    model = fd.Model()
    rows = model.integers("q", size, 0, size - 1)
    for slope in (0, 1, -1):
        model.add(fd.all_different([row + slope * at for at, row in enumerate(rows)]))
    return model


def one_in(share):
    """Fewer examples than the profile has, for a test whose cases take long."""
    return settings(max_examples=max(10, settings().max_examples // share))


fewer = one_in(2)


def circuit_case(rng, write):
    """Gates of any truth table over a few inputs, in shuffled order, under a few more clauses."""
    variables, inputs, clauses = rng.randint(3, 12), rng.randint(1, 5), []
    numbers = rng.sample(range(1, variables + 1), variables)
    for at in range(inputs, variables):
        head, *read = signed(
            rng, [numbers[at], *rng.sample(numbers[:at], min(at, rng.randint(1, 4)))]
        )
        if (kind := rng.choice(("or", "or", "xor", "any"))) == "or":
            clauses += [[-head, *read], *([head, -each] for each in read)]
            continue
        for signs in itertools.product((1, -1), repeat=len(read)):
            output = math.prod(signs) if kind == "xor" else rng.choice((1, -1))
            clauses.append([head * output, *map(operator.mul, read, signs)])
    clauses += (signed(rng, rng.sample(numbers, 3)) for _ in range(rng.randint(0, 4)))
    return dimacs_case(write, variables, clauses)


def parity_case(rng, write):
    """Long parities, which may repeat or contradict one another, and at most a few clauses."""
    variables = rng.randint(4, 12)
    numbers = range(1, variables + 1)
    clauses = [signed(rng, rng.sample(numbers, 2)) for _ in range(rng.choice((0, 0, 1, 3)))]
    parities = [
        signed(rng, rng.sample(numbers, rng.randint(3, variables)))
        for _ in range(rng.randint(1, 7))
    ]
    return dimacs_case(write, variables, clauses, parities)


def dense_case(rng, write):
    """So many long clauses that simplifying removes few variables, even hidden ones.

    It may be clusters that share only the first few variables, and may have a choice.
    """
    variables = rng.randint(10, 13)
    numbers = range(1, variables + 1)
    clusters = rng.choice(([numbers], [numbers], [numbers[:7], [*numbers[:3], *numbers[7:]]]))
    clauses = [
        signed(rng, rng.sample(cluster, 4))
        for cluster in clusters
        for _ in range(rng.randint(3, 6) * len(cluster))
    ]
    choice = signed(rng, rng.sample(clusters[0], rng.choice((0, 0, 4))))
    return dimacs_case(write, variables, clauses + list(itertools.combinations(choice, 2)))


def any_case(rng, write):
    kinds = circuit_case, circuit_case, parity_case, cnf_case, formula_case, tree_case
    return rng.choice(kinds)(rng, write)


def grid_cnf(side):
    """No two neighbours on a square grid are both true."""
    cells = range(1, side * side + 1)
    pairs = [(x, x + 1) for x in cells if x % side] + [(x, x + side) for x in cells[:-side]]
    return dimacs_text(side * side, [[-a, -b] for a, b in pairs])
