"""Real Kconfig trees and their own `conf` tools, as .ci/kconfig-trees lays them out."""

import itertools
import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

TREES = Path(os.environ.get("FAIRDRAW_KCONFIG", "/nonexistent"))
needs_trees = pytest.mark.skipif(
    not TREES.is_dir(), reason="needs FAIRDRAW_KCONFIG, a folder made by .ci/kconfig-trees"
)
KBUILD = {"ARCH": "x86", "SRCARCH": "x86", "CC": "gcc", "LD": "ld"}


class Run(NamedTuple):
    config: str
    messages: str
    is_refused: bool


class Tool(NamedTuple):
    name: str
    tree: Path
    top: str

    @classmethod
    def of(cls, name):
        return cls(name, TREES / name, "Config.in" if name == "busybox" else "Kconfig")

    def beside(self, folder, text):
        """The same tool, for a small tree that ships it."""
        (folder / "scripts").mkdir(parents=True)
        (folder / "scripts" / "kconfig").symlink_to(self.tree / "scripts" / "kconfig")
        (folder / self.top).write_text(text)
        return self._replace(tree=folder)

    def run(self, scratch, config=None, seed=None):
        """olddefconfig on the text of a file, or with a seed, randconfig."""
        (scratch / "include").mkdir(parents=True, exist_ok=True)
        (path := scratch / ".config").write_text(config or "")
        env = {**os.environ, **KBUILD, "srctree": str(self.tree), "KCONFIG_NOTIMESTAMP": "1"}
        if self.name == "busybox":
            mode = ["-o" if seed is None else "-r"]
        else:
            mode = ["--olddefconfig" if seed is None else "--randconfig"]
        done = subprocess.run(
            [self.tree / "scripts" / "kconfig" / "conf", *mode, self.top],
            cwd=scratch,
            env=env | {"KCONFIG_SEED": str(seed)},
            input="\n" * 2000,  # BusyBox's asks about what the file leaves out
            capture_output=True,
            text=True,
        )
        is_refused = done.returncode != 0 or "recursive dependency" in done.stderr + done.stdout
        return Run(path.read_text(), done.stderr, is_refused)

    def body(self, config):
        """BusyBox's header differs from ours."""
        return config.split("\n#\n", 1)[1] if self.name == "busybox" else config

    def fixed_points(self, scratch, domains, held=""):
        """By brute force, each file that the tool leaves unchanged, with what it says of it."""
        found = {}
        for values in itertools.product(*domains.values()):
            lines = map(line_of, domains, values)
            found.setdefault(self.run(scratch, held + "".join(lines)).config)
        runs = {config: self.run(scratch, config) for config in found}
        return {self.body(x): run.messages for x, run in runs.items() if run.config == x}


def line_of(name, value):
    return f"# CONFIG_{name} is not set\n" if value == "n" else f"CONFIG_{name}={value}\n"


def assignments(config):
    pairs = re.findall(r"(?m)^(?:CONFIG_(\w+)=(.*)|# CONFIG_(\w+) is not set)$", config)
    return {name or unset: value if name else "n" for name, value, unset in pairs}
