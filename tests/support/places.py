"""Where the examples, the fixtures and the corpus are, and marks for what may be missing."""

import csv
import os
import sys
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
FIXTURES = ROOT / "tests" / "fixtures"
SAILBOAT = EXAMPLES / "sailboat.uvl"
CORPUS = Path(os.environ.get("FAIRDRAW_CORPUS", ROOT.parent / "shared" / "corpus"))

needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="no corpus of real models; set FAIRDRAW_CORPUS"
)
needs_cp_sat = pytest.mark.skipif(
    sys.version_info >= (3, 15) and find_spec("ortools") is None,
    reason="OR-Tools has no release for this Python",
)


def corpus_table(name):
    if not CORPUS.is_dir():
        return []
    with open(CORPUS / name, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def big_integer(text):
    return int(Decimal(text))  # int() alone refuses very long numbers
