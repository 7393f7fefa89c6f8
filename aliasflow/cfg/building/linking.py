"""Turns drafts into a program, by finding what each name and label stands for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from aliasflow.cfg import limits
from aliasflow.cfg.assembler import Assembler, Mark
from aliasflow.cfg.blocks import UNKNOWN, Block, Call, Exit, Label, Primitive, primitive_fields
from aliasflow.cfg.building.drafts import Draft, Jump, Name, ProcedureName, Unit, in_block
from aliasflow.cfg.diagnostics import InputError, Notice, unknown_name
from aliasflow.cfg.expressions import Operation, Part, ProcedureValue, Section, variables_read
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.scope import Scope, global_names
from aliasflow.cfg.variables import Dimension, Variable


class Linker:
    """Links units, whose procedures have distinct names, with one another and with a `base`.

    If the program is `incomplete`, an unknown callee is taken to have no source, with a warning.
    """

    def __init__(
        self, units: Sequence[Unit], base: Program | None = None, *, incomplete: bool = False
    ) -> None:
        self.warnings: list[Notice] = []
        self._units = units
        self._incomplete = incomplete
        self.globals = _declare((v for unit in units for v in unit.globals), None)
        self._global_names = global_names([*(base.globals if base else ()), *self.globals])
        self._top = _Names(self, Scope([Procedure("")], self._global_names, {}), {})
        self._headers = dict(base.procedures) if base else {}
        self._externs = {UNKNOWN}.union(*(unit.externs for unit in units))
        if base is not None:
            self._externs.update(name for p in base for call in p.calls for name in call.callees)

    def program(self, renamings: Sequence[dict[str, str]] = ()) -> Program:
        """The program. `renamings` gives, for each unit, new names for some of its procedures."""
        procedures, overlaps = self.procedures(renamings), self.overlaps()
        self.warnings += _idle_handlers({procedure.name: procedure for procedure in procedures})
        return Program(procedures, self.globals, overlaps, self.warnings)

    def procedures(self, renamings: Sequence[dict[str, str]] = ()) -> list[Procedure]:
        """The units' procedures, not yet validated."""
        drafts: dict[str, tuple[Draft, dict[str, str]]] = {}
        for unit, renamed in zip(self._units, renamings or [{}] * len(self._units), strict=True):
            for draft in unit.drafts:
                name = renamed.get(draft.header.name, draft.header.name)
                if name in ("", UNKNOWN):
                    raise InputError(f"{name!r} cannot name a procedure", draft.header.position)
                if name in drafts:
                    raise InputError(f"{draft.header.name} is defined twice", draft.header.position)
                drafts[name] = draft, renamed
                self._headers[name] = _header(draft, name, renamed)
        for name, (draft, renamed) in drafts.items():
            if draft.synonyms:
                names = _Names(self, self._scope(name), renamed)
                synonyms = tuple((text, names.resolve(of)) for text, of in draft.synonyms)
                self._headers[name] = replace(self._headers[name], synonyms=synonyms)
        self._top.resolve_bounds(self.globals)
        procedures = []
        for name, (draft, renamed) in drafts.items():
            header, names = self._headers[name], _Names(self, self._scope(name), renamed)
            names.resolve_bounds(header.variables)
            overlaps = tuple(map(names.resolve, draft.overlaps))
            procedures.append(replace(header, overlaps=overlaps, blocks=names.blocks(draft)))
        return procedures

    def overlaps(self) -> list[tuple[Variable, Variable]]:
        """The units' pairs of globals that may share storage."""
        return [self._top.resolve(pair) for unit in self._units for pair in unit.overlaps]

    def callee(self, name: Name, scope: Scope) -> str:
        """Check that a procedure is defined or declared."""
        text, position = name
        if text in self._headers or text in self._externs:
            return text
        if self._incomplete:
            self._externs.add(text)
            message = f"{text} is in no file that could be read, so it is taken to have no source"
            self.warnings.append(Notice(message, position))
            return text
        variable = scope.get(text)
        if variable is not None and variable.holds_procedure:
            raise InputError(f"{text} is a variable; call through it as *{text}", position)
        error = unknown_name("procedure", text, [*self._headers, *sorted(self._externs)], position)
        if error.message.endswith("?"):
            raise error
        raise type(error)(f"{error.message}; define it, or declare it extern", position)

    def _scope(self, name: str) -> Scope:
        chain = [self._headers[name]]
        while (parent := chain[-1].parent) is not None:
            if parent not in self._headers:
                raise unknown_name("procedure", parent, self._headers, chain[-1].position)
            if parent == name:
                raise InputError(f"{name} is nested in itself", chain[0].position)
            if len(chain) >= limits.NESTING_DEPTH:
                raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, chain[0].position)
            chain.append(self._headers[parent])
        return Scope(chain, self._global_names, {})


class _Names:
    """Resolves the names within one procedure."""

    def __init__(self, linker: Linker, scope: Scope, renamed: dict[str, str]) -> None:
        self._linker = linker
        self._scope = scope
        self._renamed = renamed
        self._position = scope.chain[0].position

    def blocks(self, draft: Draft) -> tuple[Block, ...]:
        code = Assembler()
        marks: dict[Label, Mark] = defaultdict(Mark)
        labels = dict.fromkeys(statement.label for statement in draft.statements)
        labels.pop(None, None)

        def destination(target: Jump | Exit | Mark) -> Exit | Mark:
            if not isinstance(target, Jump):
                return target
            if target.label not in labels:
                raise unknown_name("label", target.label, labels, target.position)
            return marks[target.label]

        for statement in draft.statements:
            self._position = statement.position
            if statement.label is not None:
                code.label(statement.label)
                code.place(marks[statement.label])
            try:
                fields = {key: self.resolve(value) for key, value in statement.fields.items()}
                fields["instruction"] = statement.instruction
                if statement.kind is Primitive:
                    effects = [fields.get(key, ()) for key in ("uses", "defines", "may_define")]
                    fields |= primitive_fields(*effects)
                elif statement.kind is Call:
                    fields["callees"] = tuple(map(self._procedure, statement.callees))
                    fields["exits"] = [(name, destination(to)) for name, to in statement.exits]
                to = [destination(target) for target in statement.targets]
            except InputError as error:
                if error.position.line:
                    raise
                raise in_block(error, draft, statement.label, len(code), self._position) from None
            code.add(statement.kind, to=to, position=statement.position, **fields)
        return code.finish(draft.header.position)

    def resolve(self, node: Any, depth: int = 0) -> Any:
        """A copy of an expression, or of a tuple of them, with variables in place of names."""
        if isinstance(node, Name):
            return self._scope.get(node.text) or self._respelt(node)
        if depth > limits.NESTING_DEPTH:
            raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, self._position)
        match node:
            case int() | None:
                return node
            case Operation():
                resolved = tuple([self.resolve(operand, depth + 1) for operand in node.operands])
                return node.on(resolved, node.about and self.resolve(node.about))
            case Part(variable, selectors, aspect):
                # A subscript lies several tuples down, for whatever code recurses over it.
                return Part(self.resolve(variable), self.resolve(selectors, depth + 1), aspect)
            case Section(lower, upper, step):
                return Section(*self.resolve((lower, upper, step), depth))
            case ProcedureName(name):
                return ProcedureValue(self._procedure(name))
            case Dimension():
                return Dimension(*self.resolve(tuple(node), depth))
            case tuple():
                inner = depth + 1 if depth else 0
                return tuple([self.resolve(item, inner) for item in node])
        return node

    def resolve_bounds(self, variables: Iterable[Variable]) -> None:
        """Bounds may name variables that are declared later, so they are filled in afterwards."""
        needs: dict[Variable, tuple[Variable, ...]] = {}
        for variable in variables:
            if variable.shape or variable.length is not None:
                self._position = variable.position
                shape, length = self.resolve((variable.shape, variable.length))
                object.__setattr__(variable, "shape", shape)
                object.__setattr__(variable, "length", length)
                bounds = [length, *(bound for dimension in shape for bound in dimension[:2])]
                needs[variable] = variables_read(*(b for b in bounds if b is not None))
        if needs:
            _refuse_circular_bounds(needs)

    def _respelt(self, name: Name) -> Variable:
        """A variable whose owner was renamed, or that is written in another letter case."""
        owner, separator, rest = name.text.rpartition("::")
        text = self._renamed.get(owner, owner) + separator + rest if separator else name.text
        try:
            return self._scope[text]
        except InputError as error:
            raise type(error)(error.message, name.position) from None

    def _procedure(self, name: Name) -> str:
        return self._renamed.get(name.text) or self._linker.callee(name, self._scope)


def _header(draft: Draft, name: str, renamed: dict[str, str]) -> Procedure:
    variables = _declare(draft.variables, name)
    return replace(
        draft.header,
        name=name,
        parent=draft.parent and renamed.get(draft.parent.text, draft.parent.text),
        formals=tuple(variable for variable in variables if variable.role.is_formal),
        locals=tuple(variable for variable in variables if not variable.role.is_formal),
    )


def _declare(variables: Iterable[Variable], owner: str | None) -> list[Variable]:
    """Each variable with its owner. A global or a local may be declared again, in the same way."""
    declared: dict[str, Variable] = {}
    for written in variables:
        # Bounds are filled in later, in place. A variable with none can serve as it is.
        is_ready = owner and written.owner == owner and not written.shape and written.length is None
        variable = written if is_ready else replace(written, owner=owner)
        first = declared.setdefault(variable.qualified_name, variable)
        if first is not variable and (first.role.is_formal or _facts(first) != _facts(variable)):
            where = f" at {first.position}" if first.position.line else ""
            how = "" if first.role.is_formal else " differently"
            raise InputError(f"{variable.name} is already declared{how}{where}", variable.position)
    return list(declared.values())


def _facts(variable: Variable) -> tuple[object, ...]:
    return variable.role, variable.type, variable.aggregate, len(variable.shape)


def _refuse_circular_bounds(needs: dict[Variable, tuple[Variable, ...]]) -> None:
    depth: dict[Variable, int] = {}
    try:
        for variable in TopologicalSorter(needs).static_order():
            depth[variable] = 1 + max((depth[on] for on in needs.get(variable, ())), default=0)
            if depth[variable] > limits.NESTING_DEPTH:
                raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, variable.position)
    except CycleError as error:
        variable = error.args[1][0]
        message = f"the bounds of {variable.name} depend on {variable.name}"
        raise InputError(message, variable.position) from None


def _idle_handlers(procedures: dict[str, Procedure]) -> Iterable[Notice]:
    """A warning for each target of a named exit that no callee has."""
    for call in (call for procedure in procedures.values() for call in procedure.calls):
        if call.exits and call.through is None and all(n in procedures for n in call.callees):
            taken = {exit for name in call.callees for exit in procedures[name].exits}
            for name in dict.fromkeys(name for name, _ in call.exits if name not in taken):
                message = f"{' | '.join(call.callees)} has no exit {name!r}; its target is not used"
                yield Notice(message, call.position)
