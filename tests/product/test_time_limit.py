"""The alarm behind --timeout ends a command, wherever it happens to go off."""

import contextlib
import time

import pytest

import fairdraw as fd
from fairdraw.cli.time_limit import time_limit


class SlowToFinalise:
    def __del__(self):
        time.sleep(5)


def in_a_broad_handler():
    with contextlib.suppress(Exception):
        time.sleep(5)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("lose_the_error", [SlowToFinalise, in_a_broad_handler])
def test_an_alarm_that_is_lost_comes_again(lose_the_error):
    def work():
        lose_the_error()
        time.sleep(5)

    with pytest.raises(fd.TimeLimitError), time_limit(0.05):
        work()


def test_it_does_not_interrupt_the_cleaning_up():
    cleaned = []

    def work():
        try:
            time.sleep(5)
        finally:
            try:
                raise FileNotFoundError
            except FileNotFoundError:
                time.sleep(0.6)
            cleaned.append(True)

    with pytest.raises(fd.TimeLimitError), time_limit(0.05):
        work()
    assert cleaned
