"""The library that makes MiniZinc pass global constraints on whole, not decomposed."""

from fairdraw.formats.flatzinc.builtins import GLOBALS

_INTEGERS = "array[int] of var int"
# The type for each letter of a signature. T and U are tables, which FlatZinc passes on flat.
_TYPES = {
    "i": "var int",
    "n": "int",
    "s": "set of int",
    "I": _INTEGERS,
    "B": "array[int] of var bool",
    "N": "array[int] of int",
    "S": "array[int] of set of int",
    "T": "array[int, int] of int",
    "U": "array[int, int] of bool",
}
# Where MiniZinc declares other parameters than the reader takes.
_DECLARED = {"table_int": "IT", "table_bool": "BU", "regular": "InnTns"}
_DECLARED |= {"global_cardinality_low_up": "INNN", "circuit": "I", "inverse": "II"}
# FlatZinc's arrays all count from 1, so these are told where each one began.
_INDEXED = ("circuit", "inverse")


def library_files() -> dict[str, str]:
    """The text of each file, by its name."""
    files = {"redefinitions.mzn": 'include "nosets.mzn";\n'}
    for ours, (signature, _) in GLOBALS.items():
        name = ours.removesuffix("_from")
        types = [_TYPES[letter] for letter in _DECLARED.get(name, signature.replace("=", ""))]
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
