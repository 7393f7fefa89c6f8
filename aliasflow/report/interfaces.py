"""Views of what a caller must know of a procedure: its safe aliases, and its intents."""

from collections.abc import Iterator, Sequence

from aliasflow.cfg import Procedure
from aliasflow.checks import AliasMatrix, AliasPair, FormalIntent
from aliasflow.report.findings import step_json, trace_text
from aliasflow.report.queries import Json, assumed_text, place_json
from aliasflow.report.sources import SourceFiles
from aliasflow.report.text import abridged, heading, printable, styled, table


def matrix_json(procedure: Procedure, matrix: AliasMatrix) -> Json:
    """One procedure's pairs, each unsafe one with its trace."""
    pairs = [
        {
            **pair._asdict(),
            "in_place": pair.in_place,
            "in_place_if": pair.in_place_if,
            "trace": [*map(step_json, matrix.trace(pair.first, pair.second))],
        }
        for pair in matrix.pairs
    ]
    return {
        "name": procedure.name,
        **place_json(procedure.position),
        "names": list(matrix.names),
        "pairs": pairs,
        "assumed": list(matrix.assumed),
        "only_assumed": [name for name in matrix.names if name in matrix.only_assumed],
    }


def matrix_text(
    procedure: Procedure, matrix: AliasMatrix, files: SourceFiles | None
) -> Iterator[str]:
    """The matrix, then why each unsafe pair is so. With `files`, each has its trace."""
    yield heading(procedure.name, procedure.position)
    if not matrix.pairs:
        yield from ("  no call can make two of its names one variable", "")
        return
    # Every pair has a formal in it, so the formals are enough as columns.
    formals = {formal.name for formal in procedure.formals}
    paired = {name for pair in matrix.pairs for name in pair[:2]}
    names = [name for name in matrix.names if name in paired and name not in matrix.only_assumed]
    columns = [name for name in names if name in formals]
    rows = [[row, *(_cell(matrix.pair(row, column)) for column in columns)] for row in names]
    yield from table(["", *columns], rows)
    yield ""
    doubtful: list[str] = []
    for pair in matrix.pairs:
        if pair.safe or pair.second in matrix.only_assumed:
            continue
        if pair.assumed and files is None and not pair.in_place and not pair.in_place_if:
            doubtful.append(f"{pair.first} with {pair.second}")
        else:
            reason = printable(pair.reason + (" (assumed)" if pair.assumed else ""))
            yield f"  {styled(f'{pair.first}, {pair.second}', 'bold', 'red')}: {reason}"
            if pair.in_place or pair.in_place_if:
                condition = " if " + " and ".join(pair.in_place_if) if pair.in_place_if else ""
                yield printable(f"    but it is safe in place{condition}")
            if files is not None:
                yield from trace_text(matrix.trace(pair.first, pair.second), files, "red")
    if doubtful:
        yield printable(f"  unsafe by assumed effects alone: {abridged(doubtful)}")
    if unsafe := [
        *{
            pair.second: None
            for pair in matrix.pairs
            if pair.second in matrix.only_assumed and not pair.safe
        }
    ]:
        yield printable(
            f"  assumed unsafe with some formal, as outer names that may be touched: "
            f"{abridged(unsafe)}"
        )
    if all(pair.safe for pair in matrix.pairs):
        yield "  every pair is safe"
    yield from assumed_text(matrix.assumed)
    yield ""


def _cell(pair: AliasPair | None) -> str:
    if pair is None:
        return "."
    if not pair.safe and (pair.in_place or pair.in_place_if):
        return "in place" if pair.in_place else "in place if"
    return "safe" if pair.safe else "UNSAFE?" if pair.assumed else "UNSAFE"


def intents_json(procedure: Procedure, formals: Sequence[FormalIntent]) -> Json:
    """One procedure's intents."""
    rows = [
        {
            "name": formal.name,
            "intent": formal.inferred,
            "declared": formal.declared,
            "documented": formal.documented,
            "sometimes_unset": formal.sometimes_unset,
            "assumed": formal.assumed,
            "aliased_calls": [*map(step_json, formal.aliased_calls)],
        }
        for formal in formals
    ]
    return {"name": procedure.name, **place_json(procedure.position), "formals": rows}


def intents_text(procedure: Procedure, formals: Sequence[FormalIntent]) -> Iterator[str]:
    """One procedure's intents, and the calls that INTENT(OUT) would break."""
    yield heading(procedure.name, procedure.position)
    rows = [
        (at.name, at.inferred or "unused", at.declared or "-", at.documented or "-", _remarks(at))
        for at in formals
    ]
    headers = ["formal", "intent", "declared", "documented", ""]
    yield from table(headers, rows) if rows else ["  no formals"]
    for formal in formals:
        for position, note, _ in formal.aliased_calls:
            verb = "breaks" if formal.declared == "out" else "would break"
            warning = f"intent(out) on '{formal.name}' {verb} the call at {position}: {note}"
            yield f"  {styled('warning:', 'bold', 'yellow')} {printable(warning)}"
    yield ""


def _remarks(formal: FormalIntent) -> str:
    remarks = {"unset on some return": formal.sometimes_unset, "assumed": formal.assumed}
    return "; ".join(remark for remark, holds in remarks.items() if holds)
