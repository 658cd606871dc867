"""fairdraw's own circuit file. docs/reference/fdc.md describes the layout."""

import json
import operator
import struct
import zlib
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw import _native
from fairdraw.circuit.building import ARRAYS, arrays_of
from fairdraw.circuit.compiled import (
    Compiled,
    Completion,
    Direct,
    Envelopes,
    Indicated,
    Loaded,
    Reduced,
    Relaxation,
    Saved,
    columns_of,
)
from fairdraw.circuit.definitions import Definitions
from fairdraw.circuit.files.fdc_completion import decode_completion, encode_completion
from fairdraw.circuit.files.fdc_constraints import decode_constraints, encode_constraints
from fairdraw.circuit.files.fdc_direct import decode_part, encode_part
from fairdraw.circuit.files.fdc_envelopes import decode_envelopes, encode_envelopes
from fairdraw.circuit.files.fdc_menus import decode_menus, encode_menus
from fairdraw.circuit.files.fdc_tree import decode_derived, decode_tree, encode_derived, encode_tree
from fairdraw.circuit.files.fdc_variables import (
    decode_value,
    decode_variables,
    encode_domain,
    encode_value,
)
from fairdraw.errors import ReadError, UnsupportedError
from fairdraw.files.source import Source
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Chain, Columns, Constraint, LazyConstraints, Problem, Weights
from fairdraw.model.values import NEVER_LISTED, range_within

MAGIC = b"\x89FDC\r\n\x1a\n"  # as in PNG, a transfer that changes line ends spoils it
VERSION = 11
_PREAMBLE = struct.Struct("<8sIIQ")  # magic, version, checksum, length of the rest
_LENGTH = struct.Struct("<Q")
_MALFORMED = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, struct.error)


def read_fdc(source: Source) -> Loaded:
    return from_fdc_bytes(source.content.data, source.path)


def fdc_bytes(problem: Problem, saved: Saved) -> bytes:
    """With nothing saved, it serves only to hand the problem to a worker."""
    description: dict[str, Any] = {
        "names": problem.declared.names,
        "domains": {
            position: encode_domain(variable, problem.declared)
            for position, variable in enumerate(problem.declared.variables)
            if not variable.is_boolean
        },
        "projection": problem.projection,
        "weights": _encode_weights(problem.weights),
        "source": problem.source,
        "chains": [
            [
                names,
                [
                    [*map(encode_value, step), *_ratio_text(weight)]
                    for step, weight in weights.items()
                ],
            ]
            for names, weights in problem.chains
        ],
        "tree": encode_tree(problem.tree, problem.declared),
    }
    if problem.derived:
        description["derived"] = encode_derived(problem.derived, problem.declared)
    if problem.menus is not None:
        description["menus"] = encode_menus(problem.menus, problem.declared)
    if problem.asks_for_weight:
        description["asks_for_weight"] = True
    circuits, nested = [], []
    if isinstance(saved, Direct):
        description["direct"] = [encode_part(part, problem) for part in saved.parts]
        nested = [fdc_bytes(Problem(columns_of(x.circuit)), x.circuit) for x in saved.parts]
    elif isinstance(saved, Envelopes):
        description["envelopes"], nested = encode_envelopes(saved)
    elif isinstance(saved, Completion):
        description["completion"], nested = encode_completion(saved)
        nested.append(fdc_bytes(Problem(columns_of(saved.superset)), saved.superset))
    elif saved is not None:
        compiled = saved if isinstance(saved, Compiled) else saved[0]
        circuits = [compiled.circuit, *(compiled.indicated or ())[:1]]
        description |= {
            "conditions": _encode_weights(compiled.conditions),
            "bdd_order": compiled.bdd_order,
            "mdd_order": compiled.mdd_order,
            "split": sorted(compiled.coding.split_names),
            "markers": compiled.indicated
            and [[*map(_ratio_text, x)] for x in compiled.indicated.amounts],
        }
    if isinstance(saved, Reduced):
        description["definitions"] = _encode_rules(saved.definitions)
    if isinstance(saved, Relaxation):
        description["relaxed"] = [saved.clauses, saved.others, *_encode_rules(saved.rules)]
    arrays = [array.astype("<u4") for each in circuits for array in arrays_of(each).values()]
    arrays += [problem.clauses.literals.astype("<i4"), problem.clauses.lines.astype("<i8")]
    texts = [description, encode_constraints(problem.constraints, problem.declared)]
    sections = [json.dumps(text, separators=(",", ":")).encode() for text in texts]
    sections += nested + [array.tobytes() for array in arrays]
    body = b"".join(_LENGTH.pack(len(each)) + each + bytes(-len(each) % 8) for each in sections)
    return _PREAMBLE.pack(MAGIC, VERSION, _checksum(body, VERSION), len(body)) + body


def _checksum(body: bytes | memoryview, version: int) -> int:
    return zlib.crc32(body, version if version >= 3 else 0)


def from_fdc_bytes(data: bytes, path: str) -> Loaded:
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise ReadError(path, None, "the file does not start as a .fdc file does; it was altered")
    if len(data) < _PREAMBLE.size:
        raise ReadError(path, None, "the file is cut short")
    _, version, checksum, length = _PREAMBLE.unpack_from(data)
    if version > VERSION:
        cause = f"the file has format version {version}, and this fairdraw reads up to {VERSION}"
        raise UnsupportedError(path, None, f"{cause}; upgrade fairdraw")
    body = memoryview(data)[_PREAMBLE.size :]
    if len(body) < length:
        raise ReadError(path, None, f"the file is cut short by {length - len(body):,} bytes")
    if version == 0 or len(body) > length or _checksum(body, version) != checksum:
        raise ReadError(path, None, "the file fails its checksum; it was altered or damaged")
    try:
        return _decode(body, path)
    except _MALFORMED as error:
        raise ReadError(path, None, f"the file is malformed: {error}") from None


def _decode(body: memoryview, path: str) -> Loaded:
    sections = []
    while body:
        (size,) = _LENGTH.unpack_from(body)
        sections.append(body[_LENGTH.size : _LENGTH.size + size])
        body = body[_LENGTH.size + size + -size % 8 :]
    head, constraint_text, *arrays, clause_literals, clause_lines = sections
    description = json.loads(bytes(head))
    declared = decode_variables(description["names"], dict(description["domains"]))
    clauses = Clauses(np.frombuffer(clause_literals, "<i4"), np.frombuffer(clause_lines, "<i8"))
    if len(clauses.literals) or len(clauses):
        numbers = np.abs(clauses.literals.astype(np.int64))
        fits = numbers[-1] == 0 and len(clauses.starts) == len(clauses) + 1
        _require(fits and all(v.size == 2 for v in declared.variables[: numbers.max()]), "clauses")
        _require(numbers.max() <= len(declared), "clauses")

    def constraints() -> list[Constraint]:
        try:
            return decode_constraints(json.loads(bytes(constraint_text)), declared)
        except _MALFORMED as error:
            raise ReadError(path, None, f"the file's constraints are malformed: {error}") from None

    projection = description["projection"]
    _require(projection is None or projection == sorted({*map(abs, projection)}), "projection")
    problem = Problem(
        declared,
        LazyConstraints(constraints),
        clauses,
        None if projection is None else tuple(range(len(declared))[at] for at in projection),
        _decode_weights(description["weights"], declared),
        description["source"] and str(description["source"]),
        chains=tuple(
            Chain(
                tuple(map(str, names)),
                {(decode_value(a), decode_value(b)): _weight(*x) for a, b, *x in steps},
            )
            for names, steps in description.get("chains", ())
        ),
        tree=decode_tree(description.get("tree", ()), declared),
        derived=decode_derived(description.get("derived", ()), declared),
        menus=decode_menus(description["menus"], declared) if "menus" in description else None,
        asks_for_weight=bool(description.get("asks_for_weight")),
    )
    if "direct" in description:
        return Loaded(problem, _decode_direct(description["direct"], arrays, problem, path))
    if "envelopes" in description:
        return Loaded(problem, decode_envelopes(description["envelopes"], arrays, problem))
    if "completion" in description:
        superset = from_fdc_bytes(bytes(arrays.pop()), path).saved
        return Loaded(
            problem, decode_completion(description["completion"], arrays, superset, problem)
        )
    if "conditions" not in description:
        return Loaded(problem)
    compiled = _decode_circuits(description, arrays, problem)
    if kept := description.get("relaxed"):
        others, rules = list(map(operator.index, kept[1])), _decode_rules(problem, *kept[2:])
        return Loaded(problem, Relaxation(compiled, _decode_clauses(kept[0]), others, rules))
    if (listed := description.get("definitions")) is not None:
        _require(compiled[3:] == (None, None, None), "definitions")
        return Loaded(problem, Reduced(compiled, _decode_rules(problem, *listed)))
    return Loaded(problem, compiled)


def _decode_direct(parts: Any, nested: list[memoryview], problem: Problem, path: str) -> Direct:
    """Before version 9, a file had only a mark in the place of its parts."""
    if parts is True:
        return Direct([])
    circuits = (from_fdc_bytes(bytes(section), path).saved for section in nested)
    return Direct([decode_part(*each, problem) for each in zip(parts, circuits, strict=True)])


def _decode_circuits(description: Any, arrays: list[memoryview], problem: Problem) -> Compiled:
    """Earlier versions lack the keys that have a default here."""
    split, listed = frozenset(description.get("split", ())), description.get("markers")
    ranges = (v.name for v in problem.declared.variables if isinstance(v.values, range))
    _require(split.issubset(ranges), "digits")
    digits = (coding := Coding(problem.shown, split)).digits
    _require(len(arrays) == len(ARRAYS) * (1 if listed is None else 2), "sections")
    words = [np.frombuffer(array, "<u4") for array in arrays]
    _require(np.array_equal(digits.sizes, words[0]), "domains")
    indicated = None
    if listed is not None:
        amounts = tuple(tuple(_weight(*ratio) for ratio in each) for each in listed)
        _require(words[len(ARRAYS)].tolist() == [*digits.sizes, *map(len, amounts)], "markers")
        indicated = Indicated(_native.Circuit(*words[len(ARRAYS) :]), amounts)
    orders = description["bdd_order"], description.get("mdd_order")
    _require(all(x is None or sorted(x) == list(range(len(digits))) for x in orders), "levels")
    conditions = _decode_weights(description["conditions"], digits)
    return Compiled(_native.Circuit(*words[: len(ARRAYS)]), coding, conditions, *orders, indicated)


def _decode_clauses(lists: list[Any]) -> list[Clause]:
    return [tuple(map(operator.index, each)) for each in lists]


def _encode_rules(definitions: Definitions) -> list[Any]:
    return [list(definitions.rules), np.flatnonzero(definitions.is_parity).tolist()]


def _decode_rules(problem: Problem, rules: list[Any], parities: Sequence[Any] = ()) -> Definitions:
    """Before version 4, no rule was a parity."""
    found = Definitions.of(_decode_clauses(rules), list(map(operator.index, parities)))
    _require(found.fits(problem), "rules")
    return found


def _require(condition: Any, part: str) -> None:
    if not condition:
        raise ValueError(f"its {part} do not fit the rest")


def _ratio_text(weight: Fraction) -> tuple[str, str]:
    # In hexadecimal, since Python limits the length of decimal numbers.
    return f"{weight.numerator:x}", f"{weight.denominator:x}"


def _weight(numerator: str, denominator: str) -> Fraction:
    weight = Fraction(int(numerator, 16), int(denominator, 16))
    _require(weight >= 0, "weights")
    return weight


def _encode_weights(weights: Weights) -> list[list[object]]:
    return [
        [
            name,
            [key.start, key.stop, key.step] if isinstance(key, range) else key,
            *_ratio_text(weight),
        ]
        for name, listed in weights.items()
        for key, weight in listed.items()
    ]


def _decode_weights(entries: list[list[Any]], columns: Columns) -> Weights:
    weights: dict[str, dict[int | range, Fraction]] = {}
    for name, key, *ratio in entries:
        variable = columns.variables[columns.positions[name]]
        if isinstance(key, list):
            is_wide = isinstance(variable.values, range) and variable.size > NEVER_LISTED
            _require(is_wide and len(key) == 3, "weights")
            _require(key := range_within(range(*key), 0, variable.size - 1), "weights")
        else:
            key = range(variable.size)[key]
        weights.setdefault(name, {})[key] = _weight(*ratio)
    return weights
