"""The menu tree of a Kconfig model, for the report."""

from typing import Any

from fairdraw.model.problem import Problem

Row = dict[str, Any]


def held_names(problem: Problem) -> frozenset[str]:
    """A report leaves out what a base holds, which is most of a tree and all core or dead."""
    menus = problem.menus
    return frozenset() if menus is None else menus.held.intersection(problem.shown.names)


def menu_rows(problem: Problem, features: list[Row]) -> list[Row]:
    """In preorder, without the menus that have nothing to report. Gives `features` their prompts.

    A symbol lists the numbers of its rows among `features`: one for a bool, and m and y otherwise.
    """
    if problem.menus is None:
        return []
    items, reported = problem.menus.items, set(problem.shown.names) - problem.menus.held
    is_kept = [item.name in reported for item in items]
    for number in reversed(range(len(items))):
        if is_kept[number] and (parent := items[number].parent) is not None:
            is_kept[parent] = True
    by_label = {row["feature"]: number for number, row in enumerate(features)}
    places: dict[int | None, int | None] = {None: None}
    found: list[Row] = []
    for number, (kind, name, prompt, parent) in enumerate(items):
        if is_kept[number]:
            labels = (name, f"{name}=n", f"{name}=m", f"{name}=y") if name else ()
            for label in filter(by_label.__contains__, labels):
                features[by_label[label]]["prompt"] = prompt
            own = [by_label[x] for x in labels if x in by_label and x != f"{name}=n"]
            places[number] = len(found)
            found.append(
                {
                    "kind": kind,
                    "name": name,
                    "prompt": prompt,
                    "parent": places[parent],
                    "rows": own,
                }
            )
    return found
