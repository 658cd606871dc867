"""Every public name has a docstring that teaches it, and a place in the reference."""

import doctest
import inspect
import re

import pytest
from matplotlib import pyplot
from support.places import ROOT

import fairdraw as fd
from fairdraw.api.feature_info import FeatureInfo
from fairdraw.model.expressions import Expression


def public_objects():
    for name in sorted(set(fd.__all__) - {"ANY"}):
        yield name, (thing := getattr(fd, name))
        for key in vars(thing) if inspect.isclass(thing) else ():
            if key[0] != "_" and key not in getattr(thing, "_fields", ()):
                yield f"{name}.{key}", getattr(thing, key)


PUBLIC = dict(public_objects())
# Users get these from other calls, so they have no name in fairdraw.
UNNAMED = {"FeatureInfo": FeatureInfo, "implies": Expression.implies}
CALLED = ["Analysis", "Feature", "Patterns", "Space"]
CALLED += [name for name, x in PUBLIC.items() if callable(x) and not inspect.isclass(x)]


def entries(thing, section):
    """The names that head the entries of a section, in their order."""
    found = re.search(rf"(?m)^{section}\n-+\n((?:.+\n)+)", inspect.getdoc(thing))
    heads = re.findall(r"(?m)^\S.*", found[1] if found else "")
    return [name.strip(" *") for head in heads for name in head.partition(" : ")[0].split(",")]


@pytest.mark.parametrize("name", [*PUBLIC, *UNNAMED])
def test_the_example_runs(name, beside_the_examples):
    text = (thing := (PUBLIC | UNNAMED)[name]).__doc__
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    pyplot.close("all")
    assert outcome.failed == 0 < outcome.attempted
    assert name.rpartition(".")[2] in text.partition(">>>")[2] or inspect.isclass(thing)


@pytest.mark.parametrize("name", CALLED)
def test_the_arguments_and_errors_are_listed(name):
    thing = PUBLIC[name]
    arguments = [each for each in inspect.signature(thing).parameters if each != "self"]
    assert entries(thing, "Parameters") == arguments
    errors = entries(thing, "Raises")
    assert errors or not arguments
    assert all(issubclass(getattr(fd, each), fd.FairdrawError) for each in errors)


@pytest.mark.parametrize("name", [name for name, x in PUBLIC.items() if hasattr(x, "_fields")])
def test_the_fields_of_a_record_are_listed(name):
    assert tuple(entries(PUBLIC[name], "Attributes")) == PUBLIC[name]._fields


def test_the_reference_has_every_name_once():
    folder = ROOT / "docs" / "reference" / "python"
    pages = "".join(page.read_text() for page in folder.glob("*.md"))
    assert sorted(re.findall(r"(?m)^::: fairdraw\.(\w+)$", pages)) == sorted(fd.__all__)
    index = (folder / "README.md").read_text()
    assert [name for name in fd.__all__ if f"`{name}`" not in index] == []
