"""Choices: just one of the visible members is y. Selects and implies of a member do nothing.

Until Linux 6.10 a choice has a mode, on which its members depend. In the mode m, any of them may
be m. An optional choice also has the mode n. A file does not hold the mode, so it is worked out
from the members, and is not a variable.
"""

from fairdraw.featuremodels.kconfig.constraint_texts import conditions_text
from fairdraw.featuremodels.kconfig.logic import FALSE, Level, M, N, Y, sharp
from fairdraw.featuremodels.kconfig.state import State
from fairdraw.featuremodels.kconfig.syntax import Symbol
from fairdraw.featuremodels.kconfig.tristates import Tristates
from fairdraw.model.expressions import Expression, between

ByMember = dict[Symbol, Expression]


def enter_choice(tristates: Tristates, choice: Symbol) -> None:
    state, members = tristates.state, choice.members
    has_mode = state.dialect.choices_have_modes or choice.is_optional or choice.type == "tristate"
    is_varied = any(map(tristates.is_varied, members))
    if has_mode:
        mode = state.levels[choice.name] = _mode(tristates, choice, is_varied)
        visible = {each: _visibility(state, each, mode) for each in members}
        # With nothing to pick, it falls back to n, which is what all else sees of it.
        has_any = state.any(*(level.on for level in visible.values()))
        lasting = state.lowest(mode, sharp(state.implication(mode.full, has_any)))
        strays = {each: _stray(state, each, visible[each], lasting) for each in members}
        state.levels[choice.name] = lasting
    else:
        mode, needs = Y, (state.all_of(entry.dependencies) for entry in choice.entries)
        state.levels[choice.name] = state.highest(*needs)
        visible = {each: sharp(state.visibility(each).on) for each in members}
        strays = dict.fromkeys(members, N)
    state.written |= {each.name: visible[each].on for each in members}
    eligible = {each: state.all(mode.full, visible[each].full) for each in members}
    picks = eligible if is_varied else _held_pick(tristates, choice, eligible, has_mode)
    for member in members:
        as_module = Level(state.but(visible[member].on, visible[member].full), FALSE)
        if not is_varied:
            said = tristates.user_level(member) or state.default_level(member)
            as_module = state.lowest(as_module, said)
        upper = state.highest(sharp(picks[member]), as_module, strays[member])
        _bound(tristates, member, strays[member] if is_varied else upper, upper, visible[member])
    if is_varied:
        _require_one(tristates, choice, eligible, strays)


def _mode(tristates: Tristates, choice: Symbol, is_varied: bool) -> Level:
    state = tristates.state
    visible = state.visibility(choice)
    if choice.type == "bool" and not choice.is_optional:
        return visible
    find = tristates.variable_level if is_varied else tristates.user_level
    asked = state.highest(N if choice.is_optional else M, *(find(x) or N for x in choice.members))
    mode = state.fitted(choice, state.lowest(asked, visible))
    return state.raised(mode, state.negation(state.has_modules))


def _visibility(state: State, member: Symbol, mode: Level) -> Level:
    """In the mode y, a tristate that could be only m is hidden. In the mode m, a bool is."""
    on, full = state.visibility(member)
    if member.type == "tristate":
        return Level(state.any(full, state.but(on, mode.full)), full)
    return sharp(on if mode.on is mode.full else state.all(on, mode.full))


def _stray(state: State, member: Symbol, visible: Level, mode: Level) -> Level:
    """A hidden member takes its default. One that stands inside the choice lapses with it."""
    default = state.either(visible.on, N, state.default_level(member))
    if len(member.entries) > 1:
        return default
    return state.lowest(default, sharp(mode.on if member.type == "tristate" else mode.full))


def _first(state: State, candidates: list[tuple[Symbol, Expression]]) -> ByMember:
    firsts = state.firsts(where for _, where in candidates)
    return state.grouped((member, x) for (member, _), x in zip(candidates, firsts, strict=False))


def _default_pick(state: State, choice: Symbol, eligible: ByMember) -> ByMember:
    by_leaf = {("symbol", member.name): member for member in choice.members}
    named = [
        (member, state.all(state.active(entry, line).on, eligible[member]))
        for entry in choice.entries
        for line in entry.defaults
        if (member := by_leaf.get(line.operands[0])) is not None
    ]
    return _first(state, [*named, *eligible.items()])


def _held_pick(
    tristates: Tristates, choice: Symbol, eligible: ByMember, has_mode: bool
) -> ByMember:
    """The user's y, or else the default. Without modes, one that is said to be n comes last."""
    state = tristates.state
    wanted = [each for each in choice.members if tristates.user_value(each) == "y"]
    unsaid = [each for each in choice.members if tristates.user_value(each) is None or has_mode]
    default = _default_pick(state, choice, eligible)
    candidates = [(x, eligible[x]) for x in wanted[::-1]]
    candidates += [(x, default[x]) for x in unsaid if x in default]
    candidates += [(x, eligible[x]) for x in (*unsaid, *choice.members)]
    return dict.fromkeys(choice.members, FALSE) | _first(state, candidates)


def _bound(
    tristates: Tristates, member: Symbol, lower: Level, upper: Level, visible: Level
) -> None:
    if tristates.settle(member, lower, upper):
        return
    state, own, entry = tristates.state, tristates.variable_level(member), member.entries[0]
    name = member.name
    text = f"{name} is chosen only where it is visible{conditions_text(member, with_prompts=True)}"
    if lower is upper:
        text = f"{name} is chosen only as the base or the default says"
    tristates.require(state.at_most(own, upper), text, entry)
    tristates.require(state.at_most(lower, own), f"{name} follows the base or its default", entry)
    is_sharp = state.at_most(state.raised(own, visible.full), own)
    tristates.require(is_sharp, f"{name} is not m where another member is y", entry)


def _require_one(
    tristates: Tristates, choice: Symbol, eligible: ByMember, strays: dict[Symbol, Level]
) -> None:
    state, entry = tristates.state, choice.entries[0]
    title = f'the choice "{entry.prompt}"' if entry.prompt else "the choice"
    picked = {}
    for member, where in eligible.items():
        full = state.levels[member.name].full
        picked[member] = full if strays[member].full is FALSE else state.all(full, where)
    if len(rivals := [each for each in picked.values() if each is not FALSE]) > 1:
        tristates.require(between(0, 1, rivals), f"{title} has at most one member at y", entry)
    needed = state.implication(state.any(*eligible.values()), state.any(*rivals))
    tristates.require(needed, f"{title} has one member at y, if any is visible", entry)
    # The tool takes the file's last y for the user's pick. If that is hidden, the default wins.
    if any(level.full is not FALSE for level in strays.values()):
        default, later = _default_pick(state, choice, eligible), FALSE
        for member in reversed(choice.members):
            is_overruled = state.all(picked[member], later)
            holds = state.implication(is_overruled, default.get(member, FALSE))
            tristates.require(holds, f"{title} takes its default where a hidden member is y", entry)
            later = state.any(later, strays[member].full)
