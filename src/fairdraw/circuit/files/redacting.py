"""What is taken out of a problem before it leaves the process, since it may be private."""

import functools
import os

from fairdraw.model.problem import Problem


def for_saving(problem: Problem) -> Problem:
    """With no absolute path, and no Kconfig string that it can never write."""
    folder = os.path.dirname(problem.source or "") or "."

    @functools.cache
    def relative(path: str | None) -> str | None:
        return os.path.relpath(path, folder) if path and os.path.isabs(path) else path

    constraints = [each._replace(source=relative(each.source)) for each in problem.constraints]
    problem = problem.changed(source=relative(problem.source), constraints=constraints)
    return problem if problem.projection is None else without_strings(problem)


def without_strings(problem: Problem) -> Problem:
    """For where no .config file is written. Reading one still needs the numbers that decide."""
    if (menus := problem.menus) is None:
        return problem
    starts = tuple(f"{menus.prefix}{name}=" for name in menus.deciding)
    lines = [x for x in menus.lines if x.text.startswith(starts) and '"' not in x.text]
    return problem.changed(menus=menus._replace(lines=lines))
