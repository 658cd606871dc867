"""Finds the variables that clauses define as the AND or the OR of others."""

from collections.abc import Sequence

from fairdraw.model.clauses import Clause


def gate_rules(clauses: Sequence[Clause]) -> list[Clause]:
    """Clauses whose first literal holds only where the others are false, inputs before outputs."""
    pairs = {clause for clause in clauses if len(clause) == 2}
    pairs |= {clause[::-1] for clause in pairs}
    candidates: dict[int, Clause] = {}
    for clause in clauses:
        # Encoders number a helper after what it stands for.
        for head in (max(clause, key=abs),) if len(clause) == 2 else clause:
            if len(clause) > 1 and all(
                (-head, -other) in pairs for other in clause if other != head
            ):
                candidates.setdefault(abs(head), (head, *(x for x in clause if x != head)))
    rules = []
    is_done: dict[int, bool] = {}  # false while its inputs are being followed
    pending = [(variable, False) for variable in sorted(candidates)]
    while pending:
        variable, has_inputs = pending.pop()
        if has_inputs:
            is_done[variable] = True
            rules.append(candidates[variable])
        elif variable not in is_done:
            inputs = [abs(x) for x in candidates[variable][1:] if abs(x) in candidates]
            is_done[variable] = not all(is_done.get(each, True) for each in inputs)
            if not is_done[variable]:  # or else it would close a cycle
                pending += [(variable, True), *((each, False) for each in inputs)]
    return rules
