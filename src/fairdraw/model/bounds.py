"""The least and greatest value of each operation, and sets of integers as lists of intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

Interval = tuple[int, int]  # both ends included
Intervals = tuple[Interval, ...]  # ascending, with a gap between each and the next

_BEYOND_FLOATS = 2**1024


def signed_width(low: int, high: int) -> int:
    """The digits that two's complement needs, the sign among them."""
    return max(high, ~low, 0).bit_length() + 1


def bounds_of(operator: str, ranges: Sequence[Interval], data: Any = None) -> Interval:
    lows, highs = [low for low, _ in ranges], [high for _, high in ranges]
    match operator:
        case "sum":
            constant, factors = data
            ends = [sorted((k * a, k * b)) for k, (a, b) in zip(factors, ranges, strict=True)]
            return constant + sum(a for a, _ in ends), constant + sum(b for _, b in ends)
        case "product":
            return _hull(a * b for a in ranges[0] for b in ranges[1])
        case "floordiv":
            low, high = ranges[1]
            divisors = [b or 1 for b in (low, high, -1, 1) if low <= b <= high]
            return _hull(a // b for a in ranges[0] for b in divisors)
        case "mod":
            high = min(highs[0], highs[1] - 1) if lows[0] >= 0 else highs[1] - 1
            return min(lows[1] + 1, 0), max(high, 0)
        case "abs":
            return max(lows[0], -highs[0], 0), max(highs[0], -lows[0])
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case "element":
            return min(lows[1:]), max(highs[1:])
        case "lookup":
            return _hull([-1, *data.values()])
        case "bit_and" if max(lows) >= 0:
            return 0, min(high for low, high in ranges if low >= 0)
        case _:
            reach = 1 << signed_width(min(lows), max(highs)) - 1
            return -reach if min(lows) < 0 else 0, reach - 1


def real_bounds(operator: str, ranges: Sequence[Interval], data: Any = None) -> Interval:
    """Likewise where the operands, or the factors of a sum, need not be whole."""
    match operator, ranges:
        case "quotient", [(low, high), (least, most)]:
            reach = max(-low, high) if least > 0 or most < 0 else _BEYOND_FLOATS
            return -reach, reach
        case "root", [(_, high)]:
            return 0, math.isqrt(max(high, 0)) + 1
        case "floor", [bounds]:
            return bounds
    low, high = bounds_of(operator, ranges, data)
    return max(math.floor(low), -_BEYOND_FLOATS), min(math.ceil(high), _BEYOND_FLOATS)


def _hull(numbers: Iterable[int]) -> Interval:
    listed = list(numbers)
    return min(listed), max(listed)


def size_of(intervals: Iterable[Interval]) -> int:
    return sum(high - low + 1 for low, high in intervals)


def merged(intervals: Iterable[Interval]) -> Intervals:
    result: list[Interval] = []
    for low, high in sorted(intervals):
        if low <= high and result and low <= result[-1][1] + 1:
            result[-1] = result[-1][0], max(result[-1][1], high)
        elif low <= high:
            result.append((low, high))
    return tuple(result)


def intervals_of(values: Iterable[int]) -> Intervals:
    if isinstance(values, range) and values.step == 1:
        return merged([(values.start, values.stop - 1)])
    return merged((value, value) for value in values)


def clipped(intervals: Intervals, low: int, high: int) -> Intervals:
    return merged((max(a, low), min(b, high)) for a, b in intervals)


def complement(intervals: Intervals, low: int, high: int) -> Intervals:
    inside = clipped(intervals, low, high)
    starts, ends = [low, *(b + 1 for _, b in inside)], [*(a - 1 for a, _ in inside), high]
    return merged(zip(starts, ends, strict=True))


def preimage(intervals: Intervals, factor: int, constant: int) -> Intervals:
    """The x for which factor * x + constant lies in `intervals`."""
    ends = ((a - constant, b - constant)[:: 1 if factor > 0 else -1] for a, b in intervals)
    return merged((-(-a // factor), b // factor) for a, b in ends)
