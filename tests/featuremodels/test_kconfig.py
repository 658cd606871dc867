"""Reading Kconfig: what it may reach, its dialects, its errors, and its files."""

import json
import os
import pickle
import sys

import pytest
from support.places import EXAMPLES, SAILBOAT

import fairdraw as fd

ROUTER = EXAMPLES / "router"
BASE = ROUTER / "defconfig"
OPTION = 'config A\n\tbool "a"\n'


@pytest.fixture
def tree(tmp_path):
    """Writes a top file, and others by their paths."""

    def write_tree(text, others=(), top="Kconfig"):
        for name, content in {top: text, **dict(others)}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)
        return tmp_path / top

    return write_tree


@pytest.fixture
def lines(tmp_path):
    """The assignments in the file of a model's one solution under some values."""

    def written(model, **given):
        (space := fd.Space(model).given(given)).sample(1, seed=1).write(tmp_path / ".config")
        assert space.count() == 1
        return [x for x in (tmp_path / ".config").read_text().split("\n")[4:] if x]

    return written


def test_a_bool_is_a_boolean_and_a_tristate_is_a_choice():
    space = fd.Space(fd.load(ROUTER))
    marginals = space.marginals()
    assert (list(marginals["IPV6"]), list(marginals["USB"])) == ([False, True], ["n", "m", "y"])
    assert "BUFFERS" not in space.names
    # Without modules: USB and MODEM have 3 ways, wireless has 4 or 3 by IPV6, and VPN has 2.
    assert space.given({"MODULES": False}).count() == 2 * (7 + 3 * 7 + 3 * 2)


def test_a_select_against_dependencies_needs_leave(tree):
    path = tree(f'{OPTION}\tselect B\nconfig C\n\tbool "c"\nconfig B\n\tbool\n\tdepends on C\n')
    unmet = {"A": True, "B": True, "C": False}
    assert not fd.load(path).is_valid(unmet)
    assert fd.load(path, allow_unmet=True).is_valid(unmet)
    reasons = fd.Analysis(fd.Space(fd.load(path)).given({"C": False})).explain("A")
    assert [str(x) for x in reasons[:2]] == [
        f"A selects B ({path}:3)",
        f"B depends on C ({path}:8)",
    ]


def test_modules_need_their_keyword(tree, tmp_path):
    text = 'config T\n\ttristate "t"\nconfig MODULES\n\tdef_bool y\n'
    assert fd.Space(fd.load(tree(text + "\toption modules\n"))).count() == 3
    with pytest.raises(fd.ReadError, match="Kconfig:3: MODULES has no `modules` line"):
        fd.load(path := tree(text))
    (tool := tmp_path / "scripts" / "kconfig").mkdir(parents=True)
    (tool / "symbol.c").write_text("/* a tool that wants the keyword */")
    assert fd.Space(fd.load(path)).count() == 2
    (tool / "zconf.y").write_text('sym_lookup("MODULES", 0);')
    assert fd.Space(fd.load(path)).count() == 3


def test_newer_keywords(tree, write, lines):
    text = 'config NEW\n\tbool "new"\n\tdefault OLD\nconfig OLD\n\tbool\n\ttransitional\n'
    with pytest.warns(fd.FairdrawWarning, match="nothing varies"):
        model = fd.load(tree(text), base=write("CONFIG_OLD=y\n"))
    assert lines(model) == ["CONFIG_NEW=y"]
    text = f'{OPTION}config B\n\tbool "b"\nconfig C\n\tbool "c"\n\tdepends on A if B\n'
    assert [x for x in fd.Space(fd.load(tree(text))) if x["C"] and x["B"]] == [
        dict.fromkeys("ABC", True)
    ]
    assert fd.Space(fd.load(tree(text))).count() == 7


def test_a_command_runs_only_with_leave(tree, cli, tmp_path):
    other = {"sub/Kconfig": "\nconfig B\n\tdef_bool $(shell,touch ran; echo $ANSWER)\n"}
    path = tree(f'{OPTION}source "sub/Kconfig"\n', other)
    for command in (["count"], ["sample"], ["check", SAILBOAT], ["convert", "--format", "uvl"]):
        outcome = cli(command[0], path, *command[1:])
        assert outcome.status == 2
        assert f"{tmp_path}/sub/Kconfig:3: " in outcome.err
        assert "--allow-shell" in outcome.err
    assert not (tmp_path / "ran").exists()
    before = dict(os.environ), os.getcwd()
    model = fd.load(path, env={"ANSWER": "y"}, allow_shell=True)
    assert fd.Space(model).commonality()["B"] == 1
    assert (tmp_path / "ran").exists()
    assert (dict(os.environ), os.getcwd()) == before


@pytest.mark.parametrize("name", ["kconfigfunctions", "named"])
def test_a_module_is_imported_only_with_leave(name, tree, tmp_path, monkeypatch):
    module = (
        f"open(r'{tmp_path}/ran', 'w').close()\nfunctions = {{'yes': (lambda *_: 'y', 0, 1)}}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    if name == "named":
        monkeypatch.setenv("KCONFIG_FUNCTIONS", name)
    assert fd.load(tree(OPTION, {f"{name}.py": module})).names == ("A",)
    path = tree("config A\n\tdef_bool $(yes,1)\n")
    with pytest.raises(fd.UnsupportedError, match=rf"Kconfig:2: .*{name}.*--allow-shell"):
        fd.load(path)
    assert not (tmp_path / "ran").exists()
    assert name not in sys.modules
    assert list(fd.Space(fd.load(path, allow_shell=True))) == [{"A": True}]


def test_a_command_that_never_ends_stops_at_the_time_limit(tree, cli):
    path = tree("config A\n\tdef_bool $(shell,exec sleep 60)\n")
    assert cli("count", path, "--allow-shell", "--timeout", 0.3).status == 3


def test_a_missing_variable_is_named(tree, cli, monkeypatch):
    monkeypatch.delenv("BOARD", raising=False)
    path = tree('source "boards/$(BOARD)/Kconfig"\n', {"boards/x/Kconfig": OPTION})
    (path.parent / "boards" / "Kconfig").write_text(OPTION)  # which an empty BOARD would reach
    outcome = cli("count", path)
    assert outcome.status == 2
    assert all(word in outcome.err for word in ("Kconfig:1: ", "variable BOARD", "--env"))
    assert cli("count", path, "--env", "BOARD=x") == (0, "2\n", "")
    monkeypatch.setenv("BOARD", "x")
    assert cli("count", path) == (0, "2\n", "")
    with pytest.warns(fd.FairdrawWarning, match="Kconfig:5: the variable NO_SUCH is not set"):
        fd.load(tree(f'{OPTION}config S\n\tstring\n\tdefault "$(NO_SUCH)"\n'))


def test_text_stays_text_in_a_file(tree, lines):
    path = tree(
        'menu "$(X)"\nconfig S\n\tstring\n\tdefault X\n'
        'config X\n\tstring\n\toption env="Y"\nendmenu\n'
    )
    model = fd.load(path, env={"X": "a\x0bb", "Y": 'say "\\'})
    assert lines(model) == ["#", "# a_b", "#", r'CONFIG_S="say \"\\"', "# end of a_b"]
    with pytest.raises(fd.ReadError, match="variable Y holds a line break"):
        fd.load(path, env={"X": "", "Y": "\nCONFIG_OTHER=y"})


@pytest.mark.parametrize("source", ["support/kconfig/symbol.c", "elsewhere"])
def test_the_dialect_of_buildroot(source, tree, lines):
    """Its tool has no macros and no prefix."""
    text = (
        'mainmenu "Version $VERSION"\nconfig VERSION\n\tstring\n\toption env="FULL"\n'
        'config BR2_DIR\n\tstring "dir"\n\tdefault "$(shell,false)/dl"\n'
        'source "$VERSION/Config.in"\n'
    )
    tool = {source: "implied.tri == yes", "7/Config.in": OPTION}
    model = fd.load(tree(text, tool, "Config.in").parent, env={"FULL": "7"})
    assert lines(model, A=False) == ['BR2_DIR="$(shell,false)/dl"', "# A is not set"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f"{OPTION}\tdepends A\n", 3, "expected 'on'"),
        (f"{OPTION}\tdefault (y\n", 3, "malformed expression"),
        (f"{OPTION}\tfavourite\n", 3, "syntax error"),
        (f"{OPTION}\tvisible if y\n", 3, "does not belong here"),
        ('menu "x"\n\tbool\nendmenu\n', 2, "does not belong here"),
        ('menu "x"\n\tdefault y\nconfig A\n\tbool\nendmenu\n', 2, "does not belong here"),
        (f"if y\n{OPTION}", 3, "expected 'endif'"),
        (f"{OPTION}endmenu\n", 3, "no corresponding 'menu'"),
        ('source "nowhere"\n', 1, "there is no file 'nowhere'"),
        ('source "."\n', 1, "is not a file"),
        ('source "/dev/zero"\n', 1, "is not a file"),
        ('source "Kconfig"\n', 1, "recursive 'source'"),
        (f'{OPTION}\tdepends on B\nconfig B\n\tbool "b"\n\tdepends on A\n', 1, "A -> B -> A"),
        (f"{OPTION}\tdepends on A\n", 1, "A -> A"),
        (f'{OPTION}\tmodules\n\tdepends on T\nconfig T\n\ttristate "t"\n', 1, "every tristate"),
        ("X = $(X)\nconfig A\n\tdefault $(X)\n", 3, "references itself"),
        ("X := ab\n" + "X := $(X)$(X)\n" * 40, 17, "expand too far"),
        ("$(error-if,y,no compiler)\n", 1, "no compiler"),
        (f"{OPTION}\tdepends on {'!' * 5000}y\n", 3, "nested too deeply"),
        ("X := a b\nconfig $(X)\n\tbool\n", 2, "not a name for a symbol"),
        ('mainmenu "x"\n', None, "defines no symbol"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_have_a_line_and_a_cause(tree, text, line, cause):
    with pytest.raises(fd.ReadError) as caught:
        fd.load(path := tree(text))
    assert (caught.value.path, caught.value.line) == (str(path), line)
    assert cause in caught.value.cause


def test_the_prompts_that_do_not_vary_keep_the_values_of_the_base(lines):
    model = fd.load(ROUTER, base=BASE, vary="net/")
    held = fd.Space(fd.load(ROUTER)).given({"MODULES": False, "BOARD_HOME": True, "USB": "y"})
    assert sorted(map(str, fd.Space(model))) == sorted(map(str, held))
    model = fd.load(ROUTER, base="defconfig", vary=["CONFIG_VP?", "BOARD_RACK"])
    assert fd.Space(model).count() == 6
    written = lines(model, BOARD_TRAVEL=True, VPN="y")
    assert {"CONFIG_BUFFERS=512", "CONFIG_CRYPTO=y", "CONFIG_IPV6=y"} < set(written)
    assert "CONFIG_USB=y" not in written


def test_mistakes_in_the_options(write):
    for options, message in [
        ({"vary": "WIFY"}, "matches no bool.*did you mean 'WIFI'"),
        ({"vary": "ne"}, "matches no bool"),
        ({"vary": [1]}, "vary takes patterns"),
        ({"env": ["A=1"]}, "env takes a dict"),
        ({"env": {"A": 1}}, "env takes text"),
        ({"allow_shell": "no"}, "True or False"),
    ]:
        with pytest.raises(fd.UsageError, match=message):
            fd.load(ROUTER, **options)
    with pytest.raises(fd.UsageError, match="not a Kconfig file, so it takes no vary"):
        fd.load(SAILBOAT, vary="A")
    with pytest.raises(fd.ReadError, match="model:2: expected CONFIG_NAME=VALUE"):
        fd.load(ROUTER, base=write("\nUSB=y\n"), vary="*")
    with pytest.warns(fd.FairdrawWarning, match="model:1: the bool IPV6 cannot be m"):
        fd.load(ROUTER, base=write("CONFIG_IPV6=m\n"), vary="*")


@pytest.mark.parametrize("command", [["sample", "-n", 12], ["cover"], ["diverse"]])
def test_commands_write_and_read_folders(command, cli, tmp_path):
    folder, table = tmp_path / "configs", tmp_path / "rows.csv"
    for flags in (["--format", "config", "-o", folder], ["-o", table]):
        assert cli(command[0], ROUTER, *command[1:], "--seed", 1, *flags).status == 0
    assert min(os.listdir(folder)) == "00001.config"
    for reader in ("check", "coverage", "audit"):
        assert cli(reader, ROUTER, folder) == cli(reader, ROUTER, table)
    assert cli("check", ROUTER, folder).status == 0


def test_check_names_the_file_and_the_line_of_the_tree(cli, tmp_path):
    (tmp_path / "2.config").write_text("CONFIG_BOARD_HOME=y\n")
    (tmp_path / "2.config.old").write_text("what the tool replaced")
    (bad := tmp_path / "10.config").write_text("CONFIG_BOARD_HOME=y\nCONFIG_MODEM=y\n")
    reason = f"breaks MODEM depends on USB ({ROUTER}/net/Kconfig:29)"
    assert cli("check", ROUTER, tmp_path) == (1, f"{bad}: {reason}\n", "1 of 2 rows are valid\n")
    assert json.loads(cli("check", ROUTER, tmp_path, "--json").out)["invalid"] == [
        {"row": 2, "file": str(bad), "reasons": [reason]}
    ]
    bad.write_text("CONFIG_IPV6=m\n")
    assert "10.config:1: IPV6 takes n or y, not 'm'" in cli("check", ROUTER, bad).err
    bad.write_text("CONFIG_BOARD_HOME=y\nCONFIG_GONE=y\n")
    with pytest.warns(fd.FairdrawWarning, match="10.config:2: symbols that the tree lacks.*GONE"):
        fd.coverage(fd.load(ROUTER), bad)


def test_a_number_that_others_depend_on_is_not_passed_over(tree, write):
    model = fd.load(tree(f'config N\n\tint "n"\n\tdefault 1\n{OPTION}\tdepends on N > 1\n'))
    assert not fd.coverage(model, write("CONFIG_N=1\n"), 1).invalid
    with pytest.raises(fd.ReadError, match=r"model:1: other symbols depend on N.*--base"):
        fd.coverage(model, write("CONFIG_N=2\nCONFIG_A=y\n"), 1)


def test_files_need_a_whole_tree_and_a_folder(cli, tmp_path):
    for arguments, message in [
        ([SAILBOAT], "read from Kconfig"),
        ([ROUTER, "--project", "USB"], "projection"),
        ([ROUTER, "-n", 2], "need a folder"),
        ([ROUTER, "-n", 2, "-o", tmp_path / ".config"], "holds one configuration"),
    ]:
        outcome = cli("sample", *arguments, "--format", "config")
        assert (outcome.status, message in outcome.err) == (2, True)
    assert cli("sample", SAILBOAT, "-o", tmp_path / "boat.config").status == 2
    assert not os.listdir(tmp_path)


def test_a_space_takes_its_menus_along(tmp_path):
    space = fd.Space(fd.load(ROUTER, base=BASE, vary="net/"))
    space.save(tmp_path / "router.fdc")
    texts = set()
    for each in (space, fd.Space.open(tmp_path / "router.fdc"), pickle.loads(pickle.dumps(space))):
        pickle.loads(pickle.dumps(each.sample(1, seed=1))).write(tmp_path / ".config")
        texts.add((tmp_path / ".config").read_text())
    assert len(texts) == 1


def test_a_report_leaves_out_what_the_base_holds(cli):
    data = json.loads(cli("report", ROUTER, "--base", BASE, "--vary", "VPN", "--json").out)
    assert [(row["name"], row["prompt"], row["parent"]) for row in data["menus"]] == [
        (None, "Router firmware", None),
        ("CRYPTO", None, 0),
        (None, "Networking", 0),
        ("VPN", "VPN tunnels", 2),
    ]
    assert [data["features"][at]["feature"] for at in data["menus"][3]["rows"]] == [
        "VPN=m",
        "VPN=y",
    ]
    assert len(data["features"]) == 6
