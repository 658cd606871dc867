"""Inputs on which an earlier release went wrong or gave no answer. They lie beside the corpus."""

import subprocess
import sys

import pytest
from support.places import CORPUS, EXAMPLES, ROOT, SAILBOAT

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
        ("audit/audit_accepts_gross_faults.py", "sorted: <Audit: reject"),
        ("audit/audit_exceeds_its_level.py", "<Audit: inconclusive"),
    ],
)
def test_each_one_now_answers(script, printed):
    name, *arguments = script.split()
    command = [sys.executable, CASES / name, *arguments]
    assert (
        printed
        in subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout
    )


@pytest.mark.parametrize(
    ("arguments", "answer", "said"),
    [
        ("dimacs-must-multiply.cnf", "3072", "multiplied"),
        ("sum_of_text.uvl", "", "is the text '50'"),
        ("derived-attribute.uvl", "3", ""),
        ("xcsp-array-startindex.xml", "6", ""),
        ("stray-space.sxfm.xml", "4", "only tabs nest"),
        ("xcsp-pycsp3-hole.xml", "12", ""),
        ("xcsp-pycsp3-hole.xml --all-variables", "36", ""),
        ("clone_requires.uvl", "5", "void without a clone"),
        ("hidden.xml", "4", "--visible-only"),
        ("hidden.xml --visible-only", "2", ""),
        ("dimacs-type-mc-with-ind.cnf", "7", ""),
        ("dimacs-type-wmc.cnf", "1.3", ""),
        ("dimacs-type-wmc.cnf --unweighted", "3", ""),
        ("root-r-colon.sxfm.xml", "3", ""),
        ("repeated-id.sxfm.xml", "4", ""),
        ("name-as-id.sxfm.xml", "9", ""),
        ("member-under-member.sxfm.xml", "3", "taken as mandatory"),
        ("underscore.sxfm.xml", "3", ""),
        ("empty-rule.xml", "4", "has no formula"),
        ("infinity.xml", "4", "Infinity"),
        ("no-last-zero.dimacs", "3", "no closing 0"),
        ("sum-feature-first.uvl", "6", ""),
        ("real-two-values.uvl", "4", ""),
        ("dash_name.uvl", "", "double quotes"),
        ("dimacs-2020-projected.cnf", "4", ""),
        ("dimacs-both-weights-zero.cnf --weighted", "0", ""),
        ("xcsp-matrix-with-hole.xml", "12", ""),
        ("xcsp-hybrid-table.xml", "5", ""),
        ("xcsp-compressed-tuples.xml", "6", ""),
        ("pseudo-boolean.opb", "5", ""),
        ("fama.xml", "2", ""),
    ],
)
def test_models(cli, arguments, answer, said):
    name, *flags = arguments.split()
    status, out, err = cli("count", CASES / "models" / name, *flags)
    assert (status, out.strip()) == (0 if answer else 2, answer)
    assert said in err if said else not err


@pytest.mark.parametrize(
    ("model", "tables"),
    [
        ("lunch.xml", "tea.xml tea.config tea.csvconf tea.json featureide-all.csv"),
        ("lunch.uvl", "tea-for-uvl.xml"),
        (EXAMPLES / "drone.uvl", "concrete-only.csv"),
        (SAILBOAT, "id-column.csv pandas-index.csv lower-header.csv x-empty.csv"),
        (SAILBOAT, "transposed.csv products.xlsx"),
    ],
)
def test_tables(cli, model, tables):
    for table in tables.split():
        for command, *flag in (["check"], ["coverage"], ["audit"], ["cover", "--extend"]):
            assert cli(command, CASES / "tables" / model, *flag, CASES / "tables" / table)[0] == 0
