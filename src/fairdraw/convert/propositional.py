"""Any problem as a feature model of Boolean features and plain logic, with the same count."""

from collections import Counter

from fairdraw.circuit.building import circuit_condition
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import WHOLE_DNNF
from fairdraw.encoding.integers import MOST_LISTED
from fairdraw.errors import UsageError
from fairdraw.featuremodels.tree import amount_constraint
from fairdraw.model.expressions import Expression, Variable, between, variables_of
from fairdraw.model.features import FeatureModel, Group, Node, Rule, Step, clause_rules, preorder
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.model.traversal import bottom_up
from fairdraw.runtime.job import Job

_LONGEST_FORMULA = 50_000  # steps, beyond which its shared parts become features
_SHORTEST_NAMED = 20


def propositional(problem: Problem, job: Job, *, single_groups: bool) -> FeatureModel:
    """With `single_groups`, a feature has one or-group, one alternative, or free children."""
    for variable in problem.shown.variables:
        if variable.size > MOST_LISTED:
            cause = f"has over {MOST_LISTED:,} values, too many to make a feature of each"
            raise UsageError(f"{variable.name!r} {cause}; DIMACS can hold it")
    if len(problem.shown) < len(problem.declared):
        problem = Problem(problem.shown, [Constraint(_compiled(problem, job), "")])
    return _Translation(problem, job).model(single_groups)


def _compiled(problem: Problem, job: Job) -> Expression:
    listed = [v.name for v in problem.declared.variables if v.size <= MOST_LISTED]
    whole = Attempt(problem.unweighted(), WHOLE_DNNF, listed=listed).finish(job)
    return circuit_condition(whole.compiled.circuit, whole.coding)


class _Translation:
    def __init__(self, problem: Problem, job: Job) -> None:
        self._problem, self._job = problem, job
        self._names: set[str] = set()
        self._booleans: dict[Expression, Node] = {}  # by the variable that stands for each
        self._values: dict[Expression, list[Node]] = {}
        self._rules: list[Rule] = []
        self._helpers: list[Node] = []
        root = self._copy_tree() if problem.tree else None
        groups = self._other_variables()
        self._root = root or self._feature("Root", abstract=True)
        self._root.groups += groups

    def _feature(self, name: str, **attributes: bool) -> Node:
        while name in self._names:
            name += "'"
        self._names.add(name)
        node = Node(name, attributes=attributes)
        self._booleans[node.selector] = node
        return node

    def _copy_tree(self) -> Node:
        copies = {}
        for node in self._problem.tree:
            is_shared = node.selector in self._booleans
            copies[node] = self._feature(node.name if is_shared else node.selector.name)
            copies[node].attributes = node.attributes
            self._booleans.setdefault(node.selector, copies[node])
        for node, copy in copies.items():
            for group in node.groups:
                members = [copies[member] for member in group.members]
                copy.groups.append(Group(group.kind, group.low, group.high, members))
        return copies[self._problem.tree[0]]

    def _other_variables(self) -> list[Group]:
        variables = self._problem.declared.variables
        free = [v for v in variables if v.is_boolean and v not in self._booleans]
        self._booleans |= {variable: self._feature(variable.name) for variable in free}
        groups = [Group.of("optional", [self._booleans[v] for v in free])] if free else []
        for variable in (v for v in variables if not v.is_boolean):
            self._values[variable] = [
                self._feature(f"{variable.name}={x}") for x in variable.values
            ]
            groups.append(Group.of("alternative", self._values[variable]))
        return groups

    def model(self, single_groups: bool) -> FeatureModel:
        root, variables = self._root, self._problem.declared.variables
        for constraint in self._problem.constraints:
            if not constraint.in_tree:
                self._require(constraint.expression, constraint.line, constraint.text)
        numbered = [self._booleans.get(variable, root) for variable in variables]
        self._rules += clause_rules(self._problem.clauses, numbered, root)
        for node in preorder(root)[::-1] if single_groups else ():
            if len(node.groups) > 1 or (node is root and self._helpers) or not _is_plain(node):
                self._free_children(node)
        root.groups += [Group.of("optional", self._helpers)] if self._helpers else []
        return FeatureModel(preorder(root), self._rules, remarks=self._problem.remarks)

    def _free_children(self, node: Node) -> None:
        for at, group in enumerate(node.groups):
            if (amount := amount_constraint(node, group)) is not None:
                self._require(amount.expression, None)
            if group.kind != "mandatory":
                node.groups[at] = Group.of("optional", group.members)

    def _require(self, condition: Expression, line: int | None, text: str = "") -> None:
        root = self._logic(condition)
        nodes: dict[int, Expression] = {}
        sizes: dict[int, int] = {}
        for node in bottom_up(root, nodes):
            nodes[id(node)] = node
            sizes[id(node)] = min(1 + sum(sizes[id(x)] for x in node.operands), 2**32)
        named: dict[int, Node] = {}
        if sizes[id(root)] > _LONGEST_FORMULA:
            uses = Counter(id(each) for node in nodes.values() for each in node.operands)
            for key, node in nodes.items():
                sizes[key] = 1 + sum(sizes[id(each)] for each in node.operands)
                if uses[key] > 1 and sizes[key] > _SHORTEST_NAMED:
                    helper = self._feature(
                        f"helper{len(self._helpers)}", abstract=True, hidden=True
                    )
                    steps = [("selected", helper), *self._steps(node, named), ("<=>", 2)]
                    self._rules.append(Rule(steps, "", line))
                    self._helpers.append(helper)
                    named[key], sizes[key] = helper, 1
        self._rules.append(Rule(self._steps(root, named), text, line))

    def _logic(self, root: Expression) -> Expression:
        """The same, of nothing but features, not, and, or, xor of two, and at most one."""
        done: dict[int, Expression] = {}
        for node in bottom_up(root, done, lambda each: not _is_logic(each)):
            operands = [done.get(id(each), each) for each in node.operands]
            match node.operator, node.operands:
                case "is", [Variable(is_boolean=True) as variable]:
                    result = variable if node.data else ~variable
                case "is", [variable]:
                    result = self._values[variable][node.data].selector
                case _ if isinstance(node, Variable):
                    result = node
                case _ if not _is_logic(node):
                    result = self._logic(_compiled(_alone(node), self._job))
                case _:
                    result = _simplified(node, operands)
            done[id(node)] = result
        return done[id(root)]

    def _steps(self, root: Expression, named: dict[int, Node]) -> list[Step]:
        steps: list[Step] = []  # backwards
        pending = [root]
        while pending:
            node = pending.pop()
            operands = node.operands
            if id(node) in named or isinstance(node, Variable):
                steps.append(("selected", named.get(id(node)) or self._booleans[node]))
                continue
            match node.operator, operands:
                case "and" | "or", []:
                    steps += [("!", 1)] * (node.operator == "or") + [("selected", self._root)]
                case "or", [Expression(operator="not", operands=[premise]), conclusion]:
                    steps.append(("=>", 2))
                    operands = (premise, conclusion)
                case "not", [Expression(operator="xor", operands=operands)]:
                    steps.append(("<=>", 2))
                case "xor", _:
                    steps += [("!", 1), ("<=>", 2)]
                case operator, _:
                    symbol = {"not": "!", "and": "&", "or": "|", "between": "atmost1"}[operator]
                    steps.append((symbol, len(operands)))
            pending += operands
        return steps[::-1]


def _is_plain(node: Node) -> bool:
    return all(group.kind[0] != "[" for group in node.groups)


def _is_logic(node: Expression) -> bool:
    if node.operator == "between":
        low, high = node.data
        return bool(low <= 1 and (high == 1 or high >= len(node.operands)))
    return node.operator in ("not", "and", "or", "xor")


def _simplified(node: Expression, operands: list[Expression]) -> Expression:
    if node.operator == "between":
        low, high = node.data
        parts = [Expression("or", tuple(operands))] if low == 1 else []
        parts += [between(0, 1, operands)] if high < len(operands) else []
        return parts[0] if len(parts) == 1 else Expression("and", tuple(parts))
    while node.operator == "xor" and len(operands) > 2:
        operands = [*operands[2:], operands[0] ^ operands[1]]
    if len(operands) == 1 and node.operator != "not":
        return operands[0]
    return Expression(node.operator if operands or node.operator == "and" else "or", (*operands,))


def _alone(condition: Expression) -> Problem:
    return Problem(Columns(variables_of(condition)), [Constraint(condition, "")])
