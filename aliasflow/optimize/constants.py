"""Constant propagation: fold what is known, and drop what that makes pointless."""

from collections.abc import Iterator
from dataclasses import replace

from aliasflow.cfg import RETURN, Assign, Branch, Call, Exit, Language, Primitive, Program, Variable
from aliasflow.functional import FactMap, solve
from aliasflow.optimize.arithmetic import folded, located, may_fail
from aliasflow.optimize.editing import Edit, Solver


def fold_constants(program: Program, solver: Solver = solve) -> Iterator[Edit]:
    """The edits that fold expressions and tests, and remove redundant and unreachable code.

    >>> from aliasflow.frontends import parse
    >>> program = parse("global a, b\\nproc main()\\n  a = 2\\n  b = a * 3\\nend")
    >>> [(edit.kind, edit.new.value) for edit in fold_constants(program)]
    [('folded', 6)]
    """
    for facts in solver(program, "conditional-constants"):
        name, language = facts.procedure.name, facts.procedure.language
        if facts.procedure.external or not facts.is_reachable("entry"):
            continue
        for block, known, _ in facts:
            if isinstance(block, Primitive):
                continue
            if not isinstance(known, FactMap):
                yield Edit.removal("unreachable", name, block, RETURN)
                continue
            new = _folded_block(program, block, known, language)
            taken = (to for to in new.targets if isinstance(to, Exit) or facts.is_reachable(to))
            match new:
                case Branch(test=int(test), targets=(then, otherwise)):
                    yield Edit.removal("decided", name, block, then if test else otherwise)
                # A test may have another value in each call, and still go one way in all.
                case Branch(test=test) if len(ways := list(taken)) == 1 and not may_fail(test):
                    yield Edit.removal("decided", name, block, *ways)
                case Assign(destination=Variable() as to) if new.value == folded(
                    to, known, language
                ):
                    yield Edit.removal("redundant", name, block)
                case _ if new != block:
                    yield Edit("folded", name, block, new)


def _folded_block(
    program: Program, block: Assign | Branch | Call, known: FactMap, language: Language
) -> Assign | Branch | Call:
    if isinstance(block, Branch):
        return replace(block, test=folded(block.test, known, language))
    if isinstance(block, Assign):
        to = block.destination
        to = to if isinstance(to, Variable) else located(to, known, language)
        return replace(block, destination=to, value=folded(block.value, known, language))
    arguments = list(block.arguments)
    for index, argument in enumerate(arguments):
        is_storage = isinstance(argument, Variable) and not _is_copied(program, block, index)
        if argument is not None and not is_storage:
            arguments[index] = folded(argument, known, language)
    return replace(block, arguments=tuple(arguments))


def _is_copied(program: Program, call: Call, index: int) -> bool:
    return all(
        name in program and not program[name].formals[index].by_reference
        for name in program.callees(call)
    )
