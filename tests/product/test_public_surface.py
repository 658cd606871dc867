"""Released names keep working. Add to these lists; never change or remove an entry."""

import inspect

import pytest

import fairdraw as fd
from fairdraw.cli.main import fairdraw as program

ERRORS = {
    "FairdrawError": Exception,
    "FairdrawWarning": UserWarning,
    "InvalidRowError": fd.FairdrawError,
    "LimitError": fd.FairdrawError,
    "MemoryLimitError": fd.LimitError,
    "ModelError": fd.FairdrawError,
    "NoSolutionError": fd.FairdrawError,
    "ReadError": fd.FairdrawError,
    "TimeLimitError": fd.LimitError,
    "UnboundedError": fd.FairdrawError,
    "UnsupportedError": fd.ReadError,
    "UsageError": fd.FairdrawError,
    "WorkerError": fd.FairdrawError,
    "WriteError": fd.FairdrawError,
}
CHOOSING = "given=None, seed=None, timeout=None, memory=None, jobs=None, progress=True"
MEASURE = "distance='hamming', aggregate='min', scales=None"
MEMBERS = {
    "load": [
        "load(path, *, format=None, encoding=None, variables=None, used_only=False, "
        "visible_only=False, all_variables=False, env=None, base=None, vary=None, "
        "allow_shell=False, allow_unmet=False)"
    ],
    "loads": [
        "loads(text, *, format=None, encoding=None, variables=None, used_only=False, "
        "visible_only=False, all_variables=False)"
    ],
    "diff": ["diff(old, new)"],
    "Diff": ["added", "examples", "kept", "kind", "moved", "removed", "write_report(path)"],
    "all_different": ["all_different(terms, *, ignoring=())"],
    "all_of": ["all_of(*conditions)"],
    "any_of": ["any_of(*conditions)"],
    "cardinality": ["cardinality(terms, counts)"],
    "count": ["count(terms, value=True)"],
    "element": ["element(items, index)"],
    "if_then_else": ["if_then_else(test, then, otherwise)"],
    "lex_less": ["lex_less(first, second, *, or_equal=False)"],
    "maximum": ["maximum(*terms)"],
    "mdd": ["mdd(terms, transitions)"],
    "minimum": ["minimum(*terms)"],
    "one_of": ["one_of(operand, values)"],
    "regular": ["regular(terms, transitions, start, accepting)"],
    "table": ["table(terms, rows, *, allowed=True)"],
    "total": ["total(terms, factors=None)"],
    "Optimum": ["solution", "space", "value"],
    "batch": [
        "batch(paths, n=0, folder=None, *, seed=None, format='csv', encoding=None, executor=None, "
        "timeout=None, memory=None, jobs=None)"
    ],
    "cover": [
        "cover(model, t=2, *, n=None, method='greedy', effort=None, extend=None, given=None, "
        "over=None, only=None, rounds=None, commonalities=None, seed=None, timeout=None, "
        "memory=None, jobs=None, progress=True)"
    ],
    "coverage": [
        "coverage(model, samples, t=2, *, given=None, over=None, only=None, missing=100, "
        "estimate=False, seed=None, timeout=None, memory=None, jobs=None, progress=True)"
    ],
    "audit": [
        "audit(model, sampler='auto', n=None, *, seed=None, level=0.01, timeout=None, memory=None, "
        "jobs=None, progress=True, **parameters)"
    ],
    "Audit": [
        "invalid",
        "level",
        "n",
        "needed",
        "p_value",
        "plot(figure=None)",
        "seed",
        "tests",
        "verdict",
    ],
    "Finding": ["figures", "p_value", "summary"],
    "diverse": [
        "diverse(model, k=5, *, distance='hamming', aggregate='min', scales=None, over=None, "
        f"method='auto', effort=1, {CHOOSING})"
    ],
    "most_distant": [
        "most_distant(model, solutions, *, distance='hamming', aggregate='min', scales=None, "
        f"over=None, effort=1, {CHOOSING})"
    ],
    "single_diversity": [f"single_diversity(terms, solutions, least, *, {MEASURE})"],
    "multiple_diversity": [f"multiple_diversity(lists, least, *, {MEASURE})"],
    "pareto": [
        "pareto(model, *, minimize=(), maximize=(), k=None, select=None, method='auto', "
        f"simplex='das-dennis', effort=1, {CHOOSING})"
    ],
    "Selection": ["bound", "is_optimal", "score"],
    "Front": [
        "hypervolume(reference=None)",
        "is_exact",
        "objectives",
        "plot(axes=None)",
        "total_points",
        "values",
    ],
    "Patterns": [
        "Patterns(database, min_support, *, encoding=None, timeout=None, memory=None, "
        "progress=True)",
        "count()",
        "diverse(k=5, *, method='oriented', seed=None)",
        "model",
        "sample(n=1, seed=None, *, distinct=False)",
        "support",
    ],
    "Suite": ["coverage", "lower_bound"],
    "Coverage": [
        "covered",
        "curve",
        "expected(n)",
        "invalid",
        "is_exact",
        "missing",
        "plot(axes=None, *, label=None, uniform=False)",
        "share",
        "t",
        "valid",
    ],
    "strategy": ["strategy(model, shape=None)"],
    "Estimate": ["high", "low", "value"],
    "Outcome": ["count", "error", "output", "path", "seed"],
    "Reason": ["in_tree", "line", "path", "text"],
    "TreeEstimate": ["log10_commonality", "log10_count"],
    "Analysis": [
        "Analysis(space)",
        "atomic_sets()",
        "concrete_count()",
        "core()",
        "dead()",
        "explain(name=None, value=True)",
        "false_optional()",
        "homogeneity()",
        "pairwise(names=None)",
        "plot_commonality(axes=None)",
        "plot_diagram(axes=None)",
        "plot_sizes(axes=None)",
        "rare(samples=1000)",
        "redundant()",
        "size_distribution()",
        "to_pandas()",
        "write_report(path)",
    ],
    "Feature": [
        "Feature(name, *, abstract=False, attributes=None, cardinality=None, type='Boolean')",
        "alternative(*members)",
        "any_of(*members)",
        "between(least, most, *members)",
        "mandatory(*members)",
        "optional(*members)",
    ],
    "Model": [
        "Model()",
        "from_features(root, constraints=())",
        "from_clauses(clauses, names=None)",
        "features",
        "constraints",
        "real(name, low, high, *, when=None)",
        "reals(name, shape, low, high, *, when=None)",
        "tree_estimate()",
        "tree_only()",
        "write(path, format=None, *, gap=None)",
        "add(*constraints)",
        "boolean(name)",
        "booleans(name, shape)",
        "choices(name, shape, values)",
        "integers(name, shape, low, high)",
        "maximize(gain)",
        "minimize(cost)",
        "choice(name, values)",
        "integer(name, low, high)",
        "is_valid(assignment)",
        "names",
        "variable(name)",
    ],
    "Diagnostics": ["agree", "burn_in", "chains", "disagreeing", "r_hat", "spacing"],
    "Samples": [
        "diagnostics",
        "guarantee",
        "method",
        "names",
        "seed",
        "to_numpy()",
        "to_pandas()",
        "write(path, format=None)",
    ],
    "Space": [
        "Space(model, engine='auto', *, timeout=None, memory=None, project=None, jobs=None, "
        "progress=True, order=None, gap=None, method='auto', executor=None, cubes=None, "
        "**parameters)",
        "estimate_commonality(seed=None)",
        "estimate_count(seed=None, *, weighted=False)",
        "generate(shape=None, seed=None)",
        "method",
        "write_parts(folder, n, seed=None)",
        "markov(names, transitions)",
        "optimum",
        "order",
        "commonality(*, exact=True)",
        "fit_error",
        "fitted(shares, *, units=None, skip_invalid=False)",
        "where(*constraints)",
        "count()",
        "given(assignment)",
        "marginals(*, exact=True)",
        "names",
        "sample(n=1, seed=None, *, distinct=False, executor=None, fraction=None)",
        "count_bounds()",
        "counts(assignments)",
        "from_bdd(function, names=None, **options)",
        "maximize(objective)",
        "minimize(objective)",
        "open(path, *, variables=None, **options)",
        "rank(solution)",
        "save(path, format=None)",
        "to_networkx()",
        "size",
        "stream(n, seed=None)",
        "total_weight()",
        "weighted(weights)",
    ],
}
KCONFIG = "--env --base --vary --allow-shell --allow-unmet"
EVERYWHERE = (
    "model --variables --project --concrete --tree-only --timeout --memory --jobs -o --output "
    f"-q --quiet --where --used-only --visible-only --all-variables --from --encoding {KCONFIG}"
)
ODDS = "--weights --shares --units --skip-invalid"
COMPILING = "--json --given --engine --order --gap --method --scheduler --cubes"
COVERING = "--json --given --gap --seed -t --over --only"
SEARCHING = "--kappa -v -p -i --dichotomic --solver"
SELECTING = "--json --given --gap --seed -k --method --effort --format"
FLAGS = {
    "diverse": f"{SELECTING} --distance --aggregate --scale --over",
    "pareto": f"{SELECTING} --minimize --maximize --select --simplex --plot",
    "audit": f"{SEARCHING} samples -n --level --plot --json --given {ODDS} "
    "--engine --order --gap --method --seed",
    "count": f"{COMPILING} {ODDS} --weighted --estimate --bounds --seed",
    "sample": f"{COMPILING} {SEARCHING} --fraction {ODDS} -n --distinct --seed --format",
    "commonality": f"{COMPILING} {ODDS} --seed",
    "compile": f"{COMPILING} {ODDS} --format",
    "report": f"{COMPILING} --seed",
    "configure": "--json --given --engine --order --gap --scheduler --cubes",
    "explain": "claim --json --given --gap",
    "convert": "--format --gap",
    "check": "--json samples",
    "cover": f"{COVERING} -n --method --effort --extend --rounds --commonalities --format",
    "coverage": f"{COVERING} samples --missing --estimate --expected --plot",
}


def described(name, member):
    if not callable(member):
        return name
    parameters = inspect.signature(member).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def test_exported_names():
    assert sorted(fd.__all__) == sorted([*ERRORS, *MEMBERS, "ANY"])
    assert all(issubclass(getattr(fd, name), base) for name, base in ERRORS.items())


@pytest.mark.parametrize("name", MEMBERS)
def test_members_and_arguments(name):
    thing = getattr(fd, name)
    found = [described(key, getattr(thing, key)) for key in vars(thing) if key[0] != "_"]
    is_result = name in (
        "Samples",
        "Suite",
        "Coverage",
        "Audit",
        "Selection",
        "Front",
        "Diff",
    ) or hasattr(thing, "_fields")
    if not is_result:  # users never make those
        found.append(described(name, thing))
    assert sorted(found) == sorted(MEMBERS[name])


def test_the_fields_of_records():
    model = fd.loads("features\n R\n  optional\n   A\nconstraints\n A => R")
    change = fd.diff(model, fd.loads("features\n R"))
    (redundant,) = fd.Analysis(fd.Space(model)).redundant()
    records = model.features["A"], redundant, change.examples["kept"], change.moved[0]
    assert [" ".join(record._fields) for record in records] == [
        "name parent group children attributes abstract type",
        "text path line implied_by",
        "product reasons",
        "feature old new",
    ]


def test_commands_and_flags():
    commands = [each for each in program.commands.values() if not each.hidden]
    found = {each.name: {flag for p in each.params for flag in p.opts} for each in commands}
    assert found.pop("setup-minizinc") == {"--folder"}
    batch = "model more -n --format --seed --scheduler --timeout --memory --jobs --json"
    batch += " --from"
    assert found.pop("batch") == {*f"{batch} {KCONFIG} --encoding -o --output -q --quiet".split()}
    patterns = "model --min-support --count -n --distinct -k --method --format --seed --timeout"
    patterns += " --memory --encoding --json -o --output -q --quiet"
    assert found.pop("patterns") == set(patterns.split())
    versions = f"{EVERYWHERE} new --json --given --gap".replace("--variables", "")
    assert found.pop("diff") == set(versions.split())
    assert found == {name: set(f"{EVERYWHERE} {flags}".split()) for name, flags in FLAGS.items()}
