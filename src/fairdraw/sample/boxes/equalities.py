"""Solves the equalities that define a variable. No box could ever land on one."""

from collections.abc import Callable, Container, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.encoding.integers import MOST_LISTED
from fairdraw.model.constraints import all_of, any_of, if_then_else
from fairdraw.model.expressions import Expression, Term, Variable, linear, term, variables_of
from fairdraw.model.reals import Real
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.linear import Limits
from fairdraw.sample.boxes.pins import Pin, Pins
from fairdraw.sample.boxes.rewriting import FALSE, TRUE, Addends, Rewriter, addends_of, is_switched
from fairdraw.sample.parts import Component

_MUCH_WIDER = 64


class _Option(NamedTuple):
    """A way to solve an equality. The highest rank wins, whatever the order of constraints."""

    is_linear: bool
    merits: tuple[bool, bool, int, int]  # it spares pins; it stands alone; its size; its serial
    equality: Expression
    variable: Variable
    value: Expression

    @property
    def rank(self) -> tuple[Any, ...]:
        return self.is_linear, self.merits


class Elimination:
    """The `conditions` and the `definitions` are over the `free` variables alone.

    A free real has no switch. One that had is defined as a choice between 0 and a free twin, which
    has all of its range wherever it is not chosen. So is a real that some case pins to one value.
    `unit` turns a volume of the free variables into that which the manual defines.
    With `spares_pins`, an equality is solved for a real that no case pins, where there is one.
    """

    def __init__(
        self, component: Component, weighted: Container[str], job: Job, spares_pins: bool = False
    ) -> None:
        self._weighted, self._job = weighted, job
        self.rewriter, self.unit = Rewriter(component.variables), Fraction(1)
        self.free = list(component.variables)
        self.definitions: dict[Variable, Expression] = {}
        self.conditions: list[Expression] = []
        self._facts: list[Expression] = []  # their variables stay free, to keep their weights
        self._twins: list[Real] = []
        self._require(*component.conditions)
        reals = [variable for variable in self.free if isinstance(variable, Real)]
        for real in reversed(reals):  # a switch may have an earlier real in it
            if real.switch is not None:
                self._take_twin(real, real.switch)
        for real in [x for x in self.free if isinstance(x, Real) and x.bounds[0] == x.bounds[1]]:
            self._define(real, self._made(term(real.bounds[0])))
        self._settle(self._use_facts)
        self._switch_off_zeros([x for x in reals if x.switch is not None])
        self._pinned = self._pinned_in_equalities() if spares_pins else set()
        solving = self._use_facts, self._solve_one, self._find_equalities
        for _ in reals:  # pinning one real may pin the next
            self._settle(*solving)
            if self.is_refuted or not self._take_pins():
                break
        self._settle(*solving, self._solve_by_cases)
        while not self.is_refuted and self._exchange([x for x in reals if x.switch is None]):
            job.check()
        self.conditions += self._facts
        self.definitions = {
            x: self.definitions[x] for x in component.variables if x in self.definitions
        }

    @property
    def is_refuted(self) -> bool:
        return any(condition is FALSE for condition in self.conditions)

    def _settle(self, *steps: Callable[[], bool]) -> None:
        """Takes the first step that changes anything, again and again."""
        while not self.is_refuted and any(step() for step in steps):
            self._job.check()

    def _made(self, root: Expression) -> Expression:
        return self.rewriter.rewritten(root, {})

    def _require(self, *conditions: Expression) -> None:
        """Each conjunct is kept once."""
        made = [*self.conditions, *map(self._made, conditions)]
        parts = (x for each in made for x in (each.operands if each.operator == "and" else [each]))
        self.conditions = list(dict.fromkeys(parts))

    def _substitute(self, values: dict[int, Expression]) -> None:
        rewritten = self.rewriter.rewritten
        self.definitions = {v: rewritten(value, values) for v, value in self.definitions.items()}
        self.conditions = [rewritten(condition, values) for condition in self.conditions]
        self._require()

    def _define(self, variable: Variable, value: Expression) -> None:
        self.free = [each for each in self.free if each is not variable]
        self._substitute({id(variable): value})
        self.definitions[variable] = value

    def _take_twin(self, real: Real, switch: Expression) -> None:
        rule = self._made(real.switch_rule())
        said = set(rule.operands if rule.operator == "and" else [rule])
        self.conditions = [each for each in self.conditions if each not in said]
        self._twins.append(twin := self._twin_of(real))
        self._define(real, self._made(Term("element", (switch, term(0), twin))))

    def _twin_of(self, real: Real) -> Real:
        self.rewriter.declare(twin := Real(real.name, *real.bounds), like=real)
        self.free.insert([each is real for each in self.free].index(True), twin)
        return twin

    def _switch_off_zeros(self, switched: list[Real]) -> None:
        """A real that can only be 0 has that weight once: as switched off, where it can be."""
        choices = (self.definitions[x] for x in switched if x.bounds[0] <= 0 <= x.bounds[1])
        found = {x.operands[-1]: x.operands[0] for x in choices if x.operator == "element"}
        switches = {twin: found[twin] for twin in self._twins if twin in found}
        if switches and not self.is_refuted:
            self._require(*Pins(self.conditions, self.rewriter, self._job).against_zeros(switches))

    def _pins(self) -> Pins:
        """An equality among reals is solved for one of them, which then needs no pin."""
        others = [x for x in self.conditions if not _ties_reals(x)]
        return Pins(others, self.rewriter, self._job)

    def _pinned_in_equalities(self) -> set[Variable]:
        """The reals that some case pins, and that an equality could be solved for."""
        implied = Limits(self.conditions).equalities(self.rewriter)
        equalities = filter(_ties_reals, [*self.conditions, *implied])
        tied = dict.fromkeys(x for each in equalities for x in variables_of(each))
        return {pin.real for pin in self._pins().of(tied)} if tied else set()

    def _take_pins(self) -> bool:
        pins = self._pins()
        found = pins.of(self.free)
        are_loose = pins.may_hold([pin.is_loose for pin in found])
        for pin, is_loose in zip(found, are_loose, strict=True):
            if is_loose:
                self._take_pin(pin)
            else:
                self._define(pin.real, pin.value)
                self._require(pin.case)
        return bool(found)

    def _take_pin(self, pin: Pin) -> None:
        real, twin, rewriter = pin.real, self._twin_of(pin.real), self.rewriter
        own = [x for x in self.conditions if _reals_in(x) == {real}]
        # Apart from the other cases, the conditions on this real alone need no floats.
        pinned = rewriter.rewritten(rewriter.all_of(own), {id(real): pin.value})
        loose = rewriter.rewritten(rewriter.all_of(own), {id(real): twin})
        self.conditions = [x for x in self.conditions if _reals_in(x) != {real}]
        self._require(if_then_else(pin.case, pinned, loose))
        self._define(real, self._made(Term("element", (pin.case, twin, pin.value))))

    def _use_facts(self) -> bool:
        """Puts in the value of a discrete variable that has only one, as after `given`."""
        values: dict[int, Expression] = {}
        for condition in self.conditions:
            if (fact := _fact(condition)) is not None and id(fact[0]) not in values:
                variable, number = fact
                known = (FALSE, TRUE)[number] if variable.is_boolean else self._made(term(number))
                values[id(variable)] = known
                self._facts.append(condition)
        if values:
            self._substitute(values)
        return bool(values)

    def _find_equalities(self) -> bool:
        before = len(self.conditions)
        self._require(*Limits(self.conditions).equalities(self.rewriter))
        return len(self.conditions) > before

    def _solve_one(self) -> bool:
        """Linear equalities go first. Which reals they leave free is the same in any order."""
        best: _Option | None = None
        for equality in self.conditions:
            option = next(self._options(equality), None)
            if option is not None and (best is None or option.rank > best.rank):
                best = option
            if best is not None and best.is_linear:
                break
        if best is not None:
            self.conditions = [each for each in self.conditions if each is not best.equality]
            self._define(best.variable, value := self._made(best.value))
            self._require(_in_range(best.variable, value), *_needs(best.value))
        return best is not None

    def _options(self, equality: Expression) -> Iterator[_Option]:
        """The best first."""
        match equality.operator, equality.data:
            case "sign", "==":
                target = 0
            case "within", [(target, high)] if target == high:
                pass
            case _:
                return
        addends, constant = addends_of(equality.operands[0])
        holders: dict[Variable, list[tuple[Any, Expression]]] = {}
        for factor, addend in addends:
            for variable in variables_of(addend):
                holders.setdefault(variable, []).append((factor, addend))
        is_linear = all(isinstance(addend, Variable) or not addend.kind for _, addend in addends)
        spared = self._pinned if is_linear else set()
        ranks = {
            v: (v not in spared, own[0][1] is v, v.size, self.rewriter.serial(v))
            for v, own in holders.items()
        }
        for variable in sorted(holders, key=ranks.__getitem__, reverse=True):
            (factor, addend), *more = holders[variable]
            is_whole = equality.operator == "within" and addend is variable
            if more or not (variable.kind or (is_whole and self._is_wide(variable, factor))):
                continue
            scale: Any = 1 / Fraction(factor) if variable.kind else factor
            others = ((-k * scale, x) for k, x in addends if x is not addend)
            value = self._inverse(addend, variable, linear(others, (target - constant) * scale))
            if value is not None and (addend is variable or self._may_take(variable, value)):
                yield _Option(is_linear, ranks[variable], equality, variable, value)

    def _is_wide(self, variable: Variable, factor: int) -> bool:
        is_range = isinstance(variable.values, range) and variable.size > MOST_LISTED
        return is_range and abs(factor) == 1 and variable.name not in self._weighted

    def _may_take(self, variable: Variable, value: Expression) -> bool:
        """In x * y == 0, it is the other factor that has to be 0 if this one cannot."""
        addends, constant = addends_of(self._made(value))
        assert isinstance(variable, Real)
        low, high = Limits(self.conditions).of(variable)
        return bool(addends) or low <= constant <= high

    def _inverse(
        self, node: Expression, variable: Variable, value: Expression
    ) -> Expression | None:
        """What `variable` must be for `node` to have `value`, if undoing each step shows it."""
        while node is not variable:
            holders = [at for at, x in enumerate(node.operands) if self.rewriter.has(x, variable)]
            if len(holders) != 1:
                return None
            (at,), operands = holders, node.operands
            if node.operator == "sum":
                others = [(k, x) for k, x in addends_of(node)[0] if x is not operands[at]]
                value = (value - linear(others, node.data[0])) / node.data[1][at]
            elif node.operator == "quotient" and at == 0:
                value = value * operands[1]
            elif node.operator == "product" and _is_hardly_zero(operands[1 - at]):
                value = value / operands[1 - at]
            elif node.operator == "quotient" and all(
                map(_is_hardly_zero, (operands[0], self._made(value)))
            ):
                value = operands[0] / value
            else:
                return None
            node = operands[at]
        return value

    def _exchange(self, plain: list[Real]) -> bool:
        """Frees a narrow real that wide ones define, as a duration is by its start and its end.

        That changes the volume by a constant factor only, and spares boxes a thin diagonal band.
        """
        ends = map(Limits(self.conditions).of, plain)
        lengths: dict[Expression, Fraction] = {
            x: b - a for x, (a, b) in zip(plain, ends, strict=True)
        }
        for narrow in (x for x in plain if x in self.definitions and lengths[x]):
            addends, constant = addends_of(self.definitions[narrow])
            for factor, wide in sorted(addends, key=lambda x: -abs(x[0]) * lengths.get(x[1], 0)):
                if abs(factor) * lengths.get(wide, 0) < _MUCH_WIDER * lengths[narrow]:
                    break
                others = [(k, x) for k, x in addends if x is not wide]
                if isinstance(wide, Real) and not any(
                    self.rewriter.has(x, wide) for _, x in others
                ):
                    del self.definitions[narrow]
                    self.free.append(narrow)
                    value = self._made((narrow - linear(others, constant)) / factor)
                    self._define(wide, value)
                    self._require(_in_range(wide, value))
                    self.unit /= abs(factor)
                    return True
        return False

    def _solve_by_cases(self) -> bool:
        """Solves a sum of reals with switches for the last one that is switched on."""
        for equality in (x for x in self.conditions if x.operator == "sign" and x.data == "=="):
            addends, constant = addends_of(equality.operands[0])
            switched = [(k, x) for k, x in addends if self._is_switched(x, addends)]
            if switched:
                self.conditions = [each for each in self.conditions if each is not equality]
                chosen = {x for _, x in switched}
                self._solve_cases(
                    switched, linear([x for x in addends if x[1] not in chosen], constant)
                )
                return True
        return False

    def _is_switched(self, addend: Expression, addends: Addends) -> bool:
        if not is_switched(addend) or not any(addend.operands[-1] is x for x in self._twins):
            return False
        twin = addend.operands[-1]
        return not any(self.rewriter.has(x, twin) for _, x in addends if x is not addend)

    def _solve_cases(self, switched: Addends, rest: Expression) -> None:
        # The twin of the one that is solved for is idle, but has a length. Cutting that to the
        # same in each case, times its factor, makes the odds the same whichever comes last.
        twins: list[Any] = [x.operands[-1] for _, x in switched]
        spans = [
            abs(k) * (x.bounds[1] - x.bounds[0]) for (k, _), x in zip(switched, twins, strict=True)
        ]
        switches = [x.operands[0] == 1 for _, x in switched]
        values, rules = {}, [any_of(switches) | (rest == 0)]
        for at, ((factor, _), twin) in enumerate(zip(switched, twins, strict=True)):
            is_last = switches[at] & ~any_of(switches[at + 1 :])
            value = self._made(linear([*switched[:at], (1, rest)]) / -factor)
            is_cut = twin <= twin.bounds[0] + min(spans) / abs(factor)
            rules.append(is_last.implies(_in_range(twin, value) & is_cut))
            values[id(twin)] = self._made(Term("element", (is_last, twin, value)))
        self._twins = [each for each in self._twins if id(each) not in values]
        self._substitute(values)
        self._require(*rules)
        self.unit *= abs(switched[-1][0]) / min(spans)


def _ties_reals(condition: Expression) -> bool:
    is_equality = condition.operator == "sign" and condition.data == "=="
    return is_equality and len(_reals_in(condition)) > 1


def _reals_in(condition: Expression) -> set[Variable]:
    return {variable for variable in variables_of(condition) if variable.kind}


def _fact(condition: Expression) -> tuple[Variable, int] | None:
    """A discrete variable, and the one number that the condition leaves it."""
    match condition.operator, condition.operands or [condition]:
        case "variable" | "not", [Variable() as variable]:
            return variable, int(condition.operator == "variable")
        case "is", [Variable() as variable]:
            return variable, variable.numbers[condition.data]
        case "not", [Expression(operator="is", operands=[Variable(size=2) as variable]) as test]:
            return variable, variable.numbers[1 - test.data]
        case "within", [Variable() as variable] if condition.data[0][0] == condition.data[-1][1]:
            return variable, condition.data[0][0]
    return None


def _is_hardly_zero(factor: Expression) -> bool:
    """Whether it is 0 at most on a set without volume."""
    if factor.operator == "product":
        return all(map(_is_hardly_zero, factor.operands))
    addends, constant = addends_of(factor)
    if not addends:
        return bool(constant)
    is_linear = all(isinstance(each, Variable) or not each.kind for _, each in addends)
    if len(addends) == 1 and not constant and addends[0][1] is not factor:
        return _is_hardly_zero(addends[0][1])
    return (is_linear and any(x.kind for _, x in addends)) or factor.low > 0 or factor.high < 0


def _needs(value: Expression) -> Sequence[Expression]:
    return () if value.defined is None else (value.defined,)


def _in_range(variable: Variable, value: Expression) -> Expression:
    low, high = variable.bounds if isinstance(variable, Real) else (variable.low, variable.high)
    return all_of(value >= low, value <= high)
