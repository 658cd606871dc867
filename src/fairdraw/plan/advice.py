"""What to try next, where an answer is slow to come. It fits the model and the method that ran."""

from collections.abc import Callable
from typing import NamedTuple

from fairdraw.model.problem import Problem
from fairdraw.plan.strategies import EXACT_METHODS


class Spelling(NamedTuple):
    method: str  # with a place for its name
    given: str
    interval: str


Advice = Callable[[Problem, str, Spelling], str]

IN_PYTHON = Spelling("method='{}'", "given()", "estimate_count() or count_bounds()")
AS_FLAGS = Spelling("--method {}", "--given", "--estimate or --bounds")


def for_circuit(problem: Problem, method: str, words: Spelling) -> str:
    ways = [f"fixing some variables with {words.given}"]
    if problem.declared.has_reals:
        ways += ["tighter bounds on the reals", "fewer reals that constrain one another"]
    elif method != "auto":
        ways.insert(0, f"{words.method.format('auto')}, which tries every exact way")
    return "try " + ", or ".join(ways)


def for_count(problem: Problem, method: str, words: Spelling) -> str:
    exact = for_circuit(problem, method, words)
    if problem.declared.has_reals or method not in ("auto", "exact"):
        return exact
    return f"{exact}; or settle for an interval, with {words.interval}"


def for_odds(problem: Problem, method: str, words: Spelling) -> str:
    """For work that prefers a circuit, and can also do with a sampler that rejects."""
    exact = for_circuit(problem, method, words)
    if problem.declared.has_reals or method != "auto":
        return exact
    quick = "envelope" if len(problem.shown) == len(problem.declared) else "completion"
    return f"{exact}; or skip compiling, with {words.method.format(quick)}"


def for_samples(problem: Problem, method: str, words: Spelling) -> str:
    exact = for_circuit(problem, method, words)
    if problem.declared.has_reals:
        return exact
    inexact = ("walk",) if problem.is_weighted else ("walk", "ijgp", "tables", "random")
    if not (others := " or ".join(words.method.format(x) for x in inexact if x != method)):
        return exact
    way = "give up exactness" if method in EXACT_METHODS else "search in another way"
    return f"{exact}; or {way}, with {others}"
