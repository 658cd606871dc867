"""The texts of constraints, as explanations cite them."""

from fairdraw.featuremodels.kconfig.syntax import Property, Symbol


def needed_text(line: Property) -> str:
    """What a `depends on` line or an `if` block asks for."""
    return line.text.removeprefix("depends on ").removeprefix("if ") or "its choice"


def conditions_text(symbol: Symbol, *, with_prompts: bool = False) -> str:
    """In brackets, what each of its definitions needs. Empty if that is nothing."""
    ways = []
    for entry in symbol.entries:
        needs = list(map(needed_text, entry.dependencies))
        if with_prompts:
            needs += [line.text.rpartition("if ")[2] for line in entry.prompt_conditions]
        if needs:
            ways.append(", ".join(needs))
    return f" ({'; or '.join(ways)})" if ways else ""


def sources_text(symbol: Symbol, unasked: str) -> str:
    """`unasked` says where its value comes from if no prompt is answered."""
    sources = ["its prompt"] * symbol.has_prompt + [unasked, "a select"]
    *others, last = sources + ["an imply"] * bool(symbol.implied_by)
    conditions = conditions_text(symbol, with_prompts=True)
    return f"{symbol.name} is turned on only by {', '.join(others)} or {last}{conditions}"
