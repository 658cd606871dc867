import math
import shutil
import signal
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from fairdraw.cli import main
from fairdraw.runtime.efforts import USUAL_EFFORTS

pytest.register_assert_rewrite("support")

settings.register_profile(
    "quick",
    max_examples=80,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("brief", settings.get_profile("quick"), max_examples=25)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=5000)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def _no_advice_by_the_clock():
    """On a slow machine, it would turn up in what any test reads from standard error."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fairdraw.runtime.job.SECONDS_BEFORE_ADVICE", math.inf)
        yield


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a scratch file, and gives its path."""

    def write_file(content, name="model"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    """Works in a scratch folder that has examples/, as the top of a checkout does."""
    from support.places import EXAMPLES

    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*arguments, efforts=USUAL_EFFORTS):
        handler = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments], efforts)
        signal.signal(signal.SIGTERM, handler)
        return Outcome(ending.value.code, *capsys.readouterr())

    return run
