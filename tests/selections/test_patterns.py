"""Closed frequent itemsets against brute force and published counts."""

import itertools
import re
import statistics

import pytest
from hypothesis import given
from support.places import CORPUS, corpus_table, needs_corpus
from support.random_models import fewer, seeds

import fairdraw as fd

THESIS = ["ABE", "ABC", "BCDE", "BCE"]


def itemsets(rows):
    return sorted("".join(name for name, has in row.items() if has) for row in rows)


def cover_of(itemset, database):
    return {at for at, each in enumerate(database) if set(itemset) <= set(each)}


def closed_itemsets(database, least):
    items = sorted(set("".join(database)))
    candidates = (x for size in range(len(items)) for x in itertools.combinations(items, size + 1))
    return sorted(
        "".join(x)
        for x in candidates
        if len(cover := cover_of(x, database)) >= least
        and set(x) == set.intersection(*(set(database[at]) for at in cover))
    )


def test_the_database_of_the_thesis():
    assert itemsets(fd.Patterns(THESIS, 2).sample(None)) == ["AB", "B", "BC", "BCE", "BE"]
    assert fd.Patterns(THESIS, "50%").count() == 5


@pytest.mark.kernel
@fewer
@given(seeds)
def test_patterns_equal_brute_force(rng):
    density, size = rng.random(), rng.choice((1, 5, 12, 64, 70))
    database = ["".join(x for x in "ABCDEFG" if rng.random() < density) for _ in range(size)]
    least = rng.randint(1, size // 2 + 2)
    patterns, expected = fd.Patterns(database, least), closed_itemsets(database, least)
    assert patterns.count() == len(expected)
    assert itemsets(fd.Space(patterns.model)) == expected
    if len(names := patterns.model.names) > 1:
        a, b = rng.sample(names, 2)
        patterns.model.add(patterns.model.variable(a).implies(patterns.model.variable(b)))
        patterns.model.add(patterns.support != least + 1)
        expected = [
            x
            for x in expected
            if (a not in x or b in x) and len(cover_of(x, database)) != least + 1
        ]
    if not expected:
        with pytest.raises(fd.NoSolutionError):
            patterns.diverse()
        return
    assert itemsets(patterns.sample(None)) == expected
    for method in ("oriented", "random", "posthoc"):
        assert itemsets(patterns.diverse(200, method=method, seed=1)) == expected
        found = patterns.diverse(3, method=method, seed=1)
        covers = [cover_of(x, database) for x in itemsets(found)]
        likeness = [len(a & b) / len(a | b) for a, b in itertools.combinations(covers, 2)]
        assert found.score == pytest.approx(statistics.fmean(likeness or [0]))


def test_samples_are_uniform():
    database = ["".join(x) for x in itertools.combinations("ABCDEF", 4)] + ["AB", "A"]
    patterns = fd.Patterns(database, 2)
    assert (
        fd.audit(patterns.model, lambda n, seed: patterns.sample(n, seed), seed=1).verdict
        == "accept"
    )
    assert list(patterns.sample(3, seed=1)) == patterns.sample(30, seed=1)[:3]
    assert itemsets(patterns.sample(patterns.count(), distinct=True)) == closed_itemsets(
        database, 2
    )


def items_of(name, write):
    """A matrix of the CP4IM collection has a class in its first column, which is cut off."""
    path = CORPUS / name
    return write(re.sub(r"(?m)^\d ", "", path.read_text())) if "cp4im" in name else path


@needs_corpus
@pytest.mark.parametrize("known", corpus_table("itemsets.tsv"), ids=lambda x: x["value"])
def test_published_counts(known, cli, write):
    least = re.search(r"\d+$", known["what"])[0]
    outcome = cli(
        "patterns", items_of(known["file"], write), "--min-support", least, "--count", "-q"
    )
    assert outcome.out == f"{known['value']}\n"


@needs_corpus
def test_oriented_search_finds_less_similar_patterns(write):
    patterns = fd.Patterns(items_of("itemsets/hepatitis.cp4im-matrix.txt", write), "10%")
    oriented, plain = (
        sum(patterns.diverse(20, method=x, seed=seed).score for seed in range(10))
        for x in ("oriented", "random")
    )
    assert oriented < plain


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5\n1 2 3\n\n2 3 4 5 \n# a comment\n5 2 3 03\n",
        "1,2,3,4,5\n1,1,0,0,1\n1,1,1,0,0\n0,1,1,1,1\n0,1,1,0,TRUE\n",
        "1;1;0;0;1\r\n1;1;1;0;0\r\n0;1;1;1;1\r\n0;1;1;0;1\r\n",
        "1 1 0 0 1\n1 1 1 0 0\n0 1 1 1 1\n0 1 1 0 1\n",
    ],
)
def test_each_format_gives_the_same_patterns(cli, write, text):
    header, *rows = cli("patterns", write(text), "--min-support", 2, "-q").out.split()
    assert (header, sorted(rows)) == (
        "1,2,3,4,5",
        ["0,1,0,0,0", "0,1,0,0,1", "0,1,1,0,0", "0,1,1,0,1", "1,1,0,0,0"],
    )


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("1 2\n3 x\n", "", ":2: 'x' is not the number of an item"),
        ("a,b\n1,2\n", "", ":2: "),
        ("a,b\n1\n", "", ":2: the row has 1 values"),
        ("a,a\n1,1\n", "", ":1: each column needs"),
        ("\n", "", "no transaction"),
        ("1 2\n", "--min-support 0.5", "a whole number from 1, or a share"),
        ("1 2\n", "--count -k 2", "only one of"),
        ("1 2\n", "--method random", "is for -k"),
    ],
)
def test_bad_input(cli, write, text, flags, cause):
    outcome = cli("patterns", write(text), "--min-support", 1, *flags.split())
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


def test_no_pattern(cli, write):
    arguments = ["patterns", write("1 2\n"), "--min-support", 2]
    assert (cli(*arguments, "--count").out, cli(*arguments, "-n", 1).status) == ("0\n", 1)
