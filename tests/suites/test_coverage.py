"""Coverage of any table against brute force, and the two commands."""

import json
import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import assume, given
from matplotlib.figure import Figure
from support.places import EXAMPLES, SAILBOAT
from support.random_constraints import constraint_case
from support.random_models import cnf_case, combinations_in, formula_case, seeds, tree_case

import fairdraw as fd
from fairdraw.suites import measuring, tallies

CASES = (cnf_case, formula_case, tree_case, constraint_case)
DRONE = EXAMPLES / "drone.uvl"
HEADER = "Sailboat,Hull,Mono,Multi,Spi,Radial,Asym\n"


@pytest.mark.kernel
@pytest.mark.parametrize("make", CASES)
@given(seeds)
def test_counts_curves_and_lists(make, write, rng):
    case = make(rng, write)
    names, solutions = list(case.domains), set(case.solutions)
    assume(names and solutions)
    positions = sorted(rng.sample(range(len(names)), min(len(names), rng.choice((3, 5, 7)))))
    t = min(rng.choice((1, 2, 2, 3, 3, 4, 6)), len(positions))
    assume(math.prod(len(case.domains[names[at]]) for at in positions) < 3000)
    rows = rng.choices(case.solutions, k=rng.choice((0, 1, 3, 9, 70)))
    rows += [tuple(map(rng.choice, case.domains.values())) for _ in range(rng.randint(0, 2))]
    rng.shuffle(rows)
    table = [dict(zip(names, row, strict=True)) for row in rows]
    over, estimate = [names[at] for at in positions], rng.random() < 0.2
    found = fd.coverage(case.model, table, t, over=over, missing=10**6, estimate=estimate)

    valid, seen, curve = combinations_in(solutions, t, positions), set(), []
    for row in rows:
        seen |= combinations_in({row} & solutions, t, positions)
        curve.append(len(seen))
    assert found.is_exact
    assert (found.covered, found.valid, found.curve) == (len(seen), len(valid), curve)
    assert set(found.share) == {Fraction(len(seen), len(valid))}
    assert list(found.invalid) == [at for at, row in enumerate(rows) if row not in solutions]
    listed = [tuple((names.index(name), x) for name, x in each.items()) for each in found.missing]
    assert sorted(listed) == sorted(valid - seen)


@given(seeds)
def test_the_expected_coverage_of_uniform_samples(write, rng):
    case = rng.choice(CASES)(rng, write)
    assume(case.domains and 0 < len(case.solutions) <= 200)
    positions = range(min(len(case.domains), 5))
    t, n = min(rng.randint(1, 3), len(positions)), rng.choice((0, 1, 2, 30))
    assume(math.prod(map(len, list(case.domains.values())[:5])) < 1500)
    counts = Counter(x for row in case.solutions for x in combinations_in([row], t, positions))
    chances = [1 - (1 - Fraction(each, len(case.solutions))) ** n for each in counts.values()]
    found = fd.coverage(case.model, [], t, over=list(case.domains)[:5]).expected(n)
    assert found.low == found.high == pytest.approx(sum(chances) / len(chances))


def test_the_expected_coverage_is_what_samples_reach_on_average():
    space = fd.Space(fd.load(DRONE))
    shares = [fd.coverage(space, space.sample(8, seed)).share.value for seed in range(150)]
    expected = fd.coverage(space, []).expected(8).value
    assert sum(shares) / 150 == pytest.approx(expected, abs=0.01)


def test_intervals_hold_the_truth_about_19_times_in_20(monkeypatch):
    space = fd.Space(fd.load(DRONE))
    rows, over = space.sample(12, seed=1), space.names[3:19]
    exact = fd.coverage(space, rows, 3, over=over)
    truths = exact.share.value, exact.expected(12).value
    monkeypatch.setattr(tallies, "DRAWS", 1000)
    monkeypatch.setattr(measuring, "_COUNTED", 200)
    runs = [fd.coverage(space, rows, 3, over=over, estimate=True, seed=x) for x in range(200)]
    assert not any(run.is_exact for run in runs)
    assert 180 <= sum(run.share.low <= truths[0] <= run.share.high for run in runs) <= 198
    assert sum(x.low <= truths[1] <= x.high for x in (run.expected(12) for run in runs)) >= 180
    assert sum(run.valid for run in runs) / 200 == pytest.approx(exact.valid, rel=0.01)


def test_too_little_memory_stops_it_and_an_estimate_must_be_asked_for(monkeypatch):
    monkeypatch.setattr(tallies, "DRAWS", 4000)
    model, rng = fd.Model(), random.Random(1)
    model.booleans("x", 300)
    rows = [{name: rng.random() < 0.5 for name in model.names} for _ in range(5)]
    with pytest.raises(fd.MemoryLimitError, match=r"limit of 5 MiB; try .* estimate=True"):
        fd.coverage(model, rows, 3, memory="5M")
    exact = fd.coverage(model, rows, 3, memory="1G")
    rough = fd.coverage(model, rows, 3, memory="5M", estimate=True, seed=1)
    assert (exact.is_exact, rough.is_exact) == (True, False)
    assert exact.valid == rough.valid == 8 * math.comb(300, 3)
    assert rough.share.low < exact.share.value < rough.share.high


def test_the_command_stops_at_the_memory_limit(cli, write, tmp_path):
    model, rows = write("p cnf 300 0\n"), tmp_path / "rows.csv"
    assert cli("sample", model, "-n", 5, "--seed", 1, "-o", rows).status == 0
    outcome = cli("coverage", model, rows, "-t", 3, "--memory", "5M")
    assert (outcome.status, outcome.out) == (3, "")
    assert outcome.err.endswith("5 MiB; try --estimate, or fewer variables with --over\n")


def test_a_table_may_be_a_file_samples_a_frame_or_dicts(tmp_path):
    model = fd.load(DRONE)
    samples = fd.Space(fd.load(DRONE)).sample(6, seed=1)
    samples.write(path := tmp_path / "rows.jsonl")
    tables = (samples, path, samples.to_pandas().iloc[:, ::-1], iter(samples))
    expected = len(combinations_in([tuple(row.values()) for row in samples], 2))
    assert [fd.coverage(model, table).covered for table in tables] == [expected] * 4


def test_the_plot_shows_the_curve_and_the_expectation():
    found = fd.cover(fd.load(SAILBOAT), seed=1).coverage
    suite, uniform = found.plot(Figure().subplots(), uniform=True).lines
    assert list(suite.get_ydata()) == pytest.approx([100 * x / 53 for x in found.curve])
    assert uniform.get_ydata()[-1] == pytest.approx(100 * found.expected(5).value)


def test_cover_then_coverage_on_the_command_line(cli, tmp_path):
    status, out, err = cli(
        "cover", SAILBOAT, "--seed", 1, "-o", path := tmp_path / "s.csv", "--json"
    )
    facts = json.loads(out)
    assert (status, facts["rows"], facts["lower_bound"], facts["covered"]) == (0, 5, 5, 53)
    assert err == "5 rows cover 53 of 53 valid pairs (100%); a complete suite needs at least 5\n"
    assert cli("coverage", SAILBOAT, path) == (0, "53 of 53 valid pairs (100%)\n", "")
    assert cli("check", SAILBOAT, path).status == 0
    extended = cli("cover", SAILBOAT, "-t", 3, "--extend", path, "--effort", "high")
    assert extended.out.startswith(path.read_text())
    assert extended.out.count("\n") == 7


def test_coverage_reports_what_is_missing_and_invalid(cli, write, tmp_path):
    path = write(HEADER + "1,1,1,0,0,0,0\n1,1,1,1,0,0,0\n", "rows.csv")
    status, out, _ = cli("coverage", SAILBOAT, path, "-t", 1, "--missing", 2)
    lines = out.splitlines()
    assert (status, lines[0], lines[3]) == (1, "7 of 12 valid values (58.33%)", "and 3 more")
    assert lines[1].startswith("missing: ")
    assert lines[4].startswith("row 2: breaks ")
    plot = tmp_path / "plot.svg"
    facts = json.loads(cli("coverage", SAILBOAT, path, "--json", "--expected", "--plot", plot).out)
    assert (facts["covered"], facts["valid"], facts["exact"]) == (21, 53, True)
    assert [each["row"] for each in facts["invalid"]] == [2]
    assert 21 / 53 < facts["expected"]["share"] < 1
    assert "<svg" in plot.read_text()


def test_flags_narrow_what_is_covered(cli, tmp_path):
    flags, path = ("--given", "Mono=1", "--over", "Radial", "--over", "Asym"), tmp_path / "s.csv"
    cli("cover", SAILBOAT, *flags, "-o", path)
    assert path.read_text().startswith(HEADER)
    assert cli("coverage", SAILBOAT, path, *flags).out == "4 of 4 valid pairs (100%)\n"
    assert cli("coverage", SAILBOAT, path, "--given", "Multi=1").status == 1
    projected = cli("cover", SAILBOAT, "--project", "Multi", "--project", "Asym").out
    assert sorted(projected.split()) == ["0,0", "0,1", "1,1", "Multi,Asym"]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("cover --given Multi=1 --given Multi=0", 1, "no solution with the given values"),
        ("cover --extend {bad}", 1, "row 1 of the suite to extend breaks"),
        ("cover --effort much", 2, "effort must be a number or 'high'"),
        ("cover --method baital", 2, "needs n"),
        ("cover --memory 8", 3, "try a lower -t"),
        ("coverage {bad} -t 7", 2, "t must be at most 6"),
        ("coverage {bad} --plot a.gif", 2, ".png, .svg or .pdf"),
        ("coverage {bad} --given Hull=0", 1, "no solution"),
    ],
)
def test_exit_statuses(cli, write, arguments, status, cause):
    name, *rest = arguments.format(bad=write(HEADER + "0,0,0,0,0,0,0\n", "bad.csv")).split()
    outcome = cli(name, SAILBOAT, *rest)
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err
