"""Bools and tristates: the variables, and the constraints that keep a file as it is.

`olddefconfig` works out each value from the one in the file and from other symbols. A file stays
unchanged if each symbol gets its own value back, which is so just between a lower and an upper
bound. For a prompt that is held, the user's value is known, and the bounds are the same.
"""

from collections.abc import Mapping
from typing import NamedTuple

from fairdraw.featuremodels.kconfig.constraint_texts import (
    conditions_text,
    needed_text,
    sources_text,
)
from fairdraw.featuremodels.kconfig.logic import FALSE, LEVELS, TRUE, Level, N, Y, sharp
from fairdraw.featuremodels.kconfig.state import State
from fairdraw.featuremodels.kconfig.syntax import Entry, Property, Symbol
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Constraint

TRISTATE = ("n", "m", "y")


class Base(NamedTuple):
    """The prompts that are not `varied` have the user's `values`, or else their defaults."""

    values: Mapping[str, str]
    varied: frozenset[str]


class _Forces(NamedTuple):
    """All that bears on one symbol's value."""

    dependency: Level
    selected: Level
    given: Level  # by the base, a default or an imply; n where a prompt that varies is visible
    room: Level  # how high such a prompt lets it go
    no_m: Expression  # where an imply of the older kind turns m into y


class Tristates:
    """With a `base`, a symbol that can have only one value is a constant to those after it."""

    def __init__(self, state: State, base: Base | None, allows_unmet: bool) -> None:
        self.state, self.base, self._allows_unmet = state, base, allows_unmet
        self.variables: dict[str, Variable] = {}
        self.constraints: list[Constraint] = []
        self.constants: dict[str, str] = {}

    def is_varied(self, symbol: Symbol) -> bool:
        return self.base is None or symbol.name in self.base.varied

    def is_asked(self, name: str) -> bool:
        symbol = self.state.tree.symbols[name]
        together = symbol.choice.members if symbol.choice else [symbol]
        return symbol.has_prompt and any(map(self.is_varied, together))

    def user_value(self, symbol: Symbol) -> str | None:
        return self.base.values.get(symbol.name) if self.base else None

    def user_level(self, symbol: Symbol) -> Level | None:
        level = LEVELS.get(self.user_value(symbol) or "")
        return level and self.state.raised(level, self.state.negation(self.state.has_modules))

    def require(self, holds: Expression, text: str, origin: Entry | Property) -> None:
        if holds is not TRUE:
            self.constraints.append(Constraint(holds, text, origin.line, origin.path))

    def variable_level(self, symbol: Symbol) -> Level:
        state, name = self.state, symbol.name
        if name not in self.variables:
            if symbol.type == "bool":
                self.variables[name] = Variable(name)
                state.levels[name] = sharp(self.variables[name])
            else:
                self.variables[name] = variable = Variable(name, TRISTATE)
                is_n, is_m, is_y = (Expression("is", (variable,), at) for at in range(3))
                on = state.negation(is_n)
                state.levels[name] = sharp(on) if state.has_modules is FALSE else Level(on, is_y)
                allowed = state.implication(is_m, state.has_modules)
                self.require(allowed, f"{name} can be m only with modules", symbol.entries[0])
        return state.levels[name]

    def settle(self, symbol: Symbol, lower: Level, upper: Level) -> bool:
        """Whether its bounds leave it one value whatever varies. If so, that is entered."""
        if self.base is None or symbol.name in self.variables:
            return False
        for text, level in LEVELS.items():
            if all(a is b is c for a, b, c in zip(level, lower, upper, strict=True)):
                name = symbol.name
                variable = Variable(name) if symbol.type == "bool" else Variable(name, TRISTATE)
                self.variables[name], self.constants[name] = variable, text
                self.state.levels[name] = level
                holds = variable == (level is Y if variable.is_boolean else text)
                self.require(holds, f"{name} is {text} whatever is varied", symbol.entries[0])
                return True
        return False

    def enter(self, symbol: Symbol) -> None:
        """One that is not a member of a choice."""
        state = self.state
        if symbol.is_transitional:
            state.levels[symbol.name] = self.user_level(symbol) or N
            return
        forces = self._forces(symbol)
        lower = state.highest(forces.given, forces.selected)
        upper = state.raised(state.highest(lower, forces.room), forces.no_m)
        if self.settle(symbol, state.raised(lower, forces.no_m), upper):
            self._require_met(symbol, forces)
        else:
            self._require_lower_bound(symbol, forces)
            self._require_upper_bound(symbol, forces, upper)

    def _forces(self, symbol: Symbol) -> _Forces:
        state = self.state
        visible, dependency = state.visibility(symbol), self._dependency(symbol)
        selected = state.highest(*(self._pull(symbol, *each) for each in symbol.selected_by))
        implied = state.highest(*(self._pull(symbol, *each) for each in symbol.implied_by))
        no_m = FALSE
        if not state.dialect.caps_imply:
            implied = state.lowest(implied, sharp(dependency.on))
            no_m = implied.full if symbol.type == "tristate" else FALSE
        state.written[symbol.name] = state.any(visible.on, implied.on)
        given, room = self._unasked(symbol, implied, dependency), N
        if self.is_varied(symbol):
            given, room = state.either(visible.on, N, given), visible
        elif (user := self.user_level(symbol)) is not None:
            given = state.either(visible.on, state.lowest(user, visible), given)
        return _Forces(dependency, selected, given, room, no_m)

    def _given_text(self, symbol: Symbol) -> str:
        return "its default" if self.is_varied(symbol) else "the base's value or its default"

    def _require_lower_bound(self, symbol: Symbol, forces: _Forces) -> None:
        state, name, entry = self.state, symbol.name, symbol.entries[0]
        own = self.variable_level(symbol)
        for selector, line in symbol.selected_by:
            text = f"{selector.name} selects{line.text.removeprefix('select')}"
            self.require(state.at_most(self._pull(symbol, selector, line), own), text, line)
        where = " where it has no visible prompt" * (forces.room.on is not FALSE)
        text = f"{name} has at least {self._given_text(symbol)}{where}"
        self.require(state.at_most(forces.given, own), text, entry)
        is_raised = state.at_most(state.raised(own, forces.no_m), own)
        self.require(is_raised, f"{name} is implied, and so not m", entry)

    def _require_upper_bound(self, symbol: Symbol, forces: _Forces, upper: Level) -> None:
        own = self.variable_level(symbol)
        # Where nothing but a select can take it past its dependencies, they bound the value itself.
        is_alike = len({bool(entry.dependencies) for entry in symbol.entries}) == 1
        if is_alike and forces.no_m is FALSE and not self._allows_unmet:
            self._require_dependencies(symbol, own, forces.dependency)
            if all(a is b for a, b in zip(forces.room, forces.dependency, strict=True)):
                return  # its prompt allows all that they do
        else:
            self._require_met(symbol, forces)
        text = sources_text(symbol, self._given_text(symbol))
        self.require(self.state.at_most(own, upper), text, symbol.entries[0])

    def _dependency(self, symbol: Symbol) -> Level:
        """As in the tool, a definition with no dependency is passed over if another has one."""
        levels = [self.state.all_of(x.dependencies) for x in symbol.entries if x.dependencies]
        return self.state.fitted(symbol, self.state.highest(*levels)) if levels else Y

    def _pull(self, symbol: Symbol, entry: Entry, line: Property) -> Level:
        """How far a `select` or an `imply` reaches."""
        state = self.state
        return state.fitted(
            symbol, state.lowest(state.levels[entry.name], state.active(entry, line))
        )

    def _unasked(self, symbol: Symbol, implied: Level, dependency: Level) -> Level:
        state, default = self.state, self.state.default_level(symbol)
        if implied.on is FALSE:
            return default
        if not state.dialect.caps_imply:
            return state.highest(default, implied)
        raised = state.lowest(state.highest(default, implied), dependency)
        if len(symbol.entries) == 1:  # then no default goes beyond the dependency
            return raised
        return state.either(implied.on, raised, default)

    def _require_met(self, symbol: Symbol, forces: _Forces) -> None:
        if not self._allows_unmet:
            text = f"{symbol.name} is not selected beyond its dependencies{conditions_text(symbol)}"
            self.require(
                self.state.at_most(forces.selected, forces.dependency), text, symbol.entries[0]
            )

    def _require_dependencies(self, symbol: Symbol, own: Level, dependency: Level) -> None:
        state, (entry, *others) = self.state, symbol.entries
        if others:
            text = f"{symbol.name} needs its dependencies{conditions_text(symbol)}"
            return self.require(state.at_most(own, dependency), text, entry)
        for line in entry.dependencies:
            limit = state.fitted(symbol, state.condition(line))
            self.require(
                state.at_most(own, limit), f"{symbol.name} depends on {needed_text(line)}", line
            )
