"""What the reader of a model is given: a file's content, and how the user wants it read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from fairdraw.errors import UsageError, shorten
from fairdraw.files.content import Content
from fairdraw.files.opening import Opener
from fairdraw.files.paths import FilePath, path_text
from fairdraw.runtime.interpreter import cached_property

if TYPE_CHECKING:
    from fairdraw.files.xml_tree import Element


class ReadOptions(NamedTuple):
    """The arguments of `load`, which describes them."""

    format: str | None = None
    variables: int | None = None
    used_only: bool = False
    visible_only: bool = False
    all_variables: bool = False
    allow_shell: bool = False
    allow_unmet: bool = False
    env: tuple[tuple[str, str], ...] = ()
    base: str | None = None
    vary: tuple[str, ...] = ()

    def for_kconfig(
        self, env: Mapping[str, str] | None, base: FilePath | None, vary: str | Iterable[str] | None
    ) -> "ReadOptions":
        """These options with those three, which are checked."""
        env = {} if env is None else env
        if not isinstance(env, Mapping):
            raise UsageError(f"env takes a dict of names and values, not {shorten(repr(env))}")
        for name, value in env.items():
            if not (isinstance(name, str) and isinstance(value, str)) or "\0" in name + value:
                raise UsageError(
                    f"env takes text for its names and values, not {name!r}: {value!r}"
                )
            if not name or "=" in name:
                raise UsageError(f"{name!r} cannot be the name of an environment variable")
        is_listed = isinstance(vary, Iterable) and not isinstance(vary, str)
        patterns = tuple(vary or ()) if is_listed or vary is None else (vary,)
        if not all(isinstance(each, str) for each in patterns):
            raise UsageError(f"vary takes patterns such as 'net/' or 'USB_*', not {vary!r}")
        if not (isinstance(self.allow_shell, bool) and isinstance(self.allow_unmet, bool)):
            raise UsageError("allow_shell and allow_unmet take True or False")
        path = None if base is None else path_text(base)
        return self._replace(env=tuple(env.items()), base=path, vary=tuple(map(str, patterns)))


@dataclass
class Source:
    content: Content
    opener: Opener  # for the other files that the model needs
    options: ReadOptions

    @property
    def path(self) -> str:
        return self.content.path

    @cached_property
    def xml(self) -> "Element":
        """The root element. Telling the format needs it, and then so does the reader."""
        from fairdraw.files.xml_tree import parse_xml

        return parse_xml(self.content)
