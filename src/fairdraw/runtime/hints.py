"""Errors that show the right call where a newcomer is likely to guess another."""

import importlib
import types
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn


def _calls(table: Mapping[str, str]) -> dict[str, str]:
    return {guess: call for guesses, call in table.items() for guess in guesses.split()}


# In each of these, {} stands for the space.
_OF_SPACE = _calls(
    {
        "sample samples draw": "{}.sample(10)",
        "count model_count": "{}.count()",
        "solve": "{}.sample()[0]",
        "solutions configurations enumerate": "iter({})",
        "commonality commonalities": "{}.commonality()",
        "marginals": "{}.marginals()",
        "given condition": '{}.given({{"name": True}})',
        "where": '{}.where("A => B")',
        "project": 'fd.Space(model, project=["name"])',
        "weighted": '{}.weighted({{"name": 0.9}})',
        "fitted": '{}.fitted({{"name": 0.9}})',
        "report write_report": 'fd.Analysis({}).write_report("report.html")',
        "analyse analyze analysis": "fd.Analysis({})",
        "core core_features": "fd.Analysis({}).core()",
        "dead dead_features": "fd.Analysis({}).dead()",
        "explain": 'fd.Analysis({}).explain("name")',
    }
)
FOR_SPACE = {guess: call.format("space") for guess, call in _OF_SPACE.items()} | _calls(
    {
        "add": 'space.where("A => B")',
        "to_pandas": "space.sample(10).to_pandas()",
        "write": 'space.save("model.fdc")',
    }
)
FOR_MODEL = {guess: call.format("fd.Space(model)") for guess, call in _OF_SPACE.items()} | _calls(
    {"compile": "fd.Space(model)", "save": 'model.write("model.uvl")'}
)
FOR_SAMPLES = _calls(
    {"to_csv save": 'samples.write("samples.csv")', "to_dataframe head": "samples.to_pandas()"}
)
_FOR_PACKAGE = FOR_MODEL | _calls(
    {"read open parse": 'fd.load("model.uvl")', "model": "fd.Model()", "space": "fd.Space(model)"}
)


class Hinted:
    """Asking it for an attribute that is among its `_hints` tells what to write instead."""

    _hints: ClassVar[Mapping[str, str]] = {}

    if not TYPE_CHECKING:  # or else a type checker would let every misspelt name pass

        def __getattr__(self, name: str) -> Any:
            if name in self._hints:
                kind = type(self).__name__
                raise AttributeError(f"a {kind} has no {name}; write {self._hints[name]}")
            return object.__getattribute__(self, name)  # for Python's own error


def _no_function(name: str) -> str:
    return f"fairdraw has no function {name}; write {_FOR_PACKAGE[name]}"


class _Subpackage(types.ModuleType):
    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise TypeError(_no_function(self.__name__.rpartition(".")[2]))


def missing_from_package(name: str) -> NoReturn:
    if name in _FOR_PACKAGE:
        raise AttributeError(_no_function(name))
    raise AttributeError(f"module 'fairdraw' has no attribute {name!r}")


def hint_at_calls(*subpackages: str) -> None:
    """Some likely guesses, such as fairdraw.sample, are the names of subpackages."""
    for name in subpackages:
        importlib.import_module(f"fairdraw.{name}").__class__ = _Subpackage
