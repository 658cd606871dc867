"""Every reader gives the clean file's result, however an editor or a spreadsheet has saved it."""

import bz2
import gzip
import lzma
import re
import subprocess
import sys
import unicodedata
import zipfile

import pytest

import fairdraw as fd
from fairdraw.files import opening

MODEL = "features\n    Café\n        optional\n            Crème\n            Milk\n"
READERS = {
    "model": (MODEL, "commonality {}"),
    "cnf": ("c 1 Café\np cnf 2 1\n1 -2 0\n", "commonality {}"),
    "featureide": (
        '<featureModel>\n<struct><and name="Café">\n<feature name="Crème"/></and></struct>\n'
        "</featureModel>\n",
        "commonality {}",
    ),
    "sxfm": (
        "<feature_model><feature_tree>\n:r Café\n\t:o Crème\n</feature_tree></feature_model>\n",
        "commonality {}",
    ),
    "fama": ('<feature-model>\n<feature name="Café"/>\n</feature-model>\n', "commonality {}"),
    "afm": ("%Relationships\nCafé: [Crème];\n", "commonality {}"),
    "glencoe": (
        '{"features": {"a": {"name": "Café", "type": "FEATURE", "optional": false}},\n'
        '"tree": {"id": "a"}}\n',
        "commonality {}",
    ),
    "xcsp": (
        '<instance format="XCSP3" type="CSP">\n<variables><var id="é"> 0..2 </var></variables>\n'
        "</instance>\n",
        "commonality {} --all-variables",
    ),
    "opb": ('* a menu\n+1 "Café" +1 Milk >= 1 ;\n', "commonality {}"),
    "flatzinc": ("% Café\nvar 1..3: x :: output_var;\nsolve satisfy;\n", "commonality {}"),
    "nnf": ("c Café\nnnf 1 0 2\nL 1\n", "commonality {}"),
    "kconfig": ('config A\n\tbool "Café"\n\thelp\n\t  Crème\n', "commonality {}"),
    "choices": ("Crème=true\nMilk=false\n", "count MODEL --given {}"),
    "shares": ("Crème,Milk\n1,0\n1,1\n0,1\n", "commonality MODEL -q --shares {}"),
    "json rows": ('[\n{"Crème": true,\n"Milk": false}\n]\n', "check MODEL {}"),
    "json lines": ('{"Crème": true, "Milk": false}\n' * 2, "check MODEL {}"),
    "configuration": (
        '<configuration>\n<feature name="Crème" manual="selected"/>\n</configuration>\n',
        "count MODEL --given {}",
    ),
    "weights": (
        "name,value,weight\nCrème,true,0.25\nMilk,false,3\n",
        "count MODEL --weighted --weights {}",
    ),
    "samples": ("Café,Crème,Milk\n1,0,1\n1,1,1\n", "coverage MODEL {}"),
    "database": ("Café,Crème,Milk\n1,0,1\n1,1,1\n0,1,0\n", "patterns {} --min-support 1 --count"),
}
ENCODINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, big end first": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "dos end mark": lambda text: (text + "\x1a").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").rstrip().encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
}
LAYOUTS = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", ", "),
    "title": lambda text: "Export of 1 May, 2026\n\n" + text,
    "padded title": lambda text: "Export;;\n;;\n" + text.replace(",", ";"),
    "reordered": lambda text: re.sub(r"(.*),(.*),(.*)", r"\3,\1,\2", text),
    "words": lambda text: re.sub(r"\b(1|true)\b", "Yes", re.sub(r"\b0\b(?!\.)", "FALSE", text)),
    "split accents": lambda text: unicodedata.normalize("NFD", text),
}


@pytest.fixture
def result(cli, write):
    def of(reader, content, name="SAVED", *flags):
        places = {"{}": write(content, name), "MODEL": write(MODEL, "model.uvl")}
        return cli(*(places.get(word, word) for word in READERS[reader][1].split()), *flags)

    return of


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("reader", READERS)
def test_encodings(result, reader, encoding):
    clean = result(reader, text := READERS[reader][0])
    assert result(reader, ENCODINGS[encoding](text)) == clean
    assert clean.status == 0


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "utf-16-le"])
@pytest.mark.parametrize("reader", READERS)
def test_no_encoding_is_guessed(result, tmp_path, reader, encoding):
    clean, data = result(reader, text := READERS[reader][0]), text.encode(encoding)
    unnamed = result(reader, data)
    if reader in ("flatzinc", "nnf", "kconfig") and encoding != "utf-16-le":
        assert unnamed == clean  # the letters are in comments and help alone
    else:
        assert (unnamed.status, "--encoding" in unnamed.err) == (2, True)
    assert result(reader, data, "SAVED", "--encoding", f"{tmp_path / 'SAVED'}={encoding}") == clean


def test_an_encoding_holds_for_all_files_without_a_mark(cli, write, tmp_path):
    write('features\n "Łódź"\n'.encode("cp1250"), "town.uvl")
    text = 'imports\n town\nfeatures\n "Świat"\n  optional\n   town."Łódź"\n'
    model = write(text.encode("cp1250"))
    assert fd.load(model, encoding="cp1250").names == ("Świat", "town.Łódź")
    rows = write("Świat,town.Łódź\n1,0\n".encode("utf-8-sig"), "rows.csv")
    assert cli("check", model, rows, "--encoding", "windows-1250").status == 0
    assert cli("batch", model, "--encoding", "cp1250").out.endswith(",2,,\n")
    for name in ("klingon", "rot13", ""):
        assert "unknown encoding" in cli("count", model, "--encoding", name).err


def test_a_stray_byte_in_kconfig_is_written_back_as_it_came(cli, write, tmp_path):
    tree = write(b'config A\n\tbool "\xb5"\nconfig UNIT\n\tstring "u"\n\tdefault "\xb5s"\n')
    assert cli("sample", tree, "-o", path := tmp_path / ".config").status == 0
    assert b'CONFIG_UNIT="\xb5s"\n' in path.read_bytes()
    assert cli("check", tree, path).status == 0
    assert cli("report", tree, "-o", tmp_path / "report.html").status == 0


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("reader", ["weights", "samples", "database"])
def test_layouts(result, reader, layout):
    text = READERS[reader][0]
    for name in ("SAVED", "saved.CSV"):
        assert result(reader, LAYOUTS[layout](text), name) == result(reader, text)


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (
            "weights",
            "Crème;true;1,250\n",
            ":1: the comma in '1,250' may mark decimals or thousands",
        ),
        ("weights", "Creme,true,high\nMilk,true,2\n", ":1: unknown variable 'Creme'"),
        (
            "weights",
            "Feature,State,Weight\nMilk,false,0.3\n",
            ":1: the column 'State' seems to hold",
        ),
        ("samples", "Title\n\nCafé,Crème,Milk\n1,maybe,1\n", ":4: 'maybe' is not a value"),
        ("model", "features\n    Кофе\n".encode("cp1251"), ":2: byte 0xCA is not UTF-8"),
    ],
)
def test_what_is_unclear_is_named(result, reader, content, cause):
    outcome = result(reader, content)
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


def test_a_damaged_or_older_workbook_is_named(result, tmp_path):
    with zipfile.ZipFile(tmp_path / "book", "w") as book:
        book.writestr("xl/workbook.xml", "")
    assert "is not a valid workbook" in result("samples", (tmp_path / "book").read_bytes()).err
    assert "save a table as .xlsx or CSV" in result("samples", b"\xd0\xcf\x11\xe0" * 9).err


def test_standard_input():
    command = [sys.executable, "-m", "fairdraw", "count", "-"]
    assert subprocess.check_output(command, input=gzip.compress(MODEL.encode())) == b"4\n"


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_the_limits_on_size(write, monkeypatch, compress):
    for name, size in {"BLOCK_BYTES": 10, "MOST_BYTES": 1000, "MOST_UNPACKED": 1000}.items():
        monkeypatch.setattr(opening, name, size)
    assert fd.load(write(compress(b"p cnf 1 0".ljust(1000)))).names == ("1",)
    with pytest.raises(fd.ReadError, match="than the limit"):
        fd.load(write(compress(b"p cnf 1 0".ljust(1001))))
    with pytest.raises(fd.ReadError, match="than the limit"):
        fd.load("/dev/zero")


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("XZ", lzma), ("bz2", bz2)])
def test_a_suffix_compresses_the_output(cli, write, tmp_path, suffix, module):
    command, out = ("sample", write(MODEL), "-n", 9, "--seed", 1), tmp_path / f"rows.csv.{suffix}"
    assert cli(*command, "-o", out).status == 0
    assert module.decompress(out.read_bytes()).decode() == cli(*command).out


def test_a_fault_in_json_has_its_line_however_names_are_escaped(result):
    text = '{"Caf\\u00e9":\n{"true": 1,\n"false"\n: 2},\n"M\\"{lk"\n: 1}'
    assert ":5: unknown variable" in result("weights", text.encode()).err


def test_a_stray_byte_in_a_sentence_that_starts_with_a_number(cli, write):
    path = write("c 3 variables, par René\np cnf 3 1\n1 2 0\n".encode("latin-1"))
    assert cli("count", path) == (0, "6\n", "")


def test_an_encoding_for_a_table_leaves_an_xml_model_alone(cli, write):
    text = '<featureModel><struct><feature name="Café"/></struct></featureModel>'
    text = '<?xml version="1.0" encoding="UTF-8"?>' + text
    model, rows = write(text.encode(), "a.xml"), write("Café\n1\n".encode("cp1252"), "a.csv")
    assert cli("check", model, rows, "--encoding", "cp1252").status == 0


def test_the_forerunner_of_xz(cli, write):
    assert cli("count", write(lzma.compress(b"p cnf 3 0\n", lzma.FORMAT_ALONE))).out == "8\n"
