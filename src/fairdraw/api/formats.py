"""The table of the formats that a model may have. It tells them apart, and calls their readers."""

import dataclasses
import os
import re
from collections.abc import Callable
from typing import NamedTuple

from fairdraw.circuit.compiled import Loaded
from fairdraw.circuit.files.fdc import MAGIC
from fairdraw.errors import ReadError, UnsupportedError, UsageError, check_choice, shorten
from fairdraw.files.content import Content, has_stray_byte
from fairdraw.files.opening import Opener
from fairdraw.files.paths import line_at, suffix_of
from fairdraw.files.source import Source
from fairdraw.model.features import COMMENTS
from fairdraw.runtime.deferred import imported
from fairdraw.runtime.interpreter import collector_paused

_TOP_FILES = ("Kconfig", "Config.in")
_KCONFIGS = r"^(Kconfig|Config\.in)"
_XML = re.compile(r"\s*+<")


class Format(NamedTuple):
    name: str
    reader: str  # "module:name" of a function from a Source to a Loaded, imported when first used
    looks_so: Callable[[Source], object]
    file_names: str = ""  # a pattern, for a file whose content fits no format
    comments: tuple[str, ...] = ()  # what starts one, if the reader does not note them itself


def _starts(pattern: str) -> Callable[[Source], object]:
    compiled = re.compile(pattern)
    return lambda source: compiled.match(source.content.lenient_text)


def _xml(name: str, reader: str, *root_tags: str) -> Format:
    def has_root(source: Source) -> object:
        return _XML.match(source.content.lenient_text) and source.xml.tag.lower() in root_tags

    return Format(name, reader, has_root, comments=("<!--",))


def _is_fdc(source: Source) -> bool:
    """A damaged file counts too, so that its reader can say what is wrong."""
    data = source.content.data
    return data.startswith(MAGIC[:4]) or (suffix_of(source.path) == ".fdc" and b"\0" in data[:24])


def _is_flatzinc(source: Source) -> object:
    text = source.content.lenient_text
    return _FLATZINC.match(text) or ("\nsolve" in text and re.search(r"\nsolve\b.*;", text))


_FLATZINC = re.compile(
    r"(\s*+%.*)*+\s*+(predicate\s+\w|var\b\s*+[^\s:]|array\s*\[|constraint\s+\w|solve\s+\S"
    r"|set\s+of\b|(int|bool|float)\s*:\s*\w+\s*=)"
)
_DIMACS = r"(?m)\s*+([cpw]\s|-?\d[-\d \t]*+$)|(?s:.*?)^[ \t]*p\s+[pw]?cnf\s"
_NNF = r"(\s*+c\b.*)*+\s*+(nnf\s|[oatf] +\d+ +0)"
_KCONFIG = (
    r"(\s*+#.*)*+\s*+((mainmenu|menu|comment|o?r?source|(menu)?config|if)[ \t]+\S|choice\s"
    r"|\$\(|[\w-]+[ \t]*[:+]=|[\w-]+[ \t]*=(?=(?s:.*)\n\s*(menu)?config\s))"
)
_AFM = r"(\s*+(#|//).*)*+\s*+%(?i:relationships)\b"
_JSON = r'\s*+(\{\s*+["}]|\[)'
_UVL = r"\s*+(//|/\*|(namespace|include|imports|features|constraints)\b)"
_OPB = r"\s*+(\*|(min|max|soft)\s*+:|[-+]?\s*+[\d.]++[ \t*]++~?(x\d|[^\n;]*+;))"
_FEATUREIDE = "featuremodel", "extendedfeaturemodel"

# The first row that fits the content wins, so the surer signs come first.
FORMATS = (
    Format("fdc", ".circuit.files.fdc:read_fdc", _is_fdc),
    Format("nnf", ".circuit.files.nnf_reading:read_nnf", _starts(_NNF)),
    Format("kconfig", ".featuremodels.kconfig.reading:read_kconfig", _starts(_KCONFIG), _KCONFIGS),
    _xml("featureide", ".featuremodels.readers.featureide:read_featureide", *_FEATUREIDE),
    _xml("sxfm", ".featuremodels.readers.sxfm:read_sxfm", "feature_model"),
    _xml("fama", ".featuremodels.readers.fama:read_fama", "feature-model"),
    _xml("xcsp", ".formats.xcsp:read_xcsp", "instance"),
    Format("glencoe", ".featuremodels.readers.glencoe:read_glencoe", _starts(_JSON)),
    Format("flatzinc", ".formats.flatzinc.reader:read_flatzinc", _is_flatzinc, comments=("%",)),
    Format("afm", ".featuremodels.readers.afm:read_afm", _starts(_AFM), comments=("#", "//")),
    Format("uvl", ".featuremodels.uvl.reading:read_uvl", _starts(_UVL), r"\.uvl\b"),
    Format("opb", ".formats.opb:read_opb", _starts(_OPB), r"\.(opb|wbo)\b"),
    Format("dimacs", ".formats.dimacs:read_dimacs", _starts(_DIMACS), r"\.(cnf|dimacs)\b"),
)
FORMAT_NAMES = tuple(sorted(row.name for row in FORMATS))


def model_content(path: str, opener: Opener) -> Content:
    """Reads the file of a model. A folder stands for the top file of the Kconfig tree in it."""
    if os.path.isdir(path):
        path = next(filter(os.path.isfile, (os.path.join(path, x) for x in _TOP_FILES)), path)
    return opener.whole(path)


def format_of(source: Source) -> Format:
    """The format that the user has named. Else the content tells it, or else the file's name."""
    named, file_name = source.options.format, os.path.basename(source.path)
    if not _is_fdc(source) and not re.search(r"\S", source.content.lenient_text):
        raise ReadError(source.path, None, "the file is empty")
    if named is not None:
        check_choice("format", named, FORMAT_NAMES)
        return next(row for row in FORMATS if row.name == named)
    by_name = (row for row in FORMATS if row.file_names and re.search(row.file_names, file_name))
    row = _told_by_content(source) or next(by_name, None)
    if row is None:
        raise _unknown_format(source)
    return row


def _told_by_content(source: Source) -> Format | None:
    return next((row for row in FORMATS if row.looks_so(source)), None)


@collector_paused()
def read_model(source: Source) -> Loaded:
    try:
        row = format_of(source)
        _check_options(source, row)
        problem, saved = imported(row.reader)(source)
    except ReadError as error:
        raise _with_likely_cause(error, source) from None
    if has_stray_byte("".join(problem.declared.names)):
        raise source.content.stray_byte_error(next(filter(has_stray_byte, problem.declared.names)))
    remarks = problem.remarks
    if any(mark in source.content.lenient_text for mark in row.comments):
        # A conversion names them among what it loses.
        remarks = remarks._replace(unread=list(dict.fromkeys([*remarks.unread, COMMENTS])))
    problem = dataclasses.replace(problem, inputs=source.opener.inputs, remarks=remarks)
    kept = problem.visible() if source.options.visible_only else problem
    return Loaded(problem, saved).changed(kept.used() if source.options.used_only else kept)


def _with_likely_cause(error: ReadError, source: Source) -> ReadError:
    """A reader's own error misleads where the file is not of its format at all."""
    if suffix_of(source.path) == ".mzn":
        cause = "a MiniZinc model has to go through MiniZinc; run 'fairdraw setup-minizinc' once"
        advice = "and then 'minizinc --solver fairdraw' on this file"
        return UnsupportedError(source.path, error.line, f"{cause}, {advice}")
    named = source.options.format
    if not named or error.path != source.path:
        return error
    try:
        row = _told_by_content(source)
    except ReadError:  # it starts like XML, but is not that either
        return error
    if row is None or row.name == named:
        return error
    cause = f"looks like {row.name}, and cannot be read as {named}: {error.cause}"
    return type(error)(source.path, error.line, cause)


def _check_options(source: Source, row: Format) -> None:
    options, path = source.options, source.path
    if options.used_only and options.all_variables:
        raise UsageError("ask for either the used variables only, or all variables")
    if options.variables is not None and row.name != "nnf":
        raise UsageError(f"{path} is not a .nnf file, so it takes no number of variables")
    # allow_shell is not among these, since it does no harm where there are no commands.
    for name in ("env", "base", "vary", "allow_unmet"):
        if getattr(options, name) and row.name != "kconfig":
            flag = name.replace("_", "-")
            raise UsageError(f"{path} is not a Kconfig file, so it takes no {flag}")


def _unknown_format(source: Source) -> ReadError:
    path, text = source.path, source.content.text
    if _XML.match(text):
        root = source.xml
        if root.tag in ("configuration", "extendedConfiguration"):
            return UnsupportedError(path, root.line, "this is a configuration, and not a model")
        known = "FeatureIDE's <featureModel>, SXFM's <feature_model>, FaMa's <feature-model>"
        cause = f"expected {known} or XCSP's <instance>, but found <{shorten(root.tag)}>"
        return UnsupportedError(path, root.line, cause)
    rest = text.lstrip()
    start = shorten(rest.partition("\n")[0], 30)
    cause = f"no format that fairdraw reads starts with {start!r}"
    advice = f"if it is one, name it with --from or format=: {', '.join(FORMAT_NAMES)}"
    return ReadError(path, line_at(text, len(text) - len(rest)), f"{cause}; {advice}")
