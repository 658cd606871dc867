"""fairdraw as a solver for MiniZinc: the set-up, and the command that MiniZinc then runs."""

import json
import os
import shlex
import sys
import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import click

from fairdraw.api.space import space_of
from fairdraw.circuit.compiled import Loaded
from fairdraw.cli.help_pages import Command
from fairdraw.cli.streams import print_result, standard_output
from fairdraw.cli.time_limit import time_limit
from fairdraw.cli.values import OUTPUT
from fairdraw.errors import NoSolutionError, TimeLimitError, WriteError
from fairdraw.files.opening import Opener
from fairdraw.files.outputs import write_whole
from fairdraw.model.values import Value
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import planner_for
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import settle_seed
from fairdraw.runtime.version import __version__

if TYPE_CHECKING:
    from fairdraw.formats.flatzinc.reader import Output

_SEEDS = 2**31  # MiniZinc passes no larger one on, so a run with it could not be repeated
_SAMPLES = "Like -n, which MiniZinc does not pass on for a model with an objective."
_GAP = "Draw from the solutions this near to the optimum: N, N% or inf."
_ADVICE = "try fixing some variables, or smaller domains"
_INDEPENDENT = "Draw with replacement. MiniZinc shows the repeats only with --non-unique."


@click.command("setup-minizinc", cls=Command)
@click.option(
    "--folder",
    default="~/.minizinc/solvers",
    type=OUTPUT,
    metavar="FOLDER",
    help="Where MiniZinc looks for solvers. [default: ~/.minizinc/solvers]",
)
def setup_minizinc(folder: str) -> None:
    """Register fairdraw as a solver for MiniZinc.

    After that, `minizinc --solver fairdraw` prints uniform samples.

    Examples:
      fairdraw setup-minizinc
      fairdraw setup-minizinc --folder solvers
    """
    from fairdraw.formats.flatzinc.library import library_files

    folder = os.path.abspath(os.path.expanduser(folder))
    own = os.path.join(folder, "fairdraw")
    launcher, library = os.path.join(own, "fzn-fairdraw"), os.path.join(own, "library")
    configuration = {
        "id": "org.fairdraw.fairdraw",
        "name": "fairdraw",
        "description": "Exact uniform sampling",
        "version": __version__,
        "executable": launcher,
        "mznlib": library,
        "tags": ["cp", "int"],
        "stdFlags": ["-a", "-a-o", "-f", "-i", "-n", "-p", "-r", "-s", "-t"],
        "extraFlags": [
            ["--samples", _SAMPLES, "int", "1"],
            ["--gap", _GAP, "string", "0"],
            ["--independent", _INDEPENDENT, "bool", "false"],
        ],
    }
    files = {os.path.join(library, name): text for name, text in library_files().items()}
    python = shlex.quote(sys.executable)
    files[launcher] = f'#!/bin/sh\nexec {python} -P -m fairdraw solve-flatzinc "$@"\n'
    files[os.path.join(folder, "fairdraw.msc")] = json.dumps(configuration, indent=2) + "\n"
    try:
        os.makedirs(library, exist_ok=True)
        for path, text in files.items():
            with write_whole(path, ()) as file:
                file.write(os.fsencode(text))
        os.chmod(launcher, 0o755)
    except OSError as error:
        raise WriteError(f"cannot write {error.filename}: {error.strerror}") from None
    click.echo(f"wrote fairdraw.msc to {folder}", err=True)


@click.command("solve-flatzinc", hidden=True)
@click.argument("path")
@click.option("-a", "-a-o", "wants_all", is_flag=True)
@click.option("-n", "--samples", "wanted", type=click.IntRange(0), help=_SAMPLES)
@click.option("-r", "seed", type=int)
@click.option("-p", "jobs", type=int)
@click.option("-t", "milliseconds", type=click.IntRange(0), default=0)
@click.option("-s", "with_statistics", is_flag=True)
@click.option("-f", "-i", is_flag=True, expose_value=False, help="They have no bearing here.")
@click.option("--gap", help=_GAP)
@click.option("--independent", is_flag=True, help=_INDEPENDENT)
def solve_flatzinc(
    path: str,
    wants_all: bool,
    wanted: int | None,
    seed: int | None,
    jobs: int | None,
    milliseconds: int,
    with_statistics: bool,
    gap: str | None,
    independent: bool,
) -> None:
    """Print samples as the FlatZinc specification asks of a solver."""
    from fairdraw.formats.flatzinc.reader import parse_flatzinc

    started, shown = time.perf_counter(), 0
    try:
        with time_limit(milliseconds / 1000 or None):
            problem, outputs = parse_flatzinc(Opener().whole(path).lenient_text, path)
            gap = None if gap == "0" else gap  # MiniZinc's editor passes the default on
            job, is_seeded = Job(jobs, progress=True), seed is not None
            seed = settle_seed(None) % _SEEDS if seed is None else seed
            with job.advising(lambda _: _ADVICE) as stage:
                planner = planner_for(Loaded(problem), stage, gap=gap)
                limit = None if wanted == 0 or (wants_all and wanted is None) else wanted or 1
                if limit is not None and not is_seeded:
                    click.echo(f"seed: {seed}", err=True)
                count, solutions = _solutions(planner, limit, seed, independent)
            with standard_output() as file:
                for solution in solutions:
                    file.write(_solution_text(outputs, solution).encode())
                    shown += 1
    except TimeLimitError:
        print_result("" if shown else "=====UNKNOWN=====\n")
        return
    # This mark claims that nothing is left to find, or for an objective, nothing better.
    is_complete = shown == count and not independent if problem.objective is None else gap is None
    print_result("=====UNSATISFIABLE=====\n" if count == 0 else "==========\n" * is_complete)
    if with_statistics:
        size = {"nodes": space_of(planner).size["nodes"]} if planner.finished_circuit else {}
        facts = {"solutions": shown, **size, "randomSeed": seed}
        for name, value in {**facts, "solveTime": round(time.perf_counter() - started, 3)}.items():
            print_result(f"%%%mzn-stat: {name}={value}\n")
        print_result("%%%mzn-stat-end\n")


def _solutions(
    planner: Planner, limit: int | None, seed: int, independent: bool
) -> tuple[int | None, Iterable[Mapping[str, Value]]]:
    """Also their count, if it has to be known. Without a limit, all of them come."""
    space = space_of(planner)
    if limit is None:
        return space.count(), iter(space)
    try:
        planner.sampler.check()
    except NoSolutionError:
        return 0, ()
    if independent:
        return None, (solution for batch in space.stream(limit, seed) for solution in batch)
    if space.method != "exact" and planner.sampler.can_draw_distinct(limit):
        return None, space.sample(limit, seed, distinct=True)
    count = space.count()
    return count, space.sample(min(limit, count), seed, distinct=True) if count else ()


def _solution_text(outputs: list["Output"], solution: Mapping[str, Value]) -> str:
    lines = []
    for name, ranges, variables in outputs:
        values = ", ".join(str(solution[variable]).lower() for variable in variables)
        if ranges is not None:
            indices = "".join(f"{each.start}..{each.stop - 1}, " for each in ranges)
            values = f"array{len(ranges)}d({indices}[{values}])"
        lines.append(f"{name} = {values};\n")
    return "".join(lines) + "----------\n"
