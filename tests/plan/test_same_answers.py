"""An answer depends on the model, the question and the seed, and not on history or the caller."""

import json
import math

import pytest
from support.places import EXAMPLES
from support.random_models import loose_cnf, uniform_cnf

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.runtime.efforts import USUAL_EFFORTS, Efforts

DRONE = EXAMPLES / "drone.uvl"


@pytest.fixture
def loose(write):
    return write(loose_cnf())


def shuffle(size):
    model = fd.Model()
    model.add(fd.all_different(model.integers("x", size, 1, size)))
    return model


def is_compiled(space):
    return planner_of(space).finished_circuit is not None


# The circuit comes at once, within the short effort, within the patient one, and never.
LADDERS = [
    USUAL_EFFORTS,
    Efforts(brief=0),
    Efforts(brief=0, short=0),
    Efforts(brief=0, short=0, patient=0),
]


@pytest.mark.parametrize("efforts", LADDERS)
@pytest.mark.parametrize("method", ["auto", "relax"])
def test_commands_and_python_get_the_same_plan(efforts, method, loose, write, cli):
    flags = ["--given", "1=1", "--weights", write('{"2": 0.25}', "weights.json")]
    flags += ["--method", method, "--seed", 5]

    def printed(*command):
        return cli(*command, loose, *flags, "--json", efforts=efforts).out

    def space():
        whole = fd.Space(fd.load(loose), method=method, _efforts=efforts)
        return whole.given({"1": True}).weighted({"2": 0.25})

    rows = list(map(json.loads, printed("sample", "-n", 9).splitlines()))
    assert rows == list(space().sample(9, seed=5))
    count = json.loads(printed("count", "--estimate"))["estimate"]
    assert count == round(space().estimate_count(seed=5).value)
    shares = {
        x["feature"]: x["commonality"] for x in json.loads(printed("commonality"))["features"]
    }
    estimates = space().estimate_commonality(seed=5)
    assert shares == pytest.approx({name: float(x.value) for name, x in estimates.items()})


def test_an_earlier_count_changes_no_estimate_report_or_audit(tmp_path):
    def answers(space):
        fd.Analysis(space).write_report(tmp_path / "report.json")
        report = (tmp_path / "report.json").read_text()
        return space.estimate_count(seed=1), report, str(fd.audit(space, "auto", n=500, seed=1))

    fresh, used = (fd.Space(fd.load(DRONE), method="relax") for _ in range(2))
    assert used.count() == 2345
    assert answers(fresh) == answers(used)
    assert used.estimate_count(seed=1).low < 2345


def test_a_timeout_lets_given_values_make_a_model_easy():
    model = fd.Model()
    words = model.integers("w", 6, 0, 2**20)
    model.add([words[i] * words[i + 1] % 1009 == i + 1 for i in range(5)])
    known = dict(zip(model.names, (1, 1, 2, 506, 339, 128), strict=True))
    assert fd.Space(model, timeout=60).given(known).count() == 1


@pytest.mark.parametrize("selected", [20, 167, 202, 600])
def test_a_sum_of_flags_is_counted_by_formula_at_any_size(selected):
    model = fd.Model()
    model.add(model.booleans("f", 1300).sum() == selected)
    space = fd.Space(model)
    assert (space.count(), is_compiled(space)) == (math.comb(1300, selected), False)


def test_a_shuffle_is_not_compiled_for_what_needs_no_circuit():
    model, first = shuffle(24), {f"x[{at}]": at + 1 for at in range(21)}
    space = fd.Space(model, timeout=60)
    row = space.sample(seed=1)[0]
    assert row in space
    assert row | {"x[0]": row["x[1]"]} not in space
    assert len({str(x) for x in space.given(first).sample(6, seed=1, distinct=True)}) == 6
    zeros = {name: {frozenset(range(1, 25)) - {value}: 0} for name, value in first.items()}
    weighted = space.weighted(zeros)
    assert all(row | first == row for row in weighted.sample(20, seed=1))
    assert (weighted.total_weight(), weighted.count()) == (6, math.factorial(24))
    assert not is_compiled(space)


def test_estimates_for_a_large_shuffle_wait_for_no_more_than_the_short_effort():
    model = shuffle(24)
    model.boolean("flag")
    space = fd.Space(model, timeout=60, _efforts=Efforts(short=10**6, patient=2**60))
    share = space.estimate_commonality(seed=1)["flag"]
    assert share.low < 0.5 < share.high


def test_no_paused_compile_outlives_a_try_that_failed(loose):
    space = fd.Space(fd.load(loose), _efforts=Efforts(brief=0, short=1, patient=2))
    for ask in (lambda: space.given({"1": True}), space.estimate_commonality, space.count_bounds):
        ask()
        assert planner_of(space)._attempt._search is None


def test_a_saved_direct_space_takes_what_the_original_takes(tmp_path):
    model, steps = shuffle(4), {False: {False: 2, True: 1}, True: {False: 1, True: 2}}
    model.booleans("b", 2)
    efforts = USUAL_EFFORTS._replace(notable_structure=0, large_structure=0)
    space = fd.Space(model, _efforts=efforts)
    space.save(tmp_path / "a.fdc")
    opened = fd.Space.open(tmp_path / "a.fdc", _efforts=efforts)
    assert space.method == opened.method == "direct"
    chained = (each.markov(["b[0]", "b[1]"], steps) for each in (space, opened))
    assert list(next(chained).sample(9, seed=1)) == list(next(chained).sample(9, seed=1))


@pytest.mark.parametrize("method", ["exact", "relax", "direct"])
def test_a_saved_space_draws_with_no_compiler(method, tmp_path, monkeypatch):
    model = fd.load(DRONE)
    size = 24 if method == "direct" else 4
    model.add(fd.all_different(model.integers("x", size, 1, size)))
    model.add(model.booleans("on", 5 * size).sum() <= size)
    space = fd.Space(model, method=method).weighted({"Lidar": 0.9})
    rows = list(space.sample(20, seed=1))
    space.save(tmp_path / "a.fdc")
    monkeypatch.delattr("fairdraw._native.Compilation")
    opened = fd.Space.open(tmp_path / "a.fdc")
    assert (opened.method, list(opened.sample(20, seed=1))) == (method, rows)


def test_a_saved_direct_space_gives_the_same_estimate(tmp_path):
    model = shuffle(22)
    model.add(abs(model.variable("x[0]") - model.variable("x[1]")) == 1)
    space = fd.Space(model, method="direct")
    space.save(tmp_path / "a.fdc")
    opened = fd.Space.open(tmp_path / "a.fdc", method="direct")
    assert opened.estimate_count(seed=1) == space.estimate_count(seed=1)


def test_given_waits_for_no_circuit_where_direct_draws_serve():
    model = fd.Model()
    model.add(model.booleans("f", 300).sum() == 100)
    space = fd.Space(model, _efforts=Efforts(short=10**12))
    assert space.given({"f[0]": True}).count() == math.comb(299, 99)
    assert not is_compiled(space)


def test_compile_saves_the_circuit_where_patience_gives_one(loose, cli, tmp_path):
    for efforts, method in zip(LADDERS[2:], ("exact", "relax"), strict=True):
        assert cli("compile", loose, "-o", tmp_path / "a.fdc", efforts=efforts).status == 0
        assert fd.Space.open(tmp_path / "a.fdc").method == method


def test_weights_in_the_file_have_no_bearing_on_an_estimated_count():
    def estimate(text):
        return fd.Space(fd.loads(text), method="relax").estimate_count(seed=1)

    plain = uniform_cnf(50, 100)
    weights = "".join(f"c p weight {x} 0.9 0\nc p weight -{x} 0.1 0\n" for x in range(1, 51))
    assert estimate(plain + weights) == estimate(plain)


def test_questions_on_a_saved_circuit_never_read_its_constraints(tmp_path, monkeypatch):
    model = shuffle(3)
    model.add(model.integer("wide", 0, 5000) >= model.variable("x[0]"))
    model.boolean("flag")
    fd.Space(model, method="exact").save(tmp_path / "a.fdc")
    monkeypatch.delattr("fairdraw.model.problem.LazyConstraints._own")
    space = fd.Space.open(tmp_path / "a.fdc")
    assert space.estimate_count(seed=1).value == 2 * 2 * (5000 + 4999 + 4998)
    assert space.estimate_commonality(seed=1)["flag"].value == 0.5
    assert space.given({"x[0]": 1}).count() == 2 * 2 * 5000
