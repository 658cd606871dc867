"""What a tester writes first. As a script, it takes a name or a file and a method, and draws."""

import functools
import itertools
import sys
from collections.abc import Callable

import fairdraw as fd


def different(count: int, values: int) -> fd.Model:
    model = fd.Model()
    model.add(fd.all_different(model.integers("x", count, 0, values - 1)))
    return model


def address_ranges() -> fd.Model:
    model = fd.Model()
    starts, sizes = model.integers("start", 4, 0, 2**32 - 1), model.integers("size", 4, 1, 4096)
    ends = starts + sizes
    model.add(ends <= 2**32)
    for i, j in itertools.combinations(range(4), 2):
        model.add((ends[i] <= starts[j]) | (ends[j] <= starts[i]))
    return model


def timetable() -> fd.Model:
    """Three classes each see four teachers, in ten slots and three rooms."""
    model = fd.Model()
    slots, rooms = model.integers("slot", (3, 4), 0, 9), model.integers("room", (3, 4), 0, 2)
    model.add(map(fd.all_different, (3 * slots + rooms, *slots, *slots.T)))
    return model


def flags(count: int, most: int) -> fd.Model:
    model = fd.Model()
    model.add(model.booleans("on", count).sum() == model.integer("total", 0, most))
    return model


def shares(count: int, most: float = 1) -> fd.Model:
    model = fd.Model()
    model.add(model.reals("share", count, 0, most).sum() == 1)
    return model


def grid(side: int) -> fd.Model:
    model = fd.Model()
    cells = model.integers("cell", (side, side), 0, 4)
    model.add(cells[1:] + cells[:-1] <= 4, cells[:, 1:] + cells[:, :-1] <= 4)
    return model


PROBLEMS: dict[str, Callable[[], fd.Model]] = {
    "3 different bytes": functools.partial(different, 3, 256),
    "10 different bytes": functools.partial(different, 10, 256),
    "a permutation of 50": functools.partial(different, 50, 50),
    "four address ranges": address_ranges,
    "a timetable": timetable,
    "17,152 flags": functools.partial(flags, 17_152, 2000),
    "30 shares": functools.partial(shares, 30),
    "200 shares of at most 1.25%": functools.partial(shares, 200, 0.0125),
    "an 8 by 8 grid": functools.partial(grid, 8),
}

if __name__ == "__main__":
    name, method = [*sys.argv[1:], "auto"][:2]
    model = PROBLEMS[name]() if name in PROBLEMS else fd.load(name)
    fd.Space(model, method=method, progress=False).sample(1000, seed=1).to_numpy()
