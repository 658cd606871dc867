"""The examples in the README, the manual and the docstrings run, and print what they show."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.places import EXAMPLES, ROOT

import fairdraw.api.listing
import fairdraw.api.loading
import fairdraw.api.model
import fairdraw.api.samples
import fairdraw.api.space
import fairdraw.featuremodels.building
import fairdraw.report.analysis
import fairdraw.report.diff
import fairdraw.sample.walk.diagnostics

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pages_with("pycon")
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.failed == 0 < outcome.attempted


@pages_with("console")
def test_shell_examples(page):
    if page.stem == "minizinc" and not shutil.which("minizinc"):
        pytest.skip("MiniZinc is not installed")
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        run = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert run.stdout.decode() == expected, command


@pytest.mark.parametrize(
    "module",
    [
        fairdraw.api.listing,
        fairdraw.api.loading,
        fairdraw.api.model,
        fairdraw.api.samples,
        fairdraw.api.space,
        fairdraw.featuremodels.building,
        fairdraw.report.analysis,
        fairdraw.report.diff,
        fairdraw.sample.walk.diagnostics,
    ],
)
def test_docstring_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.failed == 0 < outcome.attempted


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
