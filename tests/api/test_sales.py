"""Shares and choices from files as people keep them."""

import io

import pandas
import pytest
from support.places import EXAMPLES, SAILBOAT

import fairdraw as fd

BOATS = fd.Space(fd.load(SAILBOAT))
LAMP = """features
 Lamp
  optional
   Mode
    alternative
     On
     Off
   Extras
    or
     Dimmer
     Timer
"""


def shares(table, *names, space=BOATS, **options):
    odds = space.fitted(table, **options).commonality(exact=False)
    return pytest.approx([odds[name] for name in names], abs=1e-7)


def test_ones_and_blanks_are_as_ticks(write):
    text = "ID,Mono,Multi,Spi\na,1,,1\nb,1,,\nc,1,,\nd,,1,1\n"
    for table in (write(text), pandas.read_csv(io.StringIO(text))):
        assert shares(table, "Spi", "Multi") == [0.5, 0.25]


@pytest.mark.parametrize("text", ["Spi,Radial\n1,1\n,\n1,\n", "Spi\nX\n\nX\n", "Spi,Asym\n1,1\n,"])
def test_an_empty_row_among_ticks_is_not_dropped(write, text):
    with pytest.raises(fd.ReadError, match=":3: this empty row may be a gap, or a product"):
        BOATS.fitted(write(text))


def test_a_column_that_is_selected_or_undecided_is_refused(write):
    for table in (write("Mono,Spi\n1,1\n0,\n1,\n"), [{"Spi": True}, {"Mono": True}]):
        with pytest.raises(fd.UsageError, match="would make its share 100%"):
            BOATS.fitted(table)


@pytest.mark.parametrize("heading", ["Units", "Qty", "units_sold", "Stückzahl", "Q3", "Number"])
def test_quantities_are_used_or_named(cli, write, heading):
    table = write(f"Order,Mono,Spi,{heading}\n7,1,0,990\n9,1,1,5\n9,0,1,5\n")
    status, _, err = cli("sample", SAILBOAT, "--shares", table)
    assert (status, f"--units '{heading}'" in err) == (2, True)
    assert shares(table, "Spi", "Mono", units=heading.upper()) == [0.01, 0.995]
    for units, odds in ((heading, 0.01), (1, 2 / 3)):
        out = cli("commonality", SAILBOAT, "--shares", table, "--units", units).out
        assert float(out.split()[5].split(",")[2]) == pytest.approx(odds, abs=1e-7)


@pytest.mark.parametrize(
    "column",
    [
        *(f"{x},90,7,3" for x in ("Number", "No.", "#", "Order size", "Boats per year")),
        "proportion,0.9,0.07,0.03",
        "Verkauft,0.9,0.07,0.03",
        "Part of the fleet,90%,7%,3%",
    ],
)
def test_quantities_of_other_kinds(cli, write, column):
    heading, *cells = column.split(",")
    table = write("Mono,Spi,{}\n1,0,{}\n1,1,{}\n0,1,{}\n".format(heading, *cells))
    assert f"--units '{heading}'" in cli("sample", SAILBOAT, "--shares", table).err
    assert shares(table, "Spi", units=heading) == [0.1]


def test_a_table_may_be_an_open_file(tmp_path):
    (path := tmp_path / "sales.csv").write_text("Spi,Stück\n1,1\n0,3\n", "cp1252")
    with open(path, encoding="cp1252") as file:
        assert shares(file, "Spi", units="Stück") == [0.25]


@pytest.mark.parametrize(
    "column",
    [
        "Year 2025 2026 2026",
        "Price 900 50 50",
        "Order 7 9 12",
        "Pos 1 2 3",
        "Kg 1.5 2.25 9",
        "No. 1 2 4",
        "PricePerMonth 90 7 3",
        "YearBuilt 2011 2015 2014",
    ],
)
def test_other_numbers_are_not_quantities(cli, write, column):
    heading, *cells = column.split()
    table = write("Spi,{}\n1,{}\n0,{}\n0,{}\n".format(heading, *cells))
    assert cli("sample", SAILBOAT, "--shares", table).status == 0


def test_units_of_any_size(write):
    assert shares(write("Spi,N\n1,1\n0,1\n0,0\n"), "Spi", units="N") == [0.5]
    assert shares(write("Spi;N\n1;0,5\n0;1,5\n"), "Spi", units="N") == [0.25]
    for cell in ("-1", "", "many"):
        with pytest.raises(fd.UsageError, match="'N' of row 2 must be a number from 0 up"):
            BOATS.fitted(write(f"Spi,N\n1,3\n0,{cell}\n"), units="N")


def test_units_that_may_mean_something_else_are_refused(write):
    with pytest.raises(fd.UsageError, match="may mark decimals or thousands"):
        BOATS.fitted(write("Spi;N\n1;1.200\n0;30\n"), units="N")
    with pytest.raises(fd.UsageError, match="row 3 seems to be the total"):
        BOATS.fitted(write("ID,Spi,N\na,X,3\nb,,1\nTotal,,4\n"), units="N")


def test_a_column_may_name_the_member_of_its_group(cli, write):
    assert shares(write("Order,Hull,Spi\n1,Mono,yes\n2,Multi,yes\n3,mono,no\n"), "Multi") == [1 / 3]
    for text in ("Hull\nMono\nMulti\nMono\n", "ID,Hull,Notes\na,Mono,\nb,Multi,new\nc,Mono,\n"):
        assert shares(write(text), "Multi") == [1 / 3]
    lamps, names = fd.Space(fd.loads(LAMP)), ("Mode", "On", "Off", "Extras", "Dimmer", "Timer")
    found = fd.coverage(fd.loads(LAMP), write("Mode,Extras\nOff,Timer\n", "one"), 1)
    assert (found.covered, found.invalid) == (7, {})
    table = write("ID,Mode,Extras\na,On,Dimmer + Timer\nb,Off,Timer\nc,Off,\nd,,\n")
    assert shares(table, *names, space=lamps) == [0.75, 0.25, 0.5, 0.5, 0.25, 0.5]
    assert cli("check", SAILBOAT, write("Hull,Multi\nMono,1\n")).status == 1
    assert "own column leaves it out" in cli("check", SAILBOAT, write("Hull,Mono\nMono,0\n")).err
    err = cli("check", SAILBOAT, write("Hull\nMono\nMulty\n", "a.csv")).err
    assert ":3: 'Multy' is not a member of 'Hull'; did you mean 'Multi'?" in err


def test_a_wide_integer_is_not_passed_over():
    (model := fd.Model()).integer("x", 0, 100_000)
    with pytest.raises(fd.UsageError, match="'x' has too many values"):
        fd.Space(model).fitted([{"x": 1}, {"x": 2}])


def test_a_kconfig_fragment_leaves_the_rest_open(cli, write):
    router = EXAMPLES / "router"
    for text, flags in [
        ("CONFIG_USB=y\n", ["USB=y"]),
        ("# CONFIG_IPV6 is not set\nCONFIG_WIFI=m\n", ["IPV6=n", "WIFI=m"]),
    ]:
        expected = cli("count", router, *(word for x in flags for word in ("--given", x)))
        assert cli("count", router, "--given", write(text)) == expected
        assert int(expected.out) > 1
    assert "did you mean 'USB'" in cli("count", router, "--given", write("CONFIG_USBB=y\n")).err
    assert "--base" in cli("count", router, "--given", write("CONFIG_BUFFERS=77\n")).err


def test_a_feature_wins_over_a_file_of_its_name(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("Multi\n", "Spi")
    assert cli("count", SAILBOAT, "--given", "Spi").out == "5\n"
    assert cli("count", SAILBOAT, "--given", "./Spi").out == "2\n"


def test_a_choice_outside_the_projection_still_holds(cli, write):
    for given in ("Multi", write("Multi,Radial\n1,?\n")):
        assert cli("count", SAILBOAT, "--project", "Asym", "--given", given).out == "1\n"


def test_but_it_does_not_move_an_optimum(cli, write):
    model = write("min: +1 x1 +2 x2;\n+1 x1 +1 x2 >= 1;\n")
    assert cli("count", model, "--given", "x2=1").out == "0\n"
    assert cli("count", model, "--given", "x2=1", "--project", "x1").status == 2


def test_a_blank_beside_a_one_is_no_clear_choice(cli, write):
    assert "write 0 or ?" in cli("count", SAILBOAT, "--given", write("Multi,Radial\n1,\n")).err
    assert cli("count", SAILBOAT, "--given", write("Hull,Spi,Notes\nMono,1,\n")).out == "3\n"
    for row, count in (("1,?", 2), ("x,", 1)):
        given = write(f"Multi,Radial\n{row}\n")
        assert cli("count", SAILBOAT, "--given", given).out == f"{count}\n"


def test_variables_in_the_index_of_a_frame_count():
    sales = pandas.DataFrame({"Spi": [0, 1, 1], "Mono": [1, 1, 0], "Units": [90, 7, 3]})
    for table in (sales.set_index("Spi"), sales.groupby(["Spi", "Mono"]).sum()):
        assert shares(table, "Spi", units="Units") == [0.1]


def test_a_table_of_rows_is_not_taken_for_stated_shares(cli, write):
    table = write("Mono,Spi,Percent\n1,0,90.5\n1,1,6.5\n0,1,3\n")
    assert "--units 'Percent'" in cli("sample", SAILBOAT, "--shares", table).err
    formula, rows = write("p cnf 3 0\n", "a.cnf"), write("1,2,3\n1,1,0\n1,0,1\n", "a.csv")
    assert cli("commonality", formula, "--shares", rows).out.split()[1] == "1,4,1"
