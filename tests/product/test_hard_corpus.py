"""Real models that take more than a direct compile, and the other ways to count on all models."""

import re
from fractions import Fraction

import pytest
from support.places import CORPUS, ROOT, big_integer, corpus_table, needs_corpus

import fairdraw as fd
from fairdraw.api.model import loaded_of
from fairdraw.counting.elimination import Elimination
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.sample.envelope.bounds import enveloped_bounds
from fairdraw.sample.relax import bounds

pytestmark = [needs_corpus, pytest.mark.filterwarnings("ignore::fairdraw.FairdrawWarning")]

LINUX = CORPUS / "dimacs/linux-2.6.33.3.dimacs"
TARGETS = [
    row
    for row in corpus_table("targets.tsv")
    if row["file"].startswith(("dimacs/", "hard/", "kconfig/"))
] + [  # as Ganak counts them
    {"file": "hard/blasted_TR_b12_1_linear.cnf.xz", "count": "1087531349079752704"},
    {"file": "hard/sort.sk_8_52.cnf.xz", "count": "87040032768"},
]
SHORT = Efforts().short
QUICK = ("uvl/automotive01.uvl", "dimacs/axtls.dimacs", "config/renault_medium.xml")
EVERY_MODEL = [
    pytest.param(row["file"], marks=[pytest.mark.slow] * (row["file"] not in QUICK))
    for row in corpus_table("counts.tsv") + TARGETS
    if not row["file"].startswith("nnf/")
]


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, id=row["file"], marks=[pytest.mark.slow] * ("modules" in row["file"]))
        for row in TARGETS
    ],
)
def test_counts_and_samples_with_no_flags(row, cli, tmp_path):
    space = fd.Space(fd.load(path := CORPUS / row["file"]))
    assert space.count() == big_integer(row["count"])
    space.sample(1000, seed=1).write(out := tmp_path / "samples.npy")
    assert cli("check", path, out).err == "1,000 of 1,000 rows are valid\n"


PROJECTED = {row["file"].split("/")[1].split(".")[0]: row for row in corpus_table("projected.tsv")}
NOT_COUNTED = ("mc2022_track3_129", "mc2022_track3_161", "mc2023_track3_129")  # within a minute


@pytest.mark.parametrize(
    "name", [name for name, row in PROJECTED.items() if row["answer"] and name not in NOT_COUNTED]
)
def test_known_answers_under_projections_and_weights(name):
    row = PROJECTED[name]
    total = fd.Space(fd.load(CORPUS / row["file"])).total_weight()
    tolerance = Fraction(1, 10**13) if "w" in row["task"] else 0
    assert abs(total / Fraction(row["answer"]) - 1) <= tolerance


@pytest.mark.parametrize("name", [x for x, row in PROJECTED.items() if row["approxmc_estimate"]])
def test_estimates_agree_with_approxmc_and_samples_are_valid(name, cli, tmp_path):
    row, path = PROJECTED[name], CORPUS / PROJECTED[name]["file"]
    space = fd.Space(fd.load(path))
    value, low, high = space.estimate_count(seed=1)
    in_cell, hashes = map(int, row["approxmc_estimate"].split("*2^"))
    assert 1 / 1.8 < value / (in_cell << hashes) < 1.8  # which is all that ApproxMC promises
    if row["answer"]:
        assert low - (high - low) / 2 <= int(row["answer"]) <= high + (high - low) / 2
    space.sample(100, seed=1).write(out := tmp_path / "samples.npy")
    assert cli("check", path, out).err == "100 of 100 rows are valid\n"


def test_a_quantum_circuit_with_negative_weights():
    space = fd.Space(fd.load(CORPUS / "projected/mc2024_track2-bonus_175.cnf.xz"))
    assert float(space.total_weight()) == pytest.approx(9.582054479e17, rel=1e-9)  # as by Ganak


def test_dense_parities():
    if not (path := CORPUS.parent / "cases/constraints/xor60.cnf").exists():
        pytest.skip("the cases are not beside the corpus")
    space = fd.Space(model := fd.load(path))
    assert space.count() == 2**30
    assert all(map(model.is_valid, space.sample(20, seed=1)))


def problem_and_count(name):
    model = fd.load(CORPUS / name)
    return loaded_of(model).problem.unweighted(), fd.Space(model, method="exact").count()


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_elimination_agrees_with_the_compiler(name):
    problem, count = problem_and_count(name)
    plan = Elimination.of(problem, Job())
    if name not in QUICK and (plan is None or plan.rough_work > 20 * SHORT):
        pytest.skip("elimination would not finish")
    assert plan.total() == count


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_bounds_hold_the_count_without_the_whole_circuit(name):
    problem, count = problem_and_count(name)
    job = Job(efforts=Efforts(short=SHORT // 30))
    low, high = bounds.relaxed_bounds(problem, SHORT // 2, job)
    assert min(count, 1) <= low <= count <= high


def published_linux_count():
    page = (ROOT / "docs/performance.md").read_text()
    (digits,) = re.findall(r"(?m)(?:^\d{15,}\n){10,}", page)
    return big_integer(digits.replace("\n", ""))


def test_the_bounds_on_linux_are_close_and_hold_the_count_in_the_manual():
    low, high = fd.Space(fd.load(LINUX), method="relax").count_bounds()
    assert low <= published_linux_count() <= high < low + low // 1000


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dimacs/{}.dimacs", "uvl/{}.uvl", "featureide/{}.xml"])
def test_the_count_of_linux_is_that_in_the_manual(name, cli):
    count = big_integer(cli("count", CORPUS / name.format("linux-2.6.33.3"), "--memory", "8G").out)
    assert count == published_linux_count()
    assert round(count, -1409) == 239338 * 10**1409


@pytest.mark.parametrize(
    "name",
    [
        "dimacs/freetz.dimacs",
        "dimacs/linux-2.6.33.3.dimacs",
        "kconfig/linux61-fs-net-modules.dimacs.xz",
    ],
)
def test_the_intervals_of_envelopes_hold_the_exact_counts(name):
    counts = {row["file"]: big_integer(row["count"]) for row in TARGETS}
    count, model = counts.get(name) or published_linux_count(), fd.load(CORPUS / name)
    _, low, high = fd.Space(model, method="envelope").estimate_count(seed=1)
    assert low < count < high < low + low // 50
    low, high, _ = enveloped_bounds(loaded_of(model).problem, Job())
    assert low <= count <= high < 2 * low


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "dimacs/freetz.dimacs",
        "kconfig/linux61-fs-net-modules.dimacs.xz",
        "dimacs/linux-2.6.33.3.dimacs",
    ],
)
def test_envelopes_pass_the_audit(name):
    assert fd.audit(fd.load(CORPUS / name), "envelope", seed=1).verdict == "accept"


@pytest.mark.parametrize(
    ("name", "estimate", "error"),
    [  # by a separate implementation, with its standard error
        ("kconfig/uboot.dimacs.xz", "7.65808981909e577", 0),
        pytest.param("kconfig/buildroot.dimacs.xz", "1.805e1663", 0.005, marks=pytest.mark.slow),
        pytest.param("kconfig/linux612.dimacs.xz", "7.99e4710", 0.004, marks=pytest.mark.slow),
        pytest.param("kconfig/linux61.dimacs.xz", "3.70e4314", 0.014, marks=pytest.mark.slow),
        pytest.param(
            "dimacs/linux-nieke-7c08c9ae0c.dimacs", "8.41e3935", 0.01, marks=pytest.mark.slow
        ),
    ],
)
def test_whole_trees_are_sampled_and_estimated_with_no_flags(name, estimate, error, cli, tmp_path):
    space = fd.Space(fd.load(path := CORPUS / name))
    (samples := space.sample(1000, seed=1)).write(out := tmp_path / "samples.npy")
    assert (samples.method, samples.guarantee) == ("envelope", "exact")
    assert cli("check", path, out).err == "1,000 of 1,000 rows are valid\n"
    value, low, high = space.estimate_count(seed=1)
    assert (high - low) / value < 0.02
    assert abs(value / Fraction(estimate) - 1) < (high - low) / value + 2 * error


@pytest.mark.slow
def test_nested_choices_are_sampled_and_bounded_with_no_flags(cli, tmp_path):
    space = fd.Space(fd.load(path := CORPUS / "kconfig/nuttx.dimacs.xz"))
    (samples := space.sample(1000, seed=1)).write(out := tmp_path / "samples.npy")
    assert samples.method == "envelope"
    assert cli("check", path, out).err == "1,000 of 1,000 rows are valid\n"
    low, high = space.count_bounds()
    assert low < space.estimate_count(seed=1).value < high < 2 * low
