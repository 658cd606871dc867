"""XCSP3-core (Boussemart, Lecoutre, Audemard and Piette, 2020) and XCSP 2.1."""

from fairdraw.circuit.compiled import Loaded
from fairdraw.files.source import Source
from fairdraw.formats.xcsp.version2 import Version2Reader
from fairdraw.formats.xcsp.version3 import read_version3


def read_xcsp(source: Source) -> Loaded:
    """XCSP3's tools leave out the variables that nothing mentions. Counts of XCSP 2.1 have them."""
    root = source.xml
    if root.all("presentation") or root.all("domains"):
        return Loaded(Version2Reader(root, source.path).read())
    return Loaded(read_version3(root, source.path, source.options.all_variables))
