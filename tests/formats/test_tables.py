"""Sample files: what is written, and what `check` reads."""

import csv
import json

import numpy as np
import pandas
import pytest
from support.places import EXAMPLES, SAILBOAT

import fairdraw as fd

pytestmark = pytest.mark.kernel

HEADER = "Sailboat,Hull,Mono,Multi,Spi,Radial,Asym"
VALID, INVALID = "1,1,1,0,0,0,0", "1,1,0,1,0,0,0"
READERS = {
    "csv": lambda path: pandas.read_csv(path).to_numpy(),
    "csv.gz": lambda path: pandas.read_csv(path, compression="gzip").to_numpy(),
    "tsv": lambda path: pandas.read_csv(path, sep="\t").to_numpy(),
    "xlsx": lambda path: pandas.read_excel(path).to_numpy(),
    "jsonl": lambda path: pandas.read_json(path, lines=True).to_numpy(),
    "dimacs": lambda path: np.loadtxt(path)[:, :-1] > 0,
    "npy": np.load,
    "parquet": lambda path: pandas.read_parquet(path).to_numpy(),
}


@pytest.mark.parametrize("suffix", READERS)
def test_every_format_holds_the_same_rows(cli, tmp_path, suffix):
    model, ours, theirs = (
        EXAMPLES / "weather-station.uvl",
        tmp_path / f"a.{suffix}",
        tmp_path / f"b.{suffix}",
    )
    samples = fd.Space(fd.load(model)).sample(700, seed=1)
    samples.write(ours)
    assert cli("sample", model, "-n", 700, "--seed", 1, "-o", theirs) == (0, "", "")
    assert ours.read_bytes() == theirs.read_bytes() or suffix == "xlsx"  # that has its date
    assert (READERS[suffix](str(theirs)) == samples.to_numpy()).all()
    assert cli("check", model, ours) == (0, "", "700 of 700 rows are valid\n")


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "dimacs", "npy", "parquet", "xlsx"])
def test_check_finds_the_bad_rows_in_every_format(cli, write, tmp_path, suffix):
    loose = fd.Space(fd.load(write(SAILBOAT.read_text().split("constraints")[0])))
    samples = loose.sample(1200, seed=2)
    samples.write(tmp_path / f"samples.{suffix}")
    status, out, _ = cli("check", SAILBOAT, tmp_path / f"samples.{suffix}", "--json")
    bad = [at + 1 for at, row in enumerate(samples) if row["Multi"] and not row["Asym"]]
    assert status == 1
    assert [entry["row"] for entry in json.loads(out)["invalid"]] == bad


def test_users_text_stays_text(tmp_path):
    model = fd.Model()
    model.choice("=SUM(A1)", ["@cmd", 'say "hi", twice\nor more'])
    model.integer("größe", -1, -1)
    samples = fd.Space(model).sample(20, seed=3)
    samples.write(tmp_path / "a.csv")
    samples.write(tmp_path / "a.jsonl")
    with open(tmp_path / "a.csv", newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["'=SUM(A1)", "größe"]
    assert set(map(tuple, rows)) == {("'@cmd", "-1"), ('say "hi", twice\nor more', "-1")}
    assert list(map(json.loads, (tmp_path / "a.jsonl").read_bytes().splitlines())) == list(samples)


def test_guarded_names_are_read_back(cli, write, tmp_path):
    model = write("c 1 -flag\nc 2 a;b,c\nc 3 '=x\np cnf 3 1\n1 2 0\n")
    cli("sample", model, "-n", 9, "-o", tmp_path / "out.csv")
    assert cli("check", model, tmp_path / "out.csv").status == 0


def test_a_failed_write_leaves_the_old_file(tmp_path, write):
    model = fd.Model()
    model.integer("x", 0, 9)
    old = write("old", "out.dimacs")
    with pytest.raises(fd.UsageError, match="only Boolean"):
        fd.Space(model).sample(5).write(old)
    with pytest.raises(fd.WriteError, match="No such file"):
        fd.Space(model).sample(5).write(tmp_path / "missing" / "out.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "alter",
    [
        lambda text: text,
        lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", " , ").replace("\n", "\n\n"),
        lambda text: text.replace("\n", ",\n  \n"),
        lambda text: text.replace("1", "1.000e+00"),
        lambda text: text.replace("1", "TRUE").replace("0", "false"),
        lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.split()),
    ],
)
def test_check_names_the_row_and_the_constraint(cli, write, alter):
    status, out, _ = cli("check", SAILBOAT, write(alter(f"{HEADER}\n{VALID}\n{INVALID}\n")))
    assert (status, out) == (1, f"row 2: breaks Multi => Asym ({SAILBOAT}:17)\n")


def test_check_names_clauses_and_looks_through_hidden_variables(cli, write):
    model = write("c ind 1 2 0\np cnf 3 3\n1 2 0\n-1 3 0\n-2 -3 0\n")
    assert cli("check", model, write("1 -2 0\n-1 -2 0\n2 1 0\n", "rows")).out == (
        f"row 2: breaks 1 | 2 ({model}:3)\nrow 3: fits no values of the hidden variables\n"
    )


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "rows: the file is empty"),
        (f"{HEADER}s\n", "rows:1: unknown variable 'Asyms'; did you mean 'Asym'?"),
        (f"{HEADER},Hull\n", "rows:1: 'Hull' is given twice"),
        (f"{HEADER}\n{VALID}\n1,1\n", "rows:3: the row has 2 values"),
        (f"{HEADER}\n1,1,1,0,0,0,2\n", "rows:2: '2' is not a value of 'Asym'"),
        ("[1, 2]", "rows: a configuration is an object of names and values"),
        ('{\n"Mono": true,\n"Mono": false\n}', "rows:3: 'Mono' is given twice"),
        ("<configuration>\n<feature name='Mono' manual='on'/></configuration>", "rows:2: expected"),
        ("<featureModel/>", "rows:1: expected FeatureIDE's <configuration>"),
        ('{"Sailboat": tru', "rows:1: is not valid JSON"),
        ("1 2 3 -4 -5 -6 -7 0\n1 2 3 -4 -5 -6 6 0\n", "rows:2: the row does not assign the same"),
        ("1 2 3 -4 -5 -6 -8 0\n", "rows:1: the model has no variable 8"),
        (b"\x93NUMPY\x01\x00", "rows: is not a valid array"),
        (b"PAR1 nothing PAR1", "rows: is not valid Parquet"),
    ],
)
def test_unreadable_samples(cli, write, text, complaint):
    status, out, err = cli("check", SAILBOAT, write(text, "rows"))
    assert (status, out) == (2, "")
    assert complaint in err


def test_a_pickled_array_is_refused(cli, tmp_path):
    np.save(tmp_path / "rows.npy", np.ones((1, 7), object), allow_pickle=True)
    assert "never read" in cli("check", SAILBOAT, tmp_path / "rows.npy").err
