"""Tells a model file's format from its content, and hands it to the right reader."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import IO, Any, NamedTuple

from fairdraw.api.model import Model, model_of
from fairdraw.circuit.compiled import Loaded
from fairdraw.circuit.files.fdc import is_fdc, read_fdc
from fairdraw.errors import ReadError, UnsupportedError, UsageError, shorten, warn
from fairdraw.featuremodels.kconfig.options import NO_OPTIONS, KconfigOptions, kconfig_options
from fairdraw.featuremodels.problems import feature_problem
from fairdraw.featuremodels.uvl.reading import read_uvl
from fairdraw.formats.files import (
    FilePath,
    content_bytes,
    decode,
    line_at,
    path_text,
    read_bytes,
    read_open_file,
    suffix_of,
)
from fairdraw.model.features import FeatureModel, free_hidden_feature
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import collector_paused

_NNF = re.compile(r"(\s*+c\b.*)*+\s*+(nnf\s|[oatf] +\d+ +0)")
_UVL = re.compile(r"\s*+(//|/\*|(namespace|include|imports|features|constraints)\b(?!.*\";))")
_XML = re.compile(r"\s*+<")
_JSON = re.compile(r'\s*+(\{\s*+["}]|\[)')
_AFM = re.compile(r"(\s*+(#|//).*)*+\s*+%(?i:relationships)\b(?!(?s:.*)\nsolve\b)")
_OPB = re.compile(r"\s*+(\*|(min|max|soft)\s*+:|[-+]?\s*+[\d.]++[ \t*]++~?(x\d|[^\n;]*+;))")
_DIMACS = re.compile(r"\s*+([cpw]\s|-?\d)")
_FLATZINC = re.compile(
    r"(\s*+%.*)*+\s*+((predicate|var|array|constraint|solve|set\s+of)\b|(int|bool|float)\s*:)"
)
_KCONFIG = re.compile(
    r"(\s*+#.*)*+\s*+((mainmenu|menu|comment|o?r?source|(menu)?config|if)[ \t]+\S|choice\s"
    r"|\$\(|[\w-]+[ \t]*[:+]=|[\w-]+[ \t]*=(?=(?s:.*)\n\s*(menu)?config\s))"
)
_TOP_FILES = ("Kconfig", "Config.in")
_TEXT = "<text>"
_MINIZINC = (
    "a MiniZinc model has to go through MiniZinc; run 'fairdraw setup-minizinc' once, and then "
    "'minizinc --solver fairdraw' on this file"
)


class Kept(NamedTuple):
    """Which variables a solution assigns, where other tools leave some out."""

    used_only: bool = False
    visible_only: bool = False


ALL = Kept()


def load(
    path: FilePath | IO[str] | IO[bytes],
    *,
    variables: int | None = None,
    used_only: bool = False,
    visible_only: bool = False,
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
    variables : int, optional
        The number of variables, for a .nnf file from d4, which does not state it.
    used_only : bool
        Leave out the variables that no constraint mentions, as XCSP solvers do.
    visible_only : bool
        Leave out hidden features, as FeatureIDE does.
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
        If an argument for Kconfig is given with another format.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.load("examples/sailboat.uvl")
    <Model: 7 variables, 11 constraints>
    >>> router = fd.load("examples/router/Kconfig", base="examples/router/defconfig", vary="net/")
    >>> fd.Space(router).count()
    28
    """
    options = kconfig_options(env, base, vary, allow_shell, allow_unmet)
    kept = Kept(used_only, visible_only)
    given: Any = path
    if isinstance(path, os.PathLike) or not hasattr(path, "read"):
        return model_of(*read_problem(path_text(given), variables, options, kept))
    name = own if isinstance(own := getattr(path, "name", None), str) and own else "<file>"
    return model_of(*_parse(read_open_file(given, name), name, variables, options, kept))


def loads(
    text: str | bytes,
    *,
    variables: int | None = None,
    used_only: bool = False,
    visible_only: bool = False,
) -> Model:
    r"""Reads a model from text, as `load` does from a file.

    Parameters
    ----------
    text : str or bytes
        The content of a file in any supported format.
    variables, used_only, visible_only : optional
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
    kept = Kept(used_only, visible_only)
    return model_of(*_parse(content_bytes(text, _TEXT), _TEXT, variables, NO_OPTIONS, kept))


def read_problem(
    path: str, variables: int | None = None, options: KconfigOptions = NO_OPTIONS, kept: Kept = ALL
) -> Loaded:
    if os.path.isdir(path):
        path = next(filter(os.path.isfile, (os.path.join(path, x) for x in _TOP_FILES)), path)
    return _parse(read_bytes(path), path, variables, options, kept)


@collector_paused()
def _parse(
    data: bytes, path: str, variables: int | None, options: KconfigOptions, kept: Kept
) -> Loaded:
    text = None if is_fdc(data, path) else decode(data, path)
    is_kconfig = text is not None and _is_kconfig(text, path)
    # Leave to run commands does no harm where there are none.
    given = [name for name, value in options._asdict().items() if value and name != "allow_shell"]
    if given and not is_kconfig:
        raise UsageError(
            f"{path} is not a Kconfig file, so it takes no {given[0].replace('_', '-')}"
        )
    is_circuit = text is not None and _NNF.match(text)
    if text is None:
        loaded = read_fdc(data, path)
    elif is_circuit:
        from fairdraw.circuit.files.nnf_reading import read_nnf

        loaded = read_nnf(text, path, variables)
    elif is_kconfig:
        from fairdraw.featuremodels.kconfig.reading import read_kconfig

        loaded = Loaded(read_kconfig(text, path, options))
    else:
        try:
            loaded = Loaded(_read_model(text, path, kept))
        except ReadError as error:
            if suffix_of(path) != ".mzn":
                raise
            raise UnsupportedError(path, error.line, _MINIZINC) from None
    if variables is not None and not is_circuit:
        raise UsageError(f"{path} is not a .nnf file, so it takes no number of variables")
    problem = loaded.problem.visible() if kept.visible_only else loaded.problem
    return loaded.changed(problem.used() if kept.used_only else problem)


def _is_kconfig(text: str, path: str) -> bool:
    if _KCONFIG.match(text):
        return True
    others = _NNF, _UVL, _XML, _DIMACS, _FLATZINC, _AFM, _JSON, _OPB
    return os.path.basename(path).startswith(_TOP_FILES) and not any(x.match(text) for x in others)


def _read_model(text: str, path: str, kept: Kept) -> Problem:
    suffix = suffix_of(path)
    if _XML.match(text):
        return _read_xml(text, path, kept)
    if _AFM.match(text):
        from fairdraw.featuremodels.afm import read_afm

        return read_afm(text, path)
    if _JSON.match(text):
        from fairdraw.featuremodels.glencoe import read_glencoe

        return feature_problem(read_glencoe(text, path), path)
    if _FLATZINC.match(text) or ("\nsolve" in text and re.search(r"\nsolve\b.*;", text)):
        from fairdraw.formats.flatzinc import read_flatzinc

        return read_flatzinc(text, path).problem
    if _UVL.match(text):
        return _with_features(read_uvl(text, path), path, kept)
    if not (content := text.lstrip()):
        raise ReadError(path, None, "the file is empty")
    has_header = re.search(r"(?m)^[ \t]*p\s+[pw]?cnf\s", text)
    if not has_header and (_OPB.match(text) or suffix in (".opb", ".wbo")):
        from fairdraw.formats.opb import read_opb

        return read_opb(text, path)
    if has_header or _DIMACS.match(text):
        from fairdraw.formats.dimacs import read_dimacs

        return read_dimacs(text, path)
    if suffix == ".uvl":
        return _with_features(read_uvl(text, path), path, kept)
    start = shorten(content.partition("\n")[0], 30)
    known = "UVL, DIMACS, XML, FlatZinc, Kconfig, AFM, JSON or OPB"
    line = line_at(text, len(text) - len(content))
    raise ReadError(path, line, f"expected {known}, but found {start!r}")


def _read_xml(text: str, path: str, kept: Kept) -> Problem:
    from fairdraw.formats.xml_tree import parse_xml

    root = parse_xml(text, path)
    if root.tag == "instance":
        from fairdraw.formats.xcsp import read_xcsp

        return read_xcsp(root, path, warns_of_unused=not kept.used_only)
    if root.tag in ("featureModel", "extendedFeatureModel"):
        from fairdraw.featuremodels.featureide import read_featureide

        return _with_features(read_featureide(root, path), path, kept)
    if root.tag == "feature_model":
        from fairdraw.featuremodels.sxfm import read_sxfm

        return feature_problem(read_sxfm(root, path), path)
    if root.tag.lower() == "feature-model":
        from fairdraw.featuremodels.fama import read_fama

        return feature_problem(read_fama(root, path), path)
    if root.tag in ("configuration", "extendedConfiguration"):
        raise UnsupportedError(path, root.line, "this is a configuration, and not a model")
    known = "FeatureIDE's <featureModel>, SXFM's <feature_model>, FaMa's <feature-model>"
    cause = f"expected {known} or XCSP's <instance>, but found <{shorten(root.tag)}>"
    raise UnsupportedError(path, root.line, cause)


def _with_features(model: FeatureModel, path: str, kept: Kept) -> Problem:
    """For the formats in which a feature can be hidden."""
    if not kept.visible_only and (hidden := free_hidden_feature(model)):
        cause = (
            f"hidden features such as {shorten(hidden.name)!r} count here, but not in FeatureIDE"
        )
        warn(hidden.source or path, hidden.line, f"{cause}; --visible-only leaves them out")
    return feature_problem(model, path)
