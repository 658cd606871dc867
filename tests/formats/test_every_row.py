"""`check` judges every row of a table as it is read, or refuses the table."""

import json
import subprocess
import sys

import numpy as np
import openpyxl
import pandas
import pytest
from support.places import EXAMPLES, SAILBOAT

import fairdraw as fd
from fairdraw.files import opening
from fairdraw.tables import records

HEADER = ["Mono", "Multi", "Spi", "Radial", "Asym"]
GOOD, BAD = [1, 0, 0, 0, 0], [0, 1, 0, 0, 0]


def csv_text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(opening, "BLOCK_BYTES", 512)
    monkeypatch.setattr(records, "CELLS_AT_ONCE", 1)
    monkeypatch.setattr("fairdraw.solving.validity._MOST_ROWS_AT_ONCE", 40)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("suffix", ["csv", "tsv.gz", "json", "jsonl", "dimacs", "npy", "parquet"])
def test_blocks_lose_no_row(cli, tmp_path, suffix):
    samples = fd.Space(fd.load(SAILBOAT).tree_only()).sample(500, seed=1)
    samples.write(path := tmp_path / f"boats.{suffix}")
    invalid = [at for at, x in enumerate(samples, 1) if x["Multi"] and not x["Asym"]]
    status, out, _ = cli("check", SAILBOAT, path, "--json")
    found = json.loads(out)
    assert (status, found["rows"], [x["row"] for x in found["invalid"]]) == (1, 500, invalid)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_late_mistake_has_its_line(cli, write, end, encoding):
    text = csv_text([*HEADER, "Notes"], *[[*GOOD, "é" * (n % 7)] for n in range(300)], [2] * 6)
    table = write(text.replace("\n", end).encode(encoding))
    assert ":302: '2' is not a value of 'Mono'" in cli("check", SAILBOAT, table).err


@pytest.mark.usefixtures("small_blocks")
def test_json_and_arrays_as_other_programs_lay_them_out(cli, write, tmp_path):
    rows = [dict(zip(HEADER, row, strict=True)) for row in [GOOD] * 99 + [BAD]]
    for text in (json.dumps(rows), json.dumps(rows, indent=2)):
        assert cli("check", SAILBOAT, write(text)).out.startswith("row 100: breaks")
        for damaged in (text[:-1], text + "[]", text[:-2] + "x" + text[-2:]):
            assert "is not valid JSON" in cli("check", SAILBOAT, write(damaged)).err
    whole = np.array([[1, 1, *row] for row in [GOOD] * 99 + [BAD]], order="F")
    np.save(path := tmp_path / "rows.npy", whole)
    assert cli("check", SAILBOAT, path).out.startswith("row 100: breaks")
    assert "it lacks" in cli("check", SAILBOAT, write(path.read_bytes()[:-9])).err


@pytest.mark.usefixtures("small_blocks")
def test_marks_that_change_their_meaning_are_refused(cli, write):
    table = write(csv_text(HEADER, *[[1, "", "", "", ""]] * 100, GOOD))
    status, _, err = cli("check", SAILBOAT, table)
    assert (status, "an empty cell has no clear meaning" in err) == (2, True)


def test_memory_does_not_grow_with_the_table(tmp_path):
    model, path = EXAMPLES / "drone.uvl", tmp_path / "drones.csv"
    # A child inherits its parent's peak, so a small process stands between.
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    peaks = []
    for rows in (200_000, 1_000_000):
        fd.Space(fd.load(model)).sample(rows, seed=1).write(path)
        command = [sys.executable, "-m", "fairdraw", "check", model, path, "--memory", "10M"]
        peaks.append(int(subprocess.check_output([sys.executable, "-c", script, *command])))
    assert peaks[1] < 1.2 * peaks[0]


def workbook(path, hidden=(), **sheets):
    (book := openpyxl.Workbook()).remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_every_sheet_is_judged(cli, tmp_path):
    sheets = {
        "About": [["Our boats"]],
        "May": [HEADER, GOOD],
        "June": [["Multi", "Asym"], [1, 1], [1, 0]],
    }
    sheets |= {
        "Prices": [["Feature", "Price"], ["Mono", 900], ["Spi", 50]],
        "Lists": [["Mono"], ["Multi"]],
    }
    for hidden in ((), ["June"]):
        status, out, err = cli(
            "check", SAILBOAT, path := workbook(tmp_path / "a.xlsx", hidden, **sheets)
        )
        assert (status, out.partition(": breaks")[0]) == (1, f"{path}[June] (row 2)")
        assert "2 of 3 rows are valid" in err
    path = workbook(tmp_path / "a.xlsx", May=[HEADER, GOOD], More=[BAD, BAD])
    assert cli("check", SAILBOAT, path).status == 2
    path = workbook(tmp_path / "a.xlsx", A=[["Spi", 0.9]], B=[["Mono", 0.1]])
    assert "each hold a table" in cli("sample", SAILBOAT, "--weights", path).err


@pytest.mark.parametrize(
    "rows",
    [
        [["Sailboat"], ["Hull"], ["Multi"]],
        [["Mono", "absent", "fitted"], ["Multi", "fitted", "absent"], ["Asym", "absent", "absent"]],
        [[9, 9], [8, 8]],
        [["Boat", "Options"], ["Tern", "Multi, Spi, Radial"]],
    ],
)
def test_a_sheet_that_may_hold_rows_is_not_passed_over(cli, tmp_path, rows):
    path = workbook(tmp_path / "a.xlsx", May=[HEADER, GOOD], June=rows)
    status, _, err = cli("check", SAILBOAT, path)
    assert (status, "[June]" in err) == (2, True)
    assert cli("check", SAILBOAT, workbook(path, May=[HEADER, GOOD], Specialist=rows)).status == 2
    assert cli("check", SAILBOAT, workbook(path, May=[HEADER, GOOD], Notes=rows)).status == 0


@pytest.mark.parametrize("title", ["List", "Prices", "Info 2"])
@pytest.mark.parametrize(
    "rows", [[HEADER, BAD], [["Feature", "Tern"], ["Multi", "X"], ["Asym", None], ["Mono", None]]]
)
def test_products_are_judged_under_a_title_that_sounds_like_notes(cli, tmp_path, title, rows):
    path = workbook(tmp_path / "a.xlsx", May=[HEADER, GOOD], **{title: rows})
    status, _, err = cli("check", SAILBOAT, path)
    assert (status, "1 of 2 rows are valid" in err) == (1, True)


def test_a_merged_cell_holds_for_all_of_its_rows(cli, tmp_path):
    sales = {"Multi": [0, 1, 1], "Asym": [0, 1, 0], "Units": [90, 3, 2]}
    pandas.DataFrame(sales).set_index(["Multi", "Asym"]).to_excel(path := tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(path).active.merged_cells.ranges
    assert "2 of 3 rows are valid" in cli("check", SAILBOAT, path).err


@pytest.mark.parametrize(
    ("rows", "merged", "said"),
    [
        ([["Mono", "Spi", "Price"], [None, None, "EUR"], [1, 0, 900]], 1, "1 of 1 rows are valid"),
        ([["Sailboat", "Spi", "Hull"], [None, None, "Mono"], [1, 0, 0]], 1, "several rows"),
        ([["Mono", "Spi", "Notes"], [1, 0, "red"], [None, None, "sold"]], 2, "unmerge"),
    ],
)
def test_a_row_that_merged_cells_only_extend_is_no_product(cli, tmp_path, rows, merged, said):
    book = openpyxl.load_workbook(path := workbook(tmp_path / "a.xlsx", May=rows))
    for column in "AB":
        book.active.merge_cells(f"{column}{merged}:{column}{merged + 1}")
    book.save(path)
    assert said in cli("check", SAILBOAT, path).err


def test_a_sheet_that_describes_the_features_is_a_legend(cli, tmp_path):
    legend = [["Mono", "one hull"], ["Multi", "several hulls"], ["Spi", "a light sail"]]
    path = workbook(tmp_path / "a.xlsx", Sheet1=[HEADER, GOOD], Sheet2=legend)
    assert cli("check", SAILBOAT, path).status == 0


def test_linked_folders_are_read_once(cli, tmp_path):
    for name, row in (("rows", GOOD), ("elsewhere", BAD)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.csv").write_text(csv_text(HEADER, row))
    (tmp_path / "rows" / "more").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere" / "back").symlink_to(tmp_path / "rows")
    assert "1 of 2 rows are valid" in cli("check", SAILBOAT, tmp_path / "rows").err


@pytest.mark.parametrize("size", range(16, 48))
def test_json_on_one_line_may_be_cut_into_blocks_anywhere(cli, write, monkeypatch, size):
    monkeypatch.setattr(opening, "BLOCK_BYTES", size)
    rows = [{"Multi": n == 7, "Asym": False, "Notes": "é}, 😀" * n, "No": -1.5e9} for n in range(9)]
    status, out, err = cli("check", SAILBOAT, write(json.dumps(rows), "rows.json"))
    assert (status, out.startswith("row 8"), "8 of 9 rows" in err) == (1, True, True)
    assert cli("check", SAILBOAT, write(json.dumps(rows)[:-size], "cut.json")).status == 2


def test_json_on_one_line_is_not_held_whole(cli, write):
    path = write(json.dumps([dict(zip(HEADER, GOOD, strict=True))] * 200_000), "rows.json")
    assert cli("check", SAILBOAT, path, "--memory", "10M").status == 0


@pytest.mark.parametrize(
    ("name", "text", "status"),
    [
        ("b.ndjson", '{"Multi": true, "Asym": false}', 1),
        ("b.txt", csv_text(HEADER, BAD), 1),
        ("run.log", csv_text(HEADER, BAD), 1),
        ("run.log", "12:00 Building Sailboat with Spi\n12:01 done\n", 0),
        ("b.csv", 'Name,Notes,Spi\nTern,a,X\nGull,"two\nlines",\n', 0),
        ("b.csv", "Product,Spi,Price\nSailboat,1,NA\n", 0),
        ("b", "Sailboat\nHull\nMulti\n", 1),
        ("b.dimacs", "1 2 -3 4 -5 -6 -7 0\n", 1),
        ("later/b.csv", csv_text(HEADER, BAD), 1),
        ("b.csv", "Multi,Asym\n1,NA\n", 1),
        ("b.yaml", "Multi: true\nAsym: false\n", 2),
        ("b.txt", csv_text(BAD, BAD), 2),
        ("notes.txt", "Sold in May, all of them.\n", 0),
    ],
)
def test_every_file_of_a_folder_is_judged(cli, tmp_path, name, text, status):
    (tmp_path / "later").mkdir()
    (tmp_path / "a.csv").write_text(csv_text(HEADER, GOOD))
    (tmp_path / name).write_text(text)
    assert cli("check", SAILBOAT, tmp_path).status == status


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("v 1 Mono\nv 2 Multi\nv 3 Spi\nw 1 0 1 1\nw 0 1 0 0\n", "no column"),
        ("a b Mono 1\nc d Multi 0\nsome other words here\nand here as well\n", "most of it"),
        (csv_text(["Multi", "Asym"], [1, 0], HEADER, GOOD), ":2: this row of values stands above"),
        ("Boat,Hull type,Spi,Asym\na,Multi,no,no\nb,Mono,no,no\n", "head it 'Hull'"),
        ("Multi,Sails\nyes,Radial\nyes,Asym\n", "both across"),
        ("Name,Spi\na,x\nb,\n\nSource: dealers,\nMay,\n", ":5: this row at the end may be a note"),
        ("c 1 Mono\nc 2 Keel\np cnf 2 1\n1 2 0\n", "unknown variable 'Keel'"),
        ("c 1 Mono\np cnf 1 3\n1 0\n", "cut short"),
        ('<configuration><feature name="Multi" manuel="selected"/></configuration>', "'manuel'"),
    ],
)
def test_a_file_that_fits_only_in_part_is_refused(cli, write, text, cause):
    status, _, err = cli("check", SAILBOAT, write(text))
    assert (status, cause in err) == (2, True), err


@pytest.mark.parametrize("mark", ["1", "X", "yes", "TRUE", "+", "1.0"])
def test_beside_one_kind_of_mark_a_blank_is_not_selected(cli, write, mark):
    table = write(csv_text(HEADER, ["", mark, "", "", ""]))
    assert cli("check", SAILBOAT, table).out.startswith("row 1: breaks Multi => Asym")
