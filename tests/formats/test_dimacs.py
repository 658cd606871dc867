import gzip
import lzma
from fractions import Fraction

import pytest

import fairdraw as fd


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("p cnf 1 2\n1 0\n-1 0\n", 0),
        ("p cnf 2 2\n1 2 0\n0\n", 0),
        ("p cnf 0 0\n", 1),
        ("p cnf 5 1\n1 2 0\n", 24),
        ("p cnf 2 1\n1 1 2 0\n", 3),
        ("p cnf 2 1\n1 -1 0\n", 4),
        ("p cnf 2 1\nc again\np cnf 2 1\n1 2 0\n", 3),
        ("p cnf 2 1\n1 2 0\n%\n0\n\n", 3),
        ("p  cnf\t3 2 \n 1\n2 0 -1\nc inside a clause\n\n+3 0", 4),
        ("c independent of all\nc\np cnf 2 1\r1\xa02 0\r", 3),
        ("p cnf 3 1\nx1 2 3 0\n", 4),
        ("p cnf 2 2\nx -1 2 0\n1 0\n", 1),
        ("p cnf 2 1\nx 1 1 0\n", 0),
        ("c ind 1 0\nc ind 3 0\np cnf 3 1\n1 2 0\n", 4),
        ("p cnf 3 1\n1 2 0\nc p show 0\n", 1),
    ],
)
def test_counts(write, text, count):
    assert fd.Space(fd.load(write(text))).count() == count


def test_only_the_projection_is_counted_and_written(cli, write):
    path = write("p cnf 2 1\nc p show 2 0\n1 0\n")
    assert cli("count", path).out == "2\n"
    assert set(cli("sample", path, "-n", 50, "--seed", 1).out.split()) == {"2", "0", "1"}
    lines = cli("sample", path, "-n", 50, "--seed", 1, "--format", "dimacs").out.splitlines()
    assert set(lines) == {"2 0", "-2 0"}


def test_a_wrong_clause_count_is_only_a_warning(write):
    with pytest.warns(fd.FairdrawWarning, match="model:1: the header promises 2 clauses"):
        assert fd.Space(fd.load(write("p cnf 2 2\n1 2 0\n"))).count() == 3


def test_names(write):
    text = "c 1 Left wing\nc 3$ helper\nc 2026 is no variable\np cnf 3 0\n"
    assert fd.load(write(text)).names == ("Left wing", "2", "helper")


def test_a_name_used_twice_is_told_apart(write):
    with pytest.warns(fd.FairdrawWarning, match="is taken"):
        model = fd.load(write("c 1 A\nc 2 A\nc 3 4\np cnf 4 0\n"))
    assert model.names == ("A", "A#2", "4#3", "4")


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: b"c caf\xe9 in a comment\n" + text.encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
    ],
)
def test_encodings_and_compression(write, encode):
    space = fd.Space(fd.load(write(encode("c 1 Größe\np cnf 2 1\n1 2 0\n"))))
    assert space.commonality()["Größe"] == Fraction(2, 3)


@pytest.mark.parametrize(
    ("lines", "total", "odds"),
    [
        ("c p weight 1 0.5 0\nc p weight -1 0.5 0", 2, "1/2"),
        ("c p weight 1 0.1 0\nc p weight -1 2e-1 0", "3/5", "1/3"),
        ("c p weight 1 1/3 0", 2, "1/3"),
        ("c p weight 1 0 0\nc p weight -1 7 0", 14, 0),
        ("w 1 0.3", 1, "3/10"),
        ("w -1 0.3", 1, "7/10"),
        ("w 1 4\nw -1 6", 1, "2/5"),
        ("w 1 -1", 2, "1/2"),
    ],
)
def test_weight_dialects(write, lines, total, odds):
    space = fd.Space(fd.load(write(f"p cnf 2 0\n{lines}\n")))
    assert (space.count(), space.total_weight()) == (4, Fraction(total))
    assert space.commonality() == {"1": Fraction(odds), "2": Fraction(1, 2)}


def test_weights_under_a_wcnf_header_are_not_scaled(write):
    assert fd.Space(fd.load(write("p wcnf 2 0\nw 1 4 0\nw -1 6 0\n"))).total_weight() == 20


def test_weights_of_hidden_variables_draw_a_warning(write):
    with pytest.warns(fd.FairdrawWarning, match="model:3: .* outside the projection"):
        model = fd.load(write("p cnf 2 0\nc p show 1 0\nc p weight 2 0.1 0\n"))
    assert fd.Space(model).total_weight() == 2


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("1 2 0\n", 1, "header .* is missing"),
        ("c\np cnf two 1\n", 2, "header must read"),
        ("p cnf 2 1\np cnf 3 1\n", 2, "differs from the one on line 1"),
        ("p cnf 99999999999 0\n", 1, "more than 10,000,000"),
        ("p cnf 2 1\nc\n\n1 3 0\n", 4, "variable 3 is not among"),
        ("p cnf 2 1\n1 2.5 0\n", 2, "found '2.5'"),
        ("p cnf 2 1\n1 - 2 0\n", 2, "found '-'"),
        ("p cnf 2 1\n1-2 0\n", 2, "found '1-2'"),
        ("p cnf 2 1\n4294967297 0\n", 2, "found '4294967297'"),
        ("p cnf 2 1\n1 \u22122 0\n", 2, "expected a literal"),
        ("p cnf 2 3\n1 0\n2", 3, "no closing 0"),
        ("p cnf 2 1\n%\n1 0\n", 2, "goes on after"),
        ("p cnf 2 1\ne 1 0\n", 2, "cannot read the line"),
        ("p cnf 2 0\nc ind 3 0\n", 2, "variable 3 is not among"),
        ("p cnf 2 1\nx 1 0 2 0\n", 2, "goes on after"),
        ("p wcnf 2 1 9\n9 1 0\n", 1, "MaxSAT"),
        ("p wcnf 2 1\n2 1 0\n", 1, "MaxSAT"),
        ("p cnf 1 0\nc p weight 1 inf 0\n", 2, "finite"),
        ("p cnf 1 0\nw 1 1e999999999\n", 2, "finite"),
        ("p cnf 1 0\nc MUST MULTIPLY BY lots\n", 2, "not a number"),
        ("p cnf 1 0\nc MUST MULTIPLY BY 2**999999\nc MUST MULTIPLY BY 8\n", 3, "factor is above"),
        ("p cnf 1 0\nw 2 0.5\n", 2, "variable 2 is not among"),
        ("p cnf 1 0\nw 1 0.5\nc p weight 1 0.5 0\n", 3, "cannot be mixed"),
        ("c 1 кофе\np cnf 1 0\n".encode("cp1251"), 1, "0xEA is not UTF-8"),
        (b"p cnf 1 0\n\n\0\0\0", 3, "not text"),
        (gzip.compress(b"p cnf 1 0\n", mtime=0)[:-6], None, "damaged"),
        ("", None, "empty"),
        ("\nhello", 2, "no format that fairdraw reads starts with 'hello'"),
        ("<?xml version='1.0'?>\n<html/>", 2, "expected FeatureIDE's"),
    ],
)
def test_refusals(write, text, line, cause):
    with pytest.raises(fd.ReadError, match=cause) as refusal:
        fd.load(write(text))
    assert refusal.value.line == line


@pytest.mark.parametrize(
    ("written", "factor"),
    [("1024", 1024), ("2**70", 2**70), ("2^3", 8), ("12 0", 12), ("1000003", 1000003), ("0", 0)],
)
def test_a_preprocessors_factor_multiplies_the_count(tmp_path, written, factor):
    with pytest.warns(fd.FairdrawWarning, match=":3: the count is multiplied by"):
        model = fd.loads(f"p cnf 3 1\n1 2 0\nc MUST MULTIPLY BY {written}\nc ind 1 2 0\n")
    fd.Space(model).save(tmp_path / "saved.fdc")
    assert fd.Space(model).count() == fd.Space.open(tmp_path / "saved.fdc").count() == 3 * factor
    if factor:
        assert fd.Space(model).commonality()["1"] == Fraction(2, 3)


def test_a_fractional_factor_scales_the_total_weight():
    with pytest.warns(fd.FairdrawWarning, match="the total weight is multiplied by 0.25"):
        space = fd.Space(fd.loads("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 0.25\n"))
    assert (space.count(), space.total_weight()) == (3, Fraction(3, 4))


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        ("p cnf 2 2\n1 2 0\n-1 -2", 2, ":3: the last clause has no closing 0"),
        ("p cnf 2 2\n1 2 0\n", 3, ":1: the header promises 2 clauses"),
        ("p cnf 2 0\n1 2 0\n1 0\n", 2, "promises 0 clauses"),
        ("p cnf 2 9\n1 2 0\n%\n0\n", 3, "promises 9 clauses"),
        ("p cnf 2 9\n1 2 0\n\nc query node\n1 0\n", 2, "promises 9 clauses"),
    ],
)
def test_readings_that_draw_a_warning(text, count, warning):
    with pytest.warns(fd.FairdrawWarning, match=warning):
        assert fd.Space(fd.loads(text)).count() == count


def test_the_projection_of_the_2020_competition():
    assert fd.Space(fd.loads("p pcnf 4 1 2\nvp 2 4 0\n2 4 0\n")).count() == 3


def test_a_count_says_that_it_leaves_the_weights_out(cli, write):
    model = write("p cnf 2 1\nc p weight 2 0.25 0\n1 2 0\n")
    plain = cli("count", model)
    assert (plain.out, "--weighted" in plain.err) == ("3\n", True)
    assert cli("count", model, "--weighted") == (0, "1.25\n", "")


def test_both_signs_may_weigh_nothing():
    space = fd.Space(fd.loads("p cnf 2 0\nw 1 0\nw -1 0\n"))
    assert (space.count(), space.total_weight()) == (4, 0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [("c p weight 1 -0.5 0", "negative"), ("w 1 -2", "negative"), ("w 1 2", "other sign")],
)
def test_weights_that_are_no_odds_leave_only_the_plain_count(cli, write, tmp_path, line, cause):
    model = write(f"p cnf 2 1\n{line}\n1 2 0\n")
    assert cli("count", model)[:2] == (0, "3\n")
    for command in (["count", "--weighted"], ["sample"], ["compile", "-o", tmp_path / "a.fdc"]):
        status, out, err = cli(command[0], model, *command[1:])
        assert (status, out) == (2, "")
        assert f"{model}:2: " in err
        assert cause in err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p cnf 3 3\n1 0\n", ":1: the header promises 3 clauses.*cut short"),
        ("p cnf 3 4\n1 0\nx 2 3 0\n", "but the file has 2"),
        ("* #variable= 3 #constraint= 3\n+1 x1 >= 1 ;\n", "promises 3 constraints.*cut short"),
        ("* #variable= 3 #constraint= 1\n+1 a +1 b >= 1 ;\n", "3 variables, but the file names 2"),
        ("c t pmc\np cnf 2 1\n1 2 0\n", ":1: 'c t pmc' asks for a projection"),
        ("p cnf 2 0\nc show 1 0\n", ":2: 'c show 1 0' may be meant as a projection"),
        ("var 1..3: x;\nsolve satisfy;", "no variable is marked for output"),
    ],
)
def test_a_file_whose_count_is_in_doubt_is_refused(text, cause):
    with pytest.raises(fd.ReadError, match=cause):
        fd.loads(text)


def test_what_looks_like_weights_allows_a_count_but_no_sample(cli, write):
    model = write("p cnf 2 0\nc weights 0.1 0.9 0.5 0.5\n")
    assert cli("count", model, "-q") == (0, "4\n", "")
    status, _, err = cli("sample", model)
    assert (status, ":2: 'c weights 0.1" in err) == (2, True)


@pytest.mark.parametrize(
    ("task", "answer", "count"),
    [("mc", "6", 6), ("pmc", "3", 3), ("wmc", "1.16", 6), ("pwmc", "0.58", 3)],
)
def test_the_task_line_is_obeyed(cli, write, tmp_path, task, answer, count):
    weights = "c p weight 1 0.3 0\nc p weight 2 0.4 0\n"
    model = write(f"c t {task}\np cnf 3 1\nc p show 1 2 0\n{weights}1 2 0\n")
    cli("compile", model, "-o", saved := tmp_path / "saved.fdc")
    cli("convert", model, "-o", converted := tmp_path / "converted.cnf")
    for path in (model, saved, converted):
        assert cli("count", path) == (0, f"{answer}\n", "")
        assert cli("count", path, "--unweighted") == (0, f"{count}\n", "")
        assert cli("batch", path).out.split()[1] == f"{path},{answer},,"
    space = fd.Space(fd.load(model))
    assert (space.count(), space.total_weight()) == (count, Fraction(answer))
