"""The built-in predicates against plain Python. test_minizinc.py has the global constraints."""

import itertools

import pytest

import fairdraw as fd

INTEGERS = {"a": range(-3, 4), "b": (-2, 0, 1, 3), "c": range(-4, 5)}
HEADER = """var -3..3: a :: output_var;
var {-2, 0, 1, 3}: b :: output_var;
var -4..4: c :: output_var;
var bool: p :: output_var; var bool: q :: output_var; var bool: r :: output_var;
"""
ROWS = list(itertools.product(*INTEGERS.values(), *[(False, True)] * 3))


def power(a, b):
    return a**b if b >= 0 else int(1 / a**-b) if a else None


# Each meaning takes the variables of HEADER that it names.
BUILTINS = {
    "int_eq(a, b)": lambda a, b: a == b,
    "int_ne(a, 2)": lambda a: a != 2,
    "int_le(1, b)": lambda b: b >= 1,
    "int_lt(a, b)": lambda a, b: a < b,
    "int_lin_eq([2, -1, 1], [a, b, c], 3)": lambda a, b, c: 2 * a - b + c == 3,
    "int_lin_ne([2, 3], [a, b], 1)": lambda a, b: 2 * a + 3 * b != 1,
    "int_lin_le([2, -3, 1], [a, b, c], -1)": lambda a, b, c: 2 * a - 3 * b + c <= -1,
    "int_abs(a, c)": lambda a, c: abs(a) == c,
    "int_plus(a, b, c)": lambda a, b, c: a + b == c,
    "int_times(a, b, c)": lambda a, b, c: a * b == c,
    "int_div(a, b, c)": lambda a, b, c: b != 0 and int(a / b) == c,
    "int_mod(a, b, c)": lambda a, b, c: b != 0 and a - b * int(a / b) == c,
    "int_pow(a, b, c)": lambda a, b, c: power(a, b) == c,
    "int_min(a, b, c)": lambda a, b, c: min(a, b) == c,
    "int_max(a, b, c)": lambda a, b, c: max(a, b) == c,
    "array_int_maximum(c, [a, b, 0])": lambda a, b, c: max(a, b, 0) == c,
    "array_int_minimum(c, [a, b])": lambda a, b, c: min(a, b) == c,
    "array_int_element(a, [4, -1], c)": lambda a, c: (a, c) in ((1, 4), (2, -1)),
    "array_var_int_element(b, [a, 0, 2], c)": lambda a, b, c: (b, c) in ((1, a), (3, 2)),
    "array_bool_element(a, [true, false], p)": lambda a, p: (a, p) in ((1, True), (2, False)),
    "array_var_bool_element(a, [q, true], p)": lambda a, p, q: (a, p) in ((1, q), (2, True)),
    "set_in(a, {-3, 0, 1})": lambda a: a in (-3, 0, 1),
    "set_in(a, 1..0)": lambda: False,
    "bool2int(p, c)": lambda c, p: c == p,
    "bool_eq(p, q)": lambda p, q: p == q,
    "bool_not(p, q)": lambda p, q: p != q,
    "bool_xor(p, q)": lambda p, q: p != q,
    "bool_le(p, q)": lambda p, q: p <= q,
    "bool_lt(p, q)": lambda p, q: p < q,
    "bool_clause([p], [q, true])": lambda p, q: p or not q,
    "bool_lin_eq([2, -3], [p, q], c)": lambda c, p, q: 2 * p - 3 * q == c,
    "bool_lin_le([2, -3], [p, q], -1)": lambda p, q: 2 * p - 3 * q <= -1,
    "array_bool_xor([p, q, true])": lambda p, q: p == q,
}
WITH_A_RESULT = {
    "bool_and(p, q, r)": lambda p, q, r: r == (p and q),
    "bool_or(p, q, r)": lambda p, q, r: r == (p or q),
    "bool_xor(p, q, r)": lambda p, q, r: r == (p != q),
    "array_bool_and([p, q], r)": lambda p, q, r: r == (p and q),
    "array_bool_or([p, q], false)": lambda p, q: not (p or q),
    "array_bool_or([], r)": lambda r: not r,
}


def holds(meaning, row):
    values = dict(zip("abcpqr", row, strict=True))
    return meaning(*map(values.get, meaning.__code__.co_varnames))


def solved(write, text, **options):
    return sorted(tuple(row.values()) for row in fd.Space(fd.load(write(text)), **options))


@pytest.mark.parametrize("call", BUILTINS | WITH_A_RESULT)
def test_each_builtin(write, call):
    expected = [row for row in ROWS if holds((BUILTINS | WITH_A_RESULT)[call], row)]
    text = f"{HEADER} constraint {call}; solve satisfy;"
    assert solved(write, text) == expected
    for at, name in enumerate("abcpqr"):  # a hidden variable may be replaced by its definition
        hidden = text.replace(f"{name} :: output_var", name)
        assert solved(write, hidden) == sorted({row[:at] + row[at + 1 :] for row in expected})


@pytest.mark.parametrize(("suffix", "link"), [("_reif", bool.__eq__), ("_imp", bool.__le__)])
@pytest.mark.parametrize("call", BUILTINS)
def test_each_builtin_reified(write, call, suffix, link):
    reified = f"{call.replace('(', suffix + '(', 1)[:-1]}, r)"
    expected = [row for row in ROWS if link(row[-1], holds(BUILTINS[call], row))]
    assert solved(write, f"{HEADER} constraint {reified}; solve satisfy;") == expected


def test_declarations_outputs_and_annotations(write):
    text = """% a comment
        predicate mine(array [int] of var int: x);
        int: three = 0x3; set of int: odd = {1, 3}; array [1..2] of int: signs = [1, -1];
        var 0..9: x :: mzn_path("a;b"); var 1..4: y; var bool: unseen;
        var int: twice :: output_var :: is_defined_var;
        var 0..2: same :: output_var = x;
        array [1..4] of var int: grid :: output_array([0..1, 1..2]) = [x, 7, y, x];
        constraint set_in(y, odd) :: domain;
        constraint int_lin_le(signs, [grid[1], y], -1);
        constraint int_times(x, 2, twice) :: defines_var(twice);
        constraint int_le(y, three);
        solve :: seq_search([int_search(grid, input_order, indomain_min, complete)]) satisfy;"""
    cells = ("grid[0][1]", "grid[0][2]", "grid[1][1]", "grid[1][2]")
    assert fd.load(write(text)).names == ("twice", "same", *cells)
    pairs = ((0, 1), (0, 3), (1, 3), (2, 3))
    assert solved(write, text) == [(2 * x, x, x, 7, y, x) for x, y in pairs]


def test_definitions_that_run_in_a_circle(write):
    text = """var 0..5: x :: output_var; var 0..5: y; var 0..5: z;
        constraint int_plus(z, x, y) :: defines_var(y);
        constraint int_max(y, 2, z) :: defines_var(z); solve satisfy;"""
    assert solved(write, text) == [(0,)]


def test_a_hidden_variable_may_bear_on_the_objective(write):
    text = """var 0..4: x :: output_var; var 0..3: y; var int: sum;
        constraint int_plus(x, y, sum); constraint int_le(sum, 5); solve maximize sum;"""
    assert solved(write, text) == [(2,), (3,), (4,)]
    assert solved(write, text, gap="20%") == [(1,), (2,), (3,), (4,)]


@pytest.mark.parametrize(
    ("line", "kind", "cause"),
    [
        ("constraint gecode_sort([a], [b]);", fd.UnsupportedError, "constraint 'gecode_sort'"),
        ("var 0.5..1.5: f;", fd.UnsupportedError, "'f' is a float variable"),
        ("var set of 1..3: s;", fd.UnsupportedError, "'s' is a set variable"),
        ("var int: n :: output_var;", fd.UnsupportedError, "'n' has no bounds"),
        ("constraint int_le(a, d);", fd.ReadError, "unknown name 'd'"),
        ("constraint int_le(a);", fd.ReadError, "expected 2 arguments"),
        ("constraint int_le(a, p);", fd.ReadError, "not an integer"),
        ("constraint int_lin_le([1], [a, b], 0);", fd.ReadError, "differ in length"),
        ("constraint int_le(a, b) constraint", fd.ReadError, "expected ';'"),
        ("var 0..1: a;", fd.ReadError, "declared twice"),
        ("var 0..99999999999999999999: n;", fd.ReadError, "64-bit"),
        ("constraint int_le(" + "[" * 10**4, fd.ReadError, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(write, line, kind, cause):
    with pytest.raises(kind, match=f":5: .*{cause}"):
        fd.load(write(f"{HEADER}{line}\nsolve satisfy;"))


def test_a_file_that_is_cut_short_is_refused(write):
    with pytest.raises(fd.ReadError, match="ends before its solve item"):
        fd.load(write(HEADER))


@pytest.mark.parametrize(
    ("constraints", "holds"),
    [
        ("int_le(0, n); int_lin_le([1, -1], [n, a], -1)", lambda a, n: 0 <= n < a),
        ("int_lin_eq([5, -9], [n, a], 2)", lambda a, n: 5 * n == 9 * a + 2),
        ("int_lt(n, m); int_le(m, a); int_ge(n, -4)", lambda a, n: -4 <= n < a),
        ("int_abs(n, m); int_le(m, a)", lambda a, n: abs(n) <= a),
        ("int_times(n, n, m); int_le(m, 17)", lambda a, n: n * n <= 17),
        ("int_times(n, a, 6)", lambda a, n: n * a == 6),
        ("int_times(a, a, m); int_le(n, m); int_ge(n, a)", lambda a, n: a <= n <= a * a),
        ("int_max(n, 1, a); int_ge(n, -2)", lambda a, n: max(n, 1) == a and n >= -2),
        ("array_int_element(n, [3, -1, 3], a)", lambda a, n: (n, a) in ((1, 3), (2, -1), (3, 3))),
        ("set_in(n, {2, 7})", lambda a, n: n in (2, 7)),
        ("int_lt(n, m); int_lt(m, n); int_le(0, n); int_le(n, 1000000000)", lambda a, n: False),
    ],
)
def test_bounds_follow_from_the_constraints(write, constraints, holds):
    text = "var -3..3: a :: output_var; var int: n :: output_var;"
    text += "var int: m;" * (" m" in constraints)
    text += "".join(f"constraint {each};" for each in constraints.split(";"))
    expected = [row for row in itertools.product(range(-3, 4), range(-30, 31)) if holds(*row)]
    assert solved(write, f"{text} solve satisfy;") == expected


def test_bounds_pass_through_floats(write):
    text = """var int: x :: output_var; var float: f; constraint int2float(x, f);
        constraint float_lin_lt([0.5], [f], 1.6); constraint float_le(-1.5, f); solve satisfy;"""
    assert solved(write, text) == [(-1,), (0,), (1,), (2,), (3,)]


def test_floats_over_integers_are_exact(write):
    text = """var 0..9: x :: output_var; var 0.0..9.0: f; var 0.0..0.29999999999999993: g;
        constraint int2float(x, f); constraint float_lin_eq([0.1, -1.0], [f, g], 0.0);
        constraint float_lin_le([-0.3333333333333333], [f], -0.6666666666666666); solve satisfy;"""
    assert solved(write, text) == [(2,), (3,)]


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("array [1..1] of var int: w = [X_INTRODUCED_0_];", r"'w\[1\]' has no bounds"),
        ("constraint int_le(a, X_INTRODUCED_0_);", "a constraint on 'a' has no bounds"),
        ("", "not in the output has no bounds"),
    ],
)
def test_messages_name_the_variables_of_the_user(write, rest, cause):
    with pytest.raises(fd.UnsupportedError, match=cause):
        fd.load(write(f"{HEADER}var int: X_INTRODUCED_0_; {rest} solve satisfy;"))
