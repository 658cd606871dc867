"""The ladder of efforts: how much work each approach gets before the next one is tried."""

from dataclasses import dataclass
from typing import NamedTuple

UNLIMITED = 2**62


class Efforts(NamedTuple):
    """Amounts of work, in the compiler's units. A unit is the same on every machine.

    A time or memory limit can only stop the work. Efforts also decide which method answers, so
    other efforts may give other samples for a seed. Tests pass small ones to make a model hard.
    """

    step: int = 5_000_000  # the smallest turn of a compile, where several methods take turns
    brief: int = 60_000_000  # enough for nearly all ordinary models
    before_envelopes: int = 700_000_000  # for the other ways to draw, before envelopes get a turn
    short: int = 900_000_000  # about three seconds
    selecting: int = 1_800_000_000  # before a diverse set or a front is sought by search
    patient: int = 4_500_000_000  # before odds are estimated
    thorough: int = 18_000_000_000  # of all compiles that bring back eliminated variables

    # What a unit of compiling counts for beside other work. On integers it takes longer.
    boolean_pace: int = 1
    integer_pace: int = 3

    # The branches that a shuffle or a sum of flags would add to a circuit: for direct draws to
    # get a turn, and for them to go before the compiler.
    notable_structure: int = 2**12
    large_structure: int = 2**18

    front: int = 1_000_000_000  # on reading a front off a circuit, before search takes over
    own_solver: int = 200_000_000  # about a second on a SAT question, before CaDiCaL is asked
    walk_once: int = 50_000_000  # for the walk to compile a part as a whole
    walk_per_variable: int = 1500  # or else for what a step of the walk leaves free in it

    # Envelopes. Widths count the variables of a mini-bucket, and the others are in bits.
    first_width: int = 9
    most_width: int = 18
    good_gap: float = 3  # between the bound and the estimate, at which tightening always stops
    aside_depth: float = 40  # by which a piece must be lighter than the estimate, to be set aside

    # By name, other values for the phases of a compile. native/util/budgets.hpp has the usual ones.
    compiler: tuple[tuple[str, int], ...] = ()


USUAL_EFFORTS = Efforts()


@dataclass
class Budget:
    """What is left of some work, for a loop that spends it."""

    work: int = UNLIMITED

    def spend(self, work: int) -> bool:
        """Takes the work off, and says whether any is left."""
        self.work = max(self.work - work, 0)
        return self.work > 0
