"""Copies of procedures in which variables and procedures are exchanged for others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, TypeVar, cast

from aliasflow.cfg.blocks import Assign, Block, Branch, Call, primitive_fields, variables_named_in
from aliasflow.cfg.expressions import Operation, Part, ProcedureValue, Section
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.variables import Dimension, Variable

if TYPE_CHECKING:
    from aliasflow.cfg.program import Program

_Node = TypeVar("_Node")


class Substitution:
    """Exchanges `variables` and renames `procedures`. A renamed procedure gets new variables.

    >>> from aliasflow import parse
    >>> copy = Substitution(procedures={"p": "q"}).procedure(parse("proc p(x)\\nend")["p"])
    >>> copy, copy.formals
    (<procedure q(x)>, (<reference q::x>,))
    """

    def __init__(
        self,
        variables: Mapping[Variable, Variable] | None = None,
        procedures: Mapping[str, str] | None = None,
    ) -> None:
        self._variables = dict(variables or {})
        self._procedures = procedures or {}

    def procedure(self, procedure: Procedure) -> Procedure:
        """A copy of a procedure."""
        return replace(
            procedure,
            name=self._name(procedure.name),
            parent=procedure.parent and self._name(procedure.parent),
            formals=self.apply(procedure.formals),
            locals=self.apply(procedure.locals),
            synonyms=self.apply(procedure.synonyms),
            overlaps=self.apply(procedure.overlaps),
            blocks=tuple(map(self.block, procedure.blocks)),
        )

    def block(self, block: Block) -> Block:
        """A copy of a block."""
        apply = self.apply
        match block:
            case Assign(destination=destination, value=value):
                return replace(block, destination=apply(destination), value=apply(value))
            case Branch(test=test):
                return replace(block, test=apply(test))
            case Call(callees=callees, arguments=arguments, through=through):
                callees = tuple(map(self._name, callees))
                return replace(
                    block, callees=callees, arguments=apply(arguments), through=apply(through)
                )
        return replace(
            block, unfilled=apply(block.unfilled), **primitive_fields(*apply(block.references))
        )

    def apply(self, node: _Node) -> _Node:
        """A copy of an expression, or of a tuple of them."""
        return cast("_Node", self._rewrite(node))

    def _rewrite(self, node: object) -> object:
        match node:
            case Variable():
                return self._variable(node)
            case Operation():
                return node.on(self.apply(node.operands), self.apply(node.about))
            case Part(variable, selectors, aspect):
                return Part(self._variable(variable), self.apply(selectors), aspect)
            case Section(lower, upper, step):
                return Section(*self.apply((lower, upper, step)))
            case Dimension(lower, upper, open_ended):
                return Dimension(self.apply(lower), self.apply(upper), open_ended)
            case ProcedureValue(name):
                return ProcedureValue(self._name(name))
            case tuple():
                return tuple([self._rewrite(item) for item in node])
        return node

    def _variable(self, variable: Variable) -> Variable:
        if variable not in self._variables:
            owner = variable.owner and self._name(variable.owner)
            shape, length = self.apply((variable.shape, variable.length))
            same = (owner, shape, length) == (variable.owner, variable.shape, variable.length)
            self._variables[variable] = (
                variable if same else replace(variable, owner=owner, shape=shape, length=length)
            )
        return self._variables[variable]

    def _name(self, name: str) -> str:
        return self._procedures.get(name, name)


def adopt(program: Program, procedure: Procedure) -> list[Procedure]:
    """`procedure` in terms of the program's own variables, then the nested ones that must follow.

    A variable that is declared as before stays the same object, so results about it still apply.
    """
    old = program.procedures.get(procedure.name)
    known = {variable.qualified_name: variable for variable in _within_reach(program, procedure)}
    matches: dict[Variable, Variable] = {}
    for variable in _mentioned(procedure):
        match = known.get(variable.qualified_name)
        if match is None or match is variable:
            continue
        if variable.owner != procedure.name or _declaration(match) == _declaration(variable):
            matches[variable] = match
    new = Substitution(matches).procedure(procedure) if matches else procedure
    if old is None or set(old.variables) <= set(new.variables):
        return [new]
    successors = {variable.name: variable for variable in new.variables}
    follow = Substitution({gone: successors.get(gone.name, gone) for gone in old.variables})
    nested = [other for other in program if other.parent and old in program.scope(other).chain[1:]]
    return [new, *map(follow.procedure, nested)]


def _within_reach(program: Program, procedure: Procedure) -> Iterable[Variable]:
    yield from program.globals
    for name in (procedure.parent, procedure.name):
        if name is not None and name in program:
            for host in program.scope(program.procedures[name]).chain:
                yield from host.variables


def _mentioned(procedure: Procedure) -> set[Variable]:
    mentioned = set(variables_named_in(procedure.blocks))
    mentioned.update(procedure.variables, *procedure.overlaps)
    return mentioned.union(variable for _, variable in procedure.synonyms)


def _declaration(variable: Variable) -> str:
    """All but the position. Bounds are compared as text, since they mention other variables."""
    return repr([getattr(variable, at.name) for at in fields(variable) if at.name != "position"])
