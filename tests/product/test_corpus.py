"""Real models against their published or cross-checked answers."""

import csv
import functools
from fractions import Fraction

import pytest
from support.circuit_checker import check_space
from support.places import CORPUS, big_integer, corpus_table, needs_corpus

import fairdraw as fd

pytestmark = [needs_corpus, pytest.mark.filterwarnings("ignore::fairdraw.FairdrawWarning")]

READ = (
    *("uvl/", "dimacs/", "cnf/", "nnf/", "uvl-conformance/", "featureide/", "sxfm/"),
    *("xcsp3/", "flatzinc/", "tablesampling/", "config/"),
)
SLOW = ("blasted_squaring7", "mc2024_track1_029", "mc2024_track2-random_029", "CostasArray-10")


def rows_of(table, folders=READ):
    return [
        pytest.param(
            row,
            id=row["file"],
            marks=[pytest.mark.slow] * any(name in row["file"] for name in SLOW),
        )
        for row in corpus_table(table)
        if row["file"].startswith(folders)
    ]


def unweighted(path, write):
    lines = path.read_bytes().splitlines(keepends=True)
    kept = b"".join(line for line in lines if not line.startswith((b"w ", b"c p weight")))
    return fd.load(write(kept.replace(b"p wcnf", b"p cnf")))


@pytest.mark.parametrize("row", rows_of("counts.tsv"))
def test_count_core_and_dead(row, write):
    path = CORPUS / row["file"]
    if path.suffix == ".nnf":
        model = fd.load(path, variables=int(row["variables"]))
    elif path.suffix in (".xz", ".uvl", ".xml"):
        model = fd.load(path)
    else:
        model = unweighted(path, write)
    space = fd.Space(model, method="exact")
    assert space.count() == big_integer(row["count"])
    if row["variables"]:
        assert len(space.names) == int(row["variables"])
    if space.size["edges"] < 70_000:
        check_space(space)
    if space.count():
        assert model.is_valid(space.sample(seed=1)[0])
    if space.count() and row["core"]:
        odds = list(space.commonality().values())
        assert (odds.count(1), odds.count(0)) == (int(row["core"]), int(row["dead"]))


@pytest.mark.parametrize("row", rows_of("targets.tsv", ("afm/", "glencoe/")))
def test_counts_of_afm_and_glencoe(row):
    assert fd.Space(fd.load(CORPUS / row["file"])).count() == int(row["count"])


@pytest.mark.parametrize("row", rows_of("weighted.tsv"))
def test_total_weight(row):
    total, expected = fd.Space(fd.load(CORPUS / row["file"])).total_weight(), row["total_weight"]
    tolerance = Fraction(1, 10**13) if "digits" in row["note"] else 0
    assert abs(total / Fraction(expected) - 1) <= tolerance


def test_every_feature_count_of_automotive01(cli):
    with open(CORPUS / "expected/automotive01-feature-counts.csv") as file:
        expected = [count for _, count, _ in csv.reader(file)]
    printed = cli("commonality", CORPUS / "dimacs/automotive01-ddnnife.cnf").out
    assert len(expected) == 2513
    assert [row["count"] for row in csv.DictReader(printed.splitlines())] == expected


@pytest.mark.parametrize("name", ["uvl/automotive01.uvl", "dimacs/ecos-i386pc.dimacs"])
def test_samples_are_valid_and_follow_the_commonalities(name, cli, tmp_path):
    space, rows = fd.Space(fd.load(CORPUS / name)), 20_000
    samples = space.sample(rows, seed=1)
    samples.write(tmp_path / "samples.npy")
    assert cli("check", CORPUS / name, tmp_path / "samples.npy").status == 0
    for seen, odds in zip(
        samples.to_numpy().sum(axis=0), space.commonality().values(), strict=True
    ):
        assert abs(seen - rows * float(odds)) <= 5 * (rows * odds * (1 - odds)) ** 0.5 + 2


@pytest.mark.parametrize(
    ("model", "table"),
    [("automotive01-ddnnife.cnf", "automotive01"), ("smarch-vp9.dimacs", "vp9")],
)
def test_every_partial_count(model, table):
    space = fd.Space(fd.load(CORPUS / "dimacs" / model))
    with open(CORPUS / f"expected/{table}-partial-counts.csv") as file:
        rows = [(list(map(int, literals.split())), int(n)) for literals, n in csv.reader(file)]
    queries = [[(space.names[abs(x) - 1], x > 0) for x in literals] for literals, _ in rows]
    assert space.counts(queries) == [count for _, count in rows]
    for query, (_, count) in zip(queries[::97], rows[::97], strict=True):
        assert functools.reduce(fd.Space.given, (dict([x]) for x in query), space).count() == count


@pytest.mark.parametrize(
    "name",
    [
        "busybox-2010-05-02",
        "embtoolkit",
        "financialservices01",
        "automotive01",
        pytest.param("cdl-am31-sim", marks=pytest.mark.slow),
    ],
)
def test_the_engines_agree(name):
    model = fd.load(CORPUS / f"uvl/{name}.uvl")
    bdd, dnnf = fd.Space(model, "bdd"), fd.Space(model, "dnnf")
    assert (bdd.count(), bdd.commonality()) == (dnnf.count(), dnnf.commonality())
    assert model.is_valid(bdd.sample(seed=1)[0])


@pytest.mark.parametrize("dialect", ["c2d", "d4"])
@pytest.mark.parametrize("name", ["automotive01", "embtoolkit", "cnn-light", "dm-asej1"])
def test_ddnnife_reads_our_circuits(name, dialect, tmp_path):
    space, path = fd.Space(fd.load(CORPUS / f"uvl/{name}.uvl")), tmp_path / "circuit.nnf"
    space.save(path, dialect)
    theirs = pytest.importorskip("ddnnife").Ddnnf.from_file(str(path), len(space.names))
    assert theirs.rc() == space.count() == fd.Space.open(path, variables=len(space.names)).count()


def test_a_race_of_strategies_ends_alike_on_any_number_of_threads():
    model = fd.load(CORPUS / "dimacs/ecos-i386pc.dimacs")
    one, *others = (list(fd.Space(model, jobs=jobs).sample(20, seed=1)) for jobs in (1, 2, 2, 5))
    assert all(other == one for other in others)


@pytest.mark.parametrize("name", ["renault_medium", "megane", "renault_big"])
def test_configuration_models_as_mdds(name):
    model = fd.load(CORPUS / f"config/{name}.xml")
    mdd, dnnf = fd.Space(model, "mdd"), fd.Space(model)
    assert (mdd.count(), mdd.marginals()) == (dnnf.count(), dnnf.marginals())
    assert all(map(model.is_valid, [*mdd.sample(2, seed=1), *dnnf.sample(2, seed=1)]))


def test_intervals_hold_the_known_counts(monkeypatch):
    monkeypatch.setattr("fairdraw.sample.rejection._RELATIVE_WIDTH", 0.1)
    counts = {row["file"]: big_integer(row["count"]) for row in corpus_table("counts.tsv")}
    names = "uvl/automotive01.uvl dimacs/axtls.dimacs dimacs/ecos-i386pc.dimacs "
    names += "featureide/busybox-1.18.0.xml config/renault_medium.xml"
    hits = []
    for name in names.split():
        space = fd.Space(fd.load(CORPUS / name), method="relax")
        found = [space.estimate_count(seed) for seed in range(len(hits), len(hits) + 60)]
        hits += [low <= counts[name] <= high for _, low, high in found]
    assert 0.92 <= sum(hits) / len(hits) <= 0.98


def test_the_linux_kernel_is_sampled_with_no_flags(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("fairdraw.sample.rejection._RELATIVE_WIDTH", 0.02)
    path, out = CORPUS / "dimacs/linux-2.6.33.3.dimacs", tmp_path / "kernels.npy"
    space = fd.Space(fd.load(path))
    space.sample(1000, seed=1).write(out)
    assert cli("check", path, out).status == 0
    _, low, high = space.estimate_count(seed=1)
    assert 235 * 10**1412 < low < high < 245 * 10**1412


def test_valid_uvl_loads():
    paths = list((CORPUS / "uvl-conformance/valid").rglob("*.uvl"))
    assert len(paths) > 80
    assert all(fd.load(path).names for path in paths)


@pytest.mark.parametrize("suffix", [".uvl", ".xml", ".dimacs"])
@pytest.mark.parametrize(
    "name",
    ["uvl/automotive01.uvl", "featureide/gpl.xml", "sxfm/dell-laptop.xml", "uvl/multicloud.uvl"],
)
def test_conversions_keep_counts_and_commonalities(name, suffix, tmp_path):
    (model := fd.load(CORPUS / name)).write(path := tmp_path / f"out{suffix}")
    before, after = fd.Space(model), fd.Space(fd.load(path))
    assert after.count() == before.count()
    assert list(after.commonality().values()) == list(before.commonality().values())


def test_invalid_uvl_is_refused_with_its_line():
    paths = list((CORPUS / "uvl-conformance/invalid").glob("*.uvl"))
    assert paths
    for path in paths:
        with pytest.raises(fd.ReadError, match=rf"{path.name}:\d+: \w+"):
            fd.load(path)
