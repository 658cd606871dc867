"""JSON in which integers of any size, and fractions of any smallness, keep their value."""

import json
from collections.abc import Mapping
from fractions import Fraction

from fairdraw.files.numbers import integer_text, rounded_text


def json_text(value: object) -> str:
    if isinstance(value, Mapping):
        members = (f"{json.dumps(key)}: {json_text(item)}" for key, item in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(json_text, value)) + "]"
    if isinstance(value, Fraction):
        return rounded_text(value)
    return integer_text(value) if type(value) is int else json.dumps(value)
