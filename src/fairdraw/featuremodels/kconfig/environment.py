"""All that a tree can reach while it is read: files, variables, commands and functions."""

import importlib
import importlib.machinery
import importlib.util
import os
import subprocess
from typing import Any

from fairdraw.errors import FairdrawError, ReadError, UnsupportedError, shorten, warn
from fairdraw.files.opening import Opener
from fairdraw.files.source import ReadOptions

Place = tuple[str, int]

_SOURCE_FOLDERS = {"i386": "x86", "x86_64": "x86", "sparc32": "sparc", "sparc64": "sparc"}
_SOURCE_FOLDERS |= {"parisc64": "parisc", "sh64": "sh"}
_PERMISSION = "if you trust the tree, pass --allow-shell (in Python, allow_shell=True)"
_HOW_TO_SET = "--env NAME=VALUE (in Python, env=)"


class Environment:
    """The process's own variables, under those that the user gave. It changes neither."""

    def __init__(self, path: str, options: ReadOptions, opener: Opener) -> None:
        self.opener = opener
        given = dict(options.env)
        self.folder = given.get("srctree") or os.path.dirname(path)
        self.variables = {**os.environ, **given, "srctree": os.path.abspath(self.folder)}
        if os.path.isfile(os.path.join(self.folder, "scripts", "Kconfig.include")):
            self.variables = self._set_by_make() | self.variables
        self._is_trusted = options.allow_shell
        self.missing: dict[Place, list[str]] = {}  # the unset variables that each line has read
        self._answers: set[str] = set()

    @property
    def possible_secrets(self) -> set[str]:
        """What variables and commands have given to the tree. Any of it may be a password."""
        return {x for x in self._answers if len(x) > 2}  # shorter ones, such as y, are in any text

    def _set_by_make(self) -> dict[str, str]:
        """What a tree with Linux's build system cannot be read without."""
        tools = self.variables.get("CROSS_COMPILE", "")
        found = {"CC": f"{tools}gcc", "LD": f"{tools}ld"}
        if architecture := self.variables.get("ARCH"):
            found["SRCARCH"] = _SOURCE_FOLDERS.get(architecture, architecture)
        return found

    def lookup(self, name: str, place: Place) -> str:
        if name not in self.variables:
            self.missing.setdefault(place, []).append(name)
        if {"\n", "\r"} & set(value := self.variables.get(name, "")):
            raise ReadError(*place, f"the variable {name} holds a line break")
        self._answers.add(value)
        return value

    def run(self, command: str, place: Place) -> str:
        if not self._is_trusted:
            cause = f"the tree wants to run {shorten(command, 80)!r}; {_PERMISSION}"
            raise UnsupportedError(*place, cause)
        try:
            printed = subprocess.run(
                command,
                shell=True,
                cwd=self.variables["srctree"],
                env=self.variables,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=False,
            ).stdout
        except OSError as error:
            raise ReadError(*place, f"a command cannot be run: {error.strerror}") from None
        answer = " ".join(printed.decode(errors="replace").rstrip("\n").splitlines())
        self._answers.add(answer)
        return answer

    def functions(self, wanted: str, place: Place) -> dict[str, Any]:
        """The macro functions that the tree has written in Python, as kconfiglib allows."""
        name = self.variables.get("KCONFIG_FUNCTIONS") or "kconfigfunctions"
        own = importlib.machinery.PathFinder.find_spec(name, [self.variables["srctree"]])
        if own is None and not self.variables.get("KCONFIG_FUNCTIONS"):
            return {}
        if not self._is_trusted:
            cause = f"$({shorten(wanted)}) needs the Python module {name}; {_PERMISSION}"
            raise UnsupportedError(*place, cause)
        try:
            if own is None or own.loader is None:
                return dict(importlib.import_module(name).functions)
            own.loader.exec_module(module := importlib.util.module_from_spec(own))
            return dict(module.functions)
        except FairdrawError:  # the time limit can strike here
            raise
        except Exception as error:  # the tree's own code may raise anything
            raise ReadError(*place, f"the module {name} cannot be imported: {error}") from None

    def hint(self, place: Place) -> str:
        """The tail of an error: the unset variables that may have caused it."""
        if not (names := self.missing.get(place) or self._all_missing()):
            return ""
        if "SRCARCH" in names and "ARCH" not in self.variables:
            names = ["ARCH", *names]
        return f"; {_unset(names)}; see {_HOW_TO_SET}"

    def warn_of_missing(self) -> None:
        for place in list(self.missing)[:1]:
            warn(*place, f"{_unset(self._all_missing())}, and read as empty; see {_HOW_TO_SET}")

    def _all_missing(self) -> list[str]:
        return [name for names in self.missing.values() for name in names]


def _unset(names: list[str]) -> str:
    listed = shorten(", ".join(distinct := dict.fromkeys(names)), 300)
    subject = f"variable {listed} is" if len(distinct) == 1 else f"variables {listed} are"
    return f"the {subject} not set"
