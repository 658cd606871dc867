"""Scripts on which an earlier release went wrong or gave no answer. They lie beside the corpus."""

import subprocess
import sys

import pytest
from support.places import CORPUS, ROOT

CASES = CORPUS.parent / "cases"

pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="no cases beside the corpus")


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("reals/equality_plus_inequality_biases.py", "exact"),
        ("reals/thin_boxes_dropped_silently.py", "truth 0.5"),
        ("reals/discrete_value_lost_to_rounding.py", "drawn [0, 1, 2, 3]"),
        ("reals/given_real_at_its_bound.py", "{'x': 0.7}"),
        ("reals/solving_an_equality_divides_by_zero.py", "'distance': 0.0"),
        ("reals/simplex.py 20", "valid: True"),
        ("reals/two_sided.py 3", "valid: True"),
        ("reals/sparse_mixture.py 6", "no volume"),
        ("reals/inactive_real.py", "{'kernel': 'linear', 'gamma': 0.0}"),
        ("constraints/unique_bytes.py 3", "valid: True"),
        ("constraints/unique_bytes.py 10", "valid: True"),
        ("constraints/four_address_ranges.py", "size[3]"),
        ("constraints/permutation_20.py", "p[19]"),
        ("constraints/timetable.py", "room[11]"),
        pytest.param("constraints/grid.py 8", "valid: True", marks=pytest.mark.slow),
        pytest.param("constraints/many_flags.py 17152", "valid: True", marks=pytest.mark.slow),
        ("constraints/one_of_ranges.py", f"{2**31 + 256}"),
        ("constraints/weights_on_ranges.py", f"{2**32 + 9 * 256}"),
        ("constraints/refused_values.py", "ok\nlog scale -> ModelError"),
    ],
)
def test_each_one_now_answers(script, printed):
    name, *arguments = script.split()
    command = [sys.executable, CASES / name, *arguments]
    assert (
        printed
        in subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout
    )
