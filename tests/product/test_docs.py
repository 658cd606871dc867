"""The examples in the README and the manual run, and print what they show."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.places import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def _as_a_reader(page, beside_the_examples, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for name, content in re.findall(r'(?ms)^```\w+ title="(.*?)"\n(.*?)^```', page.read_text()):
        Path(name).write_text(content)


@pages_with("pycon")
@pytest.mark.usefixtures("_as_a_reader")
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.failed == 0 < outcome.attempted


@pages_with("console")
@pytest.mark.usefixtures("_as_a_reader")
def test_shell_examples(page):
    if page.stem == "minizinc" and not shutil.which("minizinc"):
        pytest.skip("MiniZinc is not installed")
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        run = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert run.stdout.decode() == expected, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """As plain Markdown. Building the site checks them once more, as they are there."""
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings], path


def test_the_readme_repeats_only_figures_of_the_performance_summary():
    def figures(text):
        return set(re.findall(r"\d[\d,.]*\d|\d|half a \w+", text))

    speed = re.search(r"(?s)## Speed\n(.*?)\n## ", PAGES[0].read_text())[1]
    summary = (DOCS / "performance.md").read_text().partition("\n## ")[0]
    assert figures(speed)
    assert figures(speed) <= figures(summary)
