"""Hostile input, a full disk, a killed process and a missing package."""

import gzip
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support.places import SAILBOAT

import fairdraw as fd

FAIRDRAW = [sys.executable, "-m", "fairdraw"]
ENTITIES = "".join(f'<!ENTITY a{at + 1} "{f"&a{at};" * 10}">' for at in range(9))
HOSTILE = {
    "10,000,000 variables": "p cnf 2000000000 1\n1 0\n",
    "XML entities": f'<!DOCTYPE a [<!ENTITY a0 "ha">{ENTITIES}]><featureModel a="&a9;"/>',
    "2,000,000 features": "features\n A\n  optional\n   B cardinality [1..1000000000]\n",
    "up to 2,000,000": "array [1..2000000000] of var 0..1: x;\nsolve satisfy;\n",
    "limit of 1 GiB": gzip.compress(b" " * 2**24) * 100,
}


def run_within(limit, amount, *arguments):
    def restrict():
        resource.setrlimit(limit, (amount, amount))

    command = [*FAIRDRAW, *map(str, arguments)]
    return subprocess.run(command, preexec_fn=restrict, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("cause", HOSTILE)
def test_hostile_input_is_refused_in_little_memory(write, monkeypatch, cause):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each would reserve memory of its own
    run = run_within(resource.RLIMIT_AS, 2**29, "count", write(HOSTILE[cause]))
    assert (run.returncode, cause in run.stderr) == (2, True), run.stderr


def test_a_full_disk_spares_the_earlier_file(write, tmp_path):
    out = write("earlier", "out.csv")
    run = run_within(resource.RLIMIT_FSIZE, 10**5, "sample", SAILBOAT, "-n", 10**6, "-o", out, "-q")
    assert (run.returncode, "cannot be written" in run.stderr) == (2, True), run.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def has_nameless_files(folder):
    try:
        os.close(os.open(folder, os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        return False
    return True


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="it watches the process by /proc")
def test_a_killed_process_spares_the_earlier_file(write, tmp_path):
    out = write("earlier", "out.csv")
    with subprocess.Popen([*FAIRDRAW, "sample", SAILBOAT, "-n", str(10**12), "-o", out]) as process:
        # Starting up writes far less.
        while int(Path(f"/proc/{process.pid}/io").read_text().split()[3]) < 10**6:
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    assert out.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [out] or not has_nameless_files(tmp_path)


def test_a_missing_extra_names_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    with pytest.raises(fd.UsageError, match="pip install ortools"):
        fd.Space(fd.load(SAILBOAT), method="tables", solver="cp-sat").sample()
