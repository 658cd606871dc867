"""An output's suffix is honoured or refused."""

import json
import os

import openpyxl
import pandas
import pytest
from support.places import SAILBOAT

import fairdraw as fd

READERS = {
    "json": lambda path: [json.loads(path.read_text())],
    "jsonl": lambda path: [json.loads(line) for line in path.read_text().splitlines()],
    "tsv": lambda path: pandas.read_csv(path, sep="\t", header=None),
    "xlsx": pandas.read_excel,
    "html": lambda path: path.read_text().split("<html")[1],
    "png": lambda path: path.read_bytes().split(b"PNG")[1],
}
HONOURED = {
    "count": "json tsv",
    "sample -n 3": "json tsv xlsx",
    "cover": "json tsv xlsx",
    "diverse -k 2": "json tsv xlsx",
    "pareto --minimize Spi --minimize Mono": "json tsv xlsx",
    "commonality": "json tsv xlsx",
    "report": "json html",
    f"diff {SAILBOAT}": "json html",
    "configure": "json",
    "audit -n 50": "json",
    "batch": "json tsv",
    "convert": "",
}


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize("command", HONOURED, ids=lambda text: text.split()[0])
def test_each_command(cli, tmp_path, command, suffix):
    name, *rest = command.split(" ", 1 if command.startswith("diff") else -1)
    outcome = cli(name, SAILBOAT, *rest, "-o", path := tmp_path / f"out.{suffix}")
    if suffix.replace("jsonl", "json") in HONOURED[command].split():
        assert len(READERS[suffix](path))
        assert suffix != "tsv" or "," not in path.read_text()
    else:
        assert (outcome.status, os.listdir(tmp_path)) == (2, [])
        assert "name a file that ends in" in outcome.err


@pytest.mark.parametrize("n", [0, 1, 3, 600_000])
def test_json_is_one_array(cli, tmp_path, n):
    cli("sample", SAILBOAT, "-n", n, "--seed", 1, "-o", path := tmp_path / "boats.json")
    rows = json.loads(path.read_text())
    assert len(rows) == n
    assert rows[-3:] == fd.Space(fd.load(SAILBOAT)).sample(n, seed=1)[-3:]


@pytest.mark.parametrize(
    "arguments",
    [
        "x.config",
        "x.feather",
        "x.YAML",
        "x.toml.gz",
        "x.csv.zip",
        "x.parquet.zst",
        "x.csv.zst --format csv",
        "x.tar.gz --format featureide",
        "x.gz --format featureide",
    ],
)
def test_a_format_that_is_not_written_is_refused(cli, tmp_path, arguments):
    name, *flags = arguments.split()
    assert cli("sample", SAILBOAT, "-o", tmp_path / name, *flags).status == 2
    assert not os.listdir(tmp_path)


def test_an_unknown_suffix_or_a_chosen_format_changes_nothing(cli, tmp_path):
    for name, *flags in (["a.txt"], ["a.2024"], ["a.tsv", "--format", "csv"]):
        cli("sample", SAILBOAT, "-o", tmp_path / name, *flags)
        assert (tmp_path / name).read_text().startswith("Sailboat,Hull,")


def test_the_same_holds_in_python(cli, tmp_path):
    space = fd.Space(fd.load(SAILBOAT))
    fd.Analysis(space).write_report(path := tmp_path / "report.json")
    assert json.loads(path.read_text()) == json.loads(cli("report", SAILBOAT, "--json").out)
    with pytest.raises(fd.UsageError, match=r"cannot be written as \.xls;"):
        space.sample().write(tmp_path / "boats.xls")


def test_text_stays_text_in_a_workbook(cli, write, tmp_path):
    model = fd.Model()
    model.choice("=SUM(A1)", texts := ["=1+1", "007", "#N/A", "two\nlines"])
    model.integer("wide", 2**60 + 1, 2**60 + 1)
    fd.Space(model).sample(4, seed=1, distinct=True).write(path := tmp_path / "rows.xlsx")
    cells = [cell for row in openpyxl.load_workbook(path).active for cell in row]
    assert {cell.data_type for cell in cells} == {"s"}
    assert {cell.value for cell in cells} == {"=SUM(A1)", "wide", *texts, str(2**60 + 1)}
    assert fd.coverage(model, path, 1).covered == 5

    cli("commonality", write("c 1 =A1\np cnf 70 0\n"), "-o", path)
    name, count, odds = openpyxl.load_workbook(path).active[2]
    assert (name.value, name.data_type, count.value, odds.value) == ("=A1", "s", str(2**69), 0.5)
