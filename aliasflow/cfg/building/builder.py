"""Builds a program from any intermediate form, with variables given by name."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from aliasflow.cfg.assembler import NEXT, Mark
from aliasflow.cfg.blocks import RETURN, UNKNOWN, Assign, Branch, Call, Exit, Label, Primitive
from aliasflow.cfg.building.drafts import Draft, Jump, Name, Statement, Unit
from aliasflow.cfg.building.linking import Linker
from aliasflow.cfg.building.terms import Named, Names, Term, Terms, listed
from aliasflow.cfg.diagnostics import NOWHERE, InputError, Position
from aliasflow.cfg.expressions import Part
from aliasflow.cfg.procedure import Language, Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.rewriting import adopt
from aliasflow.cfg.variables import Role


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
        parent: str | None = None,
        main: bool | None = None,
        public: bool | None = None,
        external: bool = False,
        language: Language | None = None,
        position: Position = NOWHERE,
    ) -> ProcedureBuilder:
        """Begin a procedure. Its `formals` are by reference, except those that are `by_value`.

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
        terms = Terms()
        variables = terms.declare_own(name, listed(formals), listed(locals), listed(by_value))
        draft = Draft(header, Name(parent) if parent else None, variables)
        self._unit.drafts.append(draft)
        return ProcedureBuilder(self, draft, terms)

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
        to: object = RETURN,
    ) -> None:
        """State all that an external procedure does to its formals and to the globals.

        It reads `uses`, then always writes `defines` and perhaps `may_define`, and goes `to` an
        exit. For more than that, give blocks to a `procedure` with `external=True`.
        """
        stated = self.procedure(name, formals, by_value=by_value, external=True)
        stated.block("summary", uses=uses, defines=defines, may_define=may_define, to=to)

    def build(self) -> Program:
        """The program. If it is malformed, `InputError` gives the block and the cause."""
        base, linker = self._base, Linker([self._unit], self._base)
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


class ProcedureBuilder:
    """Adds blocks to one procedure, which is entered at the first.

    A label is any hashable object of yours, and comes back in results as it is; None makes one up.
    `to` is a label, `RETURN`, `STOP`, an `Exit`, or a list of them. Without it, control goes to
    the next block, or returns after the last.

    An expression is an integer, a variable's name, or a tuple: `("+", "x", 1)` is an operation,
    `("?", "x")` an unknown one, `("[]", "a", "i")` an element, `(".", "r", "f")` a component
    and `("&", "p")` a procedure. The model's own expressions are accepted too.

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

    def add_locals(self, names: Names) -> None:
        """Declare more locals."""
        self._draft.variables += self._terms.declare(listed(names), Role.LOCAL)

    def overlap(self, one: Named, other: Named) -> None:
        """Say that two variables may share storage here, however the procedure is called."""
        self._draft.overlaps.append((self._terms.name(one), self._terms.name(other)))

    def synonym(self, name: str, of: Named) -> None:
        """Give a variable another name within this procedure."""
        self._draft.synonyms.append((name, self._terms.name(of)))

    def block(
        self,
        label: Label,
        *,
        uses: Names = (),
        defines: Names = (),
        may_define: Names = (),
        to: object = NEXT,
        position: Position = NOWHERE,
    ) -> None:
        """Add a block that reads `uses`, then kills `defines`, and perhaps writes `may_define`."""
        with self._terms.blaming(self._draft, label, position):
            effects = {"uses": uses, "defines": defines, "may_define": may_define}
            fields = {
                key: tuple(map(self._terms.reference, listed(of))) for key, of in effects.items()
            }
            self._add(Statement(Primitive, fields, _targets(to)), label, position)

    def assign(
        self,
        label: Label,
        destination: Term,
        value: Term,
        *,
        to: object = NEXT,
        implicit: bool = False,
        position: Position = NOWHERE,
    ) -> None:
        """Add an assignment. One that is `implicit` is never reported as a dead store."""
        with self._terms.blaming(self._draft, label, position):
            place, computed = map(self._terms.expression, (destination, value))
            if not isinstance(place, Name | Part):
                raise InputError(f"{destination!r} cannot be assigned to")
            fields = {"destination": place, "value": computed, "implicit": implicit}
            self._add(Statement(Assign, fields, _targets(to)), label, position)

    def branch(
        self,
        label: Label,
        test: Term,
        then: object = NEXT,
        otherwise: object = NEXT,
        *,
        position: Position = NOWHERE,
    ) -> None:
        """Add a block that goes to `then` if `test` is not 0, and else to `otherwise`."""
        with self._terms.blaming(self._draft, label, position):
            fields = {"test": self._terms.expression(test)}
            targets = [_target(then), _target(otherwise)]
            self._add(Statement(Branch, fields, targets), label, position)

    def call(
        self,
        label: Label,
        callee: str | Iterable[str] = UNKNOWN,
        arguments: Iterable[Term | None] = (),
        *,
        through: Named | None = None,
        to: object = NEXT,
        exits: Mapping[str, object] | None = None,
        position: Position = NOWHERE,
    ) -> None:
        """Add a call of a procedure, of any one of several, or `through` a variable of type `proc`.

        A variable or a part is passed by reference, `("+", "x")` is a copy and None is an absent
        argument. `exits` says where control goes after each of the callee's named exits.
        """
        terms = self._terms
        with terms.blaming(self._draft, label, position):
            given = tuple(a if a is None else terms.expression(a) for a in listed(arguments))
            fields = {"arguments": given, "through": through and terms.name(through)}
            handlers = [
                (name, target) for name, to in (exits or {}).items() for target in _targets(to)
            ]
            callees = [terms.procedure(name) for name in listed(callee)]
            self._add(Statement(Call, fields, _targets(to), handlers, callees), label, position)

    def build(self) -> Procedure:
        """This procedure as it is in the builder's program, ready for `Program.replace`."""
        return self._builder.build()[self._draft.header.name]

    def _add(self, statement: Statement, label: Label, position: Position) -> None:
        _check_hashable(label)
        self._draft.statements.append(replace(statement, label=label, position=position))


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
