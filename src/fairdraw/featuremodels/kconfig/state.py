"""The value of each symbol as conditions on the variables, and from that, of any formula."""

from collections.abc import Iterable

from fairdraw.featuremodels.kconfig.dialects import Dialect
from fairdraw.featuremodels.kconfig.logic import FALSE, LEVELS, TRUE, Level, Logic, N, sharp
from fairdraw.featuremodels.kconfig.numbers import Typed, relation_holds
from fairdraw.featuremodels.kconfig.syntax import Entry, Formula, Property, Symbol, Tree
from fairdraw.model.expressions import Expression

Table = dict[str, Expression]  # where a symbol has each value; just one holds at a time


class State(Logic):
    """A symbol is entered after all that it depends on."""

    def __init__(self, tree: Tree, dialect: Dialect) -> None:
        super().__init__()
        self.tree, self.dialect = tree, dialect
        self.levels: dict[str, Level] = {}  # of bools, tristates and choices
        self.tables: dict[str, Table] = {}  # of numbers and strings
        self.written: dict[str, Expression] = {}  # where a symbol gets a line, even if it is n
        self.compared: set[str] = set()  # the numbers and strings that conditions look at
        self._conditions: dict[int, Level] = {}  # by the id of a Property

    @property
    def has_modules(self) -> Expression:
        return self.levels.get(self.tree.modules or "", N).on

    def level(self, formula: Formula) -> Level:
        match formula:
            case ("symbol" | "choice", name):
                return self.levels.get(name, N)
            case ("&&", left, right):
                return self.lowest(self.level(left), self.level(right))
            case ("||", left, right):
                return self.highest(self.level(left), self.level(right))
            case ("!", operand):
                return self.mirrored(self.level(operand))
            case ("level" | "text", text):
                return LEVELS.get(text, N)
            case ("modules",):
                return Level(self.has_modules, FALSE)
            case ("unless", operand):
                return sharp(self.negation(self.level(operand).on))
        return sharp(self._comparison(*formula))

    def condition(self, line: Property) -> Level:
        if (found := self._conditions.get(id(line))) is None:
            found = self._conditions[id(line)] = self.level(line.condition)
        return found

    def all_of(self, lines: Iterable[Property]) -> Level:
        return self.lowest(*map(self.condition, lines))

    def active(self, entry: Entry, line: Property) -> Level:
        """How far a property of an entry applies."""
        return self.lowest(self.all_of(entry.dependencies), self.condition(line))

    def shown(self, entry: Entry) -> Level:
        if entry.prompt is None:
            return N
        return self.lowest(self.all_of(entry.dependencies), self.all_of(entry.prompt_conditions))

    def visibility(self, symbol: Symbol) -> Level:
        return self.fitted(symbol, self.highest(*map(self.shown, symbol.entries)))

    def fitted(self, symbol: Symbol, level: Level) -> Level:
        """For a bool, m is y. Without modules no condition is m, so a tristate needs no care."""
        return level if symbol.type == "tristate" else sharp(level.on)

    def default_level(self, symbol: Symbol) -> Level:
        """Of the first default that applies at all: its value, as far as it applies."""
        cases = []
        for entry in symbol.entries:
            for line in entry.defaults:
                applies = self.active(entry, line)
                value = self.fitted(symbol, self.lowest(applies, self.level(line.operands[0])))
                cases.append((applies.on, value))
        on = self.first_of([(applies, value.on) for applies, value in cases])
        full = self.first_of([(applies, value.full) for applies, value in cases])
        return self.raised(Level(on, full), self.negation(self.has_modules))

    def table(self, leaf: Formula) -> tuple[Table, str | None]:
        """The values of a symbol or a constant, and its type. An unknown name stands for itself."""
        kind, name = leaf
        if kind != "symbol" or (symbol := self.tree.symbols.get(name)) is None:
            is_ordered = kind == "level" and self.dialect.orders_constants
            return {name: TRUE}, "tristate" if is_ordered else None
        if not symbol.is_switch:
            return self.tables[name], symbol.type
        on, full = self.levels[name]
        cases = {"n": self.negation(on), "m": self.but(on, full), "y": full}
        return self.grouped(cases.items()), symbol.type

    def _comparison(self, relation: str, left: Formula, right: Formula) -> Expression:
        (lefts, left_type), (rights, right_type) = self.table(left), self.table(right)
        self.compared.update(name for _, name in (left, right) if name in self.tables)
        cases: dict[bool, list[Expression]] = {True: [], False: []}
        for a, where_a in lefts.items():
            for b, where_b in rights.items():
                pair = Typed(a, left_type), Typed(b, right_type)
                holds = relation_holds(relation, *pair, as_numbers=self.dialect.compares_numbers)
                cases[holds].append(self.all(where_a, where_b))
        if len(cases[False]) < len(cases[True]):  # the shorter way to say the same
            return self.negation(self.any(*cases[False]))
        return self.any(*cases[True])
