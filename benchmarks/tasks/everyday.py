"""Timed draws of permutations and shares, into a numpy array."""

import numpy as np
from problems.everyday import PROBLEMS

import fairdraw as fd
from tasks import report

ROWS = 1_000_000


def draw_fairdraw(name: str) -> None:
    model = PROBLEMS[name]()
    report(lambda: fd.Space(model).sample(ROWS, seed=1).to_numpy(), compare=False)


def permuted() -> None:
    rng, rows = np.random.default_rng(1), np.tile(np.arange(50), (ROWS, 1))
    report(lambda: rng.permuted(rows, axis=1, out=rows), compare=False)


def dirichlet() -> None:
    rng = np.random.default_rng(1)
    report(lambda: rng.dirichlet(np.ones(30), ROWS), compare=False)
