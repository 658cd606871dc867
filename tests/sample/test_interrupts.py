"""Ctrl-C and the time limit, while python-sat is at work."""

import signal
import subprocess
import sys

import pytest
from support.random_models import uniform_cnf

# It says when CaDiCaL starts on its second round.
PRELUDE = """
import itertools, signal, sys
from pysat.solvers import Cadical195
import fairdraw as fd
from fairdraw.cli import main
from fairdraw.sample.search import searchable

signal.signal(signal.SIGINT, signal.default_int_handler)
searchable.PATIENCE = 0
solve, rounds = Cadical195.solve_limited, itertools.count()

def announced(*arguments):
    if next(rounds) == 1:
        print("solving", flush=True)
    return solve(*arguments)

Cadical195.solve_limited = announced
""".lstrip()
COMMAND = "main(['sample', *sys.argv[1:], '--method', 'tables', '--seed', '1', '-q'])"
NOTEBOOK = """
try:
    fd.Space(fd.load(sys.argv[1]), method="tables", progress=False).sample(1, seed=1)
except KeyboardInterrupt:
    print("first")
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("second")
"""


@pytest.fixture
def hard(write):
    return write(uniform_cnf(600, 2580))


def ending(program, *arguments, interrupt):
    """The status, and what it prints once CaDiCaL is at work."""
    words = [sys.executable, "-c", PRELUDE + program, *map(str, arguments)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            if interrupt:
                assert run.stdout.readline() == "solving\n"
                with pytest.raises(subprocess.TimeoutExpired):
                    run.wait(0.03)  # so that it is inside the solver
                run.send_signal(signal.SIGINT)
            out, err = run.communicate(timeout=60)
        finally:
            run.kill()
    return run.returncode, out, err


def test_ctrl_c_ends_the_command_quietly(hard):
    assert ending(COMMAND, hard, interrupt=True) == (130, "", "")


def test_ctrl_c_works_again_afterwards(hard):
    assert ending(NOTEBOOK, hard, interrupt=True) == (0, "first\nsecond\n", "")


def test_the_time_limit_ends_the_command(hard):
    status, _, err = ending(COMMAND, hard, "--timeout", 1.5, interrupt=False)
    assert status == 3
    assert err.startswith("error: stopped at the time limit of 1.5 s")
