import json
import os
import pty
import signal
import subprocess
import sys
import time

import pytest
from support.places import SAILBOAT
from support.random_models import dimacs_text, sprawling_cnf

import fairdraw as fd

FAIRDRAW = [sys.executable, "-m", "fairdraw"]
ENDLESS = ["sample", SAILBOAT, "-n", str(10**14), "--seed", "1"]


def test_count_prints_the_number_alone(cli):
    assert cli("count", SAILBOAT) == (0, "6\n", "")
    assert cli("count", SAILBOAT, "--given", "Multi=true", "--given", "Radial=0").out == "1\n"
    assert cli("count", SAILBOAT, "--given", "Multi").out == "2\n"
    assert cli("count", SAILBOAT, "--project", "Multi", "--project", "Asym").out == "3\n"


def test_a_name_may_hold_an_equals_sign(cli, write):
    assert cli("count", write("c 1 HZ=100\np cnf 2 1\n1 2 0"), "--given", "HZ=100=0").out == "1\n"


def test_json_gives_times_and_size(cli):
    answer = json.loads(cli("count", SAILBOAT, "--json", "--weighted").out)
    assert (answer["count"], answer["total_weight"], answer["variables"]) == (6, "6", 7)
    assert answer["circuit"].keys() == {"nodes", "branches", "edges"}
    assert answer["seconds"].keys() == {"read", "compile", "count"}


def test_commonality(cli):
    lines = cli("commonality", SAILBOAT).out.splitlines()
    assert lines[:2] == ["feature,count,commonality", "Sailboat,6,1"]
    assert lines[4] == "Multi,2,0.3333333333333333"
    features = json.loads(cli("commonality", SAILBOAT, "--json").out)["features"]
    assert features[5] == {"feature": "Radial", "count": 3, "commonality": 0.5}


def test_a_tiny_commonality_is_not_printed_as_zero(cli, write):
    path = write(dimacs_text(1201, [[-1, other] for other in range(2, 1202)]))
    assert cli("commonality", path).out.splitlines()[1] == "1,1,5.8077137562175032e-362"


@pytest.mark.parametrize(
    "weights",
    [
        '{"Spi": 0.9}',
        '{"Spi": {"true": 9e-1, "0": "1/10"}}',
        "name,value,weight\nSpi,1,0.9\nSpi,false,0.1\n",
        "Weight,note,Name,Value,\n0.9,x,Spi,1,\n  \n0.1,,Spi,0,\n",
        "Spi;true;.9\r\nSpi;0;1/10",
    ],
)
def test_weight_files(cli, write, weights):
    flags = ["--weights", write(weights)]
    assert cli("count", SAILBOAT, "--weighted", *flags).out == "4.6\n"
    assert cli("count", SAILBOAT, *flags).out == "6\n"
    assert f"Spi,5,{45 / 46}" in cli("commonality", SAILBOAT, *flags).out


@pytest.mark.parametrize(
    ("weights", "complaint"),
    [
        ('{"Spi": 0.5,\n"Spy": 0.5}', "weights:2: unknown variable 'Spy'; did you mean 'Spi'?"),
        ('{"Spi": Infinity}', "finite"),
        ('{"Spi": true}', "finite"),
        ('{"Spi": 0.5, "Spi": 0.6}', "weighted twice"),
        ('{"Spi": 0.5,\n"Mono"}', "weights:2: is not valid JSON"),
        ("[1]", "expected an object"),
        ("Spi,1,-1", "weights:1: a weight of 'Spi' is negative"),
        ("Spi,1,0\nSpi,0,0", "weights:2: every value of 'Spi' weighs 0"),
        ("Spi,1,0.5\nMono,0.5", "weights:2: expected name, value and weight"),
        ("Spi,0.5\nSpy,0.5", "weights:2: unknown variable 'Spy'"),
        ("Spi;1;half", "not 'half'"),
    ],
)
def test_bad_weight_files(cli, write, weights, complaint):
    status, _, err = cli("sample", SAILBOAT, "--weights", write(weights, "weights"))
    assert status == 2
    assert complaint in err


def test_an_unseeded_run_tells_its_seed(cli):
    first = cli("sample", SAILBOAT, "-n", 40)
    seed = first.err.removeprefix("seed: ").strip()
    assert cli("sample", SAILBOAT, "-n", 40, "--seed", seed, "--jobs", 1) == (0, first.out, "")
    other = cli("sample", SAILBOAT, "-n", 40, "--quiet")
    assert other.out != first.out
    assert other.err == ""


@pytest.mark.parametrize("text", ["p cnf 1 2\n1 0\n-1 0\n", "p cnf 1 1\n0\n"])
def test_a_model_with_no_solution(cli, write, text):
    assert cli("count", write(text)) == (0, "0\n", "")
    for command in ("sample", "commonality"):
        assert cli(command, write(text)) == (1, "", "error: the model has no solution\n")


def test_distinct(cli):
    rows = cli("sample", SAILBOAT, "-n", 6, "--distinct").out.splitlines()[1:]
    assert len(set(rows)) == 6
    status, out, err = cli("sample", SAILBOAT, "-n", 7, "--distinct")
    assert (status, out) == (1, "")
    assert "the number of solutions is 6" in err


def test_warnings_go_to_standard_error(cli, write):
    path = write("p cnf 1 2\n1 0\n")
    assert cli("count", path).err.startswith(f"warning: {path}:1: the header promises")
    assert cli("count", path, "--quiet") == (0, "1\n", "")


@pytest.mark.parametrize(
    "arguments",
    [
        ["count"],
        ["count", "no-such-file"],
        ["count", SAILBOAT.parent],
        ["count", SAILBOAT, "--memory", "plenty"],
        ["count", SAILBOAT, "--timeout", "nan"],
        ["count", SAILBOAT, "--given", "Trimaran"],
        ["count", SAILBOAT, "-o", SAILBOAT.parent],
        ["count", SAILBOAT, "--variables", "7"],
        ["compile", SAILBOAT],
        ["compile", SAILBOAT, "-o", "circuit.txt"],
        ["compile", SAILBOAT, "-o", "circuit.dddmp", "--engine", "dnnf"],
        ["sample", SAILBOAT, "-n", "-1"],
        ["sample", SAILBOAT, "--format", "xls"],
    ],
)
def test_bad_usage_gives_status_2(cli, arguments):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert "error: " in err.lower()


@pytest.mark.parametrize("limit", [("--timeout", 0.2), ("--memory", "5M")])
def test_limits_give_status_3(cli, write, limit):
    status, out, err = cli("count", write(sprawling_cnf()), *limit)
    assert (status, out) == (3, "")
    assert "limit" in err


def test_a_timeout_while_writing_leaves_no_file(cli, tmp_path):
    assert cli(*ENDLESS, "-o", tmp_path / "out.csv.gz", "--timeout", 0.3).status == 3
    assert not list(tmp_path.iterdir())


def test_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*FAIRDRAW, *ENDLESS], **pipes) as process:
        assert process.stdout.readline().startswith(b"Sailboat,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("check MODEL ROWS", 1),
        ("check MODEL ROWS --json", 1),
        ("check MODEL ROWS -o /dev/stdout", 1),
        ("coverage MODEL ROWS", 1),
        ("audit MODEL ROWS", 1),
        ("configure MODEL --given Multi --given Asym=0", 1),
        ("explain MODEL Multi", 1),
        ("sample MODEL --given Multi --given Asym=0", 1),
        ("batch MODEL MODEL missing.uvl", 2),
        ("sample MODEL -n 100000", 0),
    ],
)
def test_a_closed_pipe_changes_no_status(write, words, status):
    places = {"MODEL": SAILBOAT, "ROWS": write("Multi,Asym\n" + "1,0\n" * 50)}
    reading, writing = os.pipe()
    os.close(reading)
    command = [*FAIRDRAW, *(places.get(word, word) for word in words.split())]
    assert subprocess.run(command, stdout=writing, stderr=writing).returncode == status
    os.close(writing)


@pytest.mark.parametrize("error", [IndexError("list index"), OSError(5, "Input/output error")])
def test_an_unforeseen_error_is_not_a_no(cli, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("fairdraw.cli.request.read_model", fail)
    status, out, err = cli("count", SAILBOAT)
    assert (status, out, err.count("\n")) == (70, "", 1)
    assert repr(error) in err


@pytest.mark.parametrize("task", [b"Compiling", b"Writing"])
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_work(task, write):
    screen, terminal = pty.openpty()
    work = ENDLESS if task == b"Writing" else ["count", write(sprawling_cnf())]
    command = [*FAIRDRAW, *work, "--timeout", "60"]
    environment = {**os.environ, "TERM": "xterm"}

    def allow_interrupts():  # a shell makes background jobs ignore them
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=environment,
        preexec_fn=allow_interrupts,
    ) as process:
        os.close(terminal)
        shown = b""
        while task not in shown:
            shown += os.read(screen, 4096)
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.close(screen)


@pytest.fixture
def reported(monkeypatch):
    """What progress bars are told, as (task, done, total)."""
    calls = []

    def update(bar, done):
        calls.append((bar._task, done, bar._total))

    monkeypatch.setattr("fairdraw.runtime.progress.ProgressBar.update", update)
    return calls


@pytest.mark.parametrize(("form", "rows"), [("csv", 300_000), ("xlsx", 1200), ("featureide", 1200)])
def test_writing_reports_its_progress(form, rows, cli, reported, tmp_path):
    def steps():
        found = [done for task, done, total in reported if (task, total) == ("Writing", rows)]
        reported.clear()
        return sorted(set(found) - {0})

    assert cli("sample", SAILBOAT, "-n", rows, "--format", form, "-o", tmp_path / "a").status == 0
    by_command = steps()
    fd.Space(fd.load(SAILBOAT)).sample(rows).write(tmp_path / "b", form)
    for found in (by_command, steps()):
        assert len(found) >= 3
        assert found[-1] == rows
    fd.Space(fd.load(SAILBOAT), progress=False).sample(rows).write(tmp_path / "c", form)
    assert steps() == []


def modules_after(statement):
    script = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {statement}"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_heavy_libraries_are_not_imported_up_front():
    loaded = modules_after("from fairdraw import *; import fairdraw.cli; fairdraw.cli.main(['-h'])")
    assert not {"rich", "pandas", "pyarrow", "scipy", "dd", "networkx"} & loaded


@pytest.mark.parametrize("command", ["count", "sample"])
def test_a_plain_run_loads_no_other_command_or_sampler(command):
    loaded = modules_after(f"from fairdraw.cli import main; main({[command, str(SAILBOAT)]})")
    assert "fairdraw.cli.commands" in loaded
    others = ("fairdraw.audits", "fairdraw.report.", "fairdraw.selections", "fairdraw.suites")
    others += ("fairdraw.sample.search", "fairdraw.sample.relax", "fairdraw.sample.parts")
    assert [name for name in loaded if name.startswith(others)] == []


@pytest.mark.parametrize("before", ["pass", "gc.disable()", "gc.freeze()"])
def test_importing_leaves_the_collector_as_it_was(before):
    show = "print(gc.isenabled(), gc.get_freeze_count() > 0)"
    script = f"import gc; {before}; {show}; import fairdraw.cli; {show}"
    first, second = subprocess.check_output([sys.executable, "-c", script]).splitlines()
    assert first == second


def test_names_that_are_not_yet_imported_are_offered_for_completion():
    script = "import fairdraw as fd; print(*dir(fd))"
    offered = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(fd.__all__) <= set(offered)
