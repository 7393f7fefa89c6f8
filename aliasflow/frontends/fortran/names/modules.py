"""What each module makes public, and what USE does with it."""

from collections.abc import Mapping
from typing import NamedTuple

from aliasflow.cfg import Notice, Position
from aliasflow.frontends.fortran.names.storage import Globals
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    CHARACTER,
    INTEGER,
    NOTHING,
    DerivedType,
    Generic,
    Intrinsic,
    ScopingUnit,
    Symbol,
    Value,
    generic_key,
    type_key,
)
from aliasflow.frontends.fortran.syntax.nodes import UseStatement

_KINDS = {
    1: "int8 logical8 c_int8_t c_signed_char c_int_least8_t c_int_fast8_t c_bool c_char",
    2: "int16 logical16 c_int16_t c_short c_int_least16_t real16",
    4: "int32 logical32 real32 c_int32_t c_int c_int_least32_t c_float c_float_complex",
    8: "int64 logical64 real64 c_int64_t c_long_long c_int_least64_t c_double c_double_complex",
    16: "real128 c_float128 c_int128_t",
}
_STANDARD_NAMES = {
    Value(NOTHING, INTEGER): """input_unit output_unit error_unit iostat_end iostat_eor
        iostat_inquire_internal_unit character_storage_size numeric_storage_size file_storage_size
        atomic_int_kind atomic_logical_kind stat_locked stat_unlocked stat_stopped_image c_long
        c_size_t c_intptr_t c_intmax_t c_ptrdiff_t c_long_double c_long_double_complex
        c_int_fast16_t c_int_fast32_t c_int_fast64_t""",
    Value(NOTHING, INTEGER, 1): "integer_kinds real_kinds logical_kinds character_kinds",
    Value(NOTHING, CHARACTER): """c_null_char c_alert c_backspace c_form_feed c_new_line
        c_carriage_return c_horizontal_tab c_vertical_tab""",
    Value(NOTHING, ANY_TYPE): "c_null_ptr c_null_funptr",
}
_STANDARD_TYPES = """c_ptr c_funptr lock_type event_type team_type ieee_class_type ieee_round_type
    ieee_flag_type ieee_status_type"""


class Module(NamedTuple):
    symbols: Mapping[str, Symbol]
    missing: str | None = None
    """As `ScopingUnit.missing`, for the names that it may pass on from elsewhere."""
    is_intrinsic: bool = False


def _intrinsic_modules() -> dict[str, Module]:
    symbols: dict[str, Symbol] = {}
    for kind, names in _KINDS.items():
        symbols.update(dict.fromkeys(names.split(), Value(kind, INTEGER)))
    for value, names in _STANDARD_NAMES.items():
        symbols.update(dict.fromkeys(names.split(), value))
    symbols.update((type_key(name), DerivedType(name)) for name in _STANDARD_TYPES.split())
    prefixes = {"iso_c_binding": "c_", "ieee_arithmetic": "ieee_", "ieee_exceptions": "ieee_"}
    chosen = {
        module: {key: symbol for key, symbol in symbols.items() if key.startswith(prefix)}
        for module, prefix in prefixes.items()
    }
    rest = {key: symbol for key, symbol in symbols.items() if not key.startswith(("c_", "ieee_"))}
    chosen["iso_fortran_env"] = rest
    # What these declare is known by its prefix, or else is a procedure with no source.
    chosen |= {name: {} for name in ("ieee_features", "omp_lib", "omp_lib_kinds", "openacc")}
    return {name: Module(found, None, True) for name, found in chosen.items()}


class Modules:
    """The modules that are declared so far."""

    def __init__(self, globals: Globals, notices: list[Notice]) -> None:
        self._globals, self._notices = globals, notices
        self._intrinsic = _intrinsic_modules()
        self._declared: dict[str, dict[str, Module]] = {}
        self.any_missing = False

    def publish(self, scope: ScopingUnit, access: Mapping[str, bool]) -> Module:
        """Make the public names of a declared module available."""
        default, symbols = "private" not in scope.defaults, dict[str, Symbol]()
        for names in (*scope.imports, scope.symbols):
            for key, symbol in names.items():
                if access.get(key.partition(" ")[0], default):
                    _merge(symbols, key, symbol)
        passes_on = default or any(
            public and not any(key in symbols for key in _keys(name))
            for name, public in access.items()
        )
        module = Module(symbols, scope.missing if passes_on else None)
        versions = self._declared.setdefault(scope.unit.header.name, {})
        versions.setdefault(scope.unit.position.file, module)
        return module

    def use(self, scope: ScopingUnit, use: UseStatement, position: Position) -> None:
        """Obey a USE statement."""
        module = self._intrinsic.get(use.module) if use.is_intrinsic else None
        module = module or self._find(use.module, position)
        for local, remote in use.names:
            keys = zip(_keys(local), _keys(remote), strict=True)
            found = [
                (key, module.symbols[theirs]) for key, theirs in keys if theirs in module.symbols
            ]
            for key, symbol in found:
                _merge(scope.symbols, key, symbol)
            if not found and "(" not in local:
                scope.symbols[local] = self._absent(remote, module, use.module, position)
        if use.only:
            return
        # A name that any USE of the module in this scope renames is not imported by the others.
        uses = [
            at
            for _, at in scope.unit.specification
            if type(at) is UseStatement and at[0] == use.module
        ]
        pairs = (pair for other in uses for pair in other.names)
        renamed = {key for local, remote in pairs if local != remote for key in _keys(remote)}
        kept = module.symbols
        if renamed:
            kept = {key: symbol for key, symbol in kept.items() if key not in renamed}
        scope.imports.append(kept)
        if module.missing is not None and scope.missing != "":
            scope.missing = module.missing

    def report_missing(self, name: str, position: Position) -> None:
        """Say, once, that a module is not there."""
        if name not in self._declared:
            message = f"module {name} is missing, so undeclared names may be its variables"
            self._notices.append(Notice(message, position))
            self._declared[name] = {"": Module({}, name)}
            self.any_missing = True

    def _find(self, name: str, position: Position) -> Module:
        if name not in self._declared and name in self._intrinsic:
            return self._intrinsic[name]
        self.report_missing(name, position)
        versions = self._declared[name]
        return versions.get(position.file) or next(iter(versions.values()))

    def _absent(self, name: str, module: Module, group: str, position: Position) -> Symbol:
        if module.is_intrinsic:
            return Intrinsic(name)
        source = group if module.missing is None else module.missing
        return self._globals.unseen(name, source, position)


def _keys(name: str) -> tuple[str, str, str]:
    return name, type_key(name), generic_key(name)


def _merge(symbols: dict[str, Symbol], key: str, symbol: Symbol) -> None:
    known = symbols.get(key)
    if isinstance(known, Generic) and isinstance(symbol, Generic):
        symbol = Generic(tuple(dict.fromkeys(known.specifics + symbol.specifics)))
    symbols[key] = symbol
