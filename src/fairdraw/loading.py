"""Tells a model file's format from its content, and hands it to the right reader."""

import re

from fairdraw.errors import ReadError, UnsupportedError, shorten
from fairdraw.featuremodels.uvl import read_uvl
from fairdraw.formats.dimacs import read_dimacs
from fairdraw.formats.files import FilePath, decode, line_at, path_text, read_bytes, suffix_of
from fairdraw.model.problem import Problem
from fairdraw.modelling import Model, model_of
from fairdraw.resources import collector_paused

_UVL = r"\s*+(//|/\*|(namespace|include|imports|features|constraints)\b(?! *\"[^\"]*\" *;))"
_DIMACS = r"\s*+(c\s|[pw]\s|-?\d)"
_OTHER_FORMATS = {
    "FeatureIDE XML": r"<(extendedF|f)eatureModel\b",
    "SXFM": r"<feature_model\b",
    "XCSP": r"<instance\b",
    "FlatZinc": r"(?m)^solve\b.*;",
}


def load(path: FilePath) -> Model:
    """Reads a model in any supported format, compressed with gzip or xz or not at all.

    Raises ReadError, with the line and the cause, for a file that cannot be read whole.
    """
    return model_of(read_problem(path_text(path)))


@collector_paused()
def read_problem(path: str) -> Problem:
    text = decode(read_bytes(path), path)
    if re.match(_UVL, text):
        return read_uvl(text, path)
    if re.match(_DIMACS, text) or re.search(r"(?m)^[ \t]*p\s+w?cnf\s", text):
        return read_dimacs(text, path)
    for name, pattern in _OTHER_FORMATS.items():
        if match := re.search(pattern, text):
            cause = f"{name} cannot be read: fairdraw reads UVL and DIMACS"
            raise UnsupportedError(path, line_at(text, match.start()), cause)
    if not (content := text.lstrip()):
        raise ReadError(path, None, "the file is empty")
    if suffix_of(path) == ".uvl":
        return read_uvl(text, path)
    start = shorten(content.partition("\n")[0], 30)
    cause = f"expected UVL ('features') or DIMACS ('p cnf'), but found {start!r}"
    raise ReadError(path, line_at(text, len(text) - len(content)), cause)
