"""Counts the solutions of the graph in a CPOG proof: `cpog_count.py model.cnf model.cpog`.

It uses no part of fairdraw. Its answer means something only once cpog-check has passed the proof.
"""

import math
import sys
from fractions import Fraction
from pathlib import Path


def proved_count(cnf: Path, proof: Path) -> int:
    lines = map(str.split, cnf.read_text().splitlines())
    variables = next(int(words[2]) for words in lines if words[:1] == ["p"])
    shares: dict[int, Fraction] = {}  # by node: of all assignments, those that satisfy it

    def share(literal: str) -> Fraction:
        own = shares.get(abs(int(literal)), Fraction(1, 2))
        return own if int(literal) > 0 else 1 - own

    with proof.open() as steps:
        for step in steps:
            match step.split():
                case ["c", *_]:
                    pass
                case ["r", literal]:
                    root = literal
                case [_, "p", node, *factors, "0"]:
                    shares[int(node)] = math.prod(map(share, factors), start=Fraction(1))
                case [_, "s", node, first, second, *_]:
                    shares[int(node)] = share(first) + share(second)
    return int(share(root) * 2**variables)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    print(proved_count(Path(sys.argv[1]), Path(sys.argv[2])))
