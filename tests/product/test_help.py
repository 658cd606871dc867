"""Help is where a newcomer looks for it: in --help, at the Tab key, and in errors."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.places import SAILBOAT

import fairdraw as fd
from fairdraw.cli.main import fairdraw as program

COMMANDS = {name: each for name, each in program.commands.items() if not each.hidden}


def section(page, title):
    return re.search(rf"(?m)^{title}:\n((?:  .*\n)+)", page)[1].splitlines()


def test_the_list_of_commands_has_whole_summaries(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    listed = " ".join(cli("--help").out.split())
    for name, command in COMMANDS.items():
        summary = " ".join(command.callback.__doc__.split("\n\n")[0].split())
        assert f" {name} {summary}" in listed


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_explained_in_a_short_group(name, cli):
    page = cli(name, "--help").out
    groups = [re.findall(r"(?m)^  (?:-\w, )?(-[-\w]+)", part) for part in page.split("\n\n")]
    options = [each for each in COMMANDS[name].params if each.param_type_name == "option"]
    assert {x.opts[-1] for x in options} <= {flag for group in groups for flag in group}
    assert max(map(len, groups)) <= 12
    assert all(len(each.help.split()) >= 3 for each in options)


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_examples_in_the_help_run(name, cli, beside_the_examples, tmp_path, monkeypatch):
    monkeypatch.chdir("examples")
    monkeypatch.setenv("HOME", str(tmp_path))
    examples = section(cli(*name.split(), "--help").out, "Examples, .* examples/")
    assert any(line.startswith(f"  fairdraw {name}") for line in examples)
    for line in examples:
        assert cli(*shlex.split(line)[1:]).status == 0, line


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("co", "commonality compile configure convert count cover coverage"),
        ("s", "sample setup-minizinc"),
        ("sample model.uvl --dis", "--distinct"),
        ("sample model.uvl --format p", "parquet"),
        ("sample sail", "files"),
        ("check model.uvl bo", "files"),
        ("sample model.uvl --weights w", "files"),
    ],
)
def test_bash_completes(typed, offered, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    script = f"""
        eval "$(_FAIRDRAW_COMPLETE=bash_source fairdraw)"
        compopt() {{ [ "$2" = default ] && echo files; }}
        COMP_WORDS=(fairdraw {typed}) COMP_CWORD={len(typed.split())}
        _fairdraw_completion fairdraw
        echo "${{COMPREPLY[@]}}"
    """
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == offered.split()


def test_other_shells_get_a_script_and_an_unknown_one_an_error(cli, monkeypatch):
    for shell, word in {"zsh": "#compdef", "fish": "complete --no-files"}.items():
        monkeypatch.setenv("_FAIRDRAW_COMPLETE", f"{shell}_source")
        assert word in cli().out
    monkeypatch.setenv("_FAIRDRAW_COMPLETE", "csh_source")
    assert (found := cli()).status == 2
    assert "choose from bash_source" in found.err


@pytest.mark.parametrize("text", ["1200", "1.2e3", "12E2", "1_200", "1200.0"])
def test_an_amount_may_have_an_exponent(text, cli):
    assert cli("sample", SAILBOAT, "-n", text, "--seed", 1).out.count("\n") == 1 + 1200


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5", "not a whole number"),
        ("1e-3", "not a whole number"),
        ("many", "not a whole number"),
        ("inf", "not a whole number"),
        ("-1e3", "at least 0"),
        ("1e9999", "too large"),
    ],
)
def test_a_bad_amount_is_refused(text, cause, cli):
    assert (found := cli("sample", SAILBOAT, "-n", text)).status == 2
    assert cause in found.err


@pytest.mark.parametrize(
    ("guess", "error"),
    [
        ("fd.sample(model, 10)", TypeError),
        ("fd.compile(model)", TypeError),
        ("fd.report(model)", TypeError),
        ("fd.count(model)", fd.ModelError),
        ("fd.count(space)", fd.ModelError),
        ("fd.count('model.uvl')", fd.ModelError),
        ("fd.commonality(model)", AttributeError),
        ("fd.read('model.uvl')", AttributeError),
        ("fd.Space('model.uvl')", fd.UsageError),
        ("fd.Analysis(model)", fd.UsageError),
        ("model.count()", AttributeError),
        ("model.sample(10)", AttributeError),
        ("space.dead()", AttributeError),
        ("space.solve()", AttributeError),
        ("space.write('saved.fdc')", AttributeError),
        ("samples.to_csv('samples.csv')", AttributeError),
    ],
)
def test_a_likely_guess_is_told_a_call_that_works(guess, error, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    space = fd.Space(model := fd.load(shutil.copy(SAILBOAT, "model.uvl")))
    names = {"fd": fd, "model": model, "space": space, "samples": space.sample(seed=1)}
    with pytest.raises(error) as caught:
        eval(guess, names)
    eval(re.search(r"(?:write|with) ((?:fd|space|samples)\..*)", str(caught.value))[1], names)


def test_a_minizinc_model_is_sent_to_minizinc(cli, write):
    assert "minizinc --solver fairdraw" in cli("count", SAILBOAT.with_name("queens.mzn")).err
    assert (
        cli("count", write("var 1..3: x :: output_var;\nsolve satisfy;", "flat.mzn")).out == "3\n"
    )


def test_the_name_of_a_folder_does_not_become_a_file(cli, tmp_path):
    found = cli("sample", SAILBOAT, "-o", f"{tmp_path}/boats/")
    assert (found.status, os.listdir(tmp_path)) == (2, [])
    assert "names a folder" in found.err
    assert (
        cli(
            "sample", SAILBOAT, "--format", "featureide", "-n", 2, "-o", f"{tmp_path}/boats/"
        ).status
        == 0
    )
    assert len(os.listdir(tmp_path / "boats")) == 2


def test_hints_add_no_attribute_and_hide_no_other_error():
    assert not any(hasattr(x, "commonality") for x in (fd, fd.Model()))
    with pytest.raises(AttributeError, match="'Model' object has no attribute 'nmes'"):
        _ = fd.Model().nmes
    with pytest.raises(AttributeError, match="_planner"):
        _ = fd.Space.__new__(fd.Space).names
