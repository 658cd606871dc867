"""The rules of structure that import-linter and the compiler do not check."""

import ast
import re
from collections import Counter

import pytest
from support.places import ROOT

import fairdraw as fd

NATIVE, PACKAGE = ROOT / "native", ROOT / "src" / "fairdraw"
FOLDERS = re.findall(r"(?m)^namespace (\w+) \{.*\}$", (NATIVE / "namespaces.hpp").read_text())


def test_every_native_folder_has_its_place_in_the_order():
    assert sorted(FOLDERS) == sorted(path.name for path in NATIVE.iterdir() if path.is_dir())


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_has_its_own_namespace_and_includes_only_earlier_ones(folder):
    allowed = set(FOLDERS[: FOLDERS.index(folder) + 1])
    for path in (NATIVE / folder).iterdir():
        text = path.read_text()
        assert set(re.findall(r"(?m)^namespace fairdraw(\S*) \{", text)) <= {f"::{folder}"}, path
        assert set(re.findall(r'#include "(\w+)/', text)) <= allowed, path
        assert folder == "bindings" or "nanobind" not in text, path


def test_no_two_types_of_a_folder_share_a_name():
    """They would link without complaint, and then run each other's code."""
    names = Counter()
    for path in NATIVE.glob("*/*.?pp"):
        shared = re.sub(r"(?ms)^namespace \{$.*?^\}  // namespace$", "", path.read_text())
        pattern = r"(?m)^(?:template <.*> )?(?:class|struct|enum class) (\w+) [^;(]*\{"
        names.update((path.parent.name, name) for name in re.findall(pattern, shared))
    assert names["circuit", "Circuit"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def modules_that_read(attribute):
    return {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and node.attr == attribute
    }


def test_only_code_that_enforces_the_limits_learns_them():
    assert modules_that_read("handover") == {"runtime/executors.py", "circuit/bdd_building.py"}


def test_no_other_module_reaches_into_a_space():
    assert modules_that_read("_planner") == {"api/space.py"}


def test_no_folder_hides_a_public_name():
    """Importing fairdraw.count would replace the function of that name."""
    assert {path.stem for path in PACKAGE.iterdir()}.isdisjoint(fd.__all__)


def test_no_module_takes_more_than_the_kernels_from_the_top():
    """import-linter has to let such imports pass, so they could hide a cycle."""
    pattern = r"(?m)^ *(from fairdraw import .*|import fairdraw\b.*)"
    found = {
        line for path in PACKAGE.rglob("*.py") for line in re.findall(pattern, path.read_text())
    }
    assert found == {"from fairdraw import _native"}
