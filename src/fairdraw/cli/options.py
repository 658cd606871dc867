"""The flags that commands share, and what they come to."""

import contextlib
import dataclasses
import functools
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import IO, Any, NoReturn, TypeVar

import click

from fairdraw.api.deriving import solution_set, with_weights
from fairdraw.api.loading import read_problem
from fairdraw.api.solution_set import PATIENT_BUDGET, SolutionSet
from fairdraw.circuit.compiled import Loaded
from fairdraw.compile.engines import ENGINES
from fairdraw.errors import (
    FairdrawWarning,
    InvalidRowError,
    LimitError,
    NoSolutionError,
    UsageError,
    WorkerError,
)
from fairdraw.featuremodels.kconfig.options import KconfigOptions, kconfig_options
from fairdraw.featuremodels.tree_circuit import tree_problem
from fairdraw.formats.files import write_whole
from fairdraw.formats.numbers import exact_text
from fairdraw.formats.values import values_of_text
from fairdraw.formats.weight_files import read_weight_file
from fairdraw.model.problem import Columns, Problem
from fairdraw.model.values import Value
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job, check_timeout, out_of_time
from fairdraw.runtime.seeds import settle_seed
from fairdraw.sample.advice import AS_FLAGS, Advice
from fairdraw.sample.plan import EXACT_METHODS

Action = TypeVar("Action", bound=Callable[..., Any])

DEFINITE_NO, BAD_INPUT, LIMIT_REACHED = 1, 2, 3
FOR_KCONFIG = "--env --base --vary --allow-shell --allow-unmet"
NOT_FOR_CHOOSING = "--weights --engine --method --scheduler --cubes --order"
_SLOW_STAGES = ("compile", "refine", "cover", "choose")
_CUBES = 64  # on a cluster, where no sample depends on the circuit
_SECONDS_TO_CONNECT = 10

_OPTIONS: dict[str, dict[str, Any]] = {
    "--given": {
        "multiple": True,
        "metavar": "NAME=VALUE",
        "help": "Fix a variable, or give it LOW..HIGH. Repeatable.",
    },
    "--weights": {"metavar": "FILE", "help": "Weights: JSON, or CSV of name, value, weight."},
    "--project": {"multiple": True, "metavar": "NAME", "help": "Keep only these. Repeatable."},
    "--concrete": {"is_flag": True, "help": "Keep only the features that are not abstract."},
    "--tree-only": {"is_flag": True, "help": "Leave the cross-tree constraints out."},
    "--engine": {"type": click.Choice(ENGINES), "default": "auto", "help": "How to compile."},
    "--method": {"type": click.Choice(EXACT_METHODS), "default": "auto", "help": "How to draw."},
    "--seed": {"type": int, "metavar": "S", "help": "The same seed gives the same samples."},
    "--scheduler": {"metavar": "ADDRESS", "help": "Share the work out on this Dask cluster."},
    "--cubes": {"type": int, "metavar": "N", "help": "Compile in about this many cases."},
    "--order": {"multiple": True, "metavar": "NAME", "help": "The MDD's next layer. Repeatable."},
    "--gap": {"metavar": "N|N%|inf", "help": "Keep solutions this near to the optimum."},
    "--variables": {"type": int, "metavar": "N", "help": "How many a d4 .nnf file has."},
    "--env": {
        "multiple": True,
        "metavar": "NAME=VALUE",
        "help": "Kconfig: set a variable. Repeatable.",
    },
    "--base": {"metavar": "FILE", "help": "Kconfig: hold the prompts at this file's values."},
    "--vary": {
        "multiple": True,
        "metavar": "PATTERN",
        "help": "Kconfig: vary only these symbols or folders. Repeatable.",
    },
    "--allow-shell": {"is_flag": True, "help": "Kconfig: let the tree run its commands."},
    "--allow-unmet": {"is_flag": True, "help": "Kconfig: let a select override dependencies."},
    "--timeout": {"type": float, "metavar": "SECONDS", "help": "Stop after this long."},
    "--memory": {"metavar": "SIZE", "help": "Stop at this much memory, such as 500M or 4G."},
    "--jobs": {"type": int, "metavar": "N", "help": "Threads to use. [default: all cores]"},
    "-o --output": {"metavar": "FILE", "help": "Write here, not to standard output."},
    "--json": {"is_flag": True, "help": "Answer in JSON."},
    "-q --quiet": {"is_flag": True, "help": "No progress, warnings or seed on standard error."},
}


@dataclass
class Request:
    model: str
    given: tuple[str, ...] = ()
    weights: str | None = None
    project: tuple[str, ...] = ()
    concrete: bool = False
    tree_only: bool = False
    engine: str = "auto"
    method: str = "auto"
    seed: int | None = None
    scheduler: str | None = None
    cubes: int | None = None
    order: tuple[str, ...] = ()
    gap: str | None = None
    variables: int | None = None
    env: tuple[str, ...] = ()
    base: str | None = None
    vary: tuple[str, ...] = ()
    allow_shell: bool = False
    allow_unmet: bool = False
    timeout: float | None = None
    memory: str | None = None
    jobs: int | None = None
    output: str | None = None
    json: bool = False
    quiet: bool = False
    seconds: dict[str, float] = field(default_factory=dict)
    stage: str = ""
    closing: contextlib.ExitStack = field(default_factory=contextlib.ExitStack)

    @property
    def to_file(self) -> bool:
        return self.output not in (None, "-")

    @cached_property
    def chosen_seed(self) -> int:
        chosen = settle_seed(self.seed)
        if self.seed is None:
            self.note(f"seed: {chosen}")
        return chosen

    @cached_property
    def executor(self) -> Executor:
        if self.scheduler is None:
            return None
        try:
            client = optional_module("distributed").Client(
                self.scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise WorkerError(f"cannot reach a scheduler at {self.scheduler}: {error}") from None
        if not self.closing.enter_context(client).nthreads():
            self.note("the scheduler has no workers yet")
        return client

    @cached_property
    def job(self) -> Job:
        """It has no time limit of its own, since `time_limit` bounds the whole command."""
        return Job(self.jobs, self.memory, progress=not self.quiet)

    @property
    def kconfig(self) -> KconfigOptions:
        if unfinished := [each for each in self.env if "=" not in each]:
            raise UsageError(f"--env takes NAME=VALUE, not {unfinished[0]!r}")
        env = dict(each.split("=", 1) for each in self.env)
        return kconfig_options(env, self.base, self.vary, self.allow_shell, self.allow_unmet)

    @cached_property
    def loaded(self) -> Loaded:
        with self.timing("read"):
            loaded = read_problem(self.model, self.variables, self.kconfig)
            if self.tree_only:
                whole, loaded = loaded.problem, tree_problem(loaded.problem, self.job)
                self.note(f"tree only: {_left_out(whole, loaded.problem)} were left out")
        if self.project or self.concrete or self.given or self.weights:
            loaded.problem.finite()  # or else a variable that it lacks would be blamed
        problem = loaded.problem.projected(self.project) if self.project else loaded.problem
        return loaded.changed(problem.concrete() if self.concrete else problem)

    @cached_property
    def problem(self) -> Problem:
        return self.loaded.problem

    def conditions(self) -> list[tuple[str, Any]]:
        return [_condition(text, self.problem.shown) for text in self.given]

    def solutions(
        self, *, draws: bool = True, patient: bool = False, **parameters: Any
    ) -> SolutionSet:
        """A `patient` command would rather compile for longer than give estimates.

        One that `draws` nothing leaves the compiling to its first question.
        """
        # Mistakes in the flags should show before a long compile, not after it.
        job, columns = self.job, self.problem.shown
        given = [pair for each in self.conditions() for pair in columns.conditions(dict([each]))]
        weights = {} if self.weights is None else read_weight_file(self.weights, columns)
        options: Any = {"engine": self.engine, "order": self.order or None, "gap": self.gap}
        options |= {"executor": self.executor, "cubes": self.cubes, "given": given}
        options["work"] = PATIENT_BUDGET if patient else None if draws else 0
        with self.timing("compile"):
            found = solution_set(self.loaded, job, self.method, parameters, **options)
            found = with_weights(found, weights)
        if found.optimum is not None:
            self.note(f"optimum: {exact_text(Fraction(found.optimum))}")
        if self.method not in EXACT_METHODS:
            self.note(f"method: {self.method}, whose guarantee is: {found.sampler.guarantee}")
        elif draws and not found.is_compiled:
            with self.timing("refine"):
                self._note_method(found)
        return found

    def counted(self, found: SolutionSet, *, weighted: bool) -> SolutionSet:
        """With the slow part of a count done: compiling, or bucket elimination."""
        if found.is_compiled:
            return found
        if not weighted:
            found = found.ranked.weightless
        with self.timing("compile"):
            # Cubes multiply the work, so they are for what nothing else counts.
            if self.executor is None or found.total_in_reach is not None:
                _ = found.total_weight
                return found
        self.cubes = _CUBES
        return self.solutions(draws=False)

    def _note_method(self, found: SolutionSet) -> None:
        if (share := found.sampler.acceptance()) is not None:
            accepts = f"accepts about {100 * share:.3g}% of its draws"
            self.note(f"method: {found.sampler.method}, which {accepts}")

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        self.stage = stage
        yield
        self.seconds[stage] = round(time.perf_counter() - started, 6)

    @contextlib.contextmanager
    def destination(self) -> Iterator[IO[bytes]]:
        if not self.to_file:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            with write_whole(str(self.output)) as file:
                yield file

    def answer(self, text: str) -> None:
        with self.destination() as file:
            file.write(text.encode(errors="backslashreplace"))

    def note(self, text: str) -> None:
        if not self.quiet:
            click.echo(text, err=True)


def _left_out(problem: Problem, alone: Problem) -> str:
    has_values = len(alone.declared) < len(problem.declared) or problem.obstacle is not None
    return "the cross-tree constraints" + " and the values of typed features" * has_values


def _condition(text: str, columns: Columns) -> tuple[str, Value | range]:
    # A name may hold '=' itself, as Kconfig's do.
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "="]
    if not splits:
        raise UsageError(f"--given takes NAME=VALUE, not {text!r}")
    name, value = next((pair for pair in splits[::-1] if pair[0] in columns.positions), splits[-1])
    variable = columns.variables[columns.position(name)]
    return name, values_of_text(variable, value)


@contextlib.contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Bounds the whole command. Native code attends to signals, so one alarm serves for all."""
    if seconds is None:
        yield
        return

    def expire(*_: object) -> NoReturn:
        raise out_of_time(seconds)

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, min(check_timeout(seconds), 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def exit_status(error: Exception) -> int:
    if isinstance(error, NoSolutionError | InvalidRowError):
        return DEFINITE_NO
    return LIMIT_REACHED if isinstance(error, LimitError) else BAD_INPUT


def command(
    *, without: str = "", only: str = "", timed: bool = True, advice: str | Advice = ""
) -> Callable[[Callable[..., int | None]], click.Command]:
    """Makes a command that takes MODEL and the shared flags, which it receives as a Request.

    `advice` names what else to try where the work is slow, or a limit has stopped it.
    """

    def decorate(action: Callable[..., int | None]) -> click.Command:
        @functools.wraps(action)
        def run(**given: Any) -> int | None:
            shared = given.keys() & {each.name for each in dataclasses.fields(Request)}
            request = Request(**{name: given.pop(name) for name in shared})
            if request.quiet:
                warnings.simplefilter("ignore", FairdrawWarning)

            def advice_now(is_stopped: bool) -> str:
                is_searching = is_stopped and request.method not in EXACT_METHODS
                if request.stage not in (*_SLOW_STAGES, *["sample"] * is_searching):
                    return ""
                if isinstance(advice, str):
                    return advice
                return advice(request.problem, request.method, AS_FLAGS)

            with (
                request.job.advising(advice_now) as request.job,
                request.closing,
                time_limit(request.timeout if timed else None),
            ):
                return action(request, **given)

        made = click.command(action.__name__.rstrip("_"))(run)
        made.params.insert(0, click.Argument(["model"]))
        for flags, settings in _OPTIONS.items():
            if flags.split()[-1] in set(only.split() or flags.split()).difference(without.split()):
                made.params.append(click.Option(flags.split(), **settings))
        return made

    return decorate
