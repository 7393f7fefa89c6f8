"""The table of methods, from the cheapest to the most precise."""

from collections.abc import Iterator, Mapping
from functools import partial

from aliasflow.cfg import Program
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.effects import barth, cin7
from aliasflow.effects.khedker.methods import BOOK_METHODS
from aliasflow.effects.lomet import lomet
from aliasflow.effects.relational import complete, shared, simplified, unshared, with_values
from aliasflow.effects.results import Method, SideEffects
from aliasflow.reach.options import Precision

DEFAULT_METHOD = "lomet-pairwise"

_BARTH = (
    ("1", barth.formula_1, "CALL* DIRMOD"),
    ("2", barth.formula_2, "CALL* (DIRMOD ∧ SCOPE)"),
    ("3", barth.formula_3, "(CALL* DIRMOD) ∧ SCOPE"),
    ("4", barth.formula_4, "(CALL* (DIRMOD ∧ SCOPE)) ∧ SCOPE"),
    ("maxchain", barth.formula_5, "chains that stay inside the variable's level"),
)


def _barth() -> Iterator[Method]:
    for name, formula, text in _BARTH:
        description = f"{text.replace('SCOPE', 'GENSCOPE')}, with sharing"
        yield Method(f"barth-{name}", description, partial(shared, with_values(formula)))
    for name, formula, text in _BARTH:
        description = f"{text}, blind to reference parameters"
        yield Method(f"barth-{name}-unshared", description, partial(unshared, with_values(formula)))


def _cin7() -> Iterator[Method]:
    for name, formula, description in (
        ("1", cin7.formula_1, "CALLS* MOD0"),
        ("2", cin7.formula_2, "Barth's formula 4, blind to the scope of procedure values"),
        ("3", cin7.formula_3, "formula 2, or any chain through BINDS"),
        ("4", cin7.formula_4, "formula 3, less what a routine does to its own locals"),
    ):
        yield Method(f"cin7-{name}", description, partial(shared, formula))
    on_complete_graph = (
        ("5", cin7.formula_5, "CALLS* (MOD0 and SCOPE) on the complete call graph"),
        ("algorithm-2", cin7.algorithm_2, "formula 5 by set propagation"),
        ("algorithm-3", cin7.algorithm_3, "set propagation for each level, then the classes"),
    )
    for name, algorithm, description in on_complete_graph:
        yield Method(f"cin7-{name}", description, partial(complete, algorithm))
    for name, algorithm, _ in on_complete_graph[1:]:
        description = f"cin7-{name} under the note's assumptions about parameters"
        yield Method(f"cin7-{name}-simplified", description, partial(simplified, algorithm))


def _lomet() -> Iterator[Method]:
    descriptions: dict[Precision, str] = {
        "unaliased": "flow-sensitive, solved for no aliasing only",
        "pairwise": "flow-sensitive, solved for each pair of aliases",
        "exact": "flow-sensitive, solved for each set of aliases",
    }
    for precision, description in descriptions.items():
        yield Method(f"lomet-{precision}", description, partial(lomet, precision))


METHODS: Mapping[str, Method] = {
    method.name: method for method in (*_barth(), *_cin7(), *BOOK_METHODS, *_lomet())
}
"""Every method by its name."""


def side_effects(program: Program, method: str = DEFAULT_METHOD) -> SideEffects:
    """MOD, USE and PRE of each procedure and each call, by one of `METHODS`.

    The default is safe on any program. Another method is safe unless the result has `warnings`.

    >>> from aliasflow.frontends import parse
    >>> program = parse("global g\\nproc p()\\n  local x\\n  def g, x\\n  call p() -> return\\nend")
    >>> side_effects(program, "barth-1")["p"].mod
    (<global g>, <local p::x>)
    >>> side_effects(program, "barth-4")["p"].mod
    (<global g>,)
    """
    return SideEffects(program, method_named(method))


def method_named(name: str) -> Method:
    """One of `METHODS`. A misspelt name gets the nearest match."""
    if name not in METHODS:
        raise unknown_name("method", name, METHODS)
    return METHODS[name]
