"""The timed reading of one file."""

from collections.abc import Callable

from tasks import report


def read(kind: str, size: str, path: str) -> None:
    import fairdraw as fd
    from fairdraw.api.model import problem_of
    from fairdraw.files.opening import Opener
    from fairdraw.runtime.job import Job
    from fairdraw.tables.reading import read_table
    from fairdraw.tables.weight_files import parse_numbers

    (model := fd.Model()).booleans(
        "x", int(size) + 1 if kind in ("Weights", "Configuration") else 3
    )
    reader: Callable[[str], object] = {
        "Weights": lambda file: parse_numbers(
            Opener().whole(file), problem_of(model).shown, "weight"
        ),
        "Samples": lambda file: fd.coverage(model, file, 1),
        "Configuration": lambda file: read_table(file, problem_of(model), Job(), Opener()),
        "Itemsets": lambda file: fd.Patterns(file, 1),
    }.get(kind, fd.load)
    reader(path)  # the first call imports the reader
    report(lambda: reader(path), compare=False)
