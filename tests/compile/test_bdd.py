import importlib
import itertools
import os
import subprocess
import sys

import dd.dddmp
import pytest
from hypothesis import given
from support.places import EXAMPLES
from support.random_models import dimacs_text, random_clauses, satisfying_rows, seeds

import fairdraw as fd

STATION = EXAMPLES / "weather-station.uvl"


@pytest.mark.parametrize("back_end", ["dd.cudd", "dd.autoref"])
@given(seeds)
def test_a_users_own_function(back_end, rng):
    names = [f"x{number}" for number in range(1, rng.randint(2, 9))]
    clauses, negated = random_clauses(rng, len(names)), rng.random() < 0.5
    manager = pytest.importorskip(back_end).BDD()
    manager.declare(*rng.sample(names, len(names)))
    function = manager.true
    for clause in clauses:
        function &= manager.add_expr(" | ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in clause))
    space = fd.Space.from_bdd(~function if negated else function, names)
    expected = set(map(tuple, satisfying_rows(len(names), clauses).tolist()))
    if negated:
        expected = set(itertools.product((False, True), repeat=len(names))) - expected
    assert sorted(tuple(row.values()) for row in space) == sorted(expected)


def test_the_variables_of_a_users_function():
    manager = importlib.import_module("dd.autoref").BDD()
    manager.declare("a", "b", "c")
    function = manager.add_expr("a | ~c")
    assert fd.Space.from_bdd(function).names == ("a", "b", "c")
    assert fd.Space.from_bdd(function, ["c", "a"]).count() == 3
    assert fd.Space.from_bdd(function, ["z", "c", "a"]).count() == 6
    assert fd.Space.from_bdd(function, project=["a"]).count() == 2
    with pytest.raises(fd.UsageError, match="depends on 'c'"):
        fd.Space.from_bdd(function, ["a"])
    with pytest.raises(fd.UsageError, match="expected a Function"):
        fd.Space.from_bdd(manager)


def test_both_of_dds_readers_take_our_dddmp(cli, tmp_path):
    path = tmp_path / "station.dddmp"
    status, _, err = cli("compile", STATION, "-o", path, "--given", "Mast=0")
    assert (status, "'Rain gauge' is written as Rain_gauge" in err) == (0, True)
    expected = [
        {name.replace(" ", "_"): value for name, value in row.items()}
        for row in fd.Space(fd.load(STATION)).given({"Mast": False})
    ]
    plain = dd.dddmp.load(str(path))
    assert plain.count(*plain.roots, len(expected[0])) == len(expected)
    manager = pytest.importorskip("dd.cudd").BDD()
    manager.declare(*expected[0])
    (function,) = manager.load(str(path))
    assert manager.count(function, len(expected[0])) == len(expected)
    assert all(manager.let(row, function) == manager.true for row in expected)


def test_the_engine_works_without_cudd(monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    monkeypatch.delattr("dd.cudd", raising=False)
    assert fd.Space(fd.load(STATION), "bdd").count() == 591


def test_sifting_without_cudd_does_not_depend_on_the_process(write):
    grid = [[-x, -(x + step), x + 1] for x in range(1, 10) for step in (2, 7)]
    script = (
        "import sys; sys.modules['dd.cudd'] = None; import fairdraw as fd\n"
        "print(fd.Space(fd.load(sys.argv[1]), 'bdd').order)"
    )
    command = [sys.executable, "-c", script, write(dimacs_text(16, grid))]
    orders = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(orders) == 1


def test_equivalent_variables_share_a_level(write):
    pairs = [[sign * x, -sign * (x + 500)] for x in range(1, 501) for sign in (1, -1)]
    space = fd.Space(fd.load(write(dimacs_text(1000, [*pairs, list(range(1, 41))]))), "bdd")
    assert space.count() == 2**500 - 2**460
    assert space.size["nodes"] < 3000


def test_a_large_bdd_is_the_same_each_time(write):
    grid = [[-x, -(x + step), x + 1] for x in range(1, 60) for step in (2, 7)]
    model = fd.load(write(dimacs_text(70, grid)))
    first, second = (list(fd.Space(model, "bdd").sample(20, seed=1)) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("limit", "error"),
    [({"timeout": 3}, fd.TimeLimitError), ({"memory": "300M"}, fd.MemoryLimitError)],
)
def test_limits_stop_dd(write, limit, error):
    """Every pair of 12 hubs has its own small tree, so the d-DNNF is small and the BDD is not."""
    clauses, top = [], 12
    for a, b in itertools.combinations(range(1, 13), 2):
        for _ in range(40):
            clauses += [[a, top + 1, top + 2], [-b, -(top + 1), top + 2]]
            top += 2
    with pytest.raises(error):
        fd.Space(fd.load(write(dimacs_text(top, clauses))), "bdd", **limit)
