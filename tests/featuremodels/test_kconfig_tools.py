"""Kconfig's meaning, against each project's own `conf`."""

import json
import os
import random
import warnings

import pytest
from support.kconfig_tools import KBUILD, Tool, assignments, line_of, needs_trees
from support.random_kconfig import RandomKconfig

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.tables.dot_config import config_files

pytestmark = needs_trees
TOOLS = ["linux-6.12", "linux-6.1", "u-boot", "busybox"]
SEEDS = int(os.environ.get("FAIRDRAW_KCONFIG_SEEDS", 25))


def load(tool, **options):
    with warnings.catch_warnings(action="ignore", category=fd.FairdrawWarning):
        return fd.load(tool.tree / tool.top, **options)


def all_files(tool, **options):
    model = load(tool, **options)
    problem = problem_of(model)
    rows = (problem.shown.row(each)[None] for each in fd.Space(model))
    return sorted(tool.body(each.decode()) for each in config_files(problem, rows))


def small_trees(name, folder, first):
    for seed in range(first, first + SEEDS):
        made = RandomKconfig(seed, name)
        tool = Tool.of(name).beside(folder / str(seed), made.text)
        assert not tool.run(folder).is_refused, made.text
        yield made, tool, random.Random(seed)


@pytest.mark.parametrize("name", TOOLS)
def test_solutions_are_the_files_that_the_tool_leaves_unchanged(name, tmp_path):
    for made, tool, _ in small_trees(name, tmp_path, 0):
        kept = tool.fixed_points(tmp_path, made.domains)
        assert all_files(tool, allow_unmet=True) == sorted(kept), made.text
        if name != "busybox":  # whose tool never warns
            met = [config for config, messages in kept.items() if "unmet" not in messages]
            assert all_files(tool) == sorted(met), made.text


@pytest.mark.parametrize("name", TOOLS[:3])
def test_a_base_holds_the_other_prompts_as_the_tool_would(name, tmp_path):
    for made, tool, rng in small_trees(name, tmp_path, 10**6):
        if name != "linux-6.12" and "range" in made.text:
            continue  # the older tools drop a number that is out of range, and we move it inside
        said = {x: rng.choice(values) for x, values in made.domains.items()}
        for members in made.choices:  # a base that contradicts itself has no one meaning
            said |= dict.fromkeys(rng.sample(members, len(members) - 1), "n")
        some = list(map(line_of, said, said.values()))
        some += ["CONFIG_N0=7\n"] * ("config N0\n\tint" in made.text)
        (base := tool.tree / "defconfig").write_text("# a base\n" + "".join(rng.sample(some, 3)))
        whole = tool.run(tmp_path, base.read_text()).config
        assert all_files(tool, base=base, allow_unmet=True) == [whole], made.text + base.read_text()
        if not (varied := rng.sample(sorted(made.prompted), min(2, len(made.prompted)))):
            continue
        patterns = varied.copy()  # a choice varies as a whole
        varied += [x for members in made.choices if set(members) & set(varied) for x in members]
        values = assignments(base.read_text()) | assignments(whole)
        held = "".join(line_of(x, value) for x, value in values.items() if x not in varied)
        kept = tool.fixed_points(tmp_path, {x: made.domains[x] for x in varied}, held)
        found = all_files(tool, base=base, vary=patterns, allow_unmet=True)
        assert found == sorted(kept), made.text + whole + str(varied)


X86_64 = "arch/x86/configs/x86_64_defconfig"
TRUSTED = {"env": KBUILD, "allow_shell": True}


def assert_kept(tool, samples, folder):
    """The tool changes no byte but those of BusyBox's header, and warns of no dependency."""
    samples.write(folder / "ours", "config")
    paths = sorted((folder / "ours").iterdir())
    assert len({path.read_text() for path in paths}) == len(samples)
    for path in paths:
        run = tool.run(folder, config := path.read_text())
        assert not run.is_refused
        assert "unmet" not in run.messages
        assert tool.body(run.config) == tool.body(config)


def test_busybox_keeps_our_files(tmp_path):
    samples = fd.Space(load(tool := Tool.of("busybox"))).sample(200, seed=1)
    assert samples.guarantee == "exact"
    assert_kept(tool, samples, tmp_path)


@pytest.mark.parametrize("rows", [2, pytest.param(50, marks=pytest.mark.slow)])
def test_linux_keeps_our_files_of_its_networking(rows, tmp_path):
    model = load(tool := Tool.of("linux-6.12"), base=X86_64, vary="net/", **TRUSTED)
    samples = fd.Space(model).sample(rows, seed=1)
    assert samples.guarantee == "exact"
    assert_kept(tool, samples, tmp_path)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("u-boot", 10),
        pytest.param("u-boot", 50, marks=pytest.mark.slow),
        pytest.param("linux-6.12", 50, marks=pytest.mark.slow),
    ],
)
def test_exact_files_of_a_whole_tree_are_kept(name, rows, tmp_path):
    samples = fd.Space(load(tool := Tool.of(name), **TRUSTED)).sample(rows, seed=1)
    assert (samples.method, samples.guarantee) == ("envelope", "exact")
    assert_kept(tool, samples, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["linux-6.12", "u-boot"])
def test_walked_files_of_a_whole_tree_are_kept(name, tmp_path):
    space = fd.Space(load(tool := Tool.of(name), **TRUSTED), method="walk")
    with warnings.catch_warnings(record=True, action="always") as caught:
        samples = space.sample(20, seed=1)
    assert samples.diagnostics.agree == (not caught)
    assert samples.diagnostics.agree or name == "u-boot"
    assert_kept(tool, samples, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "base"),
    [("linux-6.12", X86_64), ("linux-6.1", X86_64), ("u-boot", "configs/sandbox_defconfig")],
)
def test_a_real_defconfig_is_completed_as_the_tool_does(name, base, tmp_path):
    whole = (tool := Tool.of(name)).run(tmp_path, (tool.tree / base).read_text()).config
    assert all_files(tool, base=base, **TRUSTED) == [whole]


@pytest.mark.parametrize(
    ("name", "rows"),
    [("busybox", 20), ("u-boot", 8), pytest.param("linux-6.12", 20, marks=pytest.mark.slow)],
)
def test_the_files_of_randconfig_are_valid(name, rows, cli, tmp_path):
    tool, folder = Tool.of(name), tmp_path / "theirs"
    folder.mkdir()
    unsettled = set()
    for seed in range(1, rows + 1):
        (folder / f"{seed}.config").write_text(config := tool.run(tmp_path, seed=seed).config)
        # U-Boot's randconfig can write a file that its own olddefconfig changes.
        if name == "u-boot" and tool.run(tmp_path, config).config != config:
            unsettled.add(seed)
    flags = [f"--env={name}={value}" for name, value in KBUILD.items()]
    outcome = cli("check", tool.tree, folder, "--allow-unmet", "--allow-shell", "--json", *flags)
    found = json.loads(outcome.out)
    assert (found["rows"], {each["row"] for each in found["invalid"]}) == (rows, unsettled)
    assert len(unsettled) < rows / 2
