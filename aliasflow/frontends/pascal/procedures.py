"""The standard procedures. Each is laid down as primitives with its effects."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from lark import Token

from aliasflow.cfg import RETURN, STOP, Assign, Primitive, Variable
from aliasflow.frontends.pascal.body import Body, Operand
from aliasflow.frontends.pascal.expressions import Evaluator, item_parts
from aliasflow.frontends.pascal.types import INTEGER, File, Pointer
from aliasflow.frontends.pascal.values import Designated, TypedValue, binary, successor


class StandardProcedure(NamedTuple):
    """How many arguments a procedure takes, and how to lay a call of it down."""

    least: int
    most: int | None
    translate: Callable[[Evaluator, Token, Sequence[Any]], None]


def _effects(
    body: Body,
    *,
    reads: Iterable[TypedValue] = (),
    sets: Sequence[Designated] = (),
    changes: Sequence[Designated] = (),
) -> None:
    """A block that reads some values, replaces some places, and changes a part of others."""
    operands = [Operand(value.expression) for value in reads]
    operands += [Operand(place.reference, located=True) for place in (*sets, *changes)]
    changed = [*changes, *(place for place in sets if place.selectors)]
    body.add(
        Primitive,
        uses=_each_once(read for operand in body.settle(*operands) for read in operand.reads),
        defines=_each_once(place.variable for place in sets if not place.selectors),
        may_define=_each_once(place.variable for place in changed),
    )


def _each_once(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    return tuple(dict.fromkeys(variables))


def _file_and_items(
    evaluator: Evaluator, nodes: Sequence[Any], default: str
) -> tuple[Designated, Sequence[Any]]:
    """The file that a list of arguments starts with, or the default one, and the other items."""
    if nodes and getattr(nodes[0], "data", None) == "designator":
        name, *suffixes = nodes[0].children
        if suffixes or isinstance(evaluator.names.lookup(name), Designated):
            place = evaluator.designated(name, suffixes)
            if isinstance(place, Designated) and isinstance(place.type, File):
                return place, nodes[1:]
            evaluator.body.pending.clear()  # it is read again, as an item
    return evaluator.names.standard_file(default), nodes


def _read(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    file, items = _file_and_items(evaluator, nodes, "input")
    # One block for each item, since `read(i, a[i])` locates the second with the first.
    for item in items:
        _effects(evaluator.body, reads=[file.value], sets=[evaluator.place(item)], changes=[file])
    if not items:
        _effects(evaluator.body, reads=[file.value], changes=[file])


def _write(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    file, items = _file_and_items(evaluator, nodes, "output")
    body, written = evaluator.body, [file.value]
    for index, item in enumerate(items):
        values = [evaluator.value(part) for part in item_parts(item)]
        if body.pending and index:
            # The items before this one are written before its functions are called.
            pending, body.pending = body.pending, []
            _effects(body, reads=written, changes=[file])
            body.pending, written = pending, [file.value]
        settled = body.settle(*(Operand(at.expression) for at in (file.value, *values)))
        written += [TypedValue(operand.expression, INTEGER) for operand in settled]
    _effects(body, reads=written, changes=[file])


def _on_file(evaluator: Evaluator, name: Token, nodes: Sequence[Any], *, reads: bool) -> None:
    file = evaluator.place(nodes[0]) if nodes else evaluator.names.standard_file("output")
    if not isinstance(file.type, File):
        raise evaluator.names.error(f"'{name}' needs a file", nodes[0])
    values = [evaluator.value(node) for node in nodes[1:]]
    # Given a name, `reset` opens another file, so what the variable held does not matter.
    read = [file.value] if reads and not values else values
    _effects(evaluator.body, reads=read, changes=[file])


def _heap_of(evaluator: Evaluator, pointer: Designated | TypedValue, name: Token) -> Designated:
    if not isinstance(pointer.type, Pointer):
        raise evaluator.names.error(f"'{name}' needs a pointer", name)
    return Designated(evaluator.names.heap(pointer.type), pointer.type.domain)


def _new(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    pointer, tags = evaluator.place(nodes[0]), [evaluator.value(node) for node in nodes[1:]]
    heap = _heap_of(evaluator, pointer, name)
    _effects(evaluator.body, reads=tags, sets=[pointer], changes=[heap])


def _dispose(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    values = [evaluator.value(node) for node in nodes]
    _effects(evaluator.body, reads=values, changes=[_heap_of(evaluator, values[0], name)])


def _mark(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    _effects(evaluator.body, sets=[evaluator.place(nodes[0])])


def _pack(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    values = [evaluator.value(node) for node in nodes[:2]]
    _effects(evaluator.body, reads=values, sets=[evaluator.place(nodes[2])])


def _unpack(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    values = [evaluator.value(nodes[0]), evaluator.value(nodes[2])]
    _effects(evaluator.body, reads=values, changes=[evaluator.place(nodes[1])])


def _step(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    place, body = evaluator.place(nodes[0]), evaluator.body
    if len(nodes) == 1:
        value = successor(place.value, 1 if name == "inc" else -1)
    else:
        value = binary("+" if name == "inc" else "-", place.value, evaluator.value(nodes[1]))
    destination, new = body.settle(Operand(place.reference, True), Operand(value.expression))
    body.add(Assign, destination=destination.expression, value=new.expression)


def _leave(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    body = evaluator.body
    operands = body.settle(*[Operand(evaluator.value(node).expression) for node in nodes])
    uses = _each_once(read for operand in operands for read in operand.reads)
    body.add(Primitive, to=(STOP if name == "halt" else RETURN,), uses=uses)


def _leave_loop(evaluator: Evaluator, name: Token, nodes: Sequence[Any]) -> None:
    if not evaluator.body.loops:
        raise evaluator.names.error(f"'{name}' is not within a loop", name)
    again, done = evaluator.body.loops[-1]
    evaluator.body.add(Primitive, to=(done if name == "break" else again,))


_uses_file, _starts_file = partial(_on_file, reads=True), partial(_on_file, reads=False)

PROCEDURES = {
    "read": StandardProcedure(1, None, _read),
    "readln": StandardProcedure(0, None, _read),
    "write": StandardProcedure(1, None, _write),
    "writeln": StandardProcedure(0, None, _write),
    "page": StandardProcedure(0, 1, _uses_file),
    "get": StandardProcedure(1, 1, _uses_file),
    "put": StandardProcedure(1, 1, _uses_file),
    # As an extension, these two take the name of an external file, and options.
    "reset": StandardProcedure(1, 3, _uses_file),
    "rewrite": StandardProcedure(1, 3, _starts_file),
    "new": StandardProcedure(1, None, _new),
    "dispose": StandardProcedure(1, None, _dispose),
    "pack": StandardProcedure(3, 3, _pack),
    "unpack": StandardProcedure(3, 3, _unpack),
    # Extensions.
    "assign": StandardProcedure(2, 2, _starts_file),
    **dict.fromkeys(["close", "flush", "append"], StandardProcedure(1, 1, _uses_file)),
    "mark": StandardProcedure(1, 1, _mark),
    "release": StandardProcedure(1, 1, _dispose),
    **dict.fromkeys(["inc", "dec"], StandardProcedure(1, 2, _step)),
    "halt": StandardProcedure(0, 1, _leave),
    "exit": StandardProcedure(0, 0, _leave),
    **dict.fromkeys(["break", "continue"], StandardProcedure(0, 0, _leave_loop)),
}
