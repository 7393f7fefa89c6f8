"""Prints any program as `.flow` text that reads back as the same program, positions apart."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import partial
from itertools import groupby

from aliasflow.cfg import (
    ENTRY,
    OPAQUE,
    RETURN,
    STOP,
    UNKNOWN,
    Assign,
    Block,
    Branch,
    Call,
    Dimension,
    Exit,
    Expression,
    Label,
    Language,
    Operation,
    Operator,
    Part,
    Primitive,
    Procedure,
    ProcedureValue,
    Program,
    Role,
    Scope,
    Section,
    Target,
    Variable,
)
from aliasflow.cfg.blocks import all_targets, default_label, variables_named
from aliasflow.cfg.byte_selectors import in_source_terms
from aliasflow.cfg.procedure import FLOW, LANGUAGES
from aliasflow.cfg.scope import global_names
from aliasflow.frontends.flow.spelling import path, tag, word

_WIDTH = 100
# Labels longer than this do not push the other statements to the right.
_LABEL_WIDTH = 16
_LEVELS = ("or", "and", "not", "< <= > >= == !=", "+ -", "* / % mod")
_EXACTNESS = {None: "", True: " @exact", False: " @inexact"}
_PRECEDENCE = {symbol: level for level, row in enumerate(_LEVELS) for symbol in row.split()}
_COMPARISON, _FACTOR = _PRECEDENCE["<"], len(_LEVELS)


def dump(program: Program) -> str:
    """The program in the `.flow` format. Only a program that needs them uses the extensions.

    >>> from aliasflow.frontends import parse
    >>> print(dump(parse("global g\\nproc p(x)\\ntop: x=(g+1)*2 -> top, return\\nend")), end="")
    global g
    <BLANKLINE>
    proc p(x)
      top: x = (g + 1) * 2 -> top, return
    end
    """
    mentioned: dict[str, None] = {}
    writer = partial(_Writer, mentioned=mentioned, operators={})
    top = writer(Scope([Procedure("")], global_names(program.globals), {}))
    preamble = [*_wrapped("global", map(top.declaration, program.globals))]
    preamble += map(top.overlap, program.overlaps)
    paragraphs, language = [preamble], FLOW
    for procedure in program:
        if procedure.language != language:
            language = procedure.language
            paragraphs.append([_language(language)])
        paragraphs.append([*_procedure(procedure, writer(program.scope(procedure)))])
    externs = [name for name in mentioned if name not in program and name != UNKNOWN]
    preamble += _wrapped("extern", map(path, externs))
    return "\n".join("\n".join(lines) + "\n" for lines in paragraphs if lines)


def statement_text(program: Program | None, procedure: Procedure, block: Block) -> str:
    """One block as a `.flow` statement, without its label and its targets.

    With no `program`, a name is qualified only where the procedure or the block makes it ambiguous.

    >>> from aliasflow.frontends import parse
    >>> program = parse("proc p(x)\\n  top: x = x+1 -> top\\nend")
    >>> statement_text(program, program["p"], program["p"].blocks[0])
    'x = x + 1'
    """
    if program is not None:
        return _Writer(program.scope(procedure), None, {}).statement(block)
    outer = {
        variable: None for variable in variables_named(block) if variable.owner != procedure.name
    }
    return _Writer(Scope([procedure], global_names(list(outer)), {}), None, {}).statement(block)


class _Writer:
    """Spells what stands within one scope, and notes the procedures that are `mentioned`.

    With none to note, the text is only for people, and names bytes as the source does.
    """

    def __init__(
        self, scope: Scope, mentioned: dict[str, None] | None, operators: dict[Operator, str]
    ) -> None:
        self._operators = operators
        self._scope = scope
        self._mentioned = {} if mentioned is None else mentioned
        self._names_bytes = mentioned is None and scope.chain[0].language.addresses_bytes

    def name(self, variable: Variable) -> str:
        name = self._scope.name_of(variable)
        return _qualified(variable) if name == variable.qualified_name else word(name, ("not",))

    def overlap(self, pair: Iterable[Variable]) -> str:
        return "overlap " + ", ".join(map(self.name, pair))

    def declaration(self, variable: Variable) -> str:
        text = f"{variable.role} " if variable.role in (Role.VALUE, Role.RESULT) else ""
        text += (path(variable.group) + "::" if variable.group else "") + word(variable.name)
        if variable.aggregate or variable.shape:
            text += f"[{', '.join(map(self._dimension, variable.shape))}]"
        if variable.type is not None:
            text += f": {word(variable.type)}"
        if variable.length is not None:
            text += f" @length({self.expression(variable.length)})"
        if variable.intent:
            text += f" @intent({variable.intent})"
        if variable.documented_intent:
            text += f" @documented({variable.documented_intent})"
        if variable.storage:
            area, offset, element = variable.storage
            text += f" @area({word(area, ('not',))}) @offset({offset}) @element({element})"
        if variable.initial is not None:
            text += f" @initial({variable.initial})"
        if variable.components:
            text += f" @components({word(' '.join(variable.components), ('not',))})"
        if variable.origin:
            text += f" @origin({variable.origin})"
        if variable.layout:
            text += f" @layout({word(variable.layout.text())})"
        return text + " @optional" * variable.optional + " @restrict" * variable.restrict

    def statement(self, block: Block) -> str:
        match block:
            case Assign(destination=destination, value=value):
                text = f"{self.expression(destination)} = {self.expression(value)}"
                return text + " @implicit" * (block.implicit and not self._names_bytes)
            case Branch(test=test):
                return f"if {self.expression(test)}"
            case Call(callees=callees, through=through):
                names = [name if name == UNKNOWN else self._procedure(name) for name in callees]
                if through is not None:
                    names = [f"*{self.name(through)}", *(() if names == [UNKNOWN] else names)]
                arguments = ", ".join(map(self._argument, block.arguments))
                return f"call {' | '.join(names)}({arguments})"
        effects = zip(("use", "def", "maydef"), block.references, strict=True)
        parts = [f"{verb} {', '.join(map(self.expression, of))}" for verb, of in effects if of]
        return " ".join(parts) or "skip"

    def marks(self, block: Block) -> str:
        """The attributes that are no part of what a statement does."""
        match block:
            case Assign():
                return " @elementwise" * block.elementwise + " @blank" * block.blank
            case Primitive():
                text = _EXACTNESS[block.exact] + " @elementwise" * block.elementwise
                text += "".join(f" @unfilled({self.expression(one)})" for one in block.unfilled)
                return text + " @failed" * block.failed + " @disjoint" * block.disjoint
            case Call(given=tuple(given)):
                return f" @given({word(' '.join(given), ('not',))})"
        return ""

    def expression(self, expression: Expression, context: int = 0) -> str:
        """The expression, in parentheses if it binds less tightly than its `context`."""
        if self._names_bytes and isinstance(expression, Part) and not expression.aspect:
            expression = in_source_terms(expression)
        match expression:
            case Variable():
                return self.name(expression)
            case Part(variable, selectors, aspect) if aspect:
                inner = Part(variable, selectors) if selectors else variable
                return f"?{aspect}({self.expression(inner)})"
            case Part(variable, selectors):
                text = self.name(variable)
                for selector in selectors or ((),):
                    if isinstance(selector, str):
                        text += "." + word(selector)
                    else:
                        text += f"[{', '.join(map(self._subscript, selector))}]"
                return text
            case ProcedureValue(name):
                return "&" + self._procedure(name)
            case Operation():
                text, level = self._operation(expression)
                return text if level >= context else f"({text})"
        return str(int(expression))

    def _operation(self, operation: Operation) -> tuple[str, int]:
        operator, operands = operation.operator, operation.operands
        if operation.own is not None:
            listed = ", ".join(map(self.expression, operands))
            return f"?{self._operator(operation.own)}({listed})", _FACTOR
        if operator == OPAQUE:
            terms = (*filter(None, [operation.about]), *operands)
            listed = ", ".join(map(self.expression, terms))
            name = f"?{operation.meaning or operation.formula or ''}"
            return (f"{name}({listed})" if terms else name), _FACTOR
        level = _PRECEDENCE[operator]
        if len(operands) == 2:
            left = self.expression(operands[0], level + (level == _COMPARISON))
            return f"{left} {operator} {self.expression(operands[1], level + 1)}", level
        if operator == "not":
            return f"not {self.expression(operands[0], level)}", level
        if isinstance(operands[0], int):
            return f"{operator}({int(operands[0])})", _FACTOR
        return operator + self.expression(operands[0], _FACTOR), _FACTOR

    def _operator(self, operator: Operator) -> str:
        """Operators that differ must read back as different, even if they print alike."""
        if operator not in self._operators:
            name = str(operator.name)
            while name in self._operators.values():
                name += "_"
            self._operators[operator] = name
        return json.dumps(self._operators[operator]) + "!" * operator.may_fail

    def _argument(self, argument: Expression | None) -> str:
        match argument:
            case None:
                return "-"
            case Operation("+", (Variable() | Part() as copied,)):
                return f"({self.expression(copied)})"
        return self.expression(argument)

    def _subscript(self, subscript: Expression | Section) -> str:
        if not isinstance(subscript, Section):
            return self.expression(subscript)
        bounds = (subscript.lower, subscript.upper, subscript.step)
        lower, upper, step = ("" if bound is None else self.expression(bound) for bound in bounds)
        upper = f"({upper})" if upper.startswith("by") else upper
        return f"{lower}..{upper}" + (f" by {step}" if step else "")

    def _dimension(self, dimension: Dimension) -> str:
        lower, upper, open_ended = dimension
        end = "*" * open_ended if upper is None else self.expression(upper)
        if lower == 1:
            return end or ".."
        return f"{self.expression(lower)}..{end}"

    def _procedure(self, name: str) -> str:
        self._mentioned[name] = None
        return path(name)


def _qualified(variable: Variable) -> str:
    qualifier = variable.owner or variable.group
    return f"{path(qualifier) if qualifier else ''}::{word(variable.name)}"


def _language(language: Language) -> str:
    text = f"language {word(language.name)}"
    if LANGUAGES.get(language.name) == language:
        return text
    rules = [(rule.name, getattr(language, rule.name)) for rule in fields(Language)[1:]]
    stated = [f" @{rule}" + ("" if on is True else f"({on})") for rule, on in rules if on]
    return text + " @custom" + "".join(stated)


def _procedure(procedure: Procedure, writer: _Writer) -> Iterator[str]:
    is_core = procedure.language == FLOW
    yield _heading(procedure, [writer.declaration(formal) for formal in procedure.formals])
    for role, variables in groupby(procedure.locals, key=lambda variable: variable.role):
        declared = [writer.declaration(variable) for variable in variables]
        # A core procedure keeps its one `local` line, however long.
        yield from _wrapped(f"  {role}", [", ".join(declared)] if is_core else declared)
    for name, variable in procedure.synonyms:
        yield f"  synonym {word(name)} = {_qualified(variable)}"
    for pair in procedure.overlaps:
        yield "  " + writer.overlap(pair)
    yield from _body(procedure.blocks, writer)
    yield "end"


def _heading(procedure: Procedure, formals: Sequence[str]) -> str:
    start, end = f"proc {path(procedure.name)}(", ")"
    if procedure.parent is not None:
        end += f" in {path(procedure.parent)}"
    if procedure.main != (procedure.name == "main" and procedure.parent is None):
        end += " @main" if procedure.main else " @nomain"
    end += " @public" * procedure.public + " @external" * procedure.external
    line = start + ", ".join(formals) + end
    # The core syntax has no continuation lines.
    if len(line) <= _WIDTH or (procedure.language == FLOW and "@" not in line):
        return line
    return start + (",\n" + " " * len(start)).join(formals) + end


def _body(blocks: Sequence[Block], writer: _Writer) -> Iterator[str]:
    names = _label_names(blocks)
    following: list[Target] = [*(block.label for block in blocks[1:]), RETURN]
    explicit = [all_targets(block) != (to,) for block, to in zip(blocks, following, strict=True)]
    jumps = zip(blocks, explicit, strict=True)
    wanted = {target for block, jumping in jumps if jumping for target in all_targets(block)}
    labels = [
        tag(names[block.label]) + ": "
        if block.label in wanted or names[block.label] != default_label(index)
        else ""
        for index, block in enumerate(blocks)
    ]
    width = max((len(label) for label in labels if len(label) <= _LABEL_WIDTH), default=0)
    for block, label, jumping in zip(blocks, labels, explicit, strict=True):
        arrow = " -> " + _targets(block, names) if jumping else ""
        yield f"  {label:{width or ''}}{writer.statement(block)}{writer.marks(block)}{arrow}"


def _label_names(blocks: Sequence[Block]) -> Mapping[Label, str]:
    """A distinct string for each label. An object's own text may be just its address."""
    taken = {ENTRY, *(block.label for block in blocks if isinstance(block.label, str))}
    names: dict[Label, str] = {}
    for index, block in enumerate(blocks):
        if isinstance(block.label, str):
            names[block.label] = block.label
            continue
        pieces = block.label if isinstance(block.label, tuple) else (block.label,)
        plain = pieces and all(isinstance(piece, str | int) for piece in pieces)
        name = "_".join(map(str, pieces)) if plain else default_label(index)
        while name in taken:
            name += "_"
        taken.add(name)
        names[block.label] = name
    return names


def _targets(block: Block, names: Mapping[Label, str]) -> str:
    def spelt(target: Target) -> str:
        if not isinstance(target, Exit):
            return tag(names[target])
        return target.name if target in (RETURN, STOP) else f"return {tag(target.name)}"

    exits = block.exits if isinstance(block, Call) else ()
    handlers = [f"{tag(name)}: {spelt(target)}" for name, target in exits]
    return ", ".join([*map(spelt, block.targets), *handlers])


def _wrapped(keyword: str, items: Iterable[str]) -> Iterator[str]:
    """As many lines that begin with the keyword as the items need."""
    line = ""
    for item in items:
        if line and len(line) + len(item) + len(", ") > _WIDTH:
            yield line
            line = ""
        line = f"{line}, {item}" if line else f"{keyword} {item}"
    if line:
        yield line
