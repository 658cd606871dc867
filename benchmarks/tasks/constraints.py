"""Timed tasks on constraint problems. Only fairdraw is charged for building its model."""

import random
import subprocess
from typing import Any

from harness import SCRATCH
from problems.constraints import MEGANE, PROBLEMS, Problem

from tasks import report

MOST_LISTED = 100_000


def fairdraw_model(name: str) -> Any:
    from problems import three_words

    import fairdraw as fd

    if name in ("megane", "three_words"):
        return fd.load(MEGANE) if name == "megane" else three_words.three_words()
    return built_for_fairdraw(PROBLEMS[name]())


def built_for_fairdraw(problem: Problem) -> Any:
    import fairdraw as fd

    model = fd.Model()
    x = [model.choice(f"x{at}", domain) for at, domain in enumerate(problem.domains)]
    model.add(
        fd.all_different(x[at] + k if k else x[at] for at, k in group)
        for group in problem.different
    )
    model.add(fd.count([x[at] for at in group], 0) == 1 for group in problem.one_zero)
    model.add(fd.total(x[at] for at in line) == amount for line, amount in problem.sums)
    for scope, rows, allowed in problem.tables:
        model.add(fd.table([x[at] for at in scope], rows, allowed=allowed))
    return model


def count_fairdraw(name: str) -> None:
    import fairdraw as fd

    report(lambda: min(fd.Space(fairdraw_model(name)).count(), MOST_LISTED))


def draw_fairdraw(name: str) -> None:
    import fairdraw as fd

    space = fd.Space(fairdraw_model(name))
    report(lambda: space.sample(500_000, seed=1), per=500_000, compare=False)


def cpsat_model(problem: Problem) -> tuple[Any, list[Any]]:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    domains = (cp_model.Domain.from_values(list(values)) for values in problem.domains)
    x = [model.new_int_var_from_domain(domain, "") for domain in domains]
    for group in problem.different:
        model.add_all_different(x[at] + k for at, k in group)
    for scope, rows, allowed in problem.tables:
        add = model.add_allowed_assignments if allowed else model.add_forbidden_assignments
        add([x[at] for at in scope], rows)
    for line, amount in problem.sums:
        model.add(sum(x[at] for at in line) == amount)
    for group in problem.one_zero:
        flags = [model.new_bool_var("") for _ in group]
        for flag, at in zip(flags, group, strict=True):
            model.add(x[at] == 0).only_enforce_if(flag)
            model.add(x[at] != 0).only_enforce_if(~flag)
        model.add_exactly_one(flags)
    return model, x


def list_cpsat(name: str) -> None:
    from ortools.sat.python import cp_model

    class Counter(cp_model.CpSolverSolutionCallback):
        found = 0

        def on_solution_callback(self) -> None:
            self.found += 1
            if self.found == MOST_LISTED:
                self.stop_search()

    (model, _), solver, counter = cpsat_model(PROBLEMS[name]()), cp_model.CpSolver(), Counter()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1  # it lists solutions on no more

    def listed() -> int:
        solver.solve(model, counter)
        return counter.found

    report(listed)


def draw_cpsat(name: str) -> None:
    from ortools.sat.python import cp_model

    (model, x), solver = cpsat_model(PROBLEMS[name]()), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.randomize_search = True
    solver.parameters.cp_model_presolve = False  # which would take longer than the search

    def solve(seed: int) -> list[int]:
        solver.parameters.random_seed = seed
        assert solver.solve(model) == cp_model.OPTIMAL
        return list(map(solver.value, x))

    report(lambda: list(map(solve, range(3))), per=3, compare=False)


def minizinc_model(problem: Problem) -> str:
    lines = [f'include "{name}.mzn";' for name in ("all_different", "count", "table")]
    lines += [f"var {set(values)}: x{at};" for at, values in enumerate(problem.domains)]
    for group in problem.different:
        terms = ", ".join(f"x{at} + {k}" for at, k in group)
        lines.append(f"constraint all_different([{terms}]);")
    for scope, rows, allowed in problem.tables:
        names, cells = ", ".join(f"x{at}" for at in scope), [x for row in rows for x in row]
        array = f"array2d(1..{len(rows)}, 1..{len(scope)}, {cells})"
        lines.append(f"constraint {'not ' * (not allowed)}table([{names}], {array});")
    for line, amount in problem.sums:
        lines.append(f"constraint {' + '.join(f'x{at}' for at in line)} = {amount};")
    for group in problem.one_zero:
        lines.append(f"constraint count([{', '.join(f'x{at}' for at in group)}], 0) = 1;")
    names = ", ".join(f"x{at}" for at in range(len(problem.domains)))
    search = f"solve :: int_search([{names}], first_fail, indomain_min) satisfy;"
    return "\n".join([*lines, search, "output [];"])


def list_gecode(name: str) -> None:
    source, flat = SCRATCH / "model.mzn", SCRATCH / "model.fzn"
    source.write_text(minizinc_model(PROBLEMS[name]()))
    flatten = ["minizinc", "--compile", "--solver", "gecode", source]
    subprocess.run(flatten, check=True, capture_output=True)
    # With no outputs and a file to write to, printing takes little of its time.
    command = ["fzn-gecode", "-n", str(MOST_LISTED), "-o", found := SCRATCH / "found.txt", flat]
    report(lambda: subprocess.run(command, check=True) and found.read_text().count("-" * 10))


def draw_constrainedrandom(name: str) -> None:
    """It finds no solution by itself in any useful time, so it is told to subtract."""
    from constrainedrandom import RandObj
    from problems.three_words import TOP, TOTAL

    words = RandObj(random.Random(1))
    words.add_rand_var("a", bits=32)
    words.add_rand_var("b", bits=32)
    words.add_constraint(lambda a, b: 0 <= TOTAL - a - b <= TOP, ("a", "b"))
    report(lambda: [words.randomize() for _ in range(10_000)], per=10_000, compare=False)


def stream_by(path: str, method: str, rows: str) -> None:
    import fairdraw as fd

    model = fd.load(path)

    def draw() -> None:
        for _ in fd.Space(model, method=method, progress=False).stream(int(rows), seed=1):
            pass

    report(draw, compare=False)
