import json
import struct
import zlib
from fractions import Fraction

import pytest
from places import ROOT, SAILBOAT

import fairdraw as fd

pytestmark = pytest.mark.kernel

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture
def saved(cli, tmp_path):
    assert cli("compile", SAILBOAT, "-o", tmp_path / "boat.fdc") == (0, "", "")
    return (tmp_path / "boat.fdc").read_bytes()


def test_a_version_1_file_still_opens_and_draws_the_same_samples():
    """Never regenerate the fixtures: they stand for files that users have saved."""
    model = fd.load(FIXTURES / "version-1.fdc")
    space = fd.Space(model)
    recorded = json.loads((FIXTURES / "version-1.json").read_text())
    assert space.names == tuple(recorded["names"])
    assert (space.count(), space.total_weight()) == (
        recorded["count"],
        Fraction(recorded["weight"]),
    )
    assert space.sample(600, seed=1)[::100] == recorded["samples"]
    assert list(space.sample(2, seed=1, distinct=True)) == recorded["few distinct"]
    assert space.sample(space.count(), seed=1, distinct=True)[::400] == recorded["all distinct"]
    assert space[100] == recorded["rank 100"]
    assert all(map(model.is_valid, recorded["samples"]))
    model.add(True)
    assert fd.Space(model).marginals() == space.marginals()


def test_a_saved_file_serves_as_the_model(cli, write, saved):
    path = write(saved, "renamed")
    for command in (["count"], ["commonality"], ["sample", "-n", 20, "--seed", 1]):
        for flags in ([], ["--given", "Multi=0"], ["--project", "Spi"], ["--engine", "bdd"]):
            assert cli(*command, path, *flags) == cli(*command, SAILBOAT, *flags)
    rows = write("1 2 -3 4 -5 -6 -7 0\n", "rows")
    assert cli("check", path, rows) == cli("check", SAILBOAT, rows)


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
    with pytest.raises(fd.UnsupportedError, match=r"format version 3.*upgrade"):
        fd.load(write(saved[:8] + struct.pack("<I", 3) + saved[12:]))


def test_damage_under_a_right_checksum_cannot_crash_the_kernels(write, saved):
    refused = 0
    for at in range(24, len(saved), 3):
        body = saved[24:at] + bytes([saved[at] ^ 2]) + saved[at + 1 :]
        data = saved[:12] + struct.pack("<I", zlib.crc32(body)) + saved[16:24] + body
        try:
            model = fd.load(write(data))
            model.is_valid(fd.Space(model).sample(seed=1)[0])
        except fd.ReadError:
            refused += 1
    assert refused > len(saved) / 6
