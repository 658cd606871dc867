"""The tables on whole Kconfig trees, which the method envelope draws from."""

import json
import math
import sys
from fractions import Fraction
from pathlib import Path

from harness import CORPUS, FAIRDRAW, SCRATCH, heading, row, whole_process

_MODELS = {
    "linux612": "kconfig/linux612.dimacs.xz",
    "linux61": "kconfig/linux61.dimacs.xz",
    "linux-nieke": "dimacs/linux-nieke-7c08c9ae0c.dimacs",
    "buildroot": "kconfig/buildroot.dimacs.xz",
    "uboot": "kconfig/uboot.dimacs.xz",
    "nuttx": "kconfig/nuttx.dimacs.xz",
}
_SAVING = (
    "import sys, fairdraw as fd; fd.Space(fd.load(sys.argv[1]), progress=False).save(sys.argv[2])"
)


def _sample(path: Path, *flags: object) -> tuple[float, float]:
    out = SCRATCH / "rows.csv"
    return whole_process(FAIRDRAW, "sample", path, *flags, "--seed", 1, "-q", "-o", out)


def envelopes() -> None:
    heading(
        "Model",
        "1,000 exact",
        "MB",
        "From a saved file",
        "100 walked",
        "Walk / exact",
        "Walk / saved",
    )
    for name, file in _MODELS.items():
        path, saved = CORPUS / file, SCRATCH / f"{name}.fdc"
        exact, megabytes = _sample(path, "-n", 1000)
        whole_process(FAIRDRAW, "check", path, SCRATCH / "rows.csv", "-q")
        whole_process(sys.executable, "-c", _SAVING, path, saved)
        again = _sample(saved, "-n", 1000)[0]
        cells = [name, f"{exact:.1f}", f"{megabytes:,.0f}", f"{again:.2f}"]
        if name == "nuttx":  # which is here for its nested choices, and not to be compared
            row(*cells, "", "", "")
            continue
        walked = _sample(path, "--method", "walk", "-n", 100)[0]
        row(*cells, f"{walked:.0f}", f"{walked / exact:.1f}", f"{walked / again:.0f}")


def intervals() -> None:
    sys.set_int_max_str_digits(0)
    heading("Model", "Estimate", "95% within", "Seconds", "Proved bounds", "Their ratio", "Seconds")
    for name, file in _MODELS.items():
        out, answers = SCRATCH / "count.json", []
        for flags in (["--estimate", "--seed", 1], ["--bounds"]):
            command = FAIRDRAW, "count", CORPUS / file, *flags, "--json", "-q", "-o", out
            answers += [whole_process(*command)[0], json.loads(out.read_text())]
        estimating, found, bounding, proved = answers
        if not proved["low"] <= found["estimate"] <= proved["high"]:
            raise SystemExit(f"the estimate of {name} is outside its bounds")
        margin = Fraction(found["high"] - found["estimate"], found["estimate"])
        estimate = _rounded(found["estimate"], round), f"{float(margin):.1%}", f"{estimating:.0f}"
        ends = f"{_rounded(proved['low'], math.floor)} to {_rounded(proved['high'], math.ceil)}"
        row(name, *estimate, ends, f"{proved['high'] / proved['low']:.1f}", f"{bounding:.0f}")


def _rounded(number: int, rounding) -> str:
    exponent = len(str(number)) - 1
    return f"{rounding(Fraction(100 * number, 10**exponent)) / 100:.2f}e{exponent}"
