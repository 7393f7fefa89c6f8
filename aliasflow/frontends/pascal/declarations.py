"""Translates a program's tree: its declarations in order, and each body as it is reached."""

from collections import Counter
from typing import Any

from lark import Token

from aliasflow.cfg import (
    UNKNOWN,
    Assign,
    Block,
    Call,
    InputError,
    Mark,
    Notice,
    Operation,
    Procedure,
    Program,
    Role,
    Variable,
)
from aliasflow.cfg.procedure import PASCAL
from aliasflow.frontends.pascal.body import Body
from aliasflow.frontends.pascal.denoters import TypeReader
from aliasflow.frontends.pascal.exits import connect_exits
from aliasflow.frontends.pascal.expressions import Evaluator
from aliasflow.frontends.pascal.functions import FUNCTIONS, LIBRARY
from aliasflow.frontends.pascal.procedures import PROCEDURES
from aliasflow.frontends.pascal.statements import label_text, translate_body
from aliasflow.frontends.pascal.symbols import Environment, RoutineSymbol, new_variable
from aliasflow.frontends.pascal.syntax import parse_tree
from aliasflow.frontends.pascal.text import Source
from aliasflow.frontends.pascal.types import Type, scalar_name
from aliasflow.frontends.pascal.values import Designated, TypedValue, opaque

_EXTERNAL = ("external", "extern", "fortran")


def translate(source: Source) -> Program:
    """The model of one Pascal program."""
    tree, notices = parse_tree(source)
    name, parameters, block = tree.children
    # The portable compilers predeclare their program parameters, as ISO does these two.
    files = ["input", "output", *map(str, getattr(parameters, "children", ()))]
    names = Environment(source, [*FUNCTIONS, *PROCEDURES, *LIBRARY], files)
    names.notices += [*source.notices, *notices]
    return _Translation(names).program(name, parameters, block)


class _Translation:
    def __init__(self, names: Environment) -> None:
        self._names = names
        self._namesakes: Counter[str] = Counter()
        # A routine takes its turn at its heading, so that they come out in the order of the text.
        self._procedures: dict[str, Procedure | None] = {}

    def program(self, name: Any, parameters: Any, block: Any) -> Program:
        names = self._names
        main = RoutineSymbol(str(name or "main"), None, names.position(name or block))
        self._procedures[main.name] = None
        self._count_names(main, block)
        with names.opened(main.symbols):
            self._define(main, block)
        for parameter in parameters.children if parameters else ():
            if parameter not in main.symbols:
                names.standard_file(str(parameter))
                if parameter not in ("input", "output"):
                    message = f"'{parameter}' is not declared, and is taken to be a text file"
                    names.notices.append(Notice(message, names.position(parameter)))
        procedures = connect_exits([found for found in self._procedures.values() if found])
        return Program(procedures, names.globals.values(), warnings=names.notices)

    def _count_names(self, main: RoutineSymbol, block: Any) -> None:
        self._namesakes[main.name] += 1
        blocks = [block]
        for enclosing in blocks:
            routines = [part.children for part in enclosing.children if part.data == "routine"]
            self._namesakes.update({str(heading.children[1]) for heading, _ in routines})
            blocks += [body for _, body in routines if body.data == "block"]

    def _define(self, routine: RoutineSymbol, block: Any) -> None:
        """Read the declarations and the statements of a routine whose scope is open."""
        *parts, compound = block.children
        evaluator = Evaluator(self._names, Body(routine))
        reader = TypeReader(evaluator)
        for part in parts:
            pairs = zip(part.children[::2], part.children[1::2], strict=False)
            match part.data:
                case "labels":
                    routine.labels.update((label_text(label), Mark()) for label in part.children)
                case "constants":
                    for name, expression in pairs:
                        self._names.declare(name, evaluator.constant(expression))
                case "types":
                    for name, denoter in pairs:
                        self._names.declare(name, reader.type(denoter, str(name)))
                    reader.resolve_pointers()
                case "variables":
                    for listed, denoter in pairs:
                        type = reader.complete(denoter)
                        for name in listed.children:
                            self._variable(routine, name, type)
                case "routine":
                    routine.encloses = True
                    self._routine(routine, reader, *part.children)
        for name, symbol in routine.symbols.items():
            if isinstance(symbol, RoutineSymbol) and not symbol.defined:
                raise InputError(f"'{name}' is declared forward, but has no body", symbol.position)
        self._finish(routine, translate_body(self._names, routine, compound))

    def _variable(self, routine: RoutineSymbol, name: Token, type: Type) -> None:
        role = Role.LOCAL if routine.host else Role.GLOBAL
        variable = new_variable(str(name), type, role, routine, self._names.position(name))
        self._names.declare(name, Designated(variable, type))
        if routine.host:
            routine.locals.append(variable)
        elif self._names.globals.setdefault(variable.name, variable) is not variable:
            raise self._names.error(f"'{name}' is declared after it was used", name)

    def _routine(self, host: RoutineSymbol, reader: TypeReader, heading: Any, body: Any) -> None:
        keyword, name, formals, result = heading.children
        routine = host.symbols.get(name)
        if isinstance(routine, RoutineSymbol) and not routine.defined and body.data == "block":
            # As an extension, the heading of a forward routine may be given again.
            if formals or result:
                again = reader.signature(keyword, formals, result)
                reader.resolve_pointers()
                if scalar_name(again) != scalar_name(routine.signature):
                    raise self._names.error(f"this heading of '{name}' is not the first one", name)
            routine.position = self._names.position(keyword)
        else:
            routine = self._heading(host, reader, heading)
        directive = body.children[0] if body.data == "directive" else None
        routine.defined = directive != "forward"
        if directive is None:
            with self._names.opened(routine.symbols):
                self._define(routine, body)
        elif directive in _EXTERNAL:
            self._finish(routine, _assumed_blocks(routine), external=True)
        elif directive != "forward":
            raise self._names.error(f"the directive '{directive}' is not supported", directive)

    def _heading(self, host: RoutineSymbol, reader: TypeReader, heading: Any) -> RoutineSymbol:
        names, (keyword, name, formals, result) = self._names, heading.children
        ambiguous = self._namesakes[name] > 1 if host.host else name == host.name
        routine = RoutineSymbol(
            f"{host.name}::{name}" if ambiguous else str(name), host, names.position(keyword)
        )
        routine.signature = signature = reader.signature(keyword, formals, result)
        reader.resolve_pointers()
        names.declare(name, routine)
        self._procedures[routine.name] = None
        tokens = _formal_names(formals)
        with names.opened(routine.symbols):
            for token, formal in zip(tokens, signature.formals, strict=True):
                role = Role.REFERENCE if formal.by_reference else Role.VALUE
                variable = new_variable(
                    formal.name, formal.type, role, routine, names.position(token)
                )
                routine.formals.append(variable)
                names.declare(token, Designated(variable, formal.type))
            for token, type in [(at, reader.type(of)) for at, of in _bound_names(formals)]:
                bound = new_variable(str(token), type, Role.LOCAL, routine, names.position(token))
                routine.bounds.append(bound)
                routine.locals.append(bound)
                names.declare(token, TypedValue(bound, type))
        if signature.result is not None:
            # A parameter may have the function's own name.
            spelt, at = name.title() if name in routine.symbols else str(name), names.position(name)
            routine.formals.append(new_variable(spelt, signature.result, Role.RESULT, routine, at))
        return routine

    def _finish(
        self, routine: RoutineSymbol, blocks: tuple[Block, ...], *, external: bool = False
    ) -> None:
        host = routine.host
        self._procedures[routine.name] = Procedure(
            routine.name,
            tuple(routine.formals),
            tuple(routine.locals),
            blocks,
            parent=host.name if host and host.host and not external else None,
            main=host is None,
            external=external,
            language=PASCAL,
            position=routine.position,
        )


def _formal_names(formals: Any) -> list[Token]:
    names: list[Token] = []
    for section in formals.children if formals else ():
        named = section.children[1]
        names += [named] if section.data == "heading" else named.children
    return names


def _bound_names(formals: Any) -> list[tuple[Token, Token]]:
    """The bound identifiers of the conformant arrays in a parameter list, with their types."""
    found: list[tuple[Token, Token]] = []
    for section in formals.children if formals else ():
        schema = section.children[-1] if section.data == "group" else None
        while schema is not None and getattr(schema, "data", None) == "conformant":
            *dimensions, schema = schema.children
            for low, high, type in (dimension.children for dimension in dimensions):
                found += [(low, type), (high, type)]
    return found


def _assumed_blocks(routine: RoutineSymbol) -> tuple[Block, ...]:
    """An external routine hands its parameters to code with no source, and sets its result."""
    body, count = Body(routine), len(routine.signature.formals)

    def passed(formal: Variable) -> Variable | Operation:
        return (
            formal if formal.by_reference or formal.holds_procedure else Operation("+", (formal,))
        )

    body.add(Call, callees=(UNKNOWN,), arguments=tuple(map(passed, routine.formals[:count])))
    for result in routine.formals[count:]:
        body.add(Assign, destination=result, value=opaque(), implicit=True)
    return body.code.finish(routine.position)
