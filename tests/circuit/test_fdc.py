import json
import struct
import zlib
from fractions import Fraction

import pytest
from support.places import FIXTURES, SAILBOAT

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.circuit.files.fdc import VERSION

pytestmark = pytest.mark.kernel


@pytest.fixture
def saved(cli, tmp_path):
    assert cli("compile", SAILBOAT, "-o", tmp_path / "boat.fdc") == (0, "", "")
    return (tmp_path / "boat.fdc").read_bytes()


def resealed(data, body):
    """A file of the same format version with another body, and the right checksum for that."""
    seed = data[8] if data[8] >= 3 else 0
    return data[:12] + struct.pack("<IQ", zlib.crc32(body, seed), len(body)) + body


def damaged(data, at, bits):
    return resealed(data, data[24:at] + bytes([data[at] ^ bits]) + data[at + 1 :])


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_of_each_version_opens_and_draws_the_same_samples(version):
    """Never regenerate the fixtures: they stand for files that users have saved."""
    model = fd.load(FIXTURES / f"version-{version}.fdc")
    space = fd.Space(model)
    recorded = json.loads((FIXTURES / f"version-{version}.json").read_text())
    assert space.names == tuple(recorded["names"])
    assert (space.count(), space.total_weight()) == (
        recorded["count"],
        Fraction(recorded["weight"]),
    )
    assert space.sample(600, seed=1)[::100] == recorded["samples"]
    assert list(space.sample(2, seed=1, distinct=True)) == recorded["few distinct"]
    if version == 1:
        assert space.sample(space.count(), seed=1, distinct=True)[::400] == recorded["all distinct"]
    else:
        assert space.sample(4000, seed=1, distinct=True)[::1000] == recorded["many distinct"]
    assert space[100] == recorded["rank 100"]
    assert all(map(model.is_valid, recorded["samples"]))
    model.add(True)
    for name, odds in fd.Space(model).marginals().items():
        for value in {sample[name] for sample in recorded["samples"]}:
            assert odds[value] == space.marginals()[name][value]


def test_a_relaxation_with_its_tree_opens_and_draws_the_same_samples():
    model, recorded = (
        fd.load(FIXTURES / "version-3.fdc"),
        json.loads((FIXTURES / "version-3.json").read_text()),
    )
    space = fd.Space(model)
    assert space.sample(40_000, seed=1)[::8000] == recorded["samples"]
    assert list(space.sample(2, seed=1, distinct=True)) == recorded["few distinct"]
    assert (space.method, space.count()) == ("relax", recorded["count"])
    assert fd.Space(model.tree_only()).count() == recorded["tree count"]


def test_a_circuit_with_definitions_opens_and_draws_the_same_samples():
    model = fd.load(FIXTURES / "version-4.fdc")
    space, recorded = fd.Space(model), json.loads((FIXTURES / "version-4.json").read_text())
    assert (space.method, space.count(), space.size) == (
        "exact",
        recorded["count"],
        recorded["size"],
    )
    assert space.sample(600, seed=1)[::100] == recorded["samples"]
    assert list(space.sample(2, seed=1, distinct=True)) == recorded["few distinct"]
    assert space[100] == recorded["rank 100"]
    assert all(map(model.is_valid, space))
    model.add(True)
    assert space.commonality() == fd.Space(model).commonality()


def test_objects_and_weights_on_ranges_open_and_draw_the_same_samples():
    space = fd.Space.open(FIXTURES / "version-5.fdc")
    recorded = json.loads((FIXTURES / "version-5.json").read_text())
    assert (space.count(), str(space.total_weight())) == (recorded["count"], recorded["weight"])
    assert space.sample(600, seed=1).to_numpy()[::100].tolist() == recorded["samples"]
    assert [list(space.marginals()[name]) for name in ("rate", "size", "op", "colour")] == [
        [0.1, 0.25, Fraction(1, 3)],
        [64, None, True, "N/A"],
        [0, 5],
        ["RED", "BLUE"],
    ]
    assert space.given({"op": "STORE"}).count() == space.given({"op": 5}).count() > 0


def test_derived_attributes_and_the_task_line_are_kept(cli):
    space = fd.Space.open(FIXTURES / "version-8.fdc")  # n from 1 to 4 costs 3 each, and Soup 2
    recorded = json.loads((FIXTURES / "version-8.json").read_text())
    assert space.sample(600, seed=1)[::100] == recorded
    assert (space.where("sum(cost) <= 5").count(), space.maximize("cost").value) == (2, 14)
    assert cli("count", FIXTURES / "version-8-weighted.fdc").out == "0.58\n"


def test_attributes_and_choices_are_kept():
    model, recorded = fd.load(FIXTURES / "version-7.fdc"), FIXTURES / "version-7.json"
    space = fd.Space(model)
    assert space.sample(600, seed=1)[::100] == json.loads(recorded.read_text())
    assert model.features["Shop"].attributes == {
        "price": Fraction(5, 2),
        "tags": ("list", 1, True),
        "size": {"value": -3, "unit": "m"},
    }
    assert [each.text for each in model.constraints] == ["B => C"]
    assert (space.count(), space.minimize("price").value) == (2, Fraction(9, 2))


def test_given_values_in_older_files_are_no_constraints_of_the_model():
    space = fd.Space.open(FIXTURES / "version-1.fdc")
    choices = [each.text for each in planner_of(space).problem.choices]
    assert choices
    assert all(text.startswith("the given ") for text in choices)


def test_a_kconfig_tree_opens_and_writes_the_same_files(tmp_path):
    space = fd.Space.open(FIXTURES / "version-6.fdc")
    recorded = json.loads((FIXTURES / "version-6.json").read_text())
    space.sample(3, seed=1).write(tmp_path / "configs", "config")
    assert [path.read_text() for path in sorted(tmp_path.glob("configs/*"))] == recorded["files"]
    assert space.count() == recorded["count"]
    assert fd.Analysis(space).to_pandas()["prompt"]["VPN=y"] == "VPN tunnels"


def test_a_model_that_is_drawn_directly_opens_and_draws_the_same_samples():
    space = fd.Space.open(FIXTURES / "version-5-direct.fdc")
    recorded = json.loads((FIXTURES / "version-5-direct.json").read_text())
    rows = space.sample(600, seed=1).to_numpy()[::100, [*range(30), -1]]
    assert (space.method, rows.tolist()) == ("direct", recorded["samples"])


def test_the_parts_of_direct_draws_are_kept_and_nothing_is_compiled(monkeypatch):
    monkeypatch.delattr("fairdraw._native.Compilation")
    model = fd.load(FIXTURES / "version-9.fdc")
    samples = fd.Space(model).sample(600, seed=1)
    rows = samples.to_numpy()[::100, [*range(26), *range(108, 131)]]
    recorded = json.loads((FIXTURES / "version-9.json").read_text())
    assert (samples.method, rows.tolist()) == ("direct", recorded["samples"])
    assert all(map(model.is_valid, samples[:20]))
    assert 0 not in samples.to_numpy()[:, 4]  # whose weight is 0


def test_envelopes_open_and_draw_the_same_samples():
    path = FIXTURES / "version-10.fdc"  # with weights, ten leaves of split buckets, and an aside
    samples = fd.Space.open(path).sample(600, seed=1)
    recorded = json.loads((FIXTURES / "version-10.json").read_text())
    assert (samples.method, samples.to_numpy()[::50].tolist()) == ("envelope", recorded["samples"])
    assert fd.Space.open(path, method="exact").total_weight() == Fraction(recorded["total"])


def test_a_completion_opens_and_draws_the_same_samples():
    assert VERSION == 11, "a new version needs a fixture of its own"
    path = FIXTURES / "version-11.fdc"  # with weights, cuts, and a support of some shown variables
    samples = fd.Space.open(path).sample(600, seed=1)
    recorded = json.loads((FIXTURES / "version-11.json").read_text())
    assert (samples.method, samples.to_numpy()[::50].tolist()) == (
        "completion",
        recorded["samples"],
    )
    assert fd.Space.open(path, method="exact").total_weight() == Fraction(recorded["total"])


@pytest.mark.parametrize(
    "definitions",
    [
        [[[99, 1]], []],  # no such variable
        [[[1, 2], [2, 1]], []],  # a cycle
        [[[1, 2], [3, 2], [1, 4]], []],  # a head's rules are apart
        [[[1, 2], [-1, 3]], []],
        [[[1, 0, 2]], []],
        [[[]], []],
        [[[2**40]], []],
        [[["1"]], []],
        [[[14, 1]], []],  # it has a weight
        [],
    ],
)
def test_definitions_that_do_not_fit_are_refused(definitions, write):
    data = (FIXTURES / "version-4.fdc").read_bytes()
    (size,) = struct.unpack_from("<Q", data, 24)
    head = json.dumps(json.loads(data[32 : 32 + size]) | {"definitions": definitions}).encode()
    body = (
        struct.pack("<Q", len(head)) + head + bytes(-len(head) % 8) + data[32 + size + -size % 8 :]
    )
    with pytest.raises(fd.ReadError, match="malformed"):
        fd.load(write(resealed(data, body)))


def test_a_saved_file_serves_as_the_model(cli, write, saved):
    path = write(saved, "renamed")
    for command in (["count"], ["commonality"], ["sample", "-n", 20, "--seed", 1]):
        for flags in ([], ["--given", "Multi=0"], ["--project", "Spi"], ["--engine", "bdd"]):
            assert cli(*command, path, *flags) == cli(*command, SAILBOAT, *flags)
    rows = write("1 2 -3 4 -5 -6 -7 0\n", "rows")
    status, out, err = cli("check", SAILBOAT, rows)
    assert cli("check", path, rows) == (status, out.replace(str(SAILBOAT), SAILBOAT.name), err)


def test_the_best_solutions_can_be_saved_and_projected(tmp_path):
    fd.Space(fd.load(SAILBOAT)).maximize({"Radial": 1, "Asym": 1}).space.save(tmp_path / "a.fdc")
    assert fd.Space.open(tmp_path / "a.fdc").count() == 2
    assert list(fd.Space.open(tmp_path / "a.fdc", project=["Asym"])) == [{"Asym": True}]


def test_every_truncation_is_refused(write, saved):
    for length in range(4, len(saved)):
        with pytest.raises(fd.ReadError, match="cut short"):
            fd.load(write(saved[:length]))


def test_every_altered_byte_is_refused(write, saved):
    for at in range(len(saved)):
        with pytest.raises(fd.ReadError, match=r"altered|cut short|format version"):
            fd.load(write(saved[:at] + bytes([saved[at] ^ 1]) + saved[at + 1 :], "boat.fdc"))


def test_a_newer_file_is_refused(write, saved):
    with pytest.raises(fd.UnsupportedError, match=rf"format version {VERSION + 1}.*upgrade"):
        fd.load(write(saved[:8] + struct.pack("<I", VERSION + 1) + saved[12:]))


@pytest.mark.parametrize("is_rich", [False, True])
def test_damage_under_a_right_checksum_cannot_crash_the_kernels(write, saved, is_rich):
    saved = (FIXTURES / "version-2.fdc").read_bytes() if is_rich else saved
    refused, places = 0, range(24, len(saved), 3)
    places = [*places[:1200:3], *places[1200::29]] if is_rich else places
    for at in places:
        try:
            model = fd.load(write(damaged(saved, at, 2)))
            model.is_valid(fd.Space(model).sample(seed=1)[0])
        except fd.ReadError:
            refused += 1
    assert refused > len(places) / 2


@pytest.mark.parametrize("name", ["version-10.fdc", "version-11.fdc"])
def test_damaged_samplers_under_a_right_checksum_get_a_message(name, write):
    saved, refused = (FIXTURES / name).read_bytes(), 0
    for at in (places := range(24, len(saved), 131)):
        try:
            fd.Space.open(write(damaged(saved, at, 64))).sample(200, seed=1)
        except (fd.ReadError, fd.ModelError):
            refused += 1
    assert refused > len(places) / 3
