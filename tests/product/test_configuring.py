"""configure, explain, and files of choices."""

import json
from fractions import Fraction

import pytest
from hypothesis import given
from support.places import EXAMPLES, SAILBOAT
from support.random_models import dimacs_text, random_clauses, satisfying_rows, seeds, tree_case

CONFLICT = "--given", "Multi=true", "--where", "!Asym"


def flags(choices):
    return [word for name, value in choices.items() for word in ("--given", f"{name}={value}")]


@given(seeds)
def test_configure(cli, write, tmp_path, rng):
    case = tree_case(rng, write)
    choices = {
        name: rng.random() < 0.7 for name in rng.choices(list(case.domains), k=rng.randint(0, 3))
    }
    rows = [dict(zip(case.domains, row, strict=True)) for row in case.solutions]
    rows = [row for row in rows if choices.items() <= row.items()]
    outcome = cli("configure", tmp_path / "model", "--json", *flags(choices))
    found = json.loads(outcome.out)
    assert (outcome.status, found["count"]) == (0 if rows else 1, len(rows))
    if not rows:
        assert found["conflict"]
        return
    odds = {name: Fraction(sum(row[name] for row in rows), len(rows)) for name in case.domains}
    assert found["commonality"] == pytest.approx(odds)
    assert found["chosen"] == [x for x in odds if choices.get(x)]
    assert found["forced"] == [x for x in odds if odds[x] == 1 and x not in choices]
    assert found["excluded"] == [x for x in odds if odds[x] == 0]
    assert found["open"] == [x for x in odds if 0 < odds[x] < 1]


@given(seeds)
def test_explanations_suffice_and_are_minimal(cli, write, rng):
    variables = rng.randint(3, 8)
    clauses = [x for _ in range(2) for x in random_clauses(rng, variables)]
    claim, *chosen = (rng.choice((x, -x)) for x in rng.sample(range(1, variables + 1), 3))
    arguments = f"{abs(claim)}={claim > 0}", *flags({abs(x): x > 0 for x in chosen})
    outcome = cli("explain", write(dimacs_text(variables, clauses)), *arguments, "--json")
    found = json.loads(outcome.out)
    is_possible = len(satisfying_rows(variables, [*clauses, [claim], *zip(chosen)])) > 0
    assert (found["possible"], outcome.status) == (is_possible, is_possible)
    if not is_possible:
        given_as = {f"the given {abs(x)} = {x > 0}": [x] for x in chosen}
        core = [
            given_as[x["text"]] if x["is_choice"] else clauses[x["line"] - 2]
            for x in found["reasons"]
        ]
        assert not len(satisfying_rows(variables, [*core, [claim]]))
        for at in range(len(core)):
            assert len(satisfying_rows(variables, [*core[:at], *core[at + 1 :], [claim]]))


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("count", 0),
        ("count --bounds", 0),
        ("count --estimate", 0),
        ("sample", 1),
        ("sample --method walk", 1),
        ("commonality", 1),
        ("compile -o saved.fdc", 0),
        ("report -o report.html", 0),
        ("configure", 1),
        ("explain", 0),
        (f"diff {SAILBOAT}", 0),
        ("cover", 1),
        ("coverage rows.csv", 1),
        ("diverse -k 2", 1),
        ("pareto --minimize Spi --maximize Mono", 1),
        ("audit", 1),
    ],
)
def test_every_command_explains_a_conflict(cli, tmp_path, monkeypatch, command, status):
    monkeypatch.chdir(tmp_path)
    cli("sample", SAILBOAT, "-o", "rows.csv")
    name, *more = command.split()
    outcome = cli(name, SAILBOAT, *more, *CONFLICT)
    reasons = f"because of\n  !Asym\n  the given Multi = True\n  Multi => Asym ({SAILBOAT}:17)\n"
    assert reasons in outcome.out + outcome.err
    assert outcome.status == status


@pytest.mark.parametrize(
    "text",
    [
        '{"Multi": true, "Radial": false}',
        '{"Multi": [1], "Radial": "false", "Spi": [true, false]}',
        "# mine\nMulti\n\nRadial = false\r\n",
        "Multi,Radial\n1,0\n",
    ],
)
def test_files_of_choices(cli, write, text):
    found = json.loads(cli("configure", SAILBOAT, "--given", write(text), "--json").out)
    assert (found["count"], found["chosen"], found["excluded"]) == (
        1,
        ["Multi"],
        ["Mono", "Radial"],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "model: the file is empty"),
        ("Multi\nRadiall=0", "model:2: "),
        ('{"Multi": true,\n"Spi": 7}', "model:2: "),
        ('{"Multi": tru', "model:1: "),
        ('{"Multi": [[1]]}', "takes a value"),
        ("Multi,Radial\n1,0\n0,0", "one row, not 2"),
    ],
)
def test_bad_files_of_choices(cli, write, text, message):
    outcome = cli("count", SAILBOAT, "--given", write(text))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_kconfig_tree_is_configured_by_its_symbols(cli):
    router = EXAMPLES / "router"
    found = json.loads(cli("configure", router, "--given", "BOARD_RACK=y", "--json").out)
    assert {"WIFI=m", "WIFI=y"} <= set(found["excluded"])
    assert (
        "WIFI depends on !BOARD_RACK"
        in cli("explain", router, "WIFI=y", "--given", "BOARD_RACK=y").out
    )
