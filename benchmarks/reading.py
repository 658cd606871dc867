"""How the time to read a file grows with its size, for each reader and several shapes of file."""

import json
import time
from collections.abc import Callable, Iterator

from harness import SCRATCH, heading, row

import fairdraw as fd
from fairdraw.formats.weight_files import read_weight_file
from fairdraw.modelling import problem_of

SMALL, LARGE = 5_000, 50_000


def _each(pattern: str, size: int, separator: str = "\n") -> str:
    """The pattern for each number `a` from 1, where `b` is the next."""
    return separator.join(pattern.format(a=a, b=a % size + 1) for a in range(1, size + 1))


def _models(n: int) -> Iterator[tuple[str, str]]:
    yield "DIMACS", f"{_each('c {a} f{a}', n)}\np cnf {n} {n}\n{_each('{a} -{b} 0', n)}"
    tree = "features\n r\n  optional\n" + _each("   f{a}", n) + "\nconstraints\n"
    yield "UVL", tree + _each(" f{a} => f{b}", n)
    yield "UVL, one long constraint", f"{tree} {_each('f{a}', n, ' | ')}"
    features = _each('<feature name="f{a}"/>', n)
    rules = _each("<rule><imp><var>f{a}</var><var>f{b}</var></imp></rule>", n)
    parts = f'<struct><or name="r">{features}</or></struct><constraints>{rules}</constraints>'
    yield "FeatureIDE", f"<featureModel>{parts}</featureModel>"
    features, rules = _each("\t:o f{a} (f{a})", n), _each("c{a}: ~f{a} or f{b}", n)
    parts = f"<feature_tree>\n:r r (r)\n{features}</feature_tree><constraints>{rules}</constraints>"
    yield "SXFM", f"<feature_model>{parts}</feature_model>"
    variables = _each('<var id="x{a}">0..3</var>', n)
    rules = _each("<intension>le(x{a},x{b})</intension>", n)
    parts = f"<variables>{variables}</variables><constraints>{rules}</constraints>"
    yield "XCSP", f'<instance format="XCSP3" type="CSP">{parts}</instance>'
    variables = _each("var 0..3: x{a} :: output_var;", n)
    yield "FlatZinc", f"{variables}\n{_each('constraint int_le(x{a}, x{b});', n)}\nsolve satisfy;"
    literals = " ".join(map(str, range(n)))
    yield ".nnf", f"nnf {n + 1} {n} {n}\n{_each('L {a}', n)}\nA {n} {literals}"


def _files(n: int) -> Iterator[tuple[str, str, Callable[[str], object]]]:
    yield from ((name, text, fd.load) for name, text in _models(n))
    (wide := fd.Model()).booleans("x", n + 1)
    (narrow := fd.Model()).booleans("x", 3)
    columns = problem_of(wide).shown
    for name, text in (
        ("Weights, CSV", _each("x[{a}],true,0.{a}", n)),
        ("Weights, JSON", json.dumps(dict.fromkeys(wide.names, 0.25))),
    ):
        yield name, text, lambda path: read_weight_file(path, columns)
    rows = ",".join(narrow.names) + "\n1,0,1" * n
    yield "Samples", rows, lambda path: fd.coverage(narrow, path, 1)
    yield "Itemsets", "1 2 5 9\n3 4\n" * n, lambda path: fd.Patterns(path, 1)


def _seconds(text: str, read: Callable[[str], object]) -> float:
    (path := SCRATCH / "reading").write_text(text)
    times = []
    for _ in range(3):
        started = time.perf_counter()
        read(str(path))
        times.append(time.perf_counter() - started)
    return min(times)


def reading() -> None:
    heading("File", f"{SMALL:,} items, s", f"{LARGE:,} items, s", "Ratio")
    for (name, *small), (_, *large) in zip(_files(SMALL), _files(LARGE), strict=True):
        short, long = _seconds(*small), _seconds(*large)
        row(name, f"{short:.3g}", f"{long:.3g}", f"{long / short:.1f}")
