"""Tells a model file's format from its content, and hands it to the right reader."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping
from typing import IO, Any, NamedTuple

from fairdraw.api.model import Model, model_of
from fairdraw.circuit.compiled import Loaded
from fairdraw.circuit.files.fdc import is_fdc, read_fdc
from fairdraw.errors import ReadError, UnsupportedError, UsageError, shorten, warn
from fairdraw.featuremodels.problems import feature_problem
from fairdraw.featuremodels.uvl.reading import read_uvl
from fairdraw.files.content import Content, has_stray_byte
from fairdraw.files.opening import Opener
from fairdraw.files.paths import FilePath, line_at, path_text, suffix_of
from fairdraw.files.source import NO_OPTIONS, KconfigOptions, kconfig_options
from fairdraw.model.features import COMMENTS, FeatureModel, free_hidden_feature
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
    """Which variables a solution assigns, where tools differ."""

    used_only: bool = False
    visible_only: bool = False
    all_variables: bool = False


USUAL = Kept()


def load(
    path: FilePath | IO[str] | IO[bytes],
    *,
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
    opener, kept = Opener(encoding), Kept(used_only, visible_only, all_variables)
    given: Any = path
    if isinstance(path, os.PathLike) or not hasattr(path, "read"):
        content = model_content(path_text(given), opener)
    else:
        content = opener.rest_of(given)
    return model_of(*read_problem(content, opener, variables, options, kept))


def loads(
    text: str | bytes,
    *,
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
    encoding, variables, used_only, visible_only, all_variables : optional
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
    opener, kept = Opener(encoding), Kept(used_only, visible_only, all_variables)
    return model_of(*read_problem(opener.held(text, _TEXT), opener, variables, NO_OPTIONS, kept))


def model_content(path: str, opener: Opener) -> Content:
    """A folder stands for the top file of the Kconfig tree in it."""
    if os.path.isdir(path):
        path = next(filter(os.path.isfile, (os.path.join(path, x) for x in _TOP_FILES)), path)
    return opener.whole(path)


@collector_paused()
def read_problem(
    content: Content,
    opener: Opener,
    variables: int | None = None,
    options: KconfigOptions = NO_OPTIONS,
    kept: Kept = USUAL,
) -> Loaded:
    """`opener` is for the other files that the model needs."""
    if kept.used_only and kept.all_variables:
        raise UsageError("ask for either the used variables only, or all variables")
    problem, saved = _read_any(content, opener, variables, options, kept)
    if has_stray_byte("".join(names := problem.declared.names)):
        raise content.stray_byte_error(next(filter(has_stray_byte, names)))
    loaded = Loaded(problem := dataclasses.replace(problem, inputs=opener.inputs), saved)
    problem = problem.visible() if kept.visible_only else problem
    return loaded.changed(problem.used() if kept.used_only else problem)


def _read_any(
    content: Content, opener: Opener, variables: int | None, options: KconfigOptions, kept: Kept
) -> Loaded:
    path, is_tree = content.path, is_kconfig(content)
    is_saved = is_fdc(content.data, path)
    is_circuit = not is_saved and _NNF.match(content.lenient_text)
    # Leave to run commands does no harm where there are none.
    given = [name for name, value in options._asdict().items() if value and name != "allow_shell"]
    if given and not is_tree:
        flag = given[0].replace("_", "-")
        raise UsageError(f"{path} is not a Kconfig file, so it takes no {flag}")
    if variables is not None and not is_circuit:
        raise UsageError(f"{path} is not a .nnf file, so it takes no number of variables")
    if is_saved:
        return read_fdc(content.data, path)
    if is_circuit:
        from fairdraw.circuit.files.nnf_reading import read_nnf

        return read_nnf(content.lenient_text, path, variables)
    if is_tree:
        from fairdraw.featuremodels.kconfig.reading import read_kconfig

        return Loaded(read_kconfig(content.lenient_text, path, options, opener))
    try:
        return Loaded(_read_model(content, opener, kept))
    except ReadError as error:
        if suffix_of(path) != ".mzn":
            raise
        raise UnsupportedError(path, error.line, _MINIZINC) from None


def is_kconfig(content: Content) -> bool:
    if is_fdc(content.data, content.path):
        return False
    if _KCONFIG.match(text := content.lenient_text):
        return True
    others = _NNF, _UVL, _XML, _DIMACS, _FLATZINC, _AFM, _JSON, _OPB
    is_named_so = os.path.basename(content.path).startswith(_TOP_FILES)
    return is_named_so and not any(x.match(text) for x in others)


def _read_model(content: Content, opener: Opener, kept: Kept) -> Problem:
    """FlatZinc, OPB and DIMACS get the lenient text, since their comments may hold any byte."""
    path, text, suffix = content.path, content.lenient_text, suffix_of(content.path)
    if _XML.match(text):
        return _noting_comments(_read_xml(content, kept), "<!--" in text)
    if _AFM.match(text):
        from fairdraw.featuremodels.readers.afm import read_afm

        return _noting_comments(read_afm(content.text, path), "#" in text or "//" in text)
    if _JSON.match(text):
        from fairdraw.featuremodels.readers.glencoe import read_glencoe

        return feature_problem(read_glencoe(content.text, path), path)
    if _FLATZINC.match(text) or ("\nsolve" in text and re.search(r"\nsolve\b.*;", text)):
        return _noting_comments(_read_flatzinc(text, path), "%" in text)
    if _UVL.match(text):
        return _with_features(read_uvl(content.text, path, opener), path, kept)
    if not text.strip():
        raise ReadError(path, None, "the file is empty")
    has_header = re.search(r"(?m)^[ \t]*p\s+[pw]?cnf\s", text)
    if not has_header and (_OPB.match(text) or suffix in (".opb", ".wbo")):
        from fairdraw.formats.opb import read_opb

        return read_opb(text, path)
    if has_header or _DIMACS.match(text):
        from fairdraw.formats.dimacs import read_dimacs

        return read_dimacs(text, path)
    if suffix == ".uvl":
        return _with_features(read_uvl(content.text, path, opener), path, kept)
    rest = content.text.lstrip()
    start = shorten(rest.partition("\n")[0], 30)
    known = "UVL, DIMACS, XML, FlatZinc, Kconfig, AFM, JSON or OPB"
    line = line_at(text, len(text) - len(rest))
    raise ReadError(path, line, f"expected {known}, but found {start!r}")


def _read_flatzinc(text: str, path: str) -> Problem:
    from fairdraw.formats.flatzinc import read_flatzinc

    problem = read_flatzinc(text, path).problem
    if len(problem.declared) and not len(problem.shown):
        cause = "no variable is marked for output; add ':: output_var' to those that are to count"
        raise ReadError(path, None, cause)
    return problem


def _read_xml(content: Content, kept: Kept) -> Problem:
    from fairdraw.files.xml_tree import parse_xml

    root, path = parse_xml(content), content.path
    if root.tag == "instance":
        from fairdraw.formats.xcsp import read_xcsp

        return read_xcsp(root, path, all_variables=kept.all_variables)
    if root.tag in ("featureModel", "extendedFeatureModel"):
        from fairdraw.featuremodels.readers.featureide import read_featureide

        return _with_features(read_featureide(root, path), path, kept)
    if root.tag == "feature_model":
        from fairdraw.featuremodels.readers.sxfm import read_sxfm

        return feature_problem(read_sxfm(root, path), path)
    if root.tag.lower() == "feature-model":
        from fairdraw.featuremodels.readers.fama import read_fama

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


def _noting_comments(problem: Problem, has_comments: bool) -> Problem:
    """So that a conversion can name them among what it loses."""
    if not has_comments:
        return problem
    unread = list(dict.fromkeys([*problem.remarks.unread, COMMENTS]))
    return dataclasses.replace(problem, remarks=problem.remarks._replace(unread=unread))
