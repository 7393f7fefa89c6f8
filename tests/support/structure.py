"""A program as plain values, so that two programs can be compared in all but positions."""

from dataclasses import fields, is_dataclass

from aliasflow.cfg import Position, Variable


def structure(program):
    declared = [*program.globals, *(v for procedure in program for v in procedure.variables)]
    return _plain([list(map(_fields, declared)), program.overlaps, list(program)])


def _fields(node):
    values = [getattr(node, field.name) for field in fields(node)]
    return [type(node).__name__, *(value for value in values if not isinstance(value, Position))]


def _plain(node):
    if isinstance(node, Variable):
        return node.qualified_name
    if is_dataclass(node):
        return _plain(_fields(node))
    return [_plain(item) for item in node] if isinstance(node, list | tuple) else repr(node)
