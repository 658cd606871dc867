"""How the time to read a file grows with its size, for each reader and several shapes of file."""

import io
import json
import sys
from collections.abc import Iterator

from harness import FAIRDRAW, ROOT, SCRATCH, heading, measure, ratio, row, shown, whole_process

SMALL, LARGE = 5_000, 50_000


def _each(pattern: str, size: int, separator: str = "\n") -> str:
    """The pattern for each number `a` from 1, where `b` is the next."""
    return separator.join(pattern.format(a=a, b=a % size + 1) for a in range(1, size + 1))


def _glencoe(n: int) -> str:
    ids = [f"f{at}" for at in range(n + 1)]
    leaves = [{"type": "FeatureTerm", "operands": [each]} for each in ids]
    model = {
        "features": {x: {"name": x, "optional": True, "type": "FEATURE"} for x in ids},
        "tree": {"id": ids[0], "children": [{"id": each} for each in ids[1:]]},
        "constraints": {
            f"c{at}": {"type": "ImpliesTerm", "operands": leaves[at : at + 2]} for at in range(n)
        },
    }
    return json.dumps(model, indent=1)


def _workbook(rows: list[list[object]]) -> bytes:
    import openpyxl

    sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet()
    for cells in rows:
        sheet.append(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def _files(n: int) -> Iterator[tuple[str, str | bytes]]:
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
    children, rules = _each("[f{a}]", n, " "), _each("f{a} REQUIRES f{b};", n)
    yield "AFM", f"%Relationships\nr: {children};\n%Constraints\n{rules}"
    features = '<cardinality min="1" max="9"/>' + _each('<groupedFeature name="f{a}"/>', n)
    rules = _each('<requires feature="f{a}" requires="f{b}"/>', n)
    parts = f'<feature name="r"><setRelation>{features}</setRelation></feature>{rules}'
    yield "FaMa XML", f"<feature-model>{parts}</feature-model>"
    yield "Glencoe", _glencoe(n)
    yield "OPB", _each("+1 x{a} +1 ~x{b} >= 1 ;\n+2 x{a} +3 x{b} <= 4 ;", n // 2)
    variables = _each('<var id="x{a}">0..3</var>', n)
    rules = _each("<intension>le(x{a},x{b})</intension>", n)
    parts = f"<variables>{variables}</variables><constraints>{rules}</constraints>"
    yield "XCSP", f'<instance format="XCSP3" type="CSP">{parts}</instance>'
    variables = _each("var 0..3: x{a} :: output_var;", n)
    yield "FlatZinc", f"{variables}\n{_each('constraint int_le(x{a}, x{b});', n)}\nsolve satisfy;"
    literals = " ".join(map(str, range(n)))
    yield ".nnf", f"nnf {n + 1} {n} {n}\n{_each('L {a}', n)}\nA {n} {literals}"
    yield "Weights, CSV", _each("x[{a}],true,0.{a}", n)
    yield "Weights, JSON", json.dumps({f"x[{at}]": 0.25 for at in range(n)})
    yield "Samples", "x[0],x[1],x[2]" + "\n1,0,1" * n
    rows = _each("P{a},X,,X,a note", n)
    yield "Samples, with IDs and ticks", f"ID,x[0],x[1],x[2],Notes\n{rows}"
    yield "Samples, partial", "x[0],x[1],x[2]" + "\n1,?,1\n?,0,1" * (n // 2)
    yield "Samples, JSON", json.dumps([{"x[0]": True, "x[1]": False, "x[2]": True}] * n, indent=1)
    yield "Samples, workbook", _workbook([["x[0]", "x[1]", "x[2]"], *[[1, 0, 1]] * n])
    features = _each('<feature manual="selected" name="x[{a}]"/>', n)
    yield "Configuration, XML", f"<configuration>{features}</configuration>"
    yield "Configuration, list", _each("x[{a}]", n)
    yield "Configuration, features as rows", _each("x[{a}],True", n)
    yield "Itemsets", "1 2 5 9\n3 4\n" * n


def reading() -> None:
    heading("File", f"{SMALL:,} items, s", f"{LARGE:,} items, s", "Ratio")
    for pair in zip(_files(SMALL), _files(LARGE), strict=True):
        results = []
        for size, (name, text) in zip((SMALL, LARGE), pair, strict=True):
            (path := SCRATCH / "reading").write_bytes(
                text if type(text) is bytes else text.encode()
            )
            results.append(measure("reading.read", name.partition(",")[0], size, path))
        row(name, *map(shown, results), ratio(*reversed(results)))


def checking() -> None:
    """`check` on ten million rows, beside pandas merely reading the same CSV."""
    model, rows = ROOT / "examples" / "drone.uvl", 10**7
    heading("Task", "Seconds", "Peak memory, MB")
    for suffix in ("csv", "dimacs", "npy"):
        path = SCRATCH / f"rows.{suffix}"
        whole_process(FAIRDRAW, "sample", model, "-n", rows, "--seed", 1, "-o", path)
        commands = {
            f"`check`, {suffix}": [FAIRDRAW, "check", model, path, "--memory", "100M", "-q"]
        }
        if suffix == "csv":
            script = "import pandas, sys; pandas.read_csv(sys.argv[1])"
            commands["`pandas.read_csv` alone"] = [sys.executable, "-c", script, path]
        for task, command in commands.items():
            seconds, memory = whole_process(*command)
            row(task, f"{seconds:.3g}", f"{memory:,.0f}")
        path.unlink()
