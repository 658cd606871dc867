"""`python fuzz_readers.py KIND FOLDER [libFuzzer's flags]`. Only a FairdrawError may come out.

KIND is model, circuit, samples, workbook, config, weights, choices, text or database. A circuit is
a .fdc file whose checksum is mended, and a workbook is the XML of one sheet, which is then packed.
That way, changes reach what lies behind the checksums.
"""

import contextlib
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["fairdraw"]):
    import fairdraw as fd
    import fairdraw.circuit.files.nnf_reading
    import fairdraw.featuremodels.kconfig.reading
    import fairdraw.featuremodels.readers.afm
    import fairdraw.featuremodels.readers.fama
    import fairdraw.featuremodels.readers.featureide
    import fairdraw.featuremodels.readers.glencoe
    import fairdraw.featuremodels.readers.sxfm
    import fairdraw.formats.flatzinc.reader
    import fairdraw.formats.opb
    import fairdraw.formats.xcsp
    import fairdraw.tables.workbooks
    from fairdraw.api.model import problem_of
    from fairdraw.circuit.files import fdc
    from fairdraw.files.opening import Opener
    from fairdraw.runtime.job import Job
    from fairdraw.tables.choices import read_choice_file
    from fairdraw.tables.reading import TableFile
    from fairdraw.tables.weight_files import holds_numbers, parse_numbers

KNOWN = fd.Model()
KNOWN.add(
    KNOWN.boolean("a") | (KNOWN.integer("n", -1, 9) > 2) | (KNOWN.choice("c", ["x", "y"]) == "x")
)
BOOK = Path(tempfile.mkdtemp()) / "book.xlsx"
fd.Space(KNOWN).sample(2, seed=1).write(BOOK)


def model(path):
    if len((found := fd.load(path)).names) < 1000:
        space = fd.Space(found, method="exact", timeout=0.3, memory="100M", progress=False)
        found.is_valid(space.sample(1, seed=1)[0])


def circuit(path):
    if len(data := path.read_bytes()) >= fdc._PREAMBLE.size:
        body = data[fdc._PREAMBLE.size :]
        head = fdc.MAGIC, fdc.VERSION, fdc._checksum(body, fdc.VERSION), len(body)
        path.write_bytes(fdc._PREAMBLE.pack(*head) + body)
        model(path)


def samples(path):
    fd.coverage(KNOWN, path, 1)
    fd.coverage(KNOWN, path.rename(path.with_suffix(".config")), 1)


def workbook(path):
    sheet = path.read_bytes()
    with zipfile.ZipFile(BOOK) as template, zipfile.ZipFile(path, "w") as book:
        for name in template.namelist():
            book.writestr(name, sheet if name.endswith("sheet1.xml") else template.read(name))
    fd.coverage(KNOWN, path, 1)


def config(path):
    router = Path(__file__).parents[2] / "examples" / "router"
    fd.coverage(fd.load(router, base=path, vary="net/"), path, 1)


def weights(path):
    holds_numbers(TableFile(Opener().whole(str(path)), problem_of(KNOWN)))
    parse_numbers(Opener().whole(str(path)), problem_of(KNOWN).shown, "weight")


def choices(path):
    read_choice_file(str(path), problem_of(KNOWN), Opener(), Job())


def text(path):
    fd.Space(KNOWN, timeout=0.3, progress=False).where(path.read_text(errors="replace")).count()


def database(path):
    fd.Patterns(path, 2, timeout=0.3).count()


def main(kind, *flags):
    readers = model, circuit, samples, workbook, config, weights, choices, text, database
    reader = {each.__name__: each for each in readers}[kind]
    warnings.simplefilter("ignore", fd.FairdrawWarning)
    path = Path(tempfile.mkdtemp()) / "input"

    def try_one(data):
        path.write_bytes(data)
        with contextlib.suppress(fd.FairdrawError):
            reader(path)

    atheris.Setup([sys.argv[0], *flags], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
