"""Seeded random terms and constraints, each beside its meaning in plain Python.

A meaning maps a row of values to a number or a truth value. A term with no value gives None.
"""

import itertools
import math
import operator
from typing import NamedTuple

import fairdraw as fd
from support.random_models import Case

COMPARISONS = (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge)
ARITHMETIC = (
    *(operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod),
    *(operator.and_, operator.or_, operator.xor),
)
KINDS = (
    *("comparison", "linear", "all_different", "table", "one_of", "count", "cardinality"),
    *("element", "regular", "mdd", "lex", "logic"),
)
USES = ("plain", "negated", "reified", "implied")


class Pair(NamedTuple):
    built: object
    meaning: object


def strict(function, parts, missing=None):
    """Applies `function` to the parts' values, unless one of them has none."""

    def meaning(row):
        values = [part.meaning(row) for part in parts]
        try:
            return missing if None in values else function(*values)
        except ZeroDivisionError:
            return missing

    return meaning


def built(parts):
    return [part.built for part in parts]


class Maker:
    def __init__(self, rng, wide=False):
        self.rng, self.model, self.domains, self.variables = rng, fd.Model(), {}, []
        self.candidates = []  # by variable: the values that constraints leave it
        self.flag = self.declare("flag", self.model.boolean("flag"), (False, True))
        for name in "wxyz"[: rng.randint(2, 4)]:
            self.variables.append(
                self.wide(name) if wide and rng.random() < 0.7 else self.small(name)
            )

    def declare(self, name, variable, values, candidates=None):
        position = len(self.domains)
        self.domains[name] = values
        self.candidates.append(candidates or values)
        return Pair(variable, lambda row: int(row[position]))

    def small(self, name):
        rng = self.rng
        if rng.random() < 0.4:
            values = tuple(rng.sample(range(-5, 7), rng.randint(1, 5)))
            return self.declare(name, self.model.choice(name, values), values)
        low = rng.randint(-3, 1)
        values = tuple(range(low, low + rng.randint(1, 7 if name < "y" else 4)))
        return self.declare(name, self.model.integer(name, low, values[-1]), values)

    def wide(self, name):
        """Held to a few scattered values, so that brute force can follow."""
        rng = self.rng
        low, high = rng.choice(
            [(0, 255), (-200, 300), (0, 2**16), (-(2**31), 2**31 - 1), (7, 2**33)]
        )
        anchor = rng.choice((low, high, 0, rng.randint(low, high)))
        near = [anchor + rng.randint(-3, 3) for _ in range(3)] + [rng.randint(low, high)]
        values = sorted({min(max(value, low), high) for value in near[: rng.randint(2, 4)]})
        variable = self.model.integer(name, low, high)
        self.model.add(fd.one_of(variable, values))
        return self.declare(name, variable, range(low, high + 1), values)

    def constant(self):
        rng = self.rng
        value = (
            int(rng.choice(rng.choice(self.candidates)))
            if rng.random() < 0.5
            else rng.randint(-3, 4)
        )
        return Pair(value, lambda _: value)

    def terms(self, depth, least=1, most=4):
        return [self.term(depth) for _ in range(self.rng.randint(least, most))]

    def term(self, depth):
        rng = self.rng
        if depth <= 0 or rng.random() < 0.25:
            return rng.choice(self.variables)
        a = self.term(depth - 1)
        b = self.constant() if rng.random() < 0.35 else self.term(depth - 1)
        kind = rng.choice("bbbbbbamMecpis")
        if kind == "b":
            apply, parts = rng.choice(ARITHMETIC), rng.choice(([a, b], [b, a]))
            return Pair(apply(*built(parts)), strict(apply, parts))
        if kind == "a":
            apply = rng.choice((abs, operator.neg, operator.invert))
            return Pair(apply(a.built), strict(apply, [a]))
        if kind in "mM":
            ours, plain = (fd.minimum, min) if kind == "m" else (fd.maximum, max)
            parts = [a, b, *self.terms(0, 0, 2)]
            return Pair(ours(built(parts)), strict(plain, parts))
        if kind == "e":
            return self.picked(depth - 1)
        if kind == "c":
            test = self.constraint(depth - 1)
            return Pair(test.built + 0, lambda row: int(test.meaning(row)))
        if kind == "i":
            test = self.constraint(depth - 1)
            chosen = fd.if_then_else(test.built, a.built, b.built)
            return Pair(chosen, lambda row: (a if test.meaning(row) else b).meaning(row))
        apply = operator.pow if kind == "p" else rng.choice((operator.lshift, operator.rshift))
        amount = fd.minimum(b.built, 2)
        meaning = strict(lambda x, y: apply(x, min(y, 2)) if y >= 0 else None, [a, b])
        return Pair(apply(a.built, amount), meaning)

    def picked(self, depth):
        index = self.term(depth)
        items = [self.rng.choice((self.constant(), each)) for each in self.terms(depth)]

        def meaning(row):
            at = index.meaning(row)
            return items[at].meaning(row) if at in range(len(items)) else None

        return Pair(fd.element(built(items), index.built), meaning)

    def constraint(self, depth, kind=None):
        return getattr(self, kind or self.rng.choice(KINDS[: None if depth > 0 else -1]))(depth)

    def compared(self, a, b=None):
        compare, b = (
            self.rng.choice(COMPARISONS),
            b or self.rng.choice((self.constant(), self.term(0))),
        )
        return Pair(compare(a.built, b.built), strict(compare, [a, b], False))

    def comparison(self, depth):
        return self.compared(self.term(depth + 1), self.rng.choice((None, self.term(depth))))

    def linear(self, depth):
        parts = [*self.terms(depth - 1, 2, 5), self.flag]
        factors = [self.rng.randint(-4, 4) for _ in parts]
        meaning = strict(lambda *values: sum(map(operator.mul, values, factors)), parts)
        return self.compared(Pair(fd.total(built(parts), factors), meaning))

    def all_different(self, depth):
        parts = self.rng.choice((self.variables, self.terms(depth, 0)))
        ignored = [self.constant().built for _ in range(self.rng.choice((0, 0, 1, 2)))]

        def differ(*values):
            return all(a != b or a in ignored for a, b in itertools.combinations(values, 2))

        return Pair(fd.all_different(built(parts), ignoring=ignored), strict(differ, parts, False))

    def some_values(self, parts):
        row = [self.rng.choice(values) for values in self.candidates]
        return [part.meaning(row) or 0 for part in parts]

    def table(self, depth):
        rng, parts = self.rng, self.terms(depth - 1, 1, 5)
        allowed, wild = rng.random() < 0.6, rng.choice((0, 0, 0.3))
        rows = [
            [fd.ANY if rng.random() < wild else value + (rng.random() < 0.1) for value in values]
            for values in (self.some_values(parts) for _ in range(rng.choice((0, 2, 10, 40))))
        ]

        def matches(*values):
            found = (
                all(c in (fd.ANY, v) for c, v in zip(row, values, strict=True)) for row in rows
            )
            return any(found) == allowed

        return Pair(fd.table(built(parts), rows, allowed=allowed), strict(matches, parts, False))

    def one_of(self, depth):
        part = self.term(depth)
        values = [self.some_values([part])[0] for _ in range(self.rng.randint(0, 3))]
        values = self.rng.choice((values, range(-2, 3), range(-4, 9, 3)))
        return Pair(fd.one_of(part.built, values), strict(values.__contains__, [part], False))

    def occurrences(self, parts, value):
        def meaning(row):
            return sum(strict(operator.eq, [part, value], False)(row) for part in parts)

        return Pair(fd.count(built(parts), value.built), meaning)

    def count(self, depth):
        value = self.rng.choice((self.constant(), self.term(0)))
        return self.compared(self.occurrences(self.terms(depth - 1), value))

    def cardinality(self, depth):
        parts, counts, tests = self.terms(depth - 1, 2), {}, {}
        for value in (self.constant(), self.constant()):
            found, wanted = self.occurrences(parts, value), self.term(0)
            counts[value.built], tests[value.built] = self.rng.choice(
                [
                    (1, strict(lambda n: n == 1, [found])),
                    ((0, 1), strict(lambda n: n <= 1, [found])),
                    (wanted.built, strict(operator.eq, [found, wanted])),
                ]
            )
        holds = fd.cardinality(built(parts), counts)
        return Pair(holds, lambda row: all(test(row) for test in tests.values()))

    def element(self, depth):
        return self.compared(self.picked(depth - 1))

    def automaton(self, parts, moves, ends):
        def accepts(*values):
            states = {0}
            for value in values:
                states = {to for state, read, to in moves if state in states and read == value}
            return bool(states & ends)

        return strict(accepts, parts, False)

    def regular(self, depth):
        rng, parts = self.rng, self.terms(depth - 1, 0, 5)
        values = [value for _ in range(8) for value in self.some_values(parts)]
        moves = [(rng.randrange(3), value, rng.randrange(3)) for value in values]
        ends = set(rng.sample(range(3), 2))
        return Pair(fd.regular(built(parts), moves, 0, ends), self.automaton(parts, moves, ends))

    def mdd(self, depth):
        parts, moves = self.terms(depth - 1), []
        for _ in range(self.rng.randint(1, 12)):
            path = [0, *((at, self.rng.randrange(2)) for at in range(len(parts) - 1)), "end"]
            moves += zip(path, self.some_values(parts), path[1:], strict=False)
        return Pair(fd.mdd(built(parts), moves), self.automaton(parts, moves, {"end"}))

    def lex(self, depth):
        first, second = self.terms(depth - 1, 0, 3), self.terms(depth - 1, 0, 3)
        compare = self.rng.choice((operator.lt, operator.le))
        holds = fd.lex_less(built(first), built(second), or_equal=compare is operator.le)
        meaning = strict(
            lambda *x: compare(x[: len(first)], x[len(first) :]), first + second, False
        )
        return Pair(holds, meaning)

    def logic(self, depth):
        parts = [self.constraint(depth - 1), self.constraint(depth - 1)]
        apply = self.rng.choice((operator.and_, operator.or_, operator.xor, operator.eq))
        return Pair(apply(*built(parts)), strict(apply, parts))

    def used(self, constraint, use):
        flag, (holds, test) = self.flag, constraint
        return {
            "plain": constraint,
            "negated": Pair(~holds, lambda row: not test(row)),
            "reified": Pair(flag.built == holds, lambda row: flag.meaning(row) == test(row)),
            "implied": Pair(flag.built.implies(holds), lambda row: flag.meaning(row) <= test(row)),
        }[use]

    def case(self, constraints):
        self.model.add(built(constraints))
        assert math.prod(map(len, self.candidates)) < 5000
        rows = itertools.product(*self.candidates)
        solutions = [row for row in rows if all(each.meaning(row) for each in constraints)]
        return Case(self.model, self.domains, solutions)


def constraint_case(rng, write=None):
    maker = Maker(rng)
    made = [maker.constraint(rng.randint(0, 2)) for _ in range(rng.randint(1, 3))]
    return maker.case([maker.used(each, rng.choice((*USES, "implied"))) for each in made])
