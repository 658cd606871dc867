"""Samples as FeatureIDE configurations, one to a file."""

import os
from collections.abc import Iterator

from fairdraw.errors import UsageError
from fairdraw.formats.files import suffix_of, write_folder, write_whole
from fairdraw.formats.names import printable, writable_names
from fairdraw.formats.table_writing import Batches
from fairdraw.model.problem import Columns

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="no"?>'


def configurations(columns: Columns, batches: Batches, path: str) -> Iterator[bytes]:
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


def write_configurations(path: str, columns: Columns, rows: int, batches: Batches) -> None:
    """`path` is a folder, unless it ends in .xml."""
    documents = configurations(columns, batches, path)
    if suffix_of(path) == ".xml":
        if rows != 1:
            raise UsageError("an .xml file holds one configuration; name a folder for several")
        with write_whole(path) as file:
            file.writelines(documents)
        return
    with write_folder(path) as folder:
        for number, document in enumerate(documents, 1):
            with open(
                os.path.join(folder, f"{number:0{max(5, len(str(rows)))}}.xml"), "xb"
            ) as file:
                file.write(document)
