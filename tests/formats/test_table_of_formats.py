"""Each format is told by its content, and --from or format= overrules that."""

import pytest
from support.places import EXAMPLES, FIXTURES, SAILBOAT

import fairdraw as fd
from fairdraw.api.formats import FORMAT_NAMES, FORMATS, format_of
from fairdraw.files.opening import Opener
from fairdraw.files.source import ReadOptions, Source

# Each has three solutions.
TEXTS = {
    "uvl": "features\n R\n  or\n   A\n   B\n",
    "featureide": '<featureModel><struct><or name="R"><feature name="A"/><feature name="B"/></or>'
    "</struct></featureModel>",
    "sxfm": "<feature_model><feature_tree>\n:r R(r)\n\t:g [1,*]\n\t\t: A(a)\n\t\t: B(b)\n"
    "</feature_tree></feature_model>",
    "fama": '<feature-model><feature name="R"><setRelation name="s"><cardinality min="1" max="2"/>'
    '<groupedFeature name="A"/><groupedFeature name="B"/></setRelation></feature></feature-model>',
    "afm": "%Relationships\narray : [1,2]{A B};\n",
    "glencoe": '{"features": {"r": {"name": "R", "type": "OR"}, "a": '
    '{"name": "A", "optional": true}, "b": {"name": "B", "optional": true}},'
    ' "tree": {"id": "r", "children": [{"id": "a"}, {"id": "b"}]}}',
    "kconfig": 'config A\n\tbool "a"\nconfig B\n\tbool "b"\n\tdepends on A\n',
    "dimacs": "p cnf 2 1\n1 2 0\n",
    "opb": "+1 x1 +1 x2 >= 1;\n",
    "xcsp": '<instance format="XCSP3" type="CSP"><variables><var id="x">0..3</var></variables>'
    "<constraints><intension>gt(x,0)</intension></constraints></instance>",
    "flatzinc": "%Relationships\nvar 1..3: x :: output_var;\nsolve satisfy;\n",
    "nnf": "nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n",
}


def test_every_format_has_a_sample_here():
    assert sorted([*TEXTS, "fdc"]) == sorted(row.name for row in FORMATS)


@pytest.mark.parametrize("name", TEXTS)
def test_the_content_tells_the_format_whatever_the_file_is_called(name, write):
    for file_name in ("model.uvl", "model.opb", "Kconfig"):
        path, opener = str(write(TEXTS[name], file_name)), Opener()
        assert format_of(Source(opener.whole(path), opener, ReadOptions())).name == name
        assert fd.Space(fd.load(path)).count() == 3


@pytest.mark.parametrize("named", FORMAT_NAMES)
def test_a_named_format_reads_its_own_files_and_refuses_all_others(named, write, cli):
    files = {name: write(text, name) for name, text in TEXTS.items()}
    files |= {"fdc": FIXTURES / "version-8.fdc", "empty": write("", "empty")}
    files["remarks"] = write("c nothing else\n", "remarks")
    for name, path in files.items():
        outcome = cli("count", path, "--from", named)
        if name == named:
            assert outcome == cli("count", path)
        else:
            assert (outcome.status, outcome.out) == (2, ""), name
            assert outcome.err.startswith(f"error: {path}"), name
            assert name not in FORMAT_NAMES or f"looks like {name}" in outcome.err


def test_a_named_format_reads_what_the_guess_gets_wrong(write, cli):
    text = 'MORE = more\nsource "$(MORE)"\n'  # it defines no symbol itself
    write(TEXTS["kconfig"], "more")
    path = write(text, "options.txt")
    with pytest.raises(fd.ReadError, match=r"starts with 'MORE = more'.*--from"):
        fd.load(path)
    assert fd.Space(fd.load(path, format="kconfig")).count() == 3
    assert cli("count", path, "--from", "kconfig").out == "3\n"
    assert cli("batch", path, "--from", "kconfig").out.splitlines()[1] == f"{path},3,,"
    assert cli("diff", path, path, "--from", "kconfig").status == 0


def test_text_takes_a_format_too():
    assert fd.loads(SAILBOAT.read_text(), format="uvl").names == fd.load(SAILBOAT).names
    with pytest.raises(fd.UsageError, match="unknown format 'cnf'; choose from afm, dimacs"):
        fd.load(EXAMPLES / "lunch.cnf", format="cnf")


def test_an_error_in_an_imported_file_is_not_blamed_on_the_named_format(write):
    write("features\n L\nconstraints\n Nope\n", "lib.uvl")
    root = write("/* how to\nsolve it; */\nimports\n lib\nfeatures\n R\n  optional\n   lib.L\n")
    with pytest.raises(fd.ReadError, match=r"lib.uvl:4: unknown feature 'Nope'"):
        fd.load(root, format="uvl")


def test_a_named_format_gives_its_own_error_where_no_other_fits():
    with pytest.raises(fd.ReadError) as caught:
        fd.loads("<a><b>", format="uvl")
    assert "XML" not in caught.value.cause
