"""The circuit of a feature tree alone, written down in one pass with no search.

Counting on it gives Theorems 6 and 7 of Vavrille's thesis (2023), and drawing from it is the
uniform sampler of Proposition 4, without the retries. It also covers several groups under one
feature, and cardinalities.
"""

from collections.abc import Sequence
from typing import Any

from fairdraw import _native
from fairdraw.circuit.building import Branch, CircuitBuilder, assemble
from fairdraw.circuit.compiled import Compiled, Loaded
from fairdraw.errors import UsageError
from fairdraw.featuremodels.problems import check_written_out
from fairdraw.featuremodels.tree import tree_constraints
from fairdraw.featuremodels.tree_only.group_states import DONE, group_moves
from fairdraw.model.coding import Coding
from fairdraw.model.features import Group, Node
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job


def checked_tree(problem: Problem) -> Sequence[Node]:
    if not problem.tree:
        raise UsageError(f"{problem.source or 'this model'} has no feature tree")
    check_written_out(problem.tree, problem.source or "the model")
    return problem.tree


@collector_paused()
def tree_problem(problem: Problem, job: Job) -> Loaded:
    tree = checked_tree(problem)
    columns = Columns(dict.fromkeys(node.selector for node in tree))
    builder = _Builder(columns)
    for node in reversed(tree):
        builder.add_feature(node)
    root = builder.selected[tree[0]]
    nodes = CircuitBuilder() if root is None else builder.nodes
    nodes.add([] if root is None else [root])
    with job.stage("Counting") as stage:  # this drops the nodes that nothing came to use
        circuit = assemble(columns.sizes, nodes.parts())
        circuit = _native.Annotation(circuit, [], stage).possible_part()
    weights = {name: each for name, each in problem.weights.items() if name in columns.positions}
    origin: Any = {"source": problem.source, "tree": tree, "features": problem.features}
    alone = Problem(
        columns,
        tree_constraints(tree),
        weights=weights,
        remarks=problem.remarks,
        inputs=problem.inputs,
        **origin,
    )
    shown = alone.projected(name for name in columns.names if name in problem.shown.positions)
    return Loaded(alone, Compiled(circuit, Coding(columns))).changed(shown)


class _Builder:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.nodes = columns, CircuitBuilder()
        # Each subtree with its root selected, if that can be, and with nothing selected.
        self.selected: dict[Node, Branch | None] = {}
        self.absent: dict[Node, Branch] = {}

    def add_feature(self, node: Node) -> None:
        false = 2 * self.columns.positions[node.selector.name]
        groups = [self._group(group) for group in node.groups]
        possible = [group for group in groups if group is not None]
        is_possible = len(possible) == len(groups)
        self.selected[node] = self._joined(false + 1, possible) if is_possible else None
        self.absent[node] = self._joined(false, [self.absent.pop(x) for x in node.children()])

    def _joined(self, literal: int, parts: list[Branch]) -> Branch:
        """The feature's own literal stays outside, where a parent that shares it can drop it."""
        if not parts:
            return [literal], []
        literals = [x for own, _ in parts for x in own if x != literal]
        return [literal], [self.nodes.add([(literals, [x for _, below in parts for x in below])])]

    def _group(self, group: Group) -> Branch | None:
        sides = [(self.absent[member], self.selected.pop(member)) for member in group.members]
        if group.limits == (0, len(sides)):
            return [], [self.nodes.add(list(filter(None, pair))) for pair in sides]
        if group.kind == "mandatory":
            chosen = [side for _, side in sides if side is not None]
            whole = [x for own, _ in chosen for x in own], [x for _, below in chosen for x in below]
            return whole if len(chosen) == len(sides) else None
        rests: dict[object, list[int]] = {DONE: []}
        for pair, moves in zip(sides[::-1], group_moves(group)[::-1], strict=True):
            options = {
                state: [
                    (side[0], [*side[1], *rests[following]])
                    for side, following in zip(pair, followers, strict=True)
                    if side is not None and following in rests
                ]
                for state, followers in moves.items()
            }
            rests = {state: [self.nodes.add(each)] for state, each in options.items() if each}
        return next((([], top) for top in rests.values()), None)
