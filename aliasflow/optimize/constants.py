"""Constant propagation: fold what is known, and drop what that makes pointless."""

from collections.abc import Iterator
from dataclasses import replace

from aliasflow.cfg import (
    RETURN,
    Assign,
    Block,
    Branch,
    Call,
    Expression,
    Language,
    Primitive,
    Program,
    Variable,
)
from aliasflow.functional import FactMap, solve
from aliasflow.optimize.arithmetic import folded
from aliasflow.optimize.editing import Edit, Solver


def fold_constants(program: Program, solver: Solver = solve) -> Iterator[Edit]:
    """The edits that fold expressions and branches, and remove redundant and unreachable code.

    >>> from aliasflow.frontends import parse
    >>> program = parse("global a, b\\nproc main()\\n  a = 2\\n  b = a * 3\\nend")
    >>> [(edit.kind, edit.new.value) for edit in fold_constants(program)]
    [('folded', 6)]
    """
    constants = solver(program, "constants")
    for procedure in program:
        name = procedure.name
        if procedure.external or constants[name].before(procedure.blocks[0].label) is None:
            continue
        for block, known, _ in constants[name]:
            if isinstance(block, Primitive):
                continue
            if not isinstance(known, FactMap):
                yield Edit.removal("unreachable", name, block, RETURN)
                continue
            match new := _folded(program, block, known, procedure.language):
                case Branch(test=int(test), targets=(then, otherwise)):
                    yield Edit.removal("decided", name, block, then if test else otherwise)
                case Assign(destination=Variable() as to) if new.value in (to, known.get(to)):
                    yield Edit.removal("redundant", name, block)
                case _ if new != block:
                    yield Edit("folded", name, block, new)


def _folded(
    program: Program, block: Assign | Branch | Call, known: FactMap, rules: Language
) -> Block:
    def fold(expression: Expression) -> Expression:
        return folded(expression, known, rules)

    if isinstance(block, Branch):
        return replace(block, test=fold(block.test))
    if isinstance(block, Assign):
        to = block.destination
        to = to if isinstance(to, Variable) else fold(to)
        return replace(block, destination=to, value=fold(block.value))
    arguments = list(block.arguments)
    for index, argument in enumerate(arguments):
        is_storage = isinstance(argument, Variable) and not _is_copied(program, block, index)
        if argument is not None and not is_storage:
            arguments[index] = fold(argument)
    return replace(block, arguments=tuple(arguments))


def _is_copied(program: Program, call: Call, index: int) -> bool:
    return all(
        name in program and not program[name].formals[index].by_reference
        for name in program.callees(call)
    )
