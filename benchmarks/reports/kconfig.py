"""The tables on Kconfig trees and on the walk, and the plot of randconfig's frequencies."""

import json
import os
import shutil
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
from harness import CORPUS, FAIRDRAW, ROOT, SCRATCH, heading, row, whole_process

TREES = Path(os.environ.get("FAIRDRAW_KCONFIG", "FAIRDRAW_KCONFIG-is-not-set")).resolve()
_KBUILD = {"ARCH": "x86", "SRCARCH": "x86", "CC": "gcc", "LD": "ld"}
_TRUSTED = ("--allow-shell", "--env", "ARCH=x86")
_NET = (*_TRUSTED, "--base", "arch/x86/configs/x86_64_defconfig", "--vary", "net/")


def _randconfig(name: str, runs: int) -> tuple[float, Path]:
    """The seconds that so many runs of the tree's own tool take, and the folder of their files."""
    folder, work = SCRATCH / f"{name}-random", SCRATCH / f"{name}-work"
    shutil.rmtree(folder, ignore_errors=True)
    for each in (folder, work / "include"):
        each.mkdir(parents=True, exist_ok=True)
    mode = ["-r", "Config.in"] if name == "busybox" else ["--randconfig", "Kconfig"]
    env = {**os.environ, **_KBUILD, "srctree": str(TREES / name)}
    started = time.perf_counter()
    for seed in range(1, runs + 1):
        command = [TREES / name / "scripts/kconfig/conf", *mode]
        env["KCONFIG_SEED"] = str(seed)
        subprocess.run(command, cwd=work, env=env, capture_output=True, check=True)
        (work / ".config").rename(folder / f"{seed}.config")
    return time.perf_counter() - started, folder


def _ours(command: str, name: str, *flags: object) -> tuple[float, float, int]:
    """Seconds, megabytes, and the number of files."""
    shutil.rmtree(folder := SCRATCH / "configs", ignore_errors=True)
    written = "--format", "config", "-o", folder, "--seed", 1, "--quiet"
    elapsed, peak = whole_process(FAIRDRAW, command, TREES / name, *flags, *written)
    return elapsed, peak, len(os.listdir(folder))


def kconfig() -> None:
    if not TREES.is_dir():
        raise SystemExit("set FAIRDRAW_KCONFIG to a folder that .ci/kconfig-trees has made")
    heading("From the tree to the files", "Files", "Seconds", "MB", "`randconfig`", "Ratio")
    whole = *_TRUSTED, "-n", 1000
    for label, command, name, flags in [
        ("BusyBox 1.35, exact", "sample", "busybox", ("-n", 1000)),
        ("Linux 6.12, `net/`, exact", "sample", "linux-6.12", (*_NET, "-n", 50)),
        ("Linux 6.12, `net/`, pairwise suite", "cover", "linux-6.12", _NET),
        ("Linux 6.12, whole, exact", "sample", "linux-6.12", whole),
        ("U-Boot 2023.01, whole, exact", "sample", "u-boot", whole),
    ]:
        elapsed, peak, files = _ours(command, name, *flags)
        runs = files if name == "busybox" else 10  # each of which takes seconds
        theirs, folder = _randconfig(name, runs)
        theirs *= files / runs
        row(
            label,
            f"{files:,}",
            f"{elapsed:.1f}",
            f"{peak:,.0f}",
            f"{theirs:.1f}",
            f"{theirs / elapsed:.2f}",
        )
        if name == "busybox":
            random_files = folder
    _frequencies(random_files)


def _frequencies(folder: Path) -> None:
    from matplotlib.figure import Figure

    import fairdraw as fd

    # randconfig's files may have unmet dependencies, so the true odds allow them too.
    space = fd.Space(fd.load(TREES / "busybox", allow_unmet=True))
    true = np.array(list(space.commonality().values()), float)
    files = [set(path.read_text().split("\n")) for path in folder.iterdir()]
    found = {
        "make randconfig": np.mean(
            [[f"CONFIG_{x}=y" in each for x in space.names] for each in files], 0
        ),
        "fairdraw sample": space.sample(len(files), seed=1).to_numpy().mean(0),
    }
    heading(f"BusyBox's {len(true):,} options", "Mean error", "Off by over 0.1", "Never varied")
    figure = Figure((8, 4.1), layout="constrained")
    for axes, (label, shares) in zip(
        figure.subplots(1, 2, sharey=True), found.items(), strict=True
    ):
        errors, constant = np.abs(shares - true), (shares % 1 == 0) & (true % 1 != 0)
        row(f"`{label}`", f"{errors.mean():.3f}", (errors > 0.1).sum(), constant.sum())
        axes.plot([0, 1], [0, 1], color="#8a94a3", linewidth=1, zorder=0)
        axes.scatter(true, shares, s=10, alpha=0.4, color="#3b82c4", linewidths=0)
        axes.set(title=label, xlabel="Share of all valid configurations")
    figure.axes[0].set_ylabel(f"Share of {len(files):,} random configurations")
    figure.savefig(ROOT / "docs" / "images" / "randconfig.png", dpi=110)


def walking() -> None:
    import fairdraw as fd

    model, rows, seeds = fd.load(CORPUS / "dimacs/freetz.dimacs"), 1000, (1, 2, 3, 4, 5)
    exact = fd.Space(model, progress=False)
    true = sum(batch.to_numpy().sum(0, np.int64) for batch in exact.stream(2**18, 0)) / 2**18
    heading("Freetz", "Seconds", "Mean error", "Ratio to exact", "Off by over 0.1")
    least = None
    for method in ("exact", "walk", "random"):
        started = time.perf_counter()
        space = fd.Space(model, method=method, progress=False)
        errors = [np.abs(space.sample(rows, x).to_numpy().mean(0) - true) for x in seeds]
        elapsed, mean = (time.perf_counter() - started) / len(seeds), float(np.mean(errors))
        far = statistics.mean(int((each > 0.1).sum()) for each in errors)
        row(
            f"`{method}`",
            f"{elapsed:.1f}",
            f"{mean:.4f}",
            f"{mean / (least := least or mean):.2f}",
            f"{far:.0f}",
        )
    heading("100 walked samples", "Seconds", "Burn-in", "Spacing", "Highest R-hat", "Disagreeing")
    for name in (
        TREES / "linux-6.12",
        TREES / "u-boot",
        CORPUS / "kconfig/buildroot.dimacs.xz",
        CORPUS / "dimacs/linux-nieke-7c08c9ae0c.dimacs",
    ):
        flags = [*_TRUSTED * name.is_dir(), "--method", "walk", "-n", "100", "--seed", "2"]
        command = [FAIRDRAW, "sample", name, *flags, "--json", "-q", "-o", SCRATCH / "rows.csv"]
        started = time.perf_counter()
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        chains = found["diagnostics"]
        r_hat = "infinite" if chains["r_hat"] is None else f"{chains['r_hat']:.2f}"
        counts = chains["burn_in"], chains["spacing"], r_hat, len(chains["disagreeing"])
        row(name.name, f"{time.perf_counter() - started:.0f}", *counts)
