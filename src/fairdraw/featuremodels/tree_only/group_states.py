"""A group's cardinality as an automaton that decides on one member after another."""

from fairdraw.model.features import Group

State = tuple[int, int]  # how many more members must be selected, and how many may
Moves = dict[State, tuple[State | None, State | None]]  # without the member, and with it
DONE: State = (0, 0)


def group_moves(group: Group) -> list[Moves]:
    """For each member. The first has one state, or none if the group cannot be satisfied.

    States that allow the same are one, so `or` and `alternative` have two for each member.
    """
    low, high = group.limits
    states, layers = [(low, high)] if low <= high else [], []
    for left in reversed(range(len(group.members))):
        moves: Moves = {
            (least, most): (
                (least, min(most, left)) if least <= left else None,
                (max(least - 1, 0), most - 1) if most else None,
            )
            for least, most in states
        }
        layers.append(moves)
        states = list({state: None for pair in moves.values() for state in pair if state})
    return layers
