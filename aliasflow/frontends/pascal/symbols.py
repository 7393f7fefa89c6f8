"""What names mean, and the state that is shared while one program is translated."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from lark import Token

from aliasflow.cfg import Dimension, InputError, Mark, Notice, Position, Role, Variable
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.frontends.pascal import types
from aliasflow.frontends.pascal.dialects import FOREIGN_NAMES, unsupported
from aliasflow.frontends.pascal.syntax import Node, position_of
from aliasflow.frontends.pascal.text import Source
from aliasflow.frontends.pascal.types import Array, Ordinal, Pointer, Signature, Type
from aliasflow.frontends.pascal.values import Designated, TypedValue


class Standard(NamedTuple):
    """A procedure, function or file that the language provides."""

    name: str


@dataclass(eq=False, slots=True)
class RoutineSymbol:
    """A procedure, a function or the program, while it is being read."""

    name: str
    """Its name in the model, which no other routine has."""
    host: RoutineSymbol | None
    position: Position
    signature: Signature = field(default_factory=Signature)
    formals: list[Variable] = field(default_factory=list)
    locals: list[Variable] = field(default_factory=list)
    symbols: dict[str, Symbol] = field(default_factory=dict)
    labels: dict[str, Mark] = field(default_factory=dict)
    jumps: dict[str, Position] = field(default_factory=dict)
    """Its labels that some `goto` names, each with the first such."""
    bounds: list[Variable] = field(default_factory=list)
    """The bound identifiers of its conformant arrays."""
    encloses: bool = False
    defined: bool = False

    def chain(self) -> Iterator[RoutineSymbol]:
        """Itself, and the routines around it from the inside out."""
        routine: RoutineSymbol | None = self
        while routine is not None:
            yield routine
            routine = routine.host


# A constant is a Value. A variable, or a field that `with` opened, is a Place.
Symbol: TypeAlias = TypedValue | Designated | RoutineSymbol | Standard | Type

_PREDEFINED: dict[str, Symbol] = {
    **dict.fromkeys(["integer", "longint"], types.INTEGER),
    "boolean": types.BOOLEAN,
    "char": types.CHAR,
    "text": types.TEXT,
    "false": TypedValue(0, types.BOOLEAN),
    "true": TypedValue(1, types.BOOLEAN),
    "maxint": TypedValue.unknown(types.INTEGER),
    "pi": TypedValue.unknown(types.REAL),
    **dict.fromkeys(["real", "single", "double", "extended"], types.REAL),
    **dict.fromkeys(["string", "alfa"], types.STRING),
    **dict.fromkeys(
        ["byte", "word", "shortint", "smallint", "cardinal", "int64"],
        types.SIZED_INTEGER,
    ),
}


class Environment:
    """The names in scope, the program's globals, and the warnings so far."""

    def __init__(self, source: Source, routines: list[str], files: list[str]) -> None:
        """`routines` and text `files` are the names that need no declaration."""
        self._source = source
        self._files = files
        standard = {name: Standard(name) for name in (*routines, *files)}
        self._names: ChainMap[str, Symbol] = ChainMap({**_PREDEFINED, **standard})
        self.globals: dict[str, Variable] = {}
        self.notices: list[Notice] = []

    def position(self, node: Node | Token) -> Position:
        """Where a node starts."""
        return position_of(node, self._source)

    def error(self, cause: str, node: Node | Token) -> InputError:
        """The error to raise for a node."""
        return InputError(cause, self.position(node))

    @contextmanager
    def opened(self, symbols: dict[str, Symbol]) -> Iterator[None]:
        """Put more names in scope for a while. New declarations go among them."""
        self._names = self._names.new_child(symbols)
        yield
        self._names = self._names.parents

    def declare(self, name: Token, symbol: Symbol) -> None:
        """Give a name its meaning in the innermost scope."""
        if name in self._names.maps[0]:
            raise self.error(f"'{name}' is declared twice", name)
        self._names[str(name)] = symbol

    def lookup(self, name: Token) -> Symbol:
        """What a name means here."""
        key = str(name)
        for symbols in self._names.maps:
            if key in symbols:
                symbol = symbols[key]
                is_file = isinstance(symbol, Standard) and key in self._files
                return self.standard_file(key) if is_file else symbol
        if key in FOREIGN_NAMES:
            raise self.error(f"undeclared name '{key}'; {unsupported(FOREIGN_NAMES[key])}", name)
        raise self.unknown("name", name, self._names)

    def unknown(self, kind: str, name: Node | Token, known: Iterable[str]) -> InputError:
        """The error for a name that is not declared, with the nearest that is."""
        message = unknown_name(kind, str(name), known).message
        return self.error("undeclared" + message.removeprefix("no"), name)

    def standard_file(self, name: str) -> Designated:
        """A text file such as `input`, whatever that name means here."""
        variable = self.globals.get(name)
        if variable is None or variable.type != "char" or not variable.aggregate:
            variable = self._implicit_global(name if variable is None else name.title(), types.TEXT)
        return Designated(variable, types.TEXT)

    def heap(self, pointer: Pointer) -> Variable:
        """The global that stands for all the variables that a type of pointer can point to."""
        domain = pointer.domain
        return self._implicit_global(f"{domain.name}^", Array("heap", types.NIL, domain))

    def _implicit_global(self, name: str, type: Type) -> Variable:
        if name not in self.globals:
            # Types in different scopes may have one name, so a heap makes no claim about its type.
            scalar = None if name.endswith("^") else types.scalar_name(type)
            place = self._source.position(1, 1)
            self.globals[name] = Variable(name, type=scalar, aggregate=True, position=place)
        return self.globals[name]


def new_variable(name: str, type: Type, role: Role, owner: RoutineSymbol, at: Position) -> Variable:
    """A variable of the model."""
    shape: tuple[Dimension, ...] = ()
    # Pascal's last subscript varies fastest, so only one dimension fits the model's layout.
    if isinstance(type, Array) and not isinstance(type.element, Array | types.File):
        index = type.index
        if isinstance(index, Ordinal) and index.low is not None and index.high is not None:
            shape = (Dimension(index.low, index.high),)
    return Variable(
        name,
        role,
        None if role is Role.GLOBAL else owner.name,
        types.scalar_name(type),
        types.is_aggregate(type),
        shape,
        position=at,
        components=types.components_of(type.element if shape and isinstance(type, Array) else type),
    )
