"""XCSP3-core (Boussemart, Lecoutre, Audemard and Piette, 2020) and XCSP 2.1."""

from fairdraw.files.xml_tree import Element
from fairdraw.formats.xcsp.version2 import read_version2
from fairdraw.formats.xcsp.version3 import read_version3
from fairdraw.model.problem import Problem


def read_xcsp(root: Element, path: str, *, all_variables: bool) -> Problem:
    """XCSP3's tools leave out the variables that nothing mentions. Counts of XCSP 2.1 have them."""
    if root.all("presentation") or root.all("domains"):
        return read_version2(root, path)
    return read_version3(root, path, all_variables)
