"""The linear-time module against the compiler, and at sizes beyond it."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from scipy.stats import chisquare
from support.places import EXAMPLES, SAILBOAT
from support.random_models import seeds

import fairdraw as fd


def random_tree(rng, size):
    features = [fd.Feature("F0")]
    while len(features) < size:
        parent, count = rng.choice(features), rng.randint(1, 6)
        low = rng.randint(0, count + (rng.random() < 0.1))
        members = [
            fd.Feature(f"F{at}", cardinality=(at % 3, 2) if rng.random() < 0.05 else None)
            for at in range(len(features), len(features) + count)
        ]
        if kind := rng.choice(("mandatory", "optional", "alternative", "any_of", None, None)):
            getattr(parent, kind)(members)
        else:
            parent.between(low, rng.choice((None, low, low + 1, low + 3)), members)
        features += members
    return fd.Model.from_features(features[0])


@given(seeds)
def test_it_equals_the_compiler(rng):
    model = random_tree(rng, rng.choice((3, 10, 60)))
    alone, compiled, estimate = fd.Space(model.tree_only()), fd.Space(model), model.tree_estimate()
    assert alone.count() == compiled.count()
    assert 10**estimate.log10_count == pytest.approx(compiled.count(), rel=1e-9)
    if compiled.count():
        assert alone.commonality() == compiled.commonality()
        assert model.is_valid(alone.sample(seed=1)[0])
        rough = {name: 10**log for name, log in estimate.log10_commonality.items()}
        assert rough == pytest.approx(compiled.commonality(), rel=1e-9, abs=0)


def test_it_runs_no_compiler(monkeypatch):
    model = fd.load(SAILBOAT)
    monkeypatch.setattr("fairdraw.encoding.lowering.Lowering.__init__", None)
    assert fd.Space(model.tree_only()).count() == 8
    with pytest.raises(TypeError):
        fd.Space(model)


@pytest.mark.parametrize("is_biased", [False, True])
def test_its_sampler_is_uniform(is_biased):
    space = fd.Space(fd.load(EXAMPLES / "weather-station.uvl").tree_only())
    assert space.count() == 25 * 7 * 3 * 4
    space = space.weighted({"Camera": 0.55}) if is_biased else space
    seen = Counter(map(bytes, space.sample(100_000, seed=1).to_numpy()))
    assert len(seen) == space.count()
    assert (chisquare(list(seen.values())).pvalue < 1e-3) == is_biased


def test_depth_is_no_limit():
    depth, feature = 30_000, fd.Feature("F0")
    for level in range(1, depth + 1):
        feature = fd.Feature(f"F{level}").optional(feature)
    model = fd.Model.from_features(feature)
    space = fd.Space(model.tree_only())
    assert (space.count(), space.commonality()["F0"]) == (depth + 1, Fraction(1, depth + 1))
    assert model.tree_estimate().log10_count == pytest.approx(math.log10(depth + 1))


def test_the_estimate_neither_overflows_nor_underflows():
    large = fd.Feature("Large").optional(f"F{at}" for at in range(50_000))
    estimate = fd.Model.from_features(fd.Feature("R").alternative(large, "Small")).tree_estimate()
    assert estimate.log10_count == pytest.approx(50_000 * math.log10(2))
    assert estimate.log10_commonality["Small"] == pytest.approx(-estimate.log10_count)


def test_the_circuit_grows_in_step_with_the_tree():
    def edges_per_feature(size):
        model = random_tree(random.Random(size), size)
        return fd.Space(model.tree_only()).size["edges"] / len(model.names)

    assert max(map(edges_per_feature, (100, 1000, 10_000))) < 12


def test_the_flag_says_what_it_leaves_out(cli):
    notice = "tree only: the cross-tree constraints were left out\n"
    assert cli("count", SAILBOAT, "--tree-only") == (0, "8\n", notice)
    assert "Multi,4,0.5\n" in cli("commonality", SAILBOAT, "--tree-only").out
    assert "has no feature tree" in cli("count", EXAMPLES / "lunch.cnf", "--tree-only").err
