"""Arrays of variables: numpy's own, but with comparisons that stay constraints."""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from fairdraw.errors import ModelError
from fairdraw.model.constraints import all_of, any_of, element, maximum, minimum, total
from fairdraw.model.expressions import Expression, linear, term, within

# numpy's own versions of these would ask each result for its truth value.
_REPLACED: dict[np.ufunc, Any] = {
    np.equal: operator.eq,
    np.not_equal: operator.ne,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
    np.minimum: minimum,
    np.maximum: maximum,
    np.logical_and: all_of,
    np.logical_or: any_of,
}


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc in _REPLACED:
            identity = {"logical_and": True, "logical_or": False}.get(ufunc.__name__)
            ufunc = np.frompyfunc(_REPLACED[ufunc], 2, 1, identity=identity)
            options.pop("dtype", None)
        elif ufunc is np.add and method == "reduce" and _adds_up_all(inputs[0], options):
            return total(inputs[0])  # one sum, where numpy would nest one for each item
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        result = getattr(ufunc, method)(*(np.asarray(each, object) for each in inputs), **options)
        return result.view(Array) if isinstance(result, np.ndarray) else result

    def __getitem__(self, key: Any) -> Any:
        """Indices that are terms pick an element, as fairdraw.element does."""
        indices = key if isinstance(key, tuple) else (key,)
        if not any(isinstance(index, Expression) for index in indices):
            return super().__getitem__(key)
        if len(indices) != self.ndim or any(isinstance(index, slice) for index in indices):
            raise ModelError("with a term as an index, give one index for each dimension")
        cells = self[tuple(slice(None) if isinstance(i, Expression) else i for i in indices)]
        return cell(cells, [index for index in indices if isinstance(index, Expression)])


def _adds_up_all(array: Any, options: dict[str, Any]) -> bool:
    is_plain = options.keys() <= {"axis", "dtype", "keepdims", "where"} and array.size > 0
    is_all = options.get("axis", 0) is None and options.get("where", True) is True
    return is_plain and is_all and not options.get("keepdims")


def cell_name(array: str, index: Iterable[int]) -> str:
    return array + "".join(f"[{each}]" for each in index)


def cell(items: Any, indices: list[Expression]) -> Expression:
    """The item of a many-dimensional array that the terms `indices` pick."""
    if len(indices) == 1:
        return element(items, indices[0])
    place, inside = term(0), []
    for index, size in zip(indices, items.shape, strict=True):
        place = linear([(size, place), (1, index)])
        inside.append(within(index, ((0, size - 1),)))
    return element(items, element([-1, place], all_of(inside)))
