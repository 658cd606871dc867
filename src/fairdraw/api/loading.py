"""Reads a model from a file, or from text."""

import os
from collections.abc import Iterable, Mapping
from typing import IO, Any

from fairdraw.api.formats import model_content, read_model
from fairdraw.api.model import Model, model_of
from fairdraw.errors import UsageError
from fairdraw.files.opening import Opener
from fairdraw.files.paths import FilePath, path_text
from fairdraw.files.source import ReadOptions, Source


def load(
    path: FilePath | IO[str] | IO[bytes],
    *,
    format: str | None = None,
    encoding: str | None = None,
    variables: int | None = None,
    used_only: bool = False,
    visible_only: bool = False,
    all_variables: bool = False,
    env: Mapping[str, str] | None = None,
    base: FilePath | None = None,
    vary: str | Iterable[str] | None = None,
    allow_shell: bool = False,
    allow_unmet: bool = False,
) -> Model:
    """Reads a model from a file in any supported format.

    The format is told by the content: UVL, FeatureIDE XML, SXFM, AFM, FaMa XML, Glencoe JSON,
    Kconfig, DIMACS, OPB, XCSP, FlatZinc or a saved circuit. The file may be compressed with gzip,
    xz or bzip2.

    Parameters
    ----------
    path : str, path or open file
        For a Kconfig tree, its top file or its folder.
    format : str, optional
        Read the file as this format, whatever it looks like: "uvl", "featureide", "sxfm", "afm",
        "fama", "glencoe", "kconfig", "dimacs", "opb", "xcsp", "flatzinc", "nnf" or "fdc".
    encoding : str, optional
        Such as "cp1252", for a file that is not UTF-8 and has no byte-order mark. It also holds
        for the files that the model imports, and for `base`.
    variables : int, optional
        The number of variables, for a .nnf file from d4, which does not state it.
    used_only : bool
        Leave out the variables that no constraint mentions. For XCSP3, that is the default.
    visible_only : bool
        Leave out hidden features, as FeatureIDE does.
    all_variables : bool
        XCSP3: keep the variables that no constraint mentions.
    env : dict, optional
        Kconfig: variables that the tree reads, such as ARCH.
    base : str or path, optional
        Kconfig: a .config or defconfig with the values of the options that do not vary.
    vary : str or list of str, optional
        Kconfig: patterns for the options that vary, such as "USB_*" or the folder "net/".
    allow_shell : bool
        Kconfig: let the tree run its commands, with your rights.
    allow_unmet : bool
        Kconfig: let a `select` turn an option on against its dependencies.

    Returns
    -------
    Model

    Raises
    ------
    ReadError
        If the file is missing or malformed. It has the `path`, the `line` and the `cause`.
    UnsupportedError
        If the file has a format or a construct that fairdraw does not read.
    UsageError
        If the format is unknown, or an argument for Kconfig is given with another format.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.load("examples/sailboat.uvl")
    <Model: 7 variables, 11 constraints>
    >>> router = fd.load("examples/router/Kconfig", base="examples/router/defconfig", vary="net/")
    >>> fd.Space(router).count()
    28
    """
    opener = Opener(encoding)
    options = ReadOptions(format, variables, used_only, visible_only, all_variables)
    options = options._replace(allow_shell=allow_shell, allow_unmet=allow_unmet)
    options = options.for_kconfig(env, base, vary)
    given: Any = path
    if isinstance(path, os.PathLike) or not hasattr(path, "read"):
        content = model_content(path_text(given), opener)
    else:
        content = opener.rest_of(given)
    return model_of(*read_model(Source(content, opener, options)))


def loads(
    text: str | bytes,
    *,
    format: str | None = None,
    encoding: str | None = None,
    variables: int | None = None,
    used_only: bool = False,
    visible_only: bool = False,
    all_variables: bool = False,
) -> Model:
    r"""Reads a model from text, as `load` does from a file.

    Parameters
    ----------
    text : str or bytes
        The content of a file in any supported format.
    format, encoding, variables, used_only, visible_only, all_variables : optional
        As for `load`.

    Returns
    -------
    Model

    Raises
    ------
    ReadError
        If the text is malformed, or in no supported format.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.Space(fd.loads("p cnf 3 1\n1 -2 0")).count()
    6
    >>> fd.Space(fd.loads("p cnf 3 1\n1 -2 0", used_only=True)).count()
    3
    >>> fd.loads("features\n R\n  optional\n   A\n   B {hidden}", visible_only=True).names
    ('R', 'A')
    """
    if not isinstance(text, str | bytes):
        raise UsageError(f"expected the text of a model, not a {type(text).__name__}")
    opener = Opener(encoding)
    options = ReadOptions(format, variables, used_only, visible_only, all_variables)
    return model_of(*read_model(Source(opener.held(text, "<text>"), opener, options)))
