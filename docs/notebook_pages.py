"""MkDocs hooks that put the notebooks, with their stored outputs, on the site.

Links are written for the repository, where notebooks/ lies beside docs/ and not inside it.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from nbconvert import MarkdownExporter

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        text, found = MarkdownExporter().from_filename(str(path), {"unique_key": path.stem})
        # The theme styles only tables that have no class.
        text = text.replace(' border="1" class="dataframe"', "").replace("](../docs/", "](../")
        for name, content in {f"{path.stem}.md": text, **found["outputs"]}.items():
            files.append(File.generated(config, f"notebooks/{name}", content=content))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return re.sub(r"\.\./(notebooks/[\w-]+)\.ipynb\)", r"\1.md)", markdown)
