"""Tasks for the methods that search."""

import json
import time
from typing import Any

from harness import CORPUS
from problems.constraints import PROBLEMS

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.runtime.job import Job
from fairdraw.sample.search.black_box import OwnSolver
from fairdraw.sample.search.searchable import Searchable
from tasks import emit
from tasks.constraints import fairdraw_model

FILES = {
    "features_95": "tablesampling/feature-ge17738.fzn",
    "rosters_136": "tablesampling/oc-roster-4s-10d-le1.fzn",
    "rosters_739": "tablesampling/oc-roster-4s-10d-le2.fzn",
    "automotive01": "uvl/automotive01.uvl",
}


def model_named(name: str) -> Any:
    return fairdraw_model(name) if name in PROBLEMS else fd.load(CORPUS / FILES[name])


def draw(name: str, rows: str, options: str) -> None:
    """Seconds a sample, once the sampler is built, and the audit of those samples."""
    model = model_named(name)
    (space := fd.Space(model, **json.loads(options))).sample(0)
    started = time.perf_counter()
    samples = space.sample(int(rows), seed=1)
    elapsed, found = time.perf_counter() - started, fd.audit(model, samples)
    figures = {"mse": found.tests["frequencies"].figures["mse"]}
    if "chi-squared" in found.tests:
        figures["kl"] = found.tests["chi-squared"].figures["kl"]
    emit(elapsed / int(rows), verdict=found.verdict, p=found.p_value, **figures)


def list_all(name: str) -> None:
    """By the same search as a cell, but keeping no solution."""
    searchable = Searchable(problem_of(model_named(name)), (), Job())
    with Job().stage() as job:
        started = time.perf_counter()
        count = OwnSolver(searchable, job).count([])
    emit(time.perf_counter() - started, answer=count)


def list_fraction(name: str, runs: str) -> None:
    (space := fd.Space(model_named(name), method="linmod")).sample(0)
    started = time.perf_counter()
    rows = sum(len(space.sample(fraction=1e-5, seed=seed)) for seed in range(int(runs)))
    emit((time.perf_counter() - started) / int(runs), rows=rows / int(runs))
