"""kconfiglib's parser, cut off from the process and taught what Kconfig has gained since 2020.

kconfiglib has no public hooks, so this overrides private ones, and its version is pinned. It only
parses: each step in which it would give the tree a meaning is switched off.
"""

import glob
import importlib.util
import io
import os
import re
import sys
import types
from typing import Any

from fairdraw.errors import FairdrawError, ReadError, shorten, warn
from fairdraw.featuremodels.kconfig.dialects import Dialect
from fairdraw.featuremodels.kconfig.environment import Environment, Place
from fairdraw.featuremodels.kconfig.syntax import YES, Formula, Property

# A few lines can source or expand one another without end. Linux stays under a tenth of each.
_MOST_FILES, _MOST_EXPANSIONS, _LONGEST_EXPANSION = 50_000, 300_000, 100_000
_NEWER_KEYWORD = re.compile(r"\s*(?:option\s+)?(modules|transitional)\s*(#.*)?$")
_OLD_VARIABLE = re.compile(r"\$(\w+)|\$\{(\w+)\}")


def parse(text: str, path: str, environment: Environment, dialect: Dialect) -> Any:
    """A kconfiglib.Kconfig, whose nodes hold a Property wherever they would hold a condition."""
    spec = importlib.util.find_spec("kconfiglib")
    assert spec is not None
    assert spec.loader is not None
    # A copy of its own, since the module reads os.environ and imports by name.
    spec.loader.exec_module(library := importlib.util.module_from_spec(spec))
    parser = type("Parser", (_Hooks, library.Kconfig), {})(library, environment, dialect)
    try:
        parser.read(text, path)
    except library.KconfigError as error:
        cause = str(error).strip().partition("\n")[0]
        raise parser.error(re.sub(r"^.*?:\d+: |^error: ", "", cause)) from None
    except RecursionError:
        raise parser.error("this is nested too deeply, or a macro calls itself") from None
    except (AttributeError, IndexError, TypeError):  # it trusts properties to fit their entries
        raise parser.error(f"{shorten(parser.current_line)!r} does not belong here") from None
    return parser


class _Hooks:
    # These are kconfiglib.Kconfig's.
    filename: str
    linenr: int
    variables: dict[str, Any]
    syms: dict[str, Any]
    modules: Any
    _tokens: list[Any]
    _functions: dict[str, Any]

    def __init__(self, library: Any, environment: Environment, dialect: Dialect) -> None:
        self.library, self._environment, self._dialect = library, environment, dialect
        self.marked: dict[str, list[str]] = {"modules": [], "transitional": []}
        self._own: Any = self  # for the methods of kconfiglib's that are not overridden
        self._base: Any = super()
        self._node: Any = None
        self._top_text: str | None = None
        self._files = self._expansions = 0
        self._has_imported = False
        self._line = ""
        no_functions = types.SimpleNamespace(functions={})
        library.importlib = types.SimpleNamespace(import_module=lambda _: no_functions)
        settings = {"srctree": environment.variables["srctree"]}
        library.os = types.SimpleNamespace(
            getenv=settings.get, environ=environment.variables, sep=os.sep
        )
        library.expandvars, library.iglob = self._expand_if_path, self._matching_files
        library._check_dep_loop_sym = lambda *_: None
        library._info_fn = lambda _, __, message: ""
        library._shell_fn = lambda _, __, command: environment.run(command, self.place)
        library._warning_if_fn = self._warn_if

    _finalize_node = _check_sym_sanity = _check_choice_sanity = staticmethod(lambda *_: None)
    _build_dep = _add_choice_deps = _finalize_node

    def read(self, text: str, path: str) -> None:
        self._top, self._top_text = os.path.abspath(path), text
        self._top_path = path
        self._base.__init__(self._top, warn=False)
        self.title: str = self._own.top_node.prompt[0]
        if not self._dialect.has_macros:  # only now are the symbols known that it may name
            self.filename, self.linenr = self._top, 1
            self.title = self._expand_old_variables(self.title)

    def path_of(self, filename: str) -> str:
        """As the user would type it."""
        if filename == self._top:
            return self._top_path
        return sys.intern(os.path.join(self._environment.folder, filename))

    @property
    def place(self) -> Place:
        return self.path_of(self.filename), self.linenr

    @property
    def current_line(self) -> str:
        return re.sub(r"[ \t\n]+", " ", self._line).strip(" ")

    def error(self, cause: str) -> ReadError:
        return ReadError(*self.place, cause + self._environment.hint(self.place))

    def _parse_error(self, cause: str) -> None:
        raise self.error(f"cannot read {shorten(self.current_line)!r}: {cause}")

    # Files

    def _matching_files(self, pattern: str) -> list[str]:
        folder = self._own._srctree_prefix
        wanted = pattern.removeprefix(folder)
        found = [os.path.join(folder, each) for each in glob.glob(wanted, root_dir=folder)]
        is_required = self._tokens[0] in self.library._OBL_SOURCE_TOKENS
        # Without ARCH, Linux would source arch//Kconfig, which exists.
        if is_required and self.place in self._environment.missing:
            raise self.error(f"the path {wanted!r} is incomplete")
        if is_required and not found:
            raise self.error(f"there is no file {wanted!r}; if the build makes it, run that first")
        return found

    def _open(self, path: str, mode: str) -> io.StringIO:
        if (text := self._top_text) is not None:
            # It takes `m` for `m && MODULES`, but a tree may give that symbol any name.
            self._top_text, self.modules = None, object()
            return io.StringIO(text)
        shown = self.path_of(path.removeprefix(self._own._srctree_prefix))
        if not os.path.isfile(path):
            raise self.error(f"{shown!r} is not a file")
        self._files += 1
        if self._files > _MOST_FILES:
            raise self.error(f"the tree sources more than {_MOST_FILES:,} files")
        return io.StringIO(self._environment.opener.whole(shown).lenient_text)

    # Macros

    def _expand_macro(self, text: str, at: int, arguments: Any) -> Any:
        if not self._dialect.has_macros:
            return text, at + 2
        text, end = self._base._expand_macro(text, at, arguments)
        self._expansions += 1
        if self._expansions > _MOST_EXPANSIONS or len(text) > _LONGEST_EXPANSION:
            raise ReadError(*self.place, "the macros expand too far")
        return text, end

    def _fn_val(self, call: list[str]) -> Any:
        name, environment = call[0], self._environment
        is_known = name in self.variables or name in self._functions
        if name.isdigit() and not is_known:  # an argument that the caller left out
            return ""
        if not (is_known or name in environment.variables or self._has_imported):
            self._functions = environment.functions(name, self.place) | self._functions
            self._has_imported = True
        if name not in self.variables and name not in self._functions:
            return environment.lookup(name, self.place)
        try:
            return self._base._fn_val(call)
        except (FairdrawError, RecursionError, self.library.KconfigError):
            raise
        except Exception as error:  # a function of the tree's own may raise anything
            raise ReadError(*self.place, f"$({name}) has failed: {error}") from None

    def _warn_if(self, _: Any, __: str, condition: str, message: str) -> str:
        if condition == "y":
            warn(*self.place, message)
        return ""

    def _expand_if_path(self, text: str) -> str:
        return self._expand_old_variables(text) if re.match(r"\s*o?r?source", self._line) else text

    def _expand_old_variables(self, text: str) -> str:
        """$NAME, in a path or the title. It names a symbol with `option env`, or a variable."""

        def value(match: re.Match[str]) -> str:
            name = match[1] or match[2]
            own = getattr(self.syms.get(name), "env_var", None)
            return self._environment.lookup(own or name, self.place)

        return _OLD_VARIABLE.sub(value, text)

    # Entries

    def _tokenize(self, line: str) -> Any:
        if match := _NEWER_KEYWORD.match(line):
            self._line = line
            self.marked[match[1]].append(self._node.item.name)
            return (None,)
        return self._base._tokenize(line)

    def _parse_props(self, node: Any) -> None:
        self._node = node
        self._base._parse_props(node)
        self._node = None
        if name := getattr(node.item, "env_var", None):
            self._environment.lookup(name, (self.path_of(node.filename), node.linenr))

    def _set_type(self, item: Any, kind: Any) -> None:
        item.orig_type = item.orig_type or kind  # as in Linux, the first one stands

    def _make_and(self, earlier: Any, added: Property) -> tuple[Property, ...]:
        return (*earlier, added) if isinstance(earlier, tuple) else (added,)

    def _expect_expr_and_eol(self) -> Property:
        condition = self.formula(self._own._parse_expr(True))
        if self._tokens[0] is not self.library._T_DEPENDS and self._peek() is not None:
            self._own._trailing_tokens_error()
        if (only_if := self._parse_cond()).condition is not YES:  # depends on A if B
            condition = ("||", ("unless", only_if.condition), condition)
        return only_if._replace(condition=condition)

    def _peek(self) -> Any:
        return self._tokens[self._own._tokens_i]

    def _parse_cond(self) -> Property:
        return Property(self.formula(self._base._parse_cond()), self.current_line, *self.place)

    def formula(self, parsed: Any) -> Formula:
        if type(parsed) is not tuple:
            if not parsed.is_constant:
                return ("symbol", parsed.name)
            if parsed.name in ("n", "m", "y"):
                return YES if parsed.name == "y" else ("level", parsed.name)
            return ("text", parsed.name)
        if parsed[-1] is self.modules:
            return ("modules",)
        library = self.library
        logic = {library.AND: "&&", library.OR: "||", library.NOT: "!"}
        operator = logic.get(parsed[0]) or library.REL_TO_STR[parsed[0]]
        return (operator, *map(self.formula, parsed[1:]))
