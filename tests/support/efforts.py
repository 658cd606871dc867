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
# Likewise, and then it splits what is left into cases.
SPLITTING = Efforts(compiler=(*_NO_EASY_SEARCH, ("first_case_search", 0)))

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
        compiler=rng.choice((REDUCING, SPLITTING)).compiler,
    )
