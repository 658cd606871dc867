"""Timed tasks on feature models."""

import random
import sys
from typing import Any

from tasks import report


def read_fairdraw(path: str) -> None:
    import fairdraw as fd

    report(lambda: fd.load(path), compare=False)


def read_flamapy(path: str) -> None:
    from flamapy.metamodels.fm_metamodel.transformations import UVLReader

    report(lambda: UVLReader(path).transform(), compare=False)


def sample_fairdraw(path: str) -> None:
    import fairdraw as fd

    report(lambda: fd.Space(fd.load(path)).sample(1000, seed=1).to_numpy(), compare=False)


def sample_flamapy(path: str) -> None:
    from flamapy.metamodels.bdd_metamodel.operations import BDDSampling
    from flamapy.metamodels.bdd_metamodel.transformations import FmToBDD
    from flamapy.metamodels.fm_metamodel.transformations import UVLReader

    sys.setrecursionlimit(100_000)
    sampling = BDDSampling()
    sampling.set_sample_size(1000)
    sampling.set_with_replacement(True)
    report(
        lambda: sampling.execute(FmToBDD(UVLReader(path).transform()).transform()), compare=False
    )


def random_tree(size: int) -> Any:
    import fairdraw as fd

    rng, features = random.Random(1), [fd.Feature("F0")]
    while len(features) < size:
        parent, first = rng.choice(features), len(features)
        members = [
            fd.Feature(f"F{at}") for at in range(first, min(first + rng.randint(2, 6), size))
        ]
        if kind := rng.choice(("mandatory", "optional", "alternative", "any_of", None)):
            getattr(parent, kind)(members)
        else:
            parent.between(1, 3, members)
        features += members
    return fd.Model.from_features(features[0])


def estimate_tree(size: str) -> None:
    report(random_tree(int(size)).tree_estimate, compare=False)


def count_tree(size: str) -> None:
    import fairdraw as fd

    space = fd.Space(random_tree(int(size)).tree_only())
    report(space.count, compare=False, edges=space.size["edges"])
