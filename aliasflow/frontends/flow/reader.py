"""Reads any number of `.flow` files as one program."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from aliasflow.cfg import InputError, Notice, Position, Program
from aliasflow.cfg.building.drafts import Unit
from aliasflow.cfg.building.linking import Linker
from aliasflow.frontends.flow.syntax import parse_unit
from aliasflow.frontends.merging import numbered_name
from aliasflow.frontends.request import Request
from aliasflow.frontends.source import read_source


def parse(text: str, file: str) -> Program:
    """The program in one text."""
    return _link([parse_unit(text, file)])


def read(request: Request) -> list[Program]:
    """The one program that the requested files make up. They share globals and procedures."""
    # Drafts cost more to send between processes than to parse.
    units = dict(replace(request, executor=None).map(_read_unit))
    while True:
        try:
            return [_link(list(units.values()), incomplete=len(units) < len(request.paths))]
        except InputError as error:
            if units.pop(error.position.file, None) is None:
                raise
            request.on_error(error)


def _read_unit(path: Path) -> tuple[str, Unit]:
    return str(path), parse_unit(read_source(path), str(path))


def _link(units: Sequence[Unit], *, incomplete: bool = False) -> Program:
    """A procedure whose name an earlier file has used gets another, which its own file calls."""
    linker = Linker(units, incomplete=incomplete)
    taken = {draft.header.name for unit in units for draft in unit.drafts}
    first: dict[str, Position] = {}
    renamings: list[dict[str, str]] = []
    for unit in units:
        own = {draft.header.name: draft.header.position for draft in unit.drafts}
        renamings.append({})
        for name, position in own.items():
            if first.setdefault(name, position) is not position:
                renamings[-1][name] = new = numbered_name(name, taken)
                taken.add(new)
                message = f"{name} is also defined at {first[name]}; this one is called {new}"
                linker.warnings.append(Notice(message, position))
    return linker.program(renamings)
