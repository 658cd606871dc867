"""Timed tasks for the samplers that reject. Each reports seconds per sample, set-up included."""

import json
import time

import numpy as np
from problems.numeric import FAMILIES

SECONDS = 2


def _report_rate(started: float, samples: int, **more: object) -> None:
    elapsed = time.perf_counter() - started
    print(
        "\nRESULT", json.dumps({"seconds": elapsed / max(samples, 1), "samples": samples, **more})
    )


def draw_fairdraw(name: str, size: str) -> None:
    import fairdraw as fd

    (shape, low, high, conditions), started = FAMILIES[name], time.perf_counter()
    model = fd.Model()
    declare = model.integers if isinstance(low, int) else model.reals
    model.add(conditions(declare("x", shape(int(size)), low, high)))
    space, samples = fd.Space(model), 0
    while not samples or time.perf_counter() - started < SECONDS:
        samples += len(space.sample(max(1000, samples // 2), seed=samples).to_numpy())
    _report_rate(started, samples, method=space.method)


def draw_rejection(name: str, size: str) -> None:
    """With numpy, in batches that stay in cache."""
    (shape, low, high, conditions), started = FAMILIES[name], time.perf_counter()
    rng, batch, samples = np.random.default_rng(1), (*shape(int(size)), 2**13), 0
    while time.perf_counter() - started < SECONDS:
        if isinstance(low, int):
            points = rng.integers(low, high + 1, batch, np.int8)
        else:
            points = rng.random(batch) if (low, high) == (0, 1) else rng.uniform(low, high, batch)
        samples += points[..., np.logical_and.reduce(conditions(points))].shape[-1]
    _report_rate(started, samples)
