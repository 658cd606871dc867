"""An output destroys no input, shows it to no new reader, and changes no value."""

import json
import os
import stat
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

import fairdraw as fd

pytestmark = pytest.mark.usefixtures("workplace")

FILES = {
    "menu.cnf": "p cnf 2 1\n1 2 0\n",
    "shop.uvl": "imports\n part\nfeatures\n Shop\n  optional\n   Tea\n   part.Cup\n",
    "part.uvl": "features\n Cup\n",
    "rows.csv": "Tea\n1\n0\n",
    "saved/a.csv": "Tea\n1\n",
    "weights.json": '{"Tea": 0.5}',
    "tree/Kconfig": 'config WIFI\n\tbool "w"\nconfig USB\n\tbool "u"\nsource "more.txt"\n',
    "tree/more.txt": 'config PASSWORD\n\tstring "p"\nconfig N\n\tint "n"\n\tdefault 1\n',
    "base.config": 'CONFIG_WIFI=y\nCONFIG_PASSWORD="hunter2"\n',
}
BASED = ("tree", "--base", "base.config", "--vary", "*")


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    earlier = os.umask(0o022)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    yield
    os.umask(earlier)


def mode_of(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.mark.parametrize(
    "words",
    [
        "sample menu.cnf -o menu.cnf",
        "sample menu.cnf -o saved/../menu.cnf",
        "sample menu.cnf -o soft.cnf",
        "sample menu.cnf -o hard.cnf",
        "convert shop.uvl -o shop.uvl",
        "convert shop.uvl -o part.uvl",
        "compile shop.uvl --format fdc -o part.uvl",
        "sample shop.uvl --shares rows.csv -o rows.csv",
        "sample shop.uvl --weights weights.json -o weights.json",
        "count shop.uvl --given saved/a.csv -o saved/a.csv",
        "cover shop.uvl --extend rows.csv -o rows.csv",
        "check shop.uvl saved --json -o saved/a.csv",
        "diff menu.cnf shop.uvl --json -o part.uvl",
        "batch menu.cnf tree -o tree/more.txt",
        "sample tree -o tree/more.txt",
        "sample tree --base base.config --vary USB -o base.config",
        "patterns rows.csv --min-support 1 -o rows.csv",
    ],
)
def test_an_output_never_replaces_an_input(cli, words):
    os.symlink("menu.cnf", "soft.cnf")
    os.link("menu.cnf", "hard.cnf")
    status, _, err = cli(*words.split())
    assert (status, "also an input" in err) == (2, True)
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.filterwarnings("ignore:.*cannot hold some names")
def test_nor_does_it_in_python():
    model = fd.load("shop.uvl")
    space = fd.Space(model).given({"Tea": True})
    for write in (
        lambda: model.write("part.uvl"),
        lambda: model.tree_only().write("shop.uvl"),
        lambda: space.save("shop.uvl", "fdc"),
        lambda: space.sample().write("shop.uvl", "csv"),
        lambda: fd.cover(model).write("shop.uvl", "csv"),
    ):
        with pytest.raises(fd.WriteError, match="also an input"):
            write()
    Path("menu.cnf.dimacs").write_text(FILES["menu.cnf"])
    first, second = fd.batch(["menu.cnf", "menu.cnf.dimacs"], 1, ".", format="dimacs")
    assert (type(first.error), second.error) == (fd.WriteError, None)
    assert Path("menu.cnf.dimacs").read_text() == FILES["menu.cnf"]


@pytest.mark.filterwarnings("ignore:.*undecided")
def test_a_table_is_an_input_in_python_too():
    model = fd.load("shop.uvl")
    for rows in (fd.Space(model).fitted("rows.csv").sample(), fd.cover(model, extend="rows.csv")):
        with pytest.raises(fd.WriteError, match="also an input"):
            rows.write("rows.csv")
    assert Path("rows.csv").read_text() == FILES["rows.csv"]


def test_only_python_saves_a_circuit_in_the_place_of_the_one_that_it_opened(cli):
    (space := fd.Space(fd.load("menu.cnf"))).save("menu.fdc")
    os.chmod("menu.fdc", 0o600)
    fd.Space.open("menu.fdc").save("menu.fdc")
    assert (fd.Space.open("menu.fdc").count(), mode_of("menu.fdc")) == (space.count(), 0o600)
    assert cli("compile", "menu.fdc", "-o", "menu.fdc").status == 2


def test_the_config_that_is_replaced_is_kept(cli):
    Path(".config").write_text(FILES["base.config"])
    assert cli("sample", "tree", "-o", ".config").status == 0
    assert Path(".config.old").read_text() == FILES["base.config"]
    assert cli("sample", "tree", "--base", ".config.old", "-o", ".config").status == 2
    assert Path(".config.old").read_text() == FILES["base.config"]


@pytest.mark.parametrize(("base", "output"), [(0o600, 0o600), (0o640, 0o640), (0o444, 0o644)])
def test_an_output_has_no_more_readers_than_its_inputs(cli, base, output):
    os.chmod("base.config", base)
    Path("again.config").write_text("")
    cli("compile", *BASED, "-o", "model.fdc")
    cli("sample", "model.fdc", "-o", "again.config")
    cli("sample", *BASED, "-n", 2, "--format", "config", "-o", "many")
    fd.Space(fd.load("tree", base="base.config", vary="USB")).save("python.fdc")
    for path in ("model.fdc", "again.config", "many/00002.config", "python.fdc"):
        assert b"hunter2" in Path(path).read_bytes()
        assert mode_of(path) == output


@pytest.mark.parametrize("token", ["s3cret", 's3cret"s'])
@pytest.mark.parametrize("macro", ["$(TOKEN)", "$(shell,echo $TOKEN)"])
def test_a_string_from_the_environment_is_private(cli, monkeypatch, macro, token):
    Path("Kconfig").write_text(f'config A\n\tbool "a"\nconfig K\n\tstring\n\tdefault "{macro}"\n')
    monkeypatch.setenv("TOKEN", token)
    cli("sample", "Kconfig", "--allow-shell", "-o", "a.config")
    assert ("s3cret" in Path("a.config").read_text(), mode_of("a.config")) == (True, 0o600)


def test_a_base_in_a_private_folder_is_private_outside_it(cli):
    Path("home").mkdir(0o700)
    Path("home/base").write_text(FILES["base.config"])
    for path, mode in (("a.config", 0o600), ("home/a.config", 0o644)):
        cli("sample", "tree", "--base", "home/base", "--vary", "USB", "-o", path)
        assert mode_of(path) == mode


def test_a_file_that_the_shell_appends_to_is_kept(cli):
    with open("log", "a") as log:
        print("earlier", file=log, flush=True)
        cli("count", "menu.cnf", "-o", f"/dev/fd/{log.fileno()}")
    assert Path("log").read_text() == "earlier\n" + cli("count", "menu.cnf").out


def test_a_base_from_a_pipe_is_private(cli):
    source, sink = os.pipe()
    os.write(sink, FILES["base.config"].encode())
    os.close(sink)
    cli("sample", "tree", "--base", f"/dev/fd/{source}", "--vary", "USB", "-o", "a.config")
    os.close(source)
    assert ("hunter2" in Path("a.config").read_text(), mode_of("a.config")) == (True, 0o600)


def test_what_is_replaced_keeps_its_mode(cli):
    Path("private").mkdir(0o700)
    Path("private.csv").touch(0o600)
    assert cli("sample", "tree", "-n", 2, "--format", "config", "-o", "private").status == 0
    assert cli("sample", "tree", "-o", "private.csv").status == 0
    assert (mode_of("private"), mode_of("private.csv")) == (0o700, 0o600)


@pytest.mark.parametrize("kept", [["WIFI"], ["WIFI", "USB"]])
def test_a_projection_saves_no_string(cli, kept):
    flags = [word for name in kept for word in ("--project", name)]
    assert cli("compile", *BASED, *flags, "-o", "model.fdc").status == 0
    assert b"hunter2" not in Path("model.fdc").read_bytes()
    assert cli("count", "model.fdc").out == f"{2 ** len(kept)}\n"


@pytest.mark.parametrize("model", ["shop.uvl", "tree"])
def test_no_file_has_an_absolute_path(cli, tmp_path, model):
    path = tmp_path / model
    for words in (
        ["compile", "-o", "a.fdc"],
        ["report", "-o", "a.html"],
        ["diff", path, "-o", "b.html"],
    ):
        assert cli(words[0], path, *words[1:]).status == 0
        assert os.fsencode(tmp_path) not in Path(words[-1]).read_bytes()


def samples_of(**choices):
    model = fd.Model()
    for name, values in choices.items():
        model.choice(name, values)
    space = fd.Space(model)
    return model, space.sample(space.count(), seed=1, distinct=True)


@pytest.mark.parametrize(
    "choices", [{"id": [2**60 + 1, 3], "rate": [0.1, 0.5]}, {"id": [2**60 + 1, 0.5]}]
)
def test_a_wide_integer_survives_beside_a_decimal(choices):
    model, samples = samples_of(**choices)
    assert 2**60 + 1 in samples.to_numpy()[:, 0].tolist()
    assert 2**60 + 1 in samples.to_pandas()["id"].tolist()
    with pytest.raises(fd.UsageError, match="npy"):
        samples.write("a.npy")
    for path in ("a.csv", "a.json", "a.parquet", "a.xlsx"):
        samples.write(path)
        assert list(fd.cover(model, 1, extend=path, seed=1)) == list(samples)


def test_a_compiler_flag_stays_bare_and_a_formula_does_not():
    bare = ["-O2", "--std=c17", "-Wl,-z,now", "-fno-rtti"]
    guarded = ["=A1", "-2+3", "-SUM(A1)", "-cmd|' /C calc'!A0", "+x", "@x", "'-O3", "-a b"]
    model, samples = samples_of(flag=bare + guarded)
    samples.write("a.csv")
    assert set(pandas.read_csv("a.csv").flag) == {*bare, *(f"'{text}" for text in guarded)}
    assert list(fd.cover(model, 1, extend="a.csv", seed=1)) == list(samples)


def test_a_workbook_holds_each_value_or_is_refused():
    def cells():
        return [row[0] for row in openpyxl.load_workbook("a.xlsx").active.values][1:]

    (model := fd.Model()).real("x", 0, 1)
    (samples := fd.Space(model).sample(200, seed=1)).write("a.xlsx")
    assert np.array_equal(cells(), samples.to_numpy()[:, 0])
    samples_of(text=(texts := ["a\tb", "a_b", " a\nb "]))[1].write("a.xlsx")
    assert sorted(cells()) == sorted(texts)
    for text in ("a\rb", "a\x01", "_x0041_"):
        with pytest.raises(fd.UsageError, match="a workbook cannot hold"):
            samples_of(text=[text])[1].write("a.xlsx")


def test_converting_an_objective_takes_a_gap(cli):
    Path("a.opb").write_text("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    status, _, err = cli("convert", "a.opb", "-o", "a.cnf")
    assert (status, "--gap" in err, os.path.exists("a.cnf")) == (2, True, False)
    for gap, count in ((0, 1), (1, 2), ("inf", 3)):
        cli("convert", "a.opb", "-o", "a.cnf", "--gap", gap)
        fd.load("a.opb").write("b.cnf", gap=gap)
        assert cli("count", "a.cnf").out == cli("count", "b.cnf").out == f"{count}\n"


@pytest.mark.parametrize(
    ("text", "comment"),
    [
        ("features\n A {url 'a://b'}%s\n", " // why"),
        ("p cnf 1 0\nc 1 A\n%s", "c made by hand\n"),
        ("* #variable= 1 #constraint= 0\n%s", "* made by hand\n"),
        ('<featureModel>%s<struct><feature name="A"/></struct></featureModel>', "<!-- why -->"),
    ],
)
def test_converting_names_the_comments_that_it_loses(cli, write, text, comment):
    for said in ("", comment):
        outcome = cli("convert", write(text % said), "--format", "uvl")
        assert (outcome.status, "loses the comments" in outcome.err) == (0, bool(said))


def test_an_unseeded_run_reports_its_seed():
    (first,) = fd.batch(["shop.uvl"], 40, "first")
    (second,) = fd.batch(["shop.uvl"], 40, "second", seed=first.seed)
    assert Path(first.output).read_text() == Path(second.output).read_text()
    space = fd.Space(fd.load("shop.uvl"))
    rows = space.generate()
    assert [next(rows) for _ in range(40)] == list(space.sample(40, rows.seed))


def test_the_counts_of_a_batch_are_one_json_array(cli):
    cli("batch", "menu.cnf", "shop.uvl", "-o", "counts.json")
    assert [row["count"] for row in json.loads(Path("counts.json").read_text())] == [3, 4]
