"""Builds a program from any intermediate form, with variables given by name."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from aliasflow.cfg.assembler import NEXT, Mark
from aliasflow.cfg.blocks import RETURN, UNKNOWN, Assign, Branch, Call, Exit, Label, Primitive
from aliasflow.cfg.building.drafts import Draft, Jump, Name, Statement, Unit, in_block
from aliasflow.cfg.building.linking import Linker
from aliasflow.cfg.building.memory import MEMORY, allocation_site, is_memory, separated
from aliasflow.cfg.building.results import with_results
from aliasflow.cfg.building.terms import Named, Names, Term, Terms, listed
from aliasflow.cfg.diagnostics import NOWHERE, InputError, Position
from aliasflow.cfg.expressions import OPAQUE
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.cfg.procedure import Language, Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.rewriting import adopt
from aliasflow.cfg.variables import Role, Variable

_Arguments = ParamSpec("_Arguments")


class Builder:
    """Collects procedures, in any order, and builds a `Program` of them.

    A variable is declared by its name, or by a `Variable` if it has a type or is an aggregate.
    With a `base` program, the procedures are added to it, or take the place of their namesakes.

    >>> builder = Builder(globals=["g"])
    >>> main = builder.procedure("main", locals=["a"])
    >>> main.block("read", defines=["a", "g"])
    >>> main.call("twice", "add", ["a", "a"])
    >>> add = builder.procedure("add", formals=["x", "y"])
    >>> add.assign("sum", "x", ("+", "y", "g"))
    >>> builder.build()["add"].blocks[0].uses
    (<reference add::y>, <global g>)
    """

    def __init__(self, globals: Names = (), *, base: Program | None = None) -> None:
        self._base = base
        self._unit = Unit()
        self._terms = Terms()
        self._procedures: list[ProcedureBuilder] = []
        self.add_globals(globals)

    def add_globals(self, names: Names) -> None:
        """Declare more globals."""
        self._unit.globals += self._terms.declare(listed(names), Role.GLOBAL)

    def overlap(self, one: Named, other: Named) -> None:
        """Say that two globals may share storage."""
        self._unit.overlaps.append((self._terms.name(one), self._terms.name(other)))

    def procedure(
        self,
        name: str,
        formals: Names = (),
        locals: Names = (),
        *,
        by_value: Names = (),
        result: Named | None = None,
        parent: str | None = None,
        main: bool | None = None,
        public: bool | None = None,
        external: bool = False,
        language: Language | None = None,
        position: Position = NOWHERE,
    ) -> ProcedureBuilder:
        """Begin a procedure. Its `formals` are by reference, except those that are `by_value`.

        A function names its `result`, which becomes a last formal that calls do not list.
        What is left as None is as in the procedure that it replaces. If there is none, it is
        `main` if it is named so, and it is neither `public` nor nested in a `parent`.
        """
        if not isinstance(name, str):
            raise InputError(f"the name of a procedure is a string, not {name!r}", position)
        old = self._base.procedures.get(name) if self._base else None
        old = old or Procedure(name, main=name == "main" and parent is None)
        header = Procedure(
            name,
            main=old.main if main is None else main,
            public=old.public if public is None else public,
            external=external,
            language=language or old.language,
            position=position,
        )
        parent = parent or old.parent
        terms = Terms(name)
        variables = terms.declare_own(listed(formals), listed(locals), listed(by_value), result)
        draft = Draft(header, Name(parent) if parent else None, variables)
        self._unit.drafts.append(draft)
        self._procedures.append(ProcedureBuilder(self, draft, terms))
        return self._procedures[-1]

    def extern(self, *names: str) -> None:
        """Allow calls of procedures with no source. They may do anything to all they can reach."""
        self._unit.externs += names

    def summary(
        self,
        name: str,
        formals: Names = (),
        *,
        uses: Names = (),
        defines: Names = (),
        may_define: Names = (),
        by_value: Names = (),
        result: Named | None = None,
        to: object = RETURN,
    ) -> None:
        """State all that an external procedure does to its formals and to the globals.

        It reads `uses`, then always writes `defines` and any `result`, and perhaps `may_define`,
        and goes `to` an exit. For more, give blocks to a `procedure` with `external=True`.
        """
        stated = self.procedure(name, formals, by_value=by_value, result=result, external=True)
        defines = listed(defines) + ([] if result is None else [result])
        stated.block("summary", uses=uses, defines=defines, may_define=may_define, to=to)

    @gc_paused()
    def build(self) -> Program:
        """The program. If it is malformed, `InputError` gives the block and the cause."""
        known = {one.qualified_name for one in self._base.globals} if self._base else set()
        memory = [site for one in self._procedures for site in one._sites]
        memory += [MEMORY] * any(one._terms.has_pointers for one in self._procedures)
        globals = [*self._unit.globals, *(one for one in memory if one.qualified_name not in known)]
        drafts = with_results(self._unit.drafts, self._base)
        program = self._linked(replace(self._unit, globals=globals, drafts=drafts))
        return separated(program)

    def _linked(self, unit: Unit) -> Program:
        base, linker = self._base, Linker([unit], self._base)
        if base is None:
            return linker.program()
        procedures, overlaps = linker.procedures(), linker.overlaps()
        if len(procedures) == 1 and not linker.globals and not overlaps:
            return base.replace(procedures[0])
        # All at once, since a procedure and its callers may change their arguments together.
        adopted = [adopt(base, procedure) for procedure in procedures]
        changed = [*(nested for _, *rest in adopted for nested in rest), *(a[0] for a in adopted)]
        merged = {**base.procedures, **{procedure.name: procedure for procedure in changed}}
        globals = [*base.globals, *linker.globals]
        return Program(merged.values(), globals, [*base.overlaps, *overlaps], base.warnings)


def _naming_the_block(
    add: Callable[Concatenate[ProcedureBuilder, _Arguments], None],
) -> Callable[Concatenate[ProcedureBuilder, _Arguments], None]:
    """Have any error of a method that adds a block say which block that is."""

    @wraps(add)
    def adding(self: ProcedureBuilder, /, *given: Any, **named: Any) -> None:
        try:
            add(self, *given, **named)
        except InputError as error:
            label, position = given[0] if given else named["label"], named.get("position", NOWHERE)
            index = len(self._draft.statements)
            raise in_block(error, self._draft, label, index, position) from None

    return adding


class ProcedureBuilder:
    """Adds blocks to one procedure, which is entered at the first.

    A label is any hashable object of yours, and comes back in results as it is; None makes one up.
    `to` is a label, `RETURN`, `STOP`, an `Exit`, or a list of them. Without it, control goes to
    the next block, or returns after the last. A block keeps any `instruction` that you give it.

    An expression is an integer, a variable's name, or a tuple: `("+", "x", 1)` is an operation,
    `(Operator("fadd"), "x", "y")` one of your own, `("?", "x")` an unknown one, `("[]", "a", "i")`
    an element, `(".", "r", "f")` a component, `("*", "p")` what a pointer leads to,
    `("address", "x")` a pointer, `("offset", "p", 1)` one that is moved within its storage, and
    `("&", "p")` a procedure. The model's own expressions are accepted too.

    >>> loop = Builder().procedure("loop", formals=["n"])
    >>> loop.assign(10, "n", ("-", "n", 1))
    >>> loop.branch(20, "n", then=10, otherwise=RETURN)
    >>> loop.build().blocks[1].targets
    (10, Exit(name='return'))
    """

    def __init__(self, builder: Builder, draft: Draft, terms: Terms) -> None:
        self._builder = builder
        self._draft = draft
        self._terms = terms
        self._sites: list[Variable] = []

    def add_locals(self, names: Names) -> None:
        """Declare more locals."""
        self._draft.variables += self._terms.declare(listed(names), Role.LOCAL)

    def overlap(self, one: Named, other: Named) -> None:
        """Say that two variables may share storage here, however the procedure is called."""
        self._draft.overlaps.append((self._terms.name(one), self._terms.name(other)))

    def synonym(self, name: str, of: Named) -> None:
        """Give a variable another name within this procedure."""
        self._draft.synonyms.append((name, self._terms.name(of)))

    @_naming_the_block
    def block(
        self,
        label: Label,
        *,
        uses: Names | Iterable[Term] = (),
        defines: Names | Iterable[Term] = (),
        may_define: Names | Iterable[Term] = (),
        to: object = NEXT,
        position: Position = NOWHERE,
        instruction: object = None,
    ) -> None:
        """Add a block that reads `uses`, then kills `defines`, and perhaps writes `may_define`."""
        effects = {"uses": uses, "defines": defines, "may_define": may_define}
        reference = self._terms.reference
        fields = {key: tuple(map(reference, listed(of))) for key, of in effects.items() if of != ()}
        self._add(Statement(Primitive, fields, _targets(to)), label, position, instruction)

    @_naming_the_block
    def assign(
        self,
        label: Label,
        destination: Term,
        value: Term,
        *,
        to: object = NEXT,
        implicit: bool = False,
        position: Position = NOWHERE,
        instruction: object = None,
    ) -> None:
        """Add an assignment. One that is `implicit` is never reported as a dead store."""
        place, computed = self._terms.destination(destination), self._terms.expression(value)
        fields = {"destination": place, "value": computed, "implicit": implicit}
        self._add(Statement(Assign, fields, _targets(to)), label, position, instruction)

    def allocate(
        self,
        label: Label,
        pointer: Term,
        size: Term = 1,
        *,
        to: object = NEXT,
        position: Position = NOWHERE,
        instruction: object = None,
    ) -> None:
        """Add a block that points a `pointer` at new storage, apart from every other block's."""
        site = allocation_site(self._draft.header.name, len(self._sites) + 1, position)
        value = (OPAQUE, ("offset", ("address", site), size))
        self.assign(label, pointer, value, to=to, position=position, instruction=instruction)
        self._sites.append(site)

    @_naming_the_block
    def branch(
        self,
        label: Label,
        test: Term,
        then: object = NEXT,
        otherwise: object = NEXT,
        *,
        position: Position = NOWHERE,
        instruction: object = None,
    ) -> None:
        """Add a block that goes to `then` if `test` is not 0, and else to `otherwise`."""
        fields = {"test": self._terms.expression(test)}
        targets = [_target(then), _target(otherwise)]
        self._add(Statement(Branch, fields, targets), label, position, instruction)

    @_naming_the_block
    def call(
        self,
        label: Label,
        callee: str | Iterable[str] = UNKNOWN,
        arguments: Iterable[Term | None] = (),
        *,
        result: Term | None = None,
        through: Named | None = None,
        to: object = NEXT,
        exits: Mapping[str, object] | None = None,
        position: Position = NOWHERE,
        instruction: object = None,
    ) -> None:
        """Add a call of a procedure, of any one of several, or `through` a variable of type `proc`.

        A variable or a part is passed by reference, `("+", "x")` is a copy and None is an absent
        argument. `result` is assigned what a function returns. `exits` says where control goes
        after each of the callee's named exits.
        """
        terms = self._terms
        given = tuple(a if a is None else terms.expression(a) for a in listed(arguments))
        fields = {"arguments": given, "through": through and terms.name(through)}
        handlers = [(name, target) for name, to in (exits or {}).items() for target in _targets(to)]
        callees = [terms.procedure(name) for name in listed(callee)]
        statement = Statement(Call, fields, _targets(to), handlers, callees)
        statement.result = None if result is None else terms.destination(result)
        self._add(statement, label, position, instruction)

    @_naming_the_block
    def returns(
        self, label: Label, value: Term, *, position: Position = NOWHERE, instruction: object = None
    ) -> None:
        """Add a block that assigns a value to the procedure's `result`, and returns."""
        result = next((one for one in self._draft.variables if one.role is Role.RESULT), None)
        if result is None:
            raise InputError("it returns a value, but the procedure declares no result")
        fields = {"destination": Name(result.name), "value": self._terms.expression(value)}
        self._add(Statement(Assign, fields, [RETURN]), label, position, instruction)

    def build(self) -> Procedure:
        """This procedure as it is in the builder's program, ready for `Program.replace`."""
        name, base, program = self._draft.header.name, self._builder._base, self._builder.build()
        if base is not None and any(map(is_memory, program.globals)):
            others = (one for one in base if one.name != name and one.parent is None)
            if program.globals != base.globals or any(program[at.name] is not at for at in others):
                cause = "changes where pointers may lead, so it cannot be replaced alone"
                raise InputError(f"{name} {cause}; use the program from Builder.build")
        return program[name]

    def _add(
        self, statement: Statement, label: Label, position: Position, instruction: object
    ) -> None:
        statement.label = _check_hashable(label)
        statement.position, statement.instruction = position, instruction
        self._draft.statements.append(statement)


def _targets(to: Any) -> list[Jump | Exit | Mark]:
    """A tuple may be one label, so only a list is several."""
    return [_target(target) for target in (to if isinstance(to, list) else [to])]


def _target(target: object) -> Jump | Exit | Mark:
    if target is NEXT:
        return NEXT
    return target if isinstance(target, Exit) else Jump(_check_hashable(target))


def _check_hashable(label: object) -> Hashable:
    try:
        hash(label)
    except TypeError:
        raise InputError(f"{label!r} is not hashable, so it cannot be a label") from None
    return label
