"""GO TO in all its forms, EXIT, CYCLE and RETURN."""

from aliasflow.cfg import NEXT, RETURN, STOP, Exit
from aliasflow.cfg.assembler import Destination
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.effects import Effects
from aliasflow.frontends.fortran.lowering.expressions import evaluate, place
from aliasflow.frontends.fortran.lowering.statements.scopes import finalize_results, leave_scope
from aliasflow.frontends.fortran.names.symbols import ScopingUnit
from aliasflow.frontends.fortran.syntax.nodes import Goto, Leave, Syntax
from aliasflow.frontends.fortran.syntax.units import leaves


def jump(body: Emitter, statement: Goto) -> None:
    """Lay down a GO TO, an arithmetic IF or an ASSIGN."""
    kind, labels, operand = statement
    if kind == "assign" and operand is not None:
        effects = Effects(body)
        effects.write(place(body, operand, assigned=True))
        effects.lay_down()
        return
    if kind == "assigned" and not labels:
        labels = body.assigned_labels
    to: list[Destination] = [body.marks[label] for label in dict.fromkeys(labels)]
    if kind == "computed":
        to.append(NEXT)
    read = [] if operand is None else [evaluate(body, operand).expression]
    body.primitive(read, to=to or (STOP,))


def leave(body: Emitter, statement: Leave) -> None:
    """Lay down an EXIT or a CYCLE."""
    construct = next(
        around for around in reversed(body.constructs) if leaves(statement, around.begin)
    )
    _leave_scopes(body, construct.scope)
    body.primitive(to=(construct.exit if statement.kind == "exit" else construct.cycle,))


def return_(body: Emitter, number: Syntax | None = None) -> None:
    """Lay down a RETURN, or the END of the procedure. A `number` chooses an alternate return."""
    exits = body.routine.exits
    chosen = 0 if number is None else evaluate(body, number).expression
    if isinstance(chosen, int):
        to = [Exit(str(chosen)) if str(chosen) in exits else RETURN]
    else:
        body.reads.append(chosen)
        to = [RETURN, *map(Exit, exits)]
    _leave_scopes(body, body.routine.scope.host)
    body.primitive(to=to)


def _leave_scopes(body: Emitter, until: ScopingUnit | None) -> None:
    finalize_results(body)
    scope: ScopingUnit | None = body.scope
    while scope is not None and scope is not until:
        leave_scope(body, scope)
        scope = scope.host
