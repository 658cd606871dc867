"""The formats that take a file for each sample: FeatureIDE's configurations, and .config."""

from collections.abc import Iterator

from fairdraw.errors import UsageError
from fairdraw.files.names import printable, writable_names
from fairdraw.files.outputs import write_folder, write_whole
from fairdraw.files.paths import suffix_of
from fairdraw.model.packed_rows import Batches
from fairdraw.model.problem import Columns, Problem
from fairdraw.tables.dot_config import config_files

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="no"?>'
FILE_SUFFIXES = {"featureide": ".xml", "config": ".config"}


def configurations(form: str, problem: Problem, batches: Batches, path: str) -> Iterator[bytes]:
    if form == "config":
        return config_files(problem, batches)
    return _featureide_files(problem.shown, batches, path)


def _featureide_files(columns: Columns, batches: Batches, path: str) -> Iterator[bytes]:
    from html import escape

    if not columns.all_boolean:
        raise UsageError("a FeatureIDE configuration holds only Boolean features")
    lines = [
        [
            f'\t<feature automatic="undefined" manual="{state}" name="{escape(name)}"/>\n'.encode()
            for state in ("unselected", "selected")
        ]
        for name in writable_names(columns.names, printable, "XML", path)
    ]
    opening = f"{XML_DECLARATION}\n<configuration>\n".encode()
    for row in (row for batch in batches for row in batch):
        yield b"".join(
            [opening, *map(list.__getitem__, lines, row.tolist()), b"</configuration>\n"]
        )


def write_configurations(
    path: str, form: str, problem: Problem, rows: int, batches: Batches
) -> None:
    """`path` is a folder, unless it has the suffix of one such file."""
    documents, suffix = configurations(form, problem, batches, path), FILE_SUFFIXES[form]
    if suffix_of(path) == suffix:
        if rows != 1:
            kind = "an .xml" if form == "featureide" else "a .config"
            raise UsageError(f"{kind} file holds one configuration; name a folder for several")
        # Kconfig's own tools keep the file that they replace, too.
        with write_whole(path, problem.inputs, keeps_old=form == "config") as file:
            file.writelines(documents)
        return
    with write_folder(path, problem.inputs) as add:
        for number, document in enumerate(documents, 1):
            add(f"{number:0{max(5, len(str(rows)))}}{suffix}", document)
