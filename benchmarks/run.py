"""Prints the tables of docs/performance.md and docs/papers.md: `run.py [SUITE ...]`."""

import sys

from harness import CORPUS
from reports.audits import audits
from reports.circuits import bdd, compiling, drawing, overheads, projection, queries, weights
from reports.envelopes import envelopes, intervals
from reports.everyday import everyday, planning
from reports.exploring import exploring, long_weights
from reports.formulas import approximate, competition, hard, proofs
from reports.hard import encoded_trees, freetz, linux
from reports.kconfig import kconfig, walking
from reports.models import constraints, features, trees
from reports.reading import checking, reading
from reports.rejection import boxes, rejecting
from reports.search import ijgp, linmod, methods, tables
from reports.selections import diversity, fronts, patterns
from reports.suites import high_effort, hundred_rows, large_suites, pairwise, strategies

SUITES = {
    suite.__name__: suite
    for suite in (
        *(compiling, drawing, overheads, reading, checking, queries, weights, projection, bdd),
        *(exploring, long_weights),
        *(hard, approximate, competition, proofs),
        *(encoded_trees, freetz, linux, kconfig, envelopes, intervals, walking),
        *(constraints, features, trees, rejecting, boxes, everyday, planning),
        *(methods, tables, linmod, ijgp, audits),
        *(diversity, fronts, patterns),
        *(pairwise, high_effort, large_suites, hundred_rows, strategies),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SUITES.keys():
        raise SystemExit(f"unknown suite {unknown.pop()}; choose from {', '.join(SUITES)}")
    if not CORPUS.is_dir():
        raise SystemExit(f"no corpus at {CORPUS}; set FAIRDRAW_CORPUS")
    for name in sys.argv[1:] or SUITES:
        print(f"\n## {name}", flush=True)
        SUITES[name]()
