"""Small efforts, under which models that brute force can check are hard."""

from fairdraw.runtime.efforts import Efforts

_NO_EASY_SEARCH = (
    ("first_search", 0),
    ("first_search_per_1000_variables", 0),
    ("brief_search", 0),
    ("least_shrinking", 0),
)

# The compiler eliminates the variables that others define, as it does where a direct try fails.
REDUCING = Efforts(compiler=_NO_EASY_SEARCH)

# Each of these then leaves what is left to one way alone, until the work of NEVER has passed.
NEVER = 2**50
_NO_OTHER_WAY = (
    *_NO_EASY_SEARCH,
    ("top_down_opening", NEVER),
    ("case_split_opening", NEVER),
    ("most_bdd_nodes", 0),
    ("most_listed", 0),
)
SPLITTING = Efforts(compiler=(*_NO_OTHER_WAY, ("case_split_opening", 0), ("first_case_search", 0)))
LISTING = Efforts(compiler=(*_NO_OTHER_WAY, ("most_listed", 2**60)))
QUANTIFYING = Efforts(compiler=(*_NO_OTHER_WAY, ("most_bdd_nodes", 2**22)))
# BDDs that share few variables are never joined into one.
CUTTING = Efforts(compiler=(*_NO_OTHER_WAY, ("most_bdd_nodes", 2**14), ("join_growth", 0)))

# No circuit is within reach of a question that can do without, unless simplifying alone gives it.
IMPATIENT = REDUCING._replace(step=1, brief=0, short=0, patient=0, thorough=0)

# Envelopes have to peel and branch, and tries often land on what is set aside.
NARROW = Efforts(first_width=3, most_width=4, good_gap=0.3, aside_depth=2)


def random_efforts(rng):
    """Any phase of the compiler may be the last, and any strategy may be the first to finish."""
    brief, short, patient, thorough = sorted(rng.choices((0, 1, 3000, 10**5, 10**7), k=4))
    pace = rng.choice((1, 100, 10**4))
    return Efforts(
        step=rng.choice((100, 10**4)),
        brief=brief,
        short=short,
        patient=patient,
        thorough=thorough,
        boolean_pace=pace,
        integer_pace=3 * pace,
        notable_structure=0,
        large_structure=rng.choice((0, 2**18)),
        before_envelopes=rng.choice((0, 10**9)),
        first_width=rng.choice((3, 9)),
        most_width=rng.choice((3, 18)),
        aside_depth=rng.choice((3, 40)),
        compiler=rng.choice((REDUCING, SPLITTING, LISTING, QUANTIFYING)).compiler,
    )
