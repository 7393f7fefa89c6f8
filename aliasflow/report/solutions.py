"""Views of the facts that `solve` finds. Each gives its lines a procedure at a time."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence

from aliasflow.cfg import ENTRY, Block, Exit, Procedure
from aliasflow.frontends.flow import statement_text
from aliasflow.functional import FactMap, FactSet, ProcedureFacts, Solution
from aliasflow.report.queries import place_json
from aliasflow.report.text import heading, styled, table

_WIDEST_STATEMENT = 48


def solution_text(
    name: str, solution: Solution, procedures: Sequence[Procedure]
) -> Iterator[list[str]]:
    """For each block and each exit, the facts just before it."""
    for number, procedure in enumerate(procedures):
        facts = solution[procedure.name]
        title = [""] * bool(number) + [heading(procedure.name, procedure.position)]
        if not facts.is_reachable(ENTRY):
            yield [*title, "  " + styled("no call of it is reachable", "dim")]
            continue
        rows = [
            (block.position.line or "", block.label, _statement(solution, procedure, block), before)
            for block, before, _ in _blocks(facts, _facts_text, after=False)
        ]
        rows += [("", at, "", _facts_text(facts.before(Exit(at)))) for at in procedure.exits]
        yield title + table(["line", "block", "statement", f"{name}, before it"], rows)


def _statement(solution: Solution, procedure: Procedure, block: Block) -> str:
    text = statement_text(solution.program, procedure, block)
    return text if len(text) <= _WIDEST_STATEMENT else text[: _WIDEST_STATEMENT - 3] + "..."


def _facts_text(facts: FactSet | FactMap | None) -> str:
    if facts is None:
        return "(unreachable)"
    if isinstance(facts, Mapping):
        return ", ".join([f"{name} = {value}" for name, value in facts.items()]) or "-"
    return ", ".join(facts) or "-"


def solution_json(
    name: str, solution: Solution, procedures: Sequence[Procedure]
) -> Iterator[list[str]]:
    """One JSON document, with a line for each block. Facts are null where control never gets."""
    yield [_opened({"analysis": name, "method": solution.method}, "procedures")]
    for number, procedure in enumerate(procedures, 1):
        facts = solution[procedure.name]
        fields = {
            "name": procedure.name,
            **place_json(procedure.position),
            "entry": _plain(facts.after(ENTRY)),
            "exits": {at: _plain(facts.before(Exit(at))) for at in procedure.exits},
        }
        blocks = [
            f'    {{"block": {json.dumps(str(block.label))}, "line": {block.position.line}, '
            f'"before": {before}, "after": {after}}}'
            for block, before, after in _blocks(facts, lambda at: json.dumps(_plain(at)))
        ]
        closing = "  ]}" + "," * (number < len(procedures))
        yield ["  " + _opened(fields, "blocks"), ",\n".join(blocks), closing]
    yield ["]}"]


def _opened(fields: Mapping[str, object], last: str) -> str:
    """The text of an object, as far as the opening bracket of a list that is its last field."""
    return json.dumps({**fields, last: []}).removesuffix("]}")


def _plain(facts: FactSet | FactMap | None) -> object:
    if facts is None:
        return None
    return dict(facts.items()) if isinstance(facts, Mapping) else list(facts)


def _blocks(
    facts: ProcedureFacts, show: Callable[[FactSet | FactMap | None], str], after: bool = True
) -> Iterator[tuple[Block, str, str]]:
    """Each block between its facts. Facts that neighbours share are spelt out once."""
    last, text = None, show(None)
    for block, *around in facts:
        texts = []
        for found in around[: 1 + after]:
            if found is not last:
                last, text = found, show(found)
            texts.append(text)
        yield block, texts[0], texts[-1]
