"""Data flow analysis where procedure calls make several names one variable.

>>> from aliasflow import Aliased, analyze, parse
>>> p = analyze(parse("proc p(a, b)\\n set: def a\\n get: use b\\nend"))["p"]
>>> p.reach("b", before="get", under=Aliased("a"))
{d(a, set)}
"""

from importlib import import_module
from typing import TYPE_CHECKING

from aliasflow.display import renderers

if TYPE_CHECKING:
    from aliasflow.cfg import (
        RETURN,
        STOP,
        Builder,
        Exit,
        InputError,
        Notice,
        Position,
        Procedure,
        Program,
        Variable,
        from_networkx,
        to_networkx,
    )
    from aliasflow.conditions import (
        UNALIASED,
        Aliased,
        Aliasing,
        Condition,
        Interferes,
        MayAliased,
        Overlap,
    )
    from aliasflow.frontends import load, parse
    from aliasflow.frontends.flow import dump
    from aliasflow.reach import (
        Analysis,
        Answer,
        Definition,
        ProcedureFlow,
        Summary,
        Tailored,
        Use,
        analyze,
    )

__version__ = "0.1.0"

__all__ = [
    "RETURN",
    "STOP",
    "UNALIASED",
    "Aliased",
    "Aliasing",
    "Analysis",
    "Answer",
    "Builder",
    "Condition",
    "Definition",
    "Exit",
    "InputError",
    "Interferes",
    "MayAliased",
    "Notice",
    "Overlap",
    "Position",
    "Procedure",
    "ProcedureFlow",
    "Program",
    "Summary",
    "Tailored",
    "Use",
    "Variable",
    "analyze",
    "dump",
    "from_networkx",
    "load",
    "parse",
    "to_networkx",
]

# Each name is loaded on first use, from the first of these packages that exports it.
_PACKAGES = ("cfg", "conditions", "frontends", "reach", "frontends.flow")
renderers.append(lambda result: import_module("aliasflow.report.notebook").bundle(result))


def __getattr__(name: str) -> object:
    if name in __all__:
        for package in (import_module(f"{__name__}.{folder}") for folder in _PACKAGES):
            if name in package.__all__:
                return globals().setdefault(name, getattr(package, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
