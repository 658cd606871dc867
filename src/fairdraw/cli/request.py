"""What a command was asked to do: the shared flags, and what they come to."""

import contextlib
import functools
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import IO, TYPE_CHECKING, Any

import click

from fairdraw.api.formats import model_content, read_model
from fairdraw.api.space import Space, space_of
from fairdraw.circuit.compiled import Loaded
from fairdraw.cli.streams import standard_output
from fairdraw.cli.values import INPUT, OUTPUT
from fairdraw.compile.engines import read_engine
from fairdraw.errors import ModelError, ReadError, UnboundedError, UsageError, WorkerError
from fairdraw.featuremodels.tree_only.circuit import tree_problem
from fairdraw.featuremodels.vocabulary import Vocabulary
from fairdraw.files.numbers import exact_text
from fairdraw.files.opening import Opener
from fairdraw.files.outputs import check_output, write_whole
from fairdraw.files.source import ReadOptions, Source
from fairdraw.model.problem import Constraint, Given, Origin, Problem, given_constraints
from fairdraw.model.reasons import cited
from fairdraw.model.shares import Share
from fairdraw.objectives.near_optimum import near_optimum
from fairdraw.plan.advice import Advice
from fairdraw.plan.odds import Odds
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import planner_for, with_circuit, with_given, with_weights
from fairdraw.plan.strategies import EXACT_METHODS
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import settle_seed
from fairdraw.solving.explanations import WORK_PER_EXPLANATION, explanations
from fairdraw.tables.folders import files_in

if TYPE_CHECKING:
    from fairdraw.tables.choices import Choice
    from fairdraw.tables.rows import Rows

_SECONDS_TO_CONNECT = 10


@dataclass
class Request:
    model: str
    given: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    weights: str | None = None
    shares: str | None = None
    units: str | None = None
    skip_invalid: bool = False
    project: tuple[str, ...] = ()
    concrete: bool = False
    visible_only: bool = False
    used_only: bool = False
    all_variables: bool = False
    tree_only: bool = False
    engine: str = "auto"
    method: str = "auto"
    seed: int | None = None
    scheduler: str | None = None
    cubes: int | None = None
    order: tuple[str, ...] = ()
    gap: str | None = None
    from_format: str | None = None
    encoding: tuple[str, ...] = ()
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
    advice: str | Advice = ""  # the command's, which it may change to fit its flags
    closing: contextlib.ExitStack = field(default_factory=contextlib.ExitStack)

    @property
    def to_file(self) -> bool:
        return self.output not in (None, "-")

    @cached_property
    def opener(self) -> Opener:
        by_path = {}
        for path, _, name in (each.rpartition("=") for each in self.encoding):
            if path not in ("", "-") and not os.path.exists(path):
                raise UsageError(f"--encoding names the file {path}, which does not exist")
            by_path[path] = name
        return Opener(by_path.pop("", None), by_path)

    def guard_files(self, paths: list[tuple[click.ParamType[Any], str]]) -> None:
        """Notes the inputs, and refuses to write over one before any work is done."""
        outputs = [path for kind, path in paths if kind is OUTPUT and path != "-"]
        for kind, path in paths:
            if kind is INPUT and os.path.isdir(path):
                for each in files_in(path):
                    self.opener.note(each)
            elif kind is not OUTPUT:
                self.opener.note(path)
        if len({os.path.realpath(path) for path in outputs}) < len(outputs):
            raise UsageError("the plot and the answer cannot share one file")
        for path in outputs:
            check_output(path, self.opener.inputs)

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
        efforts: Efforts = click.get_current_context().obj
        return Job(self.jobs, self.memory, None, not self.quiet, efforts)

    @property
    def read_options(self) -> ReadOptions:
        if unfinished := [each for each in self.env if "=" not in each]:
            raise UsageError(f"--env takes NAME=VALUE, not {unfinished[0]!r}")
        env = dict(each.split("=", 1) for each in self.env)
        kept = self.used_only, self.visible_only, self.all_variables
        options = ReadOptions(self.from_format, self.variables, *kept)
        options = options._replace(allow_shell=self.allow_shell, allow_unmet=self.allow_unmet)
        return options.for_kconfig(env, self.base, self.vary)

    @cached_property
    def _as_read(self) -> Loaded:
        """The model under all flags but --given."""
        with self.timing("read"):
            content = model_content(self.model, self.opener)
            loaded = read_model(Source(content, self.opener, self.read_options))
            if self.tree_only:
                whole, loaded = loaded.problem, tree_problem(loaded.problem, self.job)
                self.note(f"tree only: {_left_out(whole, loaded.problem)} were left out")
            for text in self.where:
                loaded = Loaded(
                    Vocabulary(loaded.problem).added(loaded.problem, text, Origin.CHOICE)
                )
        if self.given and (obstacle := loaded.problem.obstacle) is not None:
            raise UsageError(f"{obstacle}; --where can add that, but --given cannot")
        if self.project or self.concrete or self.weights or self.shares:
            loaded.problem.finite()  # or else a variable that it lacks would be blamed
        problem = loaded.problem.projected(self.project) if self.project else loaded.problem
        return loaded.changed(problem.concrete() if self.concrete else problem)

    @cached_property
    def loaded(self) -> Loaded:
        """A value that is given for a variable outside the projection is a constraint here."""
        problem = self._as_read.problem
        hidden = [dict([x]) for x in self._choices if x[0] not in problem.shown.positions]
        if not hidden:
            return self._as_read
        if problem.objective is not None:  # as a constraint, it would move the optimum
            name = next(iter(hidden[0]))
            raise UsageError(f"{name!r} is given, but is left out; keep it with --project {name}")
        given = [x for each in hidden for x in problem.declared.conditions(each)]
        return Loaded(problem.requiring(*given_constraints(problem.declared, given)))

    @cached_property
    def problem(self) -> Problem:
        return self.loaded.problem

    @cached_property
    def _choices(self) -> list["Choice"]:
        """The name of a variable wins over a file of that name."""
        if not self.given:
            return []
        from fairdraw.tables.choices import read_choice, read_choice_file

        found, problem = [], self._as_read.problem
        for text in self.given:
            names = (text, *(text[:at] for at, mark in enumerate(text) if mark == "="))
            is_named = any(name in problem.declared.positions for name in names)
            if not is_named and (text == "-" or os.path.exists(text)):
                found += read_choice_file(text, problem, self.opener, self.job)
            elif is_named or "=" in text:
                found.append(read_choice(text, problem.declared))
            else:
                raise UsageError(f"--given takes NAME=VALUE or a file, and {text!r} is neither")
        return found

    @cached_property
    def conditions(self) -> list["Choice"]:
        return [each for each in self._choices if each[0] in self.problem.shown.positions]

    @cached_property
    def givens(self) -> list[Given]:
        return [x for each in self.conditions for x in self.problem.shown.conditions(dict([each]))]

    @cached_property
    def posed(self) -> Problem:
        """With the objective and the given values as constraints, for work without a circuit."""
        problem = near_optimum(self.problem, self.gap, self.job)
        return problem.requiring(*given_constraints(problem.shown, self.givens))

    def conflict(self) -> list[Constraint] | None:
        """Why there is no solution. None if there is one, or if finding out would take long."""
        with contextlib.suppress(ModelError, UnboundedError), self.job.stage("Explaining") as job:
            return explanations(self.posed, [[]], job, 10 * WORK_PER_EXPLANATION)[0]
        return None

    def because(self) -> str:
        """The end of a message that there is no solution, if the user has made choices."""
        conflict = self.conflict() if self.given or self.where else None
        return f", because of{cited(conflict, self.problem)}" if conflict else ""

    def note_conflict(self) -> None:
        """For a command to which no solution is an answer like any other."""
        if not self.quiet and (because := self.because()):
            self.note(f"there is no solution{because}")

    def table(self, path: str, units: str | None = None) -> "Rows":
        from fairdraw.tables.reading import read_table

        return read_table(path, self.problem.finite(), self.job, self.opener, units)

    def _wanted_shares(self) -> list[Share] | None:
        if self.shares is None:
            if self.units is not None or self.skip_invalid:
                raise UsageError("--units and --skip-invalid go with --shares")
            return None
        from fairdraw.api.user_shares import wanted_shares
        from fairdraw.tables.reading import TableFile
        from fairdraw.tables.weight_files import holds_numbers, parse_numbers

        path = self.shares
        stated: Any
        if os.path.isdir(path) or self.units is not None:
            stated = self.table(path, self.units)
        elif not holds_numbers(file := TableFile(self.opener.whole(path), self.problem)):
            stated = file.rows()
        elif not (stated := parse_numbers(file.content, self.problem.shown, "share")):
            raise ReadError(path, None, "the file has no shares")
        shares, _ = wanted_shares(self.posed, stated, self.job, self.units, self.skip_invalid)
        return shares

    def space(self, **parameters: Any) -> Space:
        """The space that Python gives for the model, its given values and then its weights."""
        # Mistakes in the flags should show before a long compile, not after it.
        given, columns = self.givens, self.problem.finite().shown
        engine = read_engine(columns, self.engine, self.order or None, self.cubes, self.executor)
        weights = {}
        if self.weights is not None:
            from fairdraw.tables.weight_files import parse_numbers

            weights = parse_numbers(self.opener.whole(self.weights), columns, "weight")
        shares, fit_error = self._wanted_shares(), None
        with self.timing("compile"):
            planner = planner_for(self.loaded, self.job, self.method, parameters, engine, self.gap)
            planner = with_weights(with_given(planner, given), weights)
            if planner.settings.method == "exact":
                planner = with_circuit(planner)
        if shares is not None:
            from fairdraw.plan.fitting import with_shares

            with self.timing("fit"):
                planner, fit_error = with_shares(planner, shares)
            self.note(f"fitted: no share is more than {fit_error:.2g} from its target")
        if planner.problem.optimum is not None:
            self.note(f"optimum: {exact_text(Fraction(planner.problem.optimum))}")
        return space_of(planner, fit_error)

    def prepare_sampler(self, planner: Planner) -> None:
        """Finds the way to draw, and names it unless that is the whole circuit."""
        if self.method not in EXACT_METHODS:
            self.note(f"method: {self.method}, whose guarantee is: {planner.sampler.guarantee}")
        elif planner.first_try is None:
            with self.timing("refine"):
                share = planner.sampler.acceptance()
            if share is not None:
                accepts = f"accepts about {100 * share:.3g}% of its draws"
                self.note(f"method: {planner.sampler.method}, which {accepts}")

    def odds(self, planner: Planner) -> Odds:
        """Its figures. Before any is estimated, the method and the seed are announced."""

        @functools.cache
        def seed() -> int:
            self.prepare_sampler(planner)
            self.stage = "sample"  # so no advice on compiling is due
            return self.chosen_seed

        return Odds(planner, seed)

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        self.stage = stage
        yield
        self.seconds[stage] = round(self.seconds.get(stage, 0) + time.perf_counter() - start, 6)

    @contextlib.contextmanager
    def destination(self) -> Iterator[IO[bytes]]:
        """If its reader closes it, the block ends early and the command goes on to its status."""
        if not self.to_file:
            with standard_output() as file:
                yield file
            return
        with (
            contextlib.suppress(BrokenPipeError),  # the path may be that of a pipe
            write_whole(str(self.output), self.opener.inputs) as file,
        ):
            yield file

    def answer(self, text: str) -> None:
        self.answer_in_parts([text])

    def answer_in_parts(self, parts: Iterable[str]) -> None:
        """Writes each as it comes. All are worked out even if nobody reads on."""
        parts = iter(parts)
        with self.destination() as file:
            for text in parts:
                file.write(text.encode(errors="backslashreplace"))
                file.flush()
        for _ in parts:  # one of them may still turn the answer into a no
            pass

    def note(self, text: str) -> None:
        if not self.quiet:
            click.echo(text, err=True)


def _left_out(problem: Problem, alone: Problem) -> str:
    has_values = len(alone.declared) < len(problem.declared) or problem.obstacle is not None
    return "the cross-tree constraints" + " and the values of typed features" * has_values
