"""An output's suffix is honoured or refused, so that no file's name lies about its content."""

from collections.abc import Collection

from fairdraw.errors import UsageError
from fairdraw.formats.files import suffix_of

PAGES, JSON, TABLES = (".html", ".htm"), (".json", ".jsonl", ".ndjson"), (".csv", ".tsv", ".xlsx")
_KNOWN = {
    *(*PAGES, *JSON, *TABLES, ".xls", ".xlsm", ".ods", ".npy", ".npz", ".parquet"),
    *(".xml", ".config", ".csvconf", ".uvl", ".dimacs", ".cnf", ".afm", ".opb", ".fzn"),
    *(".fdc", ".nnf", ".dddmp", ".dot", ".gv", ".png", ".svg", ".pdf"),
}


def checked_suffix(path: str | None, written: Collection[str]) -> str:
    """One of those that can be `written`, or '' for one that promises no format, such as .txt."""
    if (suffix := suffix_of(path or "")) in _KNOWN and suffix not in written:
        usual = ", ".join(each for each in written if each not in (".htm", ".ndjson", ".cnf"))
        raise UsageError(f"this cannot be written as {suffix}; name a file that ends in {usual}")
    return suffix if suffix in written else ""
