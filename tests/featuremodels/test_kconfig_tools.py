"""Kconfig's meaning, against each project's own `conf`."""

import os
import random
import warnings

import pytest
from support.kconfig_tools import Tool, assignments, line_of, needs_trees
from support.random_kconfig import RandomKconfig

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.formats.dot_config import config_files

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
        held = "".join(line_of(x, v) for x, v in assignments(whole).items() if x not in varied)
        kept = tool.fixed_points(tmp_path, {x: made.domains[x] for x in varied}, held)
        found = all_files(tool, base=base, vary=patterns, allow_unmet=True)
        assert found == sorted(kept), made.text + whole + str(varied)
