"""How --help is laid out: examples first, then the options in groups, and nothing cut short."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, cast

import click

_OWN = "Options"  # the group of each flag that is not listed below
_OPTION_GROUPS = {
    "Output": "--output --format --plot --json --quiet",
    "Input": "--from --encoding --variables",
    "Which solutions": "--given --where --gap --tree-only",
    "Which variables": "--project --concrete --visible-only --used-only --all-variables",
    "Odds": "--weights --shares --units --skip-invalid",
    "Limits": "--timeout --memory --jobs",
    "Kconfig trees": "--env --base --vary --allow-shell --allow-unmet",
    "Compiling": "--engine --order --scheduler --cubes",
    "Methods that search": "--fraction --kappa -v -p -i --dichotomic --solver",
}
_EXAMPLES = "\nExamples:\n"
_MODEL = (
    "MODEL is a feature model (such as UVL or FeatureIDE XML), a Kconfig tree, a DIMACS file, a "
    "constraint problem or a saved circuit."
)


class _WithExamples(click.Command):
    """Its docstring ends in "Examples:" and some command lines, which are never wrapped."""

    def __init__(self, name: str, *, help: str | None, **settings: Any) -> None:
        text, _, examples = inspect.cleandoc(help or "").partition(_EXAMPLES)
        super().__init__(name, help=text, **settings)
        self.summary = " ".join(text.partition("\n\n")[0].split())
        self.examples = [line.strip() for line in examples.splitlines()]

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        if any(each.metavar == "MODEL" for each in self.params):
            formatter.write_paragraph()
            with formatter.indentation():
                formatter.write_text(_MODEL)
        with formatter.section("Examples, on the models in fairdraw's folder examples/"):
            formatter.write("".join(f"  {line}\n" for line in self.examples))


class Command(_WithExamples):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        titles = {flag: title for title, flags in _OPTION_GROUPS.items() for flag in flags.split()}
        groups: dict[str, list[tuple[str, str]]] = {x: [] for x in (_OWN, *_OPTION_GROUPS)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (entry := option.get_help_record(ctx)):
                if isinstance(option.type, click.Choice):  # a long list would push the text aside
                    listed = ", ".join(map(str, option.type.choices))
                    entry = f"{option.opts[-1]} NAME", f"{entry[1]} Choices: {listed}."
                groups[titles.get(option.opts[-1], _OWN)].append(entry)
        _write_groups(groups, formatter)


class Program(_WithExamples, click.Group):
    def __init__(self, *, groups: Mapping[str, Sequence[str]], **settings: Any) -> None:
        super().__init__(**settings)
        self._groups = groups

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        summaries = {
            title: [(name, cast(Command, self.commands[name]).summary) for name in names]
            for title, names in self._groups.items()
        }
        _write_groups(summaries, formatter)


def _write_groups(groups: dict[str, list[tuple[str, str]]], formatter: click.HelpFormatter) -> None:
    width = max(len(term) for entries in groups.values() for term, _ in entries)
    for title, entries in groups.items():
        if entries:
            with formatter.section(title):
                formatter.write_dl([(term.ljust(width), text) for term, text in entries])
