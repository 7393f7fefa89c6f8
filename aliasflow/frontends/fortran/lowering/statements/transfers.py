"""Statements with specifiers: input and output, allocation, and synchronisation."""

from collections.abc import Container, Iterator

from aliasflow.cfg import Expression, Mark, Part, Variable
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.expressions import shape_of_reference, variables_read
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.effects import Effects
from aliasflow.frontends.fortran.lowering.expressions import evaluate, place
from aliasflow.frontends.fortran.lowering.hidden_calls import FINAL, call_hidden, hidden_callees
from aliasflow.frontends.fortran.lowering.values import locators
from aliasflow.frontends.fortran.names.components import starts_unset
from aliasflow.frontends.fortran.names.constants import type_of
from aliasflow.frontends.fortran.names.symbols import INTEGER, Entity, Namelist, Value
from aliasflow.frontends.fortran.syntax.nodes import Action, Apply, ImpliedDo, Keyword, Star, Syntax
from aliasflow.frontends.fortran.syntax.statements import JUMPING_SPECIFIERS

_INPUT = ("read", "decode")
_ALLOCATION = ("allocate", "deallocate", "nullify")
_COUNTERS = ("lock", "unlock", "eventpost", "eventwait", "formteam")
_POSITIONAL = {"encode": ("count", "fmt", "unit"), "decode": ("count", "fmt", "unit")}
_STATUS = ("iostat", "stat")
_MESSAGES = ("iomsg", "errmsg")
_RESULTS = ("size", "newunit", "id", "acquired_lock")
# Many other answers of INQUIRE are left as they were if the unit is not connected.
_ALWAYS_ANSWERED = ("exist", "opened", "named", "number", "iostat", "iolength")
_ASKED_ABOUT = ("unit", "file", "id")


def transfer(body: Emitter, action: Action) -> None:
    """Lay down a statement. If it can fail and go on, a second path only may set its items."""
    specifiers = list(_named(action))
    jumps = [body.marks[str(value)] for name, value in specifiers if name in JUMPING_SPECIFIERS]
    statuses = [value for name, value in specifiers if name in _STATUS]
    effects, failure, done = Effects(body), Mark(), Mark()
    forks = bool(jumps or statuses) and _sets_items(action, specifiers)
    if action.keyword in ("print", "write", "read"):
        effects.exact = _is_plain(body, action, specifiers)
    if forks:
        effects.failure = failure
        effects.may_fail()
    results = _specifiers(body, action, specifiers, effects)
    controls = list(effects.uses)
    # List-directed input leaves an item as it was after a null value or a slash.
    certain = not any(name == "fmt" and type(value) is Star for name, value in specifiers)
    _items(body, action.keyword, action.items, effects, certain)
    if action.keyword in _INPUT and any(variable.aggregate for variable in effects.written):
        _read_on(controls, effects)
    for value, certain in results:
        effects.write(value, certain=certain)
    onward: list[Destination] = [done, *jumps]
    if forks:
        effects.lay_down((done,))
        body.code.place(failure)
        effects.failure = None
        onward = onward if statuses else onward[1:]
        effects.uses, effects.may_define = controls, list(effects.written)
        for status in statuses:
            effects.write(place(body, status, assigned=True))
    effects.lay_down(onward, failed=forks and bool(statuses) and action.keyword in _INPUT)
    body.code.place(done)


def _named(action: Action) -> Iterator[tuple[str, Syntax]]:
    """The specifiers, each with its keyword. An object to allocate has none."""
    names = (
        () if action.keyword in _ALLOCATION else _POSITIONAL.get(action.keyword, ("unit", "fmt"))
    )
    for index, item in enumerate(action.specifiers):
        if isinstance(item, Keyword):
            yield item
        else:
            yield names[index] if index < len(names) else "", item


def _is_plain(body: Emitter, action: Action, specifiers: list[tuple[str, Syntax]]) -> bool:
    """Whether it only lists distinct integer variables on the standard output, or reads them."""
    if len({*action.items}) < len(action.items):
        return False
    integers = (_is_integer_variable(body, item) for item in action.items)
    return all(type(value) is Star for _, value in specifiers) and all(integers)


def _is_integer_variable(body: Emitter, item: Syntax) -> bool:
    if not isinstance(item, str):
        return False
    if (symbol := body.find(item)) is None:
        return type_of(Entity(item, body.position), body.scope) == INTEGER
    if not isinstance(symbol, Value) or symbol.pointer or symbol.dynamic:
        return False
    return isinstance(symbol.expression, Variable) and symbol[1:3] == (INTEGER, 0)


def _sets_items(action: Action, specifiers: list[tuple[str, Syntax]]) -> bool:
    if action.items or action.keyword in ("inquire", "write", "encode", *_ALLOCATION):
        return True
    return any(name in _RESULTS for name, _ in specifiers)


def _specifiers(
    body: Emitter, action: Action, specifiers: list[tuple[str, Syntax]], effects: Effects
) -> list[tuple[Value, bool]]:
    """Note what the specifiers read. Returns what they set at the end, and whether certainly."""
    keyword, results = action.keyword, list[tuple[Value, bool]]()
    for name, syntax in specifiers:
        group = body.find(syntax) if isinstance(syntax, str) else None
        if name in JUMPING_SPECIFIERS:
            continue
        if isinstance(group, Namelist):
            for member in body.members(group):
                _defined_transfer(body, keyword, member, effects)
                if keyword in _INPUT:
                    results.append((member, False))
                else:
                    effects.read(member)
        elif not name and keyword in _ALLOCATION:
            _allocation(body, keyword, syntax, effects, dict(specifiers))
        elif name == "mold":
            effects.uses += locators(place(body, syntax))
        elif _is_result(keyword, name):
            results.append((place(body, syntax, assigned=True), _is_always_set(keyword, name)))
        else:
            value = place(body, syntax)
            internal = name == "unit" and keyword in ("write", "encode")
            if internal and value.type.base == "character":
                # It fills as the items are read, which matters if one of them is an alias of it.
                effects.write(value, certain=False)
                effects.lay_down()
                results.append((value, value.rank == 0 and keyword == "write"))
                continue
            effects.read(value)
            if keyword in _COUNTERS or (internal and _may_be_buffer(keyword, value)):
                results.append((value, False))
    return results


def _read_on(controls: list[Expression], effects: Effects) -> None:
    """An internal file and a format are still being read once the first items are set."""
    if texts := [variable for variable in variables_read(*controls) if variable.aggregate]:
        effects.lay_down()
        effects.uses += texts


def _may_be_buffer(keyword: str, unit: Value) -> bool:
    return keyword == "encode" or unit.type.base in ("", "unseen")


def _is_always_set(keyword: str, name: str) -> bool:
    return name in _ALWAYS_ANSWERED if keyword == "inquire" else name not in _MESSAGES


def _is_result(keyword: str, name: str) -> bool:
    if keyword == "inquire":
        return name not in _ASKED_ABOUT
    return name in _STATUS or name in _MESSAGES or (name in _RESULTS and keyword != "wait")


def _allocation(
    body: Emitter, keyword: str, syntax: Syntax, effects: Effects, options: Container[str]
) -> None:
    """Allocate or free one object. If STAT= reports failure, the earlier allocation matters."""
    is_filled = keyword != "allocate" or "source" in options
    while keyword == "allocate" and isinstance(syntax, Apply):
        for bound in syntax.arguments:
            effects.read(extent := evaluate(body, bound))
            is_filled |= extent.expression == 0
        syntax = syntax.base
    value = place(body, syntax, assigned=True)
    if keyword == "deallocate":
        call_hidden(body, FINAL, value)
        effects.uses.append(value.pointer or shape_of_reference(value.expression))
    elif "stat" in options and value.allocatable:
        effects.uses.append(shape_of_reference(value.expression))
    has_contents = starts_unset(value.type) and (value.rank or value.type.base != "character")
    if not is_filled and value.allocatable and has_contents:
        effects.unfilled += [one for one in [value.expression] if isinstance(one, Variable | Part)]
    if keyword != "nullify" and value.pointer is not None and isinstance(value.expression, Part):
        effects.may_define.append(value.expression.variable)
    effects.associate(value)


def _items(
    body: Emitter, keyword: str, items: tuple[Syntax, ...], effects: Effects, certain: bool
) -> None:
    for item in items:
        if isinstance(item, ImpliedDo):
            _implied_do(body, keyword, item, effects, certain)
            continue
        if (effects.defines or effects.may_define) and not isinstance(item, str):
            effects.lay_down()  # its subscripts may be what was just read
        value = place(body, item, assigned=keyword in _INPUT)
        defined = _defined_transfer(body, keyword, value, effects)
        if keyword in _INPUT:
            effects.write(value, certain=certain and not defined)
            if value.rank != 0:  # a vector subscript is still being read
                _read_on(locators(value._replace(dynamic=False)), effects)
        elif keyword == "inquire":
            effects.uses += locators(value)
        else:
            effects.read(value)


def _defined_transfer(body: Emitter, keyword: str, value: Value, effects: Effects) -> bool:
    """Lay down the calls that may transfer an object of a derived type, if there are any."""
    direction = "read" if keyword in _INPUT else "write"
    generics = [f"{direction}(formatted)", f"{direction}(unformatted)"]
    if not any(hidden_callees(body, generic, value.type) for generic in generics):
        return False
    effects.lay_down()
    for generic in generics:
        call_hidden(body, generic, value)
    effects.may_fail()
    return True


def _implied_do(
    body: Emitter, keyword: str, loop: ImpliedDo, effects: Effects, certain: bool
) -> None:
    if effects.defines or effects.may_define:
        effects.lay_down()
    for bound in loop.bounds:
        effects.read(evaluate(body, bound))
    top, done = Mark(), Mark()
    effects.write(place(body, loop.variable, assigned=True))
    effects.lay_down((top, done))
    body.code.place(top)
    _items(body, keyword, loop.items, effects, certain)
    effects.read(place(body, loop.variable))
    effects.write(place(body, loop.variable, assigned=True))
    effects.lay_down((top, done))
    body.code.place(done)
