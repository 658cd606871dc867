"""How a user asks for a Kconfig tree to be read."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fairdraw.errors import UsageError, shorten
from fairdraw.files.paths import FilePath, path_text


class KconfigOptions(NamedTuple):
    env: tuple[tuple[str, str], ...] = ()
    base: str | None = None
    vary: tuple[str, ...] = ()
    allow_shell: bool = False
    allow_unmet: bool = False


NO_OPTIONS = KconfigOptions()


def kconfig_options(
    env: Mapping[str, str] | None,
    base: FilePath | None,
    vary: str | Iterable[str] | None,
    allow_shell: bool,
    allow_unmet: bool,
) -> KconfigOptions:
    """From the arguments of `load`."""
    if not isinstance(env := {} if env is None else env, Mapping):
        raise UsageError(f"env takes a dict of names and values, not {shorten(repr(env))}")
    for name, value in env.items():
        if not (isinstance(name, str) and isinstance(value, str)) or "\0" in name + value:
            raise UsageError(f"env takes text for its names and values, not {name!r}: {value!r}")
        if not name or "=" in name:
            raise UsageError(f"{name!r} cannot be the name of an environment variable")
    is_listed = isinstance(vary, Iterable) and not isinstance(vary, str)
    patterns = tuple(vary or ()) if is_listed or vary is None else (vary,)
    if not all(isinstance(each, str) for each in patterns):
        raise UsageError(f"vary takes patterns such as 'net/' or 'USB_*', not {vary!r}")
    if not (isinstance(allow_shell, bool) and isinstance(allow_unmet, bool)):
        raise UsageError("allow_shell and allow_unmet take True or False")
    path = None if base is None else path_text(base)
    return KconfigOptions(
        tuple(env.items()), path, tuple(map(str, patterns)), allow_shell, allow_unmet
    )
