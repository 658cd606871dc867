"""Each form of each XCSP3-core constraint over x[0] to x[3] in 0..3, with its meaning in Python."""

import itertools

ALL = "<list> x[] </list>"
THREE = "<list> x[0..2] </list>"
SQUARE = "<matrix> (x[0],x[1]) (x[2],x[3]) </matrix>"
HALVES = "<list> x[0] x[1] </list> <list> x[2..3] </list>"


def xml(tag, content="", options="", **parts):
    inner = "".join(f"<{name}> {text} </{name}>" for name, text in parts.items())
    return f"<{tag} {options}> {content} {inner} </{tag}>"


def cycle_size(x):
    """Of the one cycle that the nodes outside loops form. 0 if there is no such cycle."""
    moved = [node for node in range(4) if x[node] != node]
    path = moved[:1]
    while path and x[path[-1]] not in path:
        path.append(x[path[-1]])
    return len(path) if sorted(x) == [0, 1, 2, 3] and len(path) == len(moved) else 0


def apart(*spans):
    return all(a + n <= b or b + m <= a for (a, n), (b, m) in itertools.combinations(spans, 2))


def peak(*tasks):
    return max(sum(height for a, n, height in tasks if a <= t < a + n) for t in range(8))


def loads(bins, sizes):
    return [sum(size for at, size in zip(bins, sizes, strict=True) if at == k) for k in range(4)]


def precedes(x, *values):
    pairs = itertools.pairwise(values)
    return all(later not in x or earlier in x[: x.index(later)] for earlier, later in pairs)


def cut(a, b):
    """The quotient, rounded towards 0."""
    return int(a / b)


INTENSION = {
    "eq(add(x[0],x[1],1),mul(x[2],x[3]))": lambda x: x[0] + x[1] + 1 == x[2] * x[3],
    "eq(div(sub(x[0],2),sub(x[1],2)),neg(x[2]))": lambda x: (
        x[1] != 2 and cut(x[0] - 2, x[1] - 2) == -x[2]
    ),
    "lt(mod(sub(x[0],x[1]),2),sub(x[2],x[3]))": lambda x: (
        x[0] - x[1] - 2 * cut(x[0] - x[1], 2) < x[2] - x[3]
    ),
    "ge(pow(x[0],x[1]),sqr(dist(x[2],x[3])))": lambda x: x[0] ** x[1] >= (x[2] - x[3]) ** 2,
    "gt(max(x[0],x[1],1),min(abs(sub(x[2],2)),x[3]))": lambda x: (
        max(*x[:2], 1) > min(abs(x[2] - 2), x[3])
    ),
    "eq(x[0],x[1],x[2])": lambda x: x[0] == x[1] == x[2],
    "ne(x[0],x[1],x[2])": lambda x: len(set(x[:3])) == 3,
    "or(in(x[0],set(1,3)),not(notin(x[1],set(0))))": lambda x: x[0] in (1, 3) or x[1] == 0,
    "xor(eq(x[0],1),le(x[1],1),eq(x[2],x[3]))": lambda x: (x[0] == 1) ^ (x[1] < 2) ^ (x[2] == x[3]),
    "iff(lt(x[0],2),and(gt(x[1],0),imp(eq(x[2],0),eq(x[3],0))))": lambda x: (
        (x[0] < 2) == (x[1] > 0 and (x[2] > 0 or x[3] == 0))
    ),
    "eq(if(gt(x[0],1),x[1],x[2]),add(x[3],eq(x[0],0)))": lambda x: (
        (x[1] if x[0] > 1 else x[2]) == x[3] + (x[0] == 0)
    ),
}

CASES = {
    **{xml("intension", text): meaning for text, meaning in INTENSION.items()},
    xml("intension", function="lt(x[0],x[3])"): lambda x: x[0] < x[3],
    xml("extension", THREE, supports="(0,1,2)(3,*,3)"): lambda x: (
        x[:3] == (0, 1, 2) or x[0] == x[2] == 3
    ),
    xml("extension", THREE, conflicts="(0,1,2)(9,1,1)"): lambda x: x[:3] != (0, 1, 2),
    xml("extension", list="x[1]", supports="0 2..5"): lambda x: x[1] != 1,
    xml("extension", list="x[1]", conflicts="0 2"): lambda x: x[1] % 2,
    xml("extension", THREE, supports=""): lambda x: False,
    xml("regular", ALL, transitions="(a,0,a)(a,1,b)(b,1,b)(b,2,a)", start="a", final="b"): (
        lambda x: (
            x in ((0, 0, 0, 1), (0, 0, 1, 1), (0, 1, 1, 1), (1, 1, 1, 1), (0, 1, 2, 1))
            or x in ((1, 1, 2, 1), (1, 2, 0, 1), (1, 2, 1, 1))
        )
    ),
    xml("mdd", list="x[0] x[1]", transitions="(r,0,a)(r,1,b)(a,2,t)(b,2,t)(b,3,t)"): lambda x: (
        x[:2] in ((0, 2), (1, 2), (1, 3))
    ),
    xml("allDifferent", "x[]"): lambda x: len(set(x)) == 4,
    xml("allDifferent", "x[0] add(x[1],1) sub(x[2],x[3])"): lambda x: (
        len({x[0], x[1] + 1, x[2] - x[3]}) == 3
    ),
    xml("allDifferent", ALL, **{"except": "0"}): lambda x: max(map(x.count, (1, 2, 3))) < 2,
    xml("allDifferent", HALVES): lambda x: x[:2] != x[2:],
    xml("allDifferent", HALVES, **{"except": "(0,0)"}): lambda x: x[:2] != x[2:] or not any(x),
    xml("allDifferent", SQUARE): lambda x: {x[0], x[3]}.isdisjoint(x[1:3]),
    xml("allEqual", "x[1..3]"): lambda x: x[1] == x[2] == x[3],
    xml("allEqual", ALL, **{"except": "0"}): lambda x: len(set(x) - {0}) < 2,
    xml("ordered", ALL, operator="ge"): lambda x: x[0] >= x[1] >= x[2] >= x[3],
    xml("ordered", THREE, lengths="1 x[3]", operator="le"): lambda x: x[0] < x[1] <= x[2] - x[3],
    xml("lex", HALVES, operator="gt"): lambda x: x[:2] > x[2:],
    xml("lex", SQUARE, operator="le"): lambda x: x[:2] <= x[2:] and x[::2] <= x[1::2],
    xml("precedence", "x[]"): lambda x: precedes(x, 0, 1, 2, 3),
    xml("precedence", ALL, values="3 1"): lambda x: precedes(x, 3, 1),
    xml("precedence", ALL + '<values covered="true"> 3 1 </values>'): lambda x: (
        precedes(x, 3, 1) and 1 in x
    ),
    xml("sum", ALL, coeffs="2x2 -1 3", condition="(in,3..6)"): lambda x: (
        3 <= 2 * x[0] + 2 * x[1] - x[2] + 3 * x[3] <= 6
    ),
    xml("sum", THREE, condition="(ne,x[3])"): lambda x: sum(x[:3]) != x[3],
    xml("sum", ALL, condition="(notin,{2,5,6})"): lambda x: sum(x) not in (2, 5, 6),
    xml("sum", list="x[0] x[1]", coeffs="x[2] x[3]", condition="(eq,6)"): lambda x: (
        x[0] * x[2] + x[1] * x[3] == 6
    ),
    xml("sum", list="eq(x[0],1) dist(x[1],x[2])", condition="(gt,x[3])"): lambda x: (
        (x[0] == 1) + abs(x[1] - x[2]) > x[3]
    ),
    xml("count", ALL, values="1 2", condition="(ge,3)"): lambda x: x.count(1) + x.count(2) >= 3,
    xml("count", THREE, values="x[3]", condition="(eq,x[0])"): lambda x: x[:3].count(x[3]) == x[0],
    xml("nValues", ALL, condition="(eq,x[0])"): lambda x: len(set(x)) == x[0],
    xml("nValues", ALL, **{"except": "0"}, condition="(le,1)"): lambda x: len(set(x) - {0}) < 2,
    xml("cardinality", ALL, values="0 1", occurs="1..2 1"): lambda x: (
        x.count(0) in (1, 2) and x.count(1) == 1
    ),
    xml("cardinality", THREE + '<values closed="true"> 1 2 </values>', occurs="x[3] x[0]"): (
        lambda x: (x[:3].count(1), x[:3].count(2)) == (x[3], x[0]) and set(x[:3]) <= {1, 2}
    ),
    xml("maximum", THREE, condition="(eq,x[3])"): lambda x: max(x[:3]) == x[3],
    xml("minimum", ALL, condition="(ne,1)"): lambda x: min(x) != 1,
    xml("maximumArg", THREE, 'rank="first"', condition="(eq,x[3])"): lambda x: (
        x.index(max(x[:3])) == x[3]
    ),
    xml("minimumArg", THREE, condition="(eq,x[3])"): lambda x: x[3] < 3 and x[x[3]] == min(x[:3]),
    xml("element", THREE, index="x[3]", value="2"): lambda x: x[3] < 3 and x[x[3]] == 2,
    xml("element", THREE, value="x[3]"): lambda x: x[3] in x[:3],
    xml("element", '<list startIndex="1"> 3 0 2 </list>', index="x[0]", value="x[1]"): lambda x: (
        x[:2] in ((1, 3), (2, 0), (3, 2))
    ),
    xml("element", ALL, index="x[0]", condition="(lt,x[1])"): lambda x: x[x[0]] < x[1],
    xml("element", matrix="(1,2,3)(0,0,1)", index="x[0] x[1]", value="x[2]"): lambda x: (
        x[0] < 2 and x[1] < 3 and ((1, 2, 3), (0, 0, 1))[x[0]][x[1]] == x[2]
    ),
    xml("channel", "x[]"): lambda x: all(x[x[i]] == i for i in range(4)),
    xml("channel", HALVES): lambda x: x in ((0, 1, 0, 1), (1, 0, 1, 0)),
    xml("channel", "<list> x[0] </list> <list> x[1..3] </list>"): lambda x: (
        x[0] < 3 and x[1 + x[0]] == 0
    ),
    xml("channel", THREE, value="x[3]"): lambda x: x[:3].count(1) == 1 and x.index(1) == x[3],
    xml("noOverlap", origins="x[0..2]", lengths="1 2 1"): lambda x: apart(
        (x[0], 1), (x[1], 2), (x[2], 1)
    ),
    xml("noOverlap", origins="x[0] x[1]", lengths="x[2] x[3]"): lambda x: (
        0 in x[2:] or apart(x[::2], x[1::2])
    ),
    xml("noOverlap", "", 'zeroIgnored="false"', origins="x[0] x[1]", lengths="x[2] x[3]"): (
        lambda x: apart(x[::2], x[1::2])
    ),
    xml("noOverlap", origins="(x[0],x[1])(x[2],x[3])", lengths="(2,1)(1,3)"): lambda x: (
        apart((x[0], 2), (x[2], 1)) or apart((x[1], 1), (x[3], 3))
    ),
    xml("cumulative", origins="x[0..2]", lengths="2 1 3", heights="1 2 1", condition="(le,x[3])"): (
        lambda x: peak((x[0], 2, 1), (x[1], 1, 2), (x[2], 3, 1)) <= x[3]
    ),
    xml(
        "cumulative", origins="x[0] x[1]", lengths="x[2] 2", heights="2 x[3]", condition="(le,2)"
    ): lambda x: peak((x[0], x[2], 2), (x[1], 2, x[3])) <= 2,
    xml("binPacking", ALL, sizes="1 2 3 2", condition="(le,4)"): lambda x: (
        max(loads(x, (1, 2, 3, 2))) <= 4
    ),
    xml("binPacking", ALL, sizes="1 2 3 2", limits="2 3 4 0"): lambda x: all(
        map(int.__le__, loads(x, (1, 2, 3, 2)), (2, 3, 4, 0))
    ),
    xml("binPacking", list="x[0] x[1]", sizes="1 2", loads="x[2] x[3] 0 0"): lambda x: (
        loads(x[:2], (1, 2)) == [x[2], x[3], 0, 0]
    ),
    xml(
        "knapsack",
        f"{THREE} <weights> 2 3 1 </weights> <condition> (le,7) </condition>",
        profits="1 2 1",
        condition="(ge,x[3])",
    ): lambda x: 2 * x[0] + 3 * x[1] + x[2] <= 7 and x[0] + 2 * x[1] + x[2] >= x[3],
    xml("instantiation", THREE, values="2x2 1"): lambda x: x[:3] == (2, 2, 1),
    xml("circuit", "x[]"): cycle_size,
    xml("circuit", ALL, size="3"): lambda x: cycle_size(x) == 3,
    xml("circuit", ALL, size="x[0]"): lambda x: 0 < cycle_size(x) == x[0],
    xml("stretch", ALL, values="0 1 2 3", widths="1..1 2..3 1..4 4..4"): lambda x: all(
        len(list(run)) in ((1,), (2, 3), (1, 2, 3, 4), (4,))[value]
        for value, run in itertools.groupby(x)
    ),
    xml("clause", "x[0] not(x[1])"): lambda x: x[0] or not x[1],
}

# These stand for several constraints, and so cannot be reified.
REPEATED = {
    xml(
        "group",
        "<intension> lt(%0,add(%1,%2)) </intension> <args> x[0] x[1] 1 </args>",
        args="x[2] x[3] -1",
    ): lambda x: x[0] <= x[1] and x[2] < x[3] - 1,
    xml("group", xml("sum", list="%...", condition="(eq,%0)"), args="x[0] x[1..3]"): lambda x: (
        x[0] == sum(x[1:])
    ),
    xml("slide", ALL, intension="le(%0,%1)"): lambda x: x == tuple(sorted(x)),
    xml("slide", ALL, 'circular="true"', intension="ne(%0,%1)"): lambda x: all(
        x[i] != x[i - 1] for i in range(4)
    ),
    xml("slide", '<list offset="2"> x[] </list>', intension="lt(%0,%1)"): lambda x: (
        x[0] < x[1] and x[2] < x[3]
    ),
    xml("block", xml("block", intension="eq(x[0],1)"), 'class="clues"', allEqual="x[0] x[2]"): (
        lambda x: x[0] == x[2] == 1
    ),
}
