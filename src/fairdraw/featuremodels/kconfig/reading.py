"""A Kconfig tree as a problem. Its solutions are the files that `olddefconfig` does not change."""

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, warn
from fairdraw.featuremodels.kconfig.base_config import base_values, completed, varied_names
from fairdraw.featuremodels.kconfig.dialects import dialect_of
from fairdraw.featuremodels.kconfig.entries import tree_of
from fairdraw.featuremodels.kconfig.environment import Environment
from fairdraw.featuremodels.kconfig.layout import menus_of
from fairdraw.featuremodels.kconfig.logic import FALSE
from fairdraw.featuremodels.kconfig.meaning import dependency_order, meaning_of
from fairdraw.featuremodels.kconfig.parser import parse
from fairdraw.featuremodels.kconfig.tristates import Base
from fairdraw.files.opening import Opener
from fairdraw.files.source import ReadOptions, Source
from fairdraw.model.inputs import PRIVATE
from fairdraw.model.problem import Columns, Problem
from fairdraw.tables.dot_config import escaped, string_in


def read_kconfig(source: Source) -> Loaded:
    path = source.path
    try:
        return Loaded(_read(source.content.lenient_text, path, source.options, source.opener))
    except RecursionError:
        raise ReadError(path, None, "its menus or conditions are nested too deeply") from None


def _read(text: str, path: str, options: ReadOptions, opener: Opener) -> Problem:
    environment = Environment(path, options, opener)
    folder = environment.folder
    dialect = dialect_of(folder, text)
    dialect = dialect._replace(prefix=environment.variables.get("CONFIG_", dialect.prefix))
    tree = tree_of(parse(text, path, environment, dialect), dialect)
    if not tree.symbols:
        raise ReadError(path, None, "the tree defines no symbol")
    environment.warn_of_missing()
    order, base = dependency_order(tree), None
    if options.base is not None or options.vary:
        varied = varied_names(options.vary, folder, tree, dialect.prefix)
        given = (
            {} if options.base is None else base_values(options.base, environment, tree, dialect)
        )
        settled = meaning_of(tree, order, dialect, Base(given, frozenset()), True)
        base = Base(completed(settled, given), varied)
        if not varied:
            warn(path, None, "nothing varies from the base; say what should with --vary")
    tristates = meaning_of(tree, order, dialect, base, options.allow_unmet)
    for broken in [x for x in tristates.constraints if x.expression is FALSE][:1]:
        cause = f"no configuration can meet that {broken.text}; --allow-unmet lets that pass"
        warn(broken.source or path, broken.line, cause)
    variables = Columns(tristates.variables[x] for x in tree.symbols if x in tristates.variables)
    menus = menus_of(tristates)
    strings = "\n".join(string_in(line.text) for line in menus.lines)
    if any(x in strings or escaped(x) in strings for x in environment.possible_secrets):
        opener.add(PRIVATE)
    return Problem(variables, tristates.constraints, source=path, menus=menus)
