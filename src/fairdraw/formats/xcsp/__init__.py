"""XCSP3-core (Boussemart, Lecoutre, Audemard and Piette, 2020) and XCSP 2.1."""

from fairdraw.errors import shorten, warn
from fairdraw.formats.xcsp.version2 import read_version2
from fairdraw.formats.xcsp.version3 import read_version3
from fairdraw.formats.xml_tree import Element
from fairdraw.model.problem import Problem


def read_xcsp(root: Element, path: str, *, warns_of_unused: bool) -> Problem:
    is_older = root.all("presentation") or root.all("domains")
    problem = (read_version2 if is_older else read_version3)(root, path)
    used = problem.used().shown.positions if warns_of_unused else problem.shown.positions
    if unused := [v.name for v in problem.shown.variables if v.size > 1 and v.name not in used]:
        subject = f"{len(unused):,} variables such as " * (len(unused) > 1) + shorten(unused[0])
        cause = f"no constraint uses {subject}, which multiplies the count"
        warn(path, None, f"{cause}; --used-only leaves out such variables, as most solvers do")
    return problem
