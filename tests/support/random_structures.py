"""Seeded models with shuffles, sums of flags or wide products, solved by brute force."""

import itertools

import fairdraw as fd
from support.random_models import Case


class Mirrored:
    """A model, and the same rules on plain values."""

    def __init__(self):
        self.model, self.domains, self.rules = fd.Model(), {}, []

    def variable(self, values):
        self.domains[name := f"v{len(self.domains)}"] = values
        return self.model.choice(name, values)

    def add(self, rule, plain=None):
        self.model.add(rule([self.model.variable(name) for name in self.domains]))
        self.rules.append(plain or rule)

    def solutions(self):
        rows = itertools.product(*self.domains.values())
        return [row for row in rows if all(rule(row) for rule in self.rules)]


def shuffle_case(rng):
    case, terms, style = Mirrored(), [], rng.choice(("equal", "nested", "any"))
    for _ in range(rng.randint(2, 4)):
        low = rng.randint(-2, 2) * (style == "any")
        values = range(low, low + (5 if style == "equal" else rng.randint(1, 6)))
        at, k = len(case.domains), rng.randint(-2, 2)
        case.variable(rng.sample(range(-3, 6), 3) if rng.random() < 0.2 else values)
        forms = [lambda x, at=at: x[at]] * 4 + [
            lambda x, at=at, k=k: x[at] + k,
            lambda x, at=at: 3 - x[at],
            lambda x, at=at: abs(x[at]) // 2,
            lambda x, at=at: x[at] * x[0],
            lambda x, k=k: k,
        ]
        terms.append(rng.choice(forms[: 4 if style != "any" else None]))
        if rng.random() < 0.15 and len(case.domains) < 5:
            case.variable(range(2))
            terms[-1] = lambda x, at=at, k=1 + k % 2: k * x[at] + x[at + 1]
    if rng.random() < 0.2:
        for a, b in itertools.combinations(terms, 2):
            case.add(lambda x, a=a, b=b: a(x) != b(x))
    else:
        case.add(
            lambda x: fd.all_different([term(x) for term in terms]),
            lambda x: len({term(x) for term in terms}) == len(terms),
        )
    return case


def flags_case(rng):
    case, count = Mirrored(), rng.randint(3, 7)
    values, marked = rng.choice([((False, True), True), (range(2), 0), (range(3), 1), ("ab", "b")])
    count = min(count, 5) if len(values) > 2 else count
    for _ in range(count):
        case.variable(list(values))
    case.variable(range(rng.randint(-1, 2), rng.randint(3, 6)))
    for _ in range(rng.randint(1, 2)):
        factors = [rng.choice((1, 1, 1, 1, 2, -1, 0)) for _ in range(count)]
        k = rng.randint(0, 3)
        test = rng.choice(
            [
                lambda total, other: total == other,
                lambda total, other: total <= other,
                lambda total, other, k=k: total >= k,
                lambda total, other, k=k: total == k,
                lambda total, other: total % 2 == 0,
                lambda total, other, k=k: (total != k) | (other == 2),
            ]
        )
        case.add(
            lambda x, factors=factors, test=test: test(
                sum(k * (each == marked) for k, each in zip(factors, x, strict=False)), x[count]
            )
        )
    return case


def structure_case(rng, write=None):
    case = rng.choice((shuffle_case, flags_case))(rng)
    return Case(case.model, case.domains, case.solutions())


def product_case(rng, write=None):
    """Its `domains` have only some of the wide variable's values: those near a solution."""
    model, least = fd.Model(), rng.randint(3000, 4000)
    wide, small, flag = model.integer("w", 0, 2047), model.integer("k", 2, 5), model.boolean("b")
    model.add(wide * small >= least, wide * small <= least + 9, flag.implies(wide % 2 == 0))
    rows = itertools.product(range(2048), range(2, 6), (False, True))
    solutions = [(w, k, b) for w, k, b in rows if 0 <= w * k - least <= 9 and not (b and w % 2)]
    values = sorted({w + step for w, _, _ in solutions for step in (0, 1)})
    return Case(model, {"w": values, "k": range(2, 6), "b": (False, True)}, solutions)
