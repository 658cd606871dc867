"""fairdraw as MiniZinc's solver, against plain Python."""

import itertools
import json
import os
import shlex
import shutil
import subprocess
import sys
from collections import Counter

import pytest
from scipy.stats import chisquare
from support.places import EXAMPLES, FIXTURES

pytestmark = pytest.mark.skipif(shutil.which("minizinc") is None, reason="needs MiniZinc")

QUEENS = EXAMPLES / "queens.mzn"


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    """Gives what MiniZinc prints, for a user who has run the set-up command."""
    environment = {**os.environ, "HOME": str(tmp_path_factory.mktemp("a home"))}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)  # a user's own packages follow HOME
    setup = [sys.executable, "-m", "fairdraw", "setup-minizinc"]
    subprocess.run(setup, env=environment, check=True)

    def run(*arguments):
        command = ["minizinc", "--solver", "fairdraw", *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return done.stdout + done.stderr * (done.returncode != 0)

    return run


def solutions(minizinc, *arguments):
    *texts, ending = minizinc("--output-mode", "json", *arguments).split("----------\n")
    return list(map(json.loads, texts)), ending.strip()


def test_samples_are_valid_distinct_and_follow_the_seed(minizinc):
    found, ending = solutions(minizinc, "-n", 10, "-r", 1, QUEENS)
    assert (len({tuple(each["row"]) for each in found}), ending) == (10, "")
    for each, slope in itertools.product(found, (-1, 0, 1)):
        assert len({row + slope * column for column, row in enumerate(each["row"])}) == 8
    assert solutions(minizinc, "-n", 10, "-r", 1, "-p", 1, QUEENS)[0] == found
    assert solutions(minizinc, "-n", 10, "-r", 2, QUEENS)[0] != found


def test_an_unseeded_run_says_its_seed(cli, write):
    program = write("var 1..1000000: x :: output_var;\nsolve satisfy;\n")
    _, out, err = cli("solve-flatzinc", program)
    assert cli("solve-flatzinc", program, "-r", err.removeprefix("seed: ")) == (0, out, "")


def test_a_configuration_that_is_already_registered_still_runs(tmp_path):
    """Never regenerate the fixture: it holds the files that users' set-up has left them with."""
    for name, text in json.loads((FIXTURES / "minizinc-setup.json").read_text()).items():
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        text = text.replace("@FOLDER@", str(tmp_path))
        path.write_text(text.replace("@PYTHON@", shlex.quote(sys.executable)))
    (tmp_path / "fairdraw" / "fzn-fairdraw").chmod(0o755)

    def run(*arguments):
        command = ["minizinc", "--solver", tmp_path / "fairdraw.msc", *map(str, arguments), QUEENS]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert len(solutions(run, "-a", "-f", "-p", 1, "-t", 600_000)[0]) == 92
    assert len(solutions(run, "-n", 3, "-r", 1, "--gap", 0)[0]) == 3
    assert len(solutions(run, "--samples", 99, "--independent", "--non-unique")[0]) == 99
    assert "%%%mzn-stat: solutions=1" in run("-s")


def test_independent_samples_are_uniform(minizinc):
    found, _ = solutions(minizinc, "-n", 2000, "-r", 1, "--independent", "--non-unique", QUEENS)
    seen = Counter(tuple(each["row"]) for each in found)
    assert (len(found), len(seen)) == (2000, 92)
    assert chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize("flags", [["-a"], ["-n", 100]])
def test_all_solutions_end_with_the_mark(minizinc, flags):
    found, ending = solutions(minizinc, *flags, QUEENS)
    assert (len(found), ending) == (92, "==========")


def test_a_number_limits_all(minizinc):
    found, ending = solutions(minizinc, "-a", "-n", 2, QUEENS)
    assert (len(found), ending) == (2, "")


def test_a_model_without_a_small_circuit_is_sampled(minizinc, write):
    text = 'include "globals.mzn"; array[1..60] of var 1..60: x; constraint all_different(x);'
    found, ending = solutions(minizinc, "-n", 3, write(text, "shuffle.mzn"))
    assert ([sorted(each["x"]) for each in found], ending) == ([[*range(1, 61)]] * 3, "")


def test_float_coefficients_and_integers_without_bounds(minizinc, write):
    text = """var 0..10: x; var 1..10: y; var int: z; array[1..2] of float: p = [0.1, 2.5];
        var 1..2: i; constraint x / y >= 0.3 /\\ x / 3 + y / 3 <= 4 /\\ z >= x /\\ 2 * z < y + 9;
        constraint 0.1 * x * y <= 0.3 \\/ abs(x - 2.5) > p[i] \\/ max(0.5 * x, y) = 2.0;"""
    expected = {
        (x, y, z, i)
        for x, y, z, i in itertools.product(range(11), range(1, 11), range(11), (1, 2))
        if 10 * x >= 3 * y and x + y <= 12 and z >= x and 2 * z < y + 9
        if x * y <= 3 or abs(x - 2.5) > (0.1, 2.5)[i - 1] or max(x / 2, y) == 2
    }
    found, _ = solutions(minizinc, "-a", write(text, "floats.mzn"))
    assert {tuple(each[name] for name in "xyzi") for each in found} == expected
    best = write("var 0..5: x; solve maximize 1.5 * x - 0.4 * x * x;", "best.mzn")
    assert solutions(minizinc, best)[0] == [{"x": 2}]


def test_objectives(minizinc, write):
    model = write("var 0..3: x; var 0..3: y; solve minimize abs(x - y);", "near.mzn")
    for flags, most, number, mark in (
        (["--samples", 3], 0, 3, "=========="),
        (["--all-optimal"], 0, 4, "=========="),
        (["--samples", 99, "--gap", 1], 1, 10, ""),
    ):
        found, ending = solutions(minizinc, *flags, model)
        assert (len(found), ending) == (number, mark)
        assert max(abs(each["x"] - each["y"]) for each in found) == most


def test_other_endings(minizinc, write):
    rules = 'include "globals.mzn"; array[1..{}] of var 1..{}: x; constraint all_different(x);'
    assert "=UNSATISFIABLE=" in minizinc(write(rules.format(4, 3), "none.mzn"))
    queens = write(QUEENS.read_text().replace("8", "40"), "queens.mzn")
    assert "=UNKNOWN=" in minizinc("--solver-time-limit", 300, queens)
    assert "float variable" in minizinc(write("var 0.0..1.0: x;", "float.mzn"))
    assert "mzn-stat: solutions=1" in minizinc("-s", QUEENS)


def test_sets_enums_and_arrays_keep_their_shape(minizinc, write):
    text = """enum Colour = {red, blue}; var Colour: c; var set of 1..3: s;
        array[2..3, 0..1] of var bool: b; constraint card(s) = 2 /\\ forall(b);"""
    printed = minizinc("-a", write(text, "kinds.mzn"))
    assert (printed.count("----------"), printed.count("c = red;")) == (6, 3)
    assert printed.count("true") == 24


def is_tour(x):
    node, visited = 0, set()
    while node not in visited:
        visited.add(node)
        node = x[node]
    return len(visited) == 4 and node == 0


GLOBALS = {
    "all_different(x)": lambda x: len(set(x)) == 4,
    "alldifferent_except_0(x)": lambda x: all(x.count(v) < 2 for v in (1, 2, 3)),
    "alldifferent_except(x, {1, 3})": lambda x: x.count(0) < 2 and x.count(2) < 2,
    "table([x[0], x[2], x[1]], [|1, 2, 3|0, 0, 2|])": lambda x: x[:3] in ((1, 3, 2), (0, 2, 0)),
    "table([x[0] > 1, x[1] > 0], [|true, false|false, true|])": lambda x: (x[0] > 1) != (x[1] > 0),
    "regular([v + 1 | v in x], 2, 4, [|1, 2, 1, 0|2, 1, 2, 0|], 1, {2})": lambda x: (
        3 not in x and x.count(1) % 2 == 1
    ),
    "mdd([x[0], x[1]], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{0, 2}, {1}, 1..2, {3}], [2, 3, 0, 0])": (
        lambda x: x[:2] in ((0, 1), (0, 2), (2, 1), (2, 2), (1, 3))
    ),
    "count_eq(x, x[0], x[3])": lambda x: x.count(x[0]) == x[3],
    "among(x[1], x, {0, 3})": lambda x: x.count(0) + x.count(3) == x[1],
    "nvalue(x[0], x)": lambda x: len(set(x)) == x[0],
    "global_cardinality(x, [1, 2], [x[0], x[1]])": lambda x: (x.count(1), x.count(2)) == x[:2],
    "global_cardinality(x, [0, 3], [1, 0], [2, 1])": lambda x: 0 < x.count(0) < 3 > x.count(3) + 1,
    "lex_less([x[0], x[1]], [x[2], x[3]])": lambda x: x[:2] < x[2:],
    "lex_lesseq([x[0] > 1, x[1] > 1], [x[2] > 1, x[3] > 1])": lambda x: (
        (x[0] > 1, x[1] > 1) <= (x[2] > 1, x[3] > 1)
    ),
    "cumulative([x[0], x[1], x[2]], [2, 1, 2], [1, 2, 1], x[3])": lambda x: all(
        (0 <= t - x[0] < 2) + 2 * (t == x[1]) + (0 <= t - x[2] < 2) <= x[3] for t in range(6)
    ),
    "circuit(x)": is_tour,
    "inverse(x, x)": lambda x: all(x[x[i]] == i for i in range(4)),
}


@pytest.mark.parametrize("use", ["holds /\\ {}", "holds = {}"], ids=["plain", "reified"])
@pytest.mark.parametrize("call", GLOBALS, ids=lambda call: call.partition("(")[0])
def test_global_constraints_arrive_whole_and_keep_their_meaning(minizinc, write, call, use):
    text = 'include "globals.mzn"; array[0..3] of var 0..3: x; var bool: holds;'
    model = write(f"{text} constraint {use.format(call)};", "global.mzn")
    flat = model.with_suffix(".fzn")
    found, _ = solutions(minizinc, "-a", "--fzn", flat, model)
    rows = [(x, GLOBALS[call](x)) for x in itertools.product(range(4), repeat=4)]
    expected = [(x, holds) for x, holds in rows if holds or "=" in use]
    assert sorted((tuple(each["x"]), each["holds"]) for each in found) == expected
    assert "constraint fairdraw_" in flat.read_text()
