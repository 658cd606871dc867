"""Values as people write them, in files and on the command line."""

from fairdraw.model.expressions import Variable


def index_of_text(variable: Variable, text: str) -> int:
    if isinstance(variable.values[0], str) and text in variable.values:
        return variable.values.index(text)
    word = text.strip()
    if variable.is_boolean and word.lower() in ("false", "true"):
        return int(word.lower() == "true")
    try:
        return variable.index_of(int(word) if word.lstrip("+-").isdigit() else float(word))
    except ValueError:
        return variable.index_of(word)
