"""The exit statuses."""

from fairdraw.errors import InvalidRowError, LimitError, NoSolutionError

DEFINITE_NO, BAD_INPUT, LIMIT_REACHED = 1, 2, 3
OUR_FAULT = 70  # EX_SOFTWARE of sysexits.h


def exit_status(error: Exception) -> int:
    if isinstance(error, NoSolutionError | InvalidRowError):
        return DEFINITE_NO
    return LIMIT_REACHED if isinstance(error, LimitError) else BAD_INPUT
