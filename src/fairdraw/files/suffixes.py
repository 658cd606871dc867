"""An output's suffix is honoured or refused, so that no file's name lies about its content."""

from collections.abc import Collection

from fairdraw.errors import UsageError
from fairdraw.files.paths import suffix_of

PAGES, JSON, TABLES = (".html", ".htm"), (".json", ".jsonl", ".ndjson"), (".csv", ".tsv", ".xlsx")
ARCHIVES = (".zip", ".zst", ".zstd", ".tar", ".tgz", ".7z", ".rar", ".lz4", ".lz", ".lzma", ".br")
_MODELS = ".xml .config .csvconf .uvl .dimacs .cnf .wcnf .afm .sxfm .opb .fzn .mzn .dzn .smt2"
_CIRCUITS = ".fdc .nnf .dddmp .dot .gv .sdd"
_DATA = (
    ".xls .xlsm .xlsb .ods .numbers .npy .npz .parquet .feather .arrow .ipc .orc .avro .h5 .hdf "
    ".hdf5 .nc .mat .pkl .pickle .pt .rds .rda .rdata .sav .dta .arff .db .sqlite .sqlite3 .sql "
    ".duckdb .pq .tab .yaml .yml .toml .ini .json5 .bson .msgpack .cbor .ipynb"
)
_DOCUMENTS = ".png .svg .pdf .jpg .jpeg .gif .webp .eps .md .rst .tex .rtf .doc .docx .odt .pptx"
_KNOWN = {*PAGES, *JSON, *TABLES, *ARCHIVES, *f"{_MODELS} {_CIRCUITS} {_DATA} {_DOCUMENTS}".split()}


def checked_suffix(path: str | None, written: Collection[str]) -> str:
    """One of those that can be `written`, or '' for one that promises no format, such as .txt."""
    if (suffix := suffix_of(path or "")) in _KNOWN and suffix not in written:
        usual = ", ".join(each for each in written if each not in (".htm", ".ndjson", ".cnf"))
        raise UsageError(f"this cannot be written as {suffix}; name a file that ends in {usual}")
    return suffix if suffix in written else ""
