"""Configurations as other tools and people save them, whole or in part."""

import itertools
import json
import re

import openpyxl
import pandas
import pytest
from hypothesis import assume, given
from support.places import SAILBOAT
from support.random_constraints import constraint_case
from support.random_models import cnf_case, fewer, seeds, tree_case

import fairdraw as fd

HEADER = "Sailboat,Hull,Mono,Multi,Spi,Radial,Asym"
NAMES, ROW = HEADER.split(","), "1,1,0,1,1,0,1"
BOAT = dict(zip(NAMES, map(bool, map(int, ROW.split(","))), strict=True))
SELECTED = [name for name in NAMES if BOAT[name]]


def marked(yes, no):
    return ROW.replace("1", "\0").replace("0", no).replace("\0", yes)


def xml(**states):
    entries = "".join(f'<feature name="{name}" {state}/>\n' for name, state in states.items())
    return f'<?xml version="1.0"?>\n<configuration>\n{entries}</configuration>'


STATES = {name: f'automatic="{"un" * (not x)}selected"' for name, x in BOAT.items()}
SAVED = {
    "featureide.xml": xml(**STATES | {"Multi": 'manual="selected"'}),
    "groups.xml": xml(**STATES, Sailboat_OPTIONAL_0='automatic="selected"'),
    "featureide.config": "\n".join(SELECTED),
    "featureide.csv": f"Configuration,{HEADER}\n0,{marked('+', '-')}".replace(",", ";"),
    "featjar.csv": f"ID,Group,{HEADER}\n0,0,{marked('+', '-')}".replace(",", ";"),
    "featjar.dimacs": "".join(f"c {n} {x}\n" for n, x in enumerate(NAMES[::-1], 1))
    + "p cnf 7 1\n1 -2 3 4 -5 6 7 0\n",
    "flamapy.csvconf": "\n".join(f"{name},{x}" for name, x in BOAT.items()),
    "flamapy.json": json.dumps(BOAT, indent=4),
    "records.json": json.dumps([BOAT], indent=1),
    "lines.ndjson": json.dumps(BOAT),
    "pandas.json": pandas.DataFrame([BOAT]).to_json(),
    "names.json": json.dumps(SELECTED),
    "id.csv": f"ID,{HEADER}\nB-7,{ROW}",
    "notes.csv": f"{HEADER},Notes\n{ROW},sold in May",
    "index.csv": pandas.DataFrame([BOAT]).to_csv(),
    "case.csv": f"{HEADER.upper()}\n{ROW}",
    "ticks.csv": f"{HEADER}\n{marked('x', '')}",
    "ones.csv": f"{HEADER}\n{marked('1', '')}",
    "yes.txt": f"{HEADER}\n{marked('yes', '')}",
    "letters.csv": f"{HEADER}\n{marked('Y', 'N')}",
    "members.csv": "Sailboat,Hull,Spi\n1,Multi,asym",
    "turned.csv": pandas.DataFrame([BOAT], ["B-7"]).T.to_csv(),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_form_serves_every_command(cli, write, name):
    table, clean = write(SAVED[name], name), write(f"{HEADER}\n{ROW}\n", "clean.csv")
    assert cli("check", SAILBOAT, table) == (0, "", "1 of 1 rows are valid\n")
    assert cli("count", SAILBOAT, "--given", table).out == "1\n"
    for command, *flags in (["coverage"], ["audit"], ["cover", "--seed", 1, "--extend"]):
        assert (
            cli(command, SAILBOAT, *flags, table)[:2] == cli(command, SAILBOAT, *flags, clean)[:2]
        )


def test_a_folder_may_mix_them_and_its_faults_name_their_files(cli, tmp_path):
    for name, text in SAVED.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "README.md").write_text("Our boats")
    (bad := tmp_path / "wrong.config").write_text("Sailboat Hull Multi")
    status, out, err = cli("check", SAILBOAT, tmp_path)
    assert (status, out) == (1, f"{bad}: breaks Multi => Asym ({SAILBOAT}:17)\n")
    assert "skipped: README.md" in err
    assert f"{len(SAVED)} of {len(SAVED) + 1} rows are valid" in err


def test_our_own_featureide_files_are_read_back(tmp_path):
    samples = fd.Space(model := fd.load(SAILBOAT)).sample(12, seed=1)
    samples.write(tmp_path / "boats", "featureide")
    assert list(fd.cover(model, extend=tmp_path / "boats", seed=1))[:12] == list(samples)


def test_an_invalid_row_is_called_by_its_name(cli, write):
    table = write(f"Product,{HEADER}\nGull,{ROW}\nTern,1,1,0,1,0,0,0\n")
    assert cli("check", SAILBOAT, table).out.startswith("row 2 (Tern): breaks Multi => Asym")


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Multi;Asym;Radial\n+;0;-", 1),
        ("Multi,Spi,Radial\n0,1,", 3),
        ("Multi,Spi,Radial\nN,Y,?", 3),
        (xml(Mono='manual="selected"', Spi=""), 4),
        ('[{"Mono": true, "Spi": null}]', 4),
    ],
)
def test_what_is_undecided(cli, write, text, count):
    assert cli("count", SAILBOAT, "--given", write(text)).out == f"{count}\n"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (f"ID,{HEADER.replace('Radial', 'Radail')}\n7,{ROW}", ":1: unknown variable 'Radail'; did"),
        (f"{HEADER.replace('Radial', 'Radail')}\n{marked('x', '')}", "unknown variable 'Radail'"),
        (f"{HEADER},Keel\n{ROW},1", "unknown variable 'Keel'"),
        ("Feature,A,B\nMono,1,0\nMulty,0,1\nSpi,1,1", ":3: unknown variable 'Multy'"),
        (xml(Mono="", Multy=""), ":4: unknown variable 'Multy'"),
        (json.dumps({"Multy": True}, indent=1), "unknown variable 'Multy'"),
        (f"{HEADER},mono\n{ROW},1", "'Mono' is given twice"),
    ],
)
def test_a_misspelt_feature_is_still_an_error(cli, write, text, complaint):
    status, _, err = cli("check", SAILBOAT, write(text))
    assert status == 2
    assert complaint in err


def test_letter_case_counts_where_it_tells_variables_apart(cli, write):
    model = write("c 1 on\nc 2 ON\np cnf 2 1\n1 -2 0\n")
    assert cli("check", model, write("on,ON\n0,1\n", "rows")).status == 1
    assert "unknown variable 'On'" in cli("check", model, write("On,ON\n0,1\n", "rows")).err


def partial_rows(rng, write):
    """A case, some rows with values left out, and for each the solutions that fit it."""
    case = rng.choice((cnf_case, tree_case, constraint_case))(rng, write)
    assume(case.solutions and 2 <= len(case.domains) <= 12)
    whole = [dict(zip(case.domains, row, strict=True)) for row in case.solutions]
    rows = []
    for _ in range(4):
        row = rng.choice(whole) | {(x := rng.choice([*case.domains])): rng.choice(case.domains[x])}
        rows.append({name: row[name] for name in rng.sample([*row], rng.randint(1, len(row)))})
    return case, rows, [[x for x in whole if row.items() <= x.items()] for row in rows]


@pytest.mark.kernel
@pytest.mark.filterwarnings("ignore:.*undecided")
@fewer
@given(seeds)
def test_a_partial_row_is_valid_if_it_can_be_completed_and_covers_what_it_forces(write, rng):
    case, rows, fitting = partial_rows(rng, write)
    found = fd.coverage(case.model, rows, 2)
    assert list(found.invalid) == [at for at, solutions in enumerate(fitting) if not solutions]
    forced = [set.intersection(*(set(x.items()) for x in each)) for each in fitting if each]
    pairs = {frozenset(x) for values in forced for x in itertools.combinations(values, 2)}
    assert found.covered == len(pairs)
    valid = [(row, solutions) for row, solutions in zip(rows, fitting, strict=True) if solutions]
    suite = fd.cover(case.model, 1, extend=[row for row, _ in valid], seed=1)
    assert all(row in solutions for row, (_, solutions) in zip(suite, valid, strict=False))


def workbook(path, **sheets):
    (book := openpyxl.Workbook()).remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_table_is_found_in_a_workbook(cli, tmp_path):
    rows = [["Our boats"], [], [None, "No.", *NAMES], [None, 1, *BOAT.values()]]
    path = workbook(tmp_path / "boats.xlsx", About=[["Sold in May"]], Boats=rows)
    assert cli("sample", SAILBOAT, "--given", path, "--seed", 1) == (0, f"{HEADER}\n{ROW}\n", "")


def test_no_formula_is_worked_out(cli, tmp_path):
    path = workbook(tmp_path / "boats.xlsx", Boats=[["Mono", "Multi"], [1, "=1-A2"]])
    assert ":2: the formula in B2 has no saved result" in cli("check", SAILBOAT, path).err


@pytest.mark.parametrize(
    "table",
    [
        "name,value,weight\nSpi,true,90%\nSpi,false,10 %",
        "feature,weight\nSpi,0.9",
        "spi;0,9",
        "Feature,Share (%),Notes\nSpi,90,a guess",
        [["Feature", "Weight"], ["Spi", 0.9]],
    ],
)
@pytest.mark.parametrize("flag", ["--weights", "--shares"])
def test_weights_and_shares_as_people_keep_them(cli, write, tmp_path, table, flag):
    path = write(table) if isinstance(table, str) else workbook(tmp_path / "w.xlsx", Weights=table)
    expected = cli("commonality", SAILBOAT, flag, write('{"Spi": 0.9}', "w.json")).out
    found = cli("commonality", SAILBOAT, flag, path).out
    odds = ([float(line.split(",")[2]) for line in x.split()[1:]] for x in (found, expected))
    assert next(odds) == pytest.approx(next(odds))


@pytest.mark.parametrize(
    ("columns", "skipped"),
    [
        ("Feature Gull Tern", ""),
        ("Tern Gull Feature", ""),
        ("Gull Feature Tern", ""),
        ("No. Kind Feature Gull Notes Tern", "Kind"),
        ("Feature Gull Tern Kind", "Kind"),
    ],
)
def test_features_as_rows_may_have_other_columns_on_either_side(cli, write, columns, skipped):
    table = {"Feature": ["Mono", "Multi", "Spi"], "Gull": ["x", "", ""], "Tern": ["", "x", ""]}
    table |= {"No.": [1, 2, 3], "Kind": ["hull", "hull", "sail"], "Notes": ["no", "", ""]}
    text = "Our boats\n" + pandas.DataFrame(table)[columns.split()].to_csv(index=False)
    _, out, err = cli("check", SAILBOAT, write(text))
    assert " (Tern): fits no values" in out
    assert "1 of 2 rows are valid" in err
    assert re.findall("with '(.*)' is not a configuration", err) == skipped.split()
