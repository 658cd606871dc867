"""The library that makes MiniZinc pass global constraints on whole, not decomposed."""

_INTEGERS = "array[int] of var int"
_FLAGS = "array[int] of var bool"
_NUMBERS = "array[int] of int"
_SETS = "array[int] of set of int"
_AUTOMATON = [_INTEGERS, "int", "int", "array[int, int] of int", "int", "set of int"]
_DIAGRAM = [_INTEGERS, "int", _NUMBERS, "int", _NUMBERS, _SETS, _NUMBERS]

# By name, the types of the parameters. builtins.py has the meanings.
_GLOBALS = {
    "all_different_int": [_INTEGERS],
    "alldifferent_except_0": [_INTEGERS],
    "alldifferent_except": [_INTEGERS, "set of int"],
    "table_int": [_INTEGERS, "array[int, int] of int"],
    "table_bool": [_FLAGS, "array[int, int] of bool"],
    "regular": _AUTOMATON,
    "mdd": _DIAGRAM,
    "mdd_nondet": _DIAGRAM,
    "count_eq": [_INTEGERS, "var int", "var int"],
    "among": ["var int", _INTEGERS, "set of int"],
    "nvalue": ["var int", _INTEGERS],
    "global_cardinality": [_INTEGERS, _NUMBERS, _INTEGERS],
    "global_cardinality_low_up": [_INTEGERS, _NUMBERS, _NUMBERS, _NUMBERS],
    "lex_less_int": [_INTEGERS, _INTEGERS],
    "lex_less_bool": [_FLAGS, _FLAGS],
    "lex_lesseq_int": [_INTEGERS, _INTEGERS],
    "lex_lesseq_bool": [_FLAGS, _FLAGS],
    "cumulative": [_INTEGERS, _INTEGERS, _INTEGERS, "var int"],
    "circuit": [_INTEGERS],
    "inverse": [_INTEGERS, _INTEGERS],
}
# FlatZinc's arrays all count from 1, so these are told where each one began.
_INDEXED = ("circuit", "inverse")


def library_files() -> dict[str, str]:
    """The text of each file, by its name."""
    files = {"redefinitions.mzn": 'include "nosets.mzn";\n'}
    for name, types in _GLOBALS.items():
        files[f"fzn_{name}.mzn"] = _redefinition(name, "", types)
        files[f"fzn_{name}_reif.mzn"] = _redefinition(name, "_reif", [*types, "var bool"])
    return files


def _redefinition(name: str, suffix: str, types: list[str]) -> str:
    passed = []  # pairs of a type and an argument
    for at, kind in enumerate(types):
        flat = kind.replace("int, int", "int")
        passed.append((flat, f"p{at}" if flat == kind else f"array1d(p{at})"))
        if name in _INDEXED and kind == _INTEGERS:
            passed.append(("int", f"if length(p{at}) > 0 then min(index_set(p{at})) else 1 endif"))
    ours = f"fairdraw_{name}{'_from' * (name in _INDEXED)}{suffix}"
    return (
        f"predicate {ours}({_parameters([kind for kind, _ in passed])});\n"
        f"predicate fzn_{name}{suffix}({_parameters(types)}) =\n"
        f"    {ours}({', '.join(argument for _, argument in passed)});\n"
    )


def _parameters(types: list[str]) -> str:
    return ", ".join(f"{kind}: p{at}" for at, kind in enumerate(types))
