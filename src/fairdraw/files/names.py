"""Names for a format that cannot hold every character."""

import re
from collections.abc import Callable, Sequence

from fairdraw.errors import warn

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _CONTROL.sub("_", text)


def writable_names(
    names: Sequence[str], clean: Callable[[str], str], form: str, path: str
) -> list[str]:
    """Distinct names. Those that `clean` leaves alone keep their spelling."""
    cleaned = list(map(clean, names))
    keepers = {name: at for at, name in reversed(list(enumerate(names))) if name == cleaned[at]}
    changed = [at for at, name in enumerate(names) if keepers.get(name) != at]
    taken = set(keepers)
    for at in changed:
        while cleaned[at] in taken:
            cleaned[at] += "_"
        taken.add(cleaned[at])
    for at in changed[:1]:
        example = f"{names[at]!r} is written as {cleaned[at]}"
        warn(path, None, f"{form} cannot hold some names, so {example}")
    return cleaned
