"""Files in d4's dialect are strict decision-DNNFs, whatever the circuit that they come from."""

import itertools
from collections import defaultdict

import pytest
from hypothesis import given
from support.efforts import LISTING, QUANTIFYING, SPLITTING
from support.places import CORPUS, needs_corpus
from support.random_models import (
    circuit_case,
    cnf_case,
    dense_case,
    dimacs_text,
    parity_case,
    seeds,
    tree_case,
    varied_space,
)

import fairdraw as fd
from fairdraw.runtime.efforts import USUAL_EFFORTS


def assert_strict(text):
    """As CPOG reads it: the root is an OR with one arc, and any other decides one variable."""
    kinds, arcs = {}, defaultdict(list)
    for first, *numbers, _ in map(str.split, text.splitlines()):
        if first.isalpha():
            kinds[numbers[0]] = first
        else:
            assert {first, numbers[0]} <= kinds.keys()
            arcs[first].append((numbers[0], list(map(int, numbers[1:]))))
    assert (kinds["1"], len(arcs["1"])) == ("o", 1)
    assert {child for own in arcs.values() for child, _ in own} | {"1"} == kinds.keys()
    for node, kind in list(kinds.items())[1:]:
        if kind == "o":
            (first, (a, *after_a)), (second, (b, *after_b)) = arcs[node]
            assert a == -b
            assert (first, after_a) != (second, after_b), "a free variable has a node"
        elif kind == "a":
            assert all(kinds[child] == "o" and not literals for child, literals in arcs[node])


def saved_and_opened(space, tmp_path):
    space.save(path := tmp_path / "saved.nnf", "d4")
    assert_strict(path.read_text())
    return fd.Space.open(path, variables=len(space.names))


@pytest.mark.kernel
@given(seeds)
def test_random_models(write, tmp_path, rng):
    case = rng.choice((cnf_case, tree_case, circuit_case, parity_case, dense_case))(rng, write)
    engine = rng.choice(("dnnf", "dnnf", "dnnf", "bdd", "mdd"))
    efforts = rng.choice((USUAL_EFFORTS, LISTING, QUANTIFYING, SPLITTING))
    space, _, weights = varied_space(rng, case, engine, weighted=False, _efforts=efforts)
    opened = saved_and_opened(space, tmp_path)
    assert sorted(tuple(row.values()) for row in opened) == sorted(weights)


def test_decisions_on_helpers_become_decisions_on_variables(tmp_path):
    """The compiler cuts so wide a clause, and so wide a group, into trees of helpers."""
    group = [[-a, -b] for a, b in itertools.combinations(range(1201, 1401), 2)]
    space = fd.Space(fd.loads(dimacs_text(1400, [list(range(1, 1203)), *group])))
    assert saved_and_opened(space, tmp_path).count() == 201 * 2**1200 - 199


def test_an_or_that_no_literal_splits(write, tmp_path):
    unequal = "o 1 0\no 2 0\no 3 0\nt 4 0\n1 2 3 0\n1 3 0\n"
    unequal += "2 4 1 2 0\n2 4 -1 -2 0\n3 4 1 -2 0\n3 4 -1 2 0\n"
    space = fd.Space.open(write(unequal), variables=3)
    assert sorted(map(str, saved_and_opened(space, tmp_path))) == sorted(map(str, space))


@needs_corpus
@pytest.mark.parametrize(
    "name", ["dimacs/embtoolkit.dimacs", "dimacs/busybox-1.28.0.dimacs", "uvl/automotive01.uvl"]
)
def test_ddnnife_counts_the_files_of_real_models(name, tmp_path):
    import ddnnife

    space = fd.Space(fd.load(CORPUS / name))
    assert saved_and_opened(space, tmp_path).count() == space.count()
    other = ddnnife.Ddnnf.from_file(str(tmp_path / "saved.nnf"), len(space.names))
    assert other.rc() == space.count()
