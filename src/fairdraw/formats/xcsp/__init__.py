"""XCSP3-core (Boussemart, Lecoutre, Audemard and Piette, 2020) and XCSP 2.1."""

from fairdraw.formats.xcsp.version2 import read_version2
from fairdraw.formats.xcsp.version3 import read_version3
from fairdraw.formats.xml_tree import Element
from fairdraw.model.problem import Problem


def read_xcsp(root: Element, path: str) -> Problem:
    is_older = root.all("presentation") or root.all("domains")
    return (read_version2 if is_older else read_version3)(root, path)
