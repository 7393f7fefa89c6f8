"""Reads one instruction."""

import re
from functools import lru_cache
from typing import NamedTuple

from aliasflow.frontends.llvm.syntax.text import (
    NAME,
    IrValue,
    closing,
    leading_type,
    operand,
    split,
)

BINARY_OPCODES = frozenset(
    "add sub mul udiv sdiv urem srem shl lshr ashr and or xor fadd fsub fmul fdiv frem".split()  # noqa: SIM905
)
CASTS = frozenset(
    """trunc zext sext fptrunc fpext fptoui fptosi uitofp sitofp ptrtoint ptrtoaddr inttoptr bitcast
    addrspacecast""".split()  # noqa: SIM905
)
CALLS = ("call", "invoke", "callbr")
_LISTING = frozenset(
    """store select fneg freeze ret resume br switch indirectbr extractelement insertelement
    shufflevector extractvalue insertvalue cmpxchg atomicrmw""".split()  # noqa: SIM905
)
_FLAGS = re.compile(
    r"(?:(?:nsw|nuw|nusw|exact|disjoint|nneg|samesign|inbounds|inrange\(.*?\)|fast|nnan|ninf|nsz|arcp"
    r"|contract|afn|reassoc|atomic|volatile|weak|inalloca|swifterror) )*"
)
_ORDERING = re.compile(
    r'(?: syncscope\("[^"]*"\))?'
    r"(?: (?:unordered|monotonic|acquire|release|acq_rel|seq_cst))+(?=,|$)"
)
_LABEL = re.compile(rf"label %({NAME})")
_LOCAL = re.compile(rf"[%@]{NAME}")
_CALLEE = re.compile(
    rf'(?:[%@]{NAME}|(?<= )(?:null|undef|poison)|(?<= )asm [\w ]*"[^"]*", "[^"]*")(?=\()'
)
_RESULT_TYPE = re.compile(
    r"(?<![\w(])(?:(?:void|ptr|i\d+|half|bfloat|float|double|x86_\w+|\w*fp128|token)(?= |$)"
    r"|target\(|[%\[{<])"
)
_SUFFIXES = ("align ", "addrspace(", "!")


class Instruction(NamedTuple):
    """One that is not understood has the `opcode` "?", and its text as its `flags`."""

    opcode: str
    type: str = "void"
    """Of its result."""
    operands: tuple[IrValue, ...] = ()
    """A call's last is its callee."""
    labels: tuple[str, ...] = ()
    """Where it goes, or for a phi, where each operand comes from."""
    flags: str = ""
    indexed: str = ""
    """The type that an `alloca` reserves, or that a `getelementptr` indexes."""
    result: str = ""
    location: str = ""
    """The number of its debug location."""
    line: int = 0
    """Its index among the module's lines."""


@lru_cache(maxsize=2**15)
def parse_instruction(text: str) -> Instruction:
    """The instruction after any `%name =`, without its metadata."""
    opcode, _, rest = text.partition(" ")
    if opcode in ("tail", "musttail", "notail"):
        opcode, _, rest = rest.partition(" ")
    flags = _FLAGS.match(rest)
    assert flags is not None
    try:
        found = _parse(opcode, rest[flags.end() :])
    except (ValueError, IndexError):
        found = None
    if found is None:
        named = tuple(IrValue("ptr", name) for name in _LOCAL.findall(_LABEL.sub("", rest)))
        return Instruction("?", "ptr", named, tuple(_LABEL.findall(rest)), text)
    return found._replace(flags=flags[0] + found.flags)


def _parse(opcode: str, text: str) -> Instruction | None:
    if opcode in CALLS:
        return _call(opcode, text)
    ordering = (
        _ORDERING.search(text) if opcode in ("load", "store", "cmpxchg", "atomicrmw") else None
    )
    items = [
        one
        for one in split(text.replace(ordering[0], "") if ordering else text)
        if not one.startswith(_SUFFIXES)
    ]
    if opcode == "load":
        return Instruction(
            opcode, items[0], (operand(items[1]),), (), ordering[0] if ordering else ""
        )
    if opcode in ("getelementptr", "alloca"):
        operands = tuple(map(operand, items[1:]))
        type = next((one.type for one in operands if one.type[0] == "<"), "ptr")
        return Instruction(
            opcode, "ptr" if type == "ptr" else "<1 x ptr>", operands, indexed=items[0]
        )
    if opcode in BINARY_OPCODES or opcode in ("icmp", "fcmp"):
        predicate, _, first = (
            items[0].partition(" ") if opcode.endswith("cmp") else ("", "", items[0])
        )
        left = operand(first)
        type = "i1" if predicate and left.type[0] != "<" else "<1 x i1>" if predicate else left.type
        return Instruction(opcode, type, (left, IrValue(left.type, items[1])), (), predicate)
    if opcode in CASTS:
        value, _, type = items[0].rpartition(" to ")
        return Instruction(opcode, type, (operand(value),))
    if opcode in _LISTING:
        return _listing(opcode, text, items)._replace(flags=ordering[0] if ordering else "")
    return _rarer(opcode, text, items)


def _listing(opcode: str, text: str, items: list[str]) -> Instruction:
    """An instruction that lists typed operands."""
    labels = tuple(_LABEL.findall(text)) if "label %" in text else ()
    if opcode == "switch":
        cases = re.findall(r"(i\d+) (\S+), label", text[text.rindex(" [") :])
        return Instruction(
            opcode, "void", (operand(items[0]), *(IrValue(*case) for case in cases)), labels
        )
    if opcode == "atomicrmw":
        items[0] = items[0].partition(" ")[2]
    listed = (
        one
        for one in items
        if one != "void" and not one.startswith(("label", "[label", "[]")) and not one.isdigit()
    )
    operands = tuple(map(operand, listed))
    type = "void" if opcode in ("store", "ret", "resume", "br", "indirectbr") else operands[0].type
    if opcode in ("select", "atomicrmw", "cmpxchg"):
        type = operands[1].type if opcode != "cmpxchg" else f"{{ {operands[1].type}, i1 }}"
    elif opcode.startswith("extract"):
        type = "{ ptr }"  # some member, which the first use will give a type
    return Instruction(opcode, type, operands, labels)


def _rarer(opcode: str, text: str, items: list[str]) -> Instruction | None:
    if opcode == "phi":
        type, items[0] = leading_type(items[0])
        pairs = [split(item[1:-1].strip()) for item in items]
        values = tuple(IrValue(type, value) for value, _ in pairs)
        return Instruction(opcode, type, values, tuple(label[1:] for _, label in pairs))
    if opcode == "va_arg":
        return Instruction(opcode, items[1], (operand(items[0]),))
    if opcode == "landingpad":
        return Instruction(opcode, leading_type(text)[0])
    return Instruction(opcode) if opcode in ("unreachable", "fence") else None


def _call(opcode: str, text: str) -> Instruction:
    if (callee := _CALLEE.search(text)) and " inttoptr (" not in text[: callee.start()]:
        before, start, name = text[: callee.start()], callee.end(), callee[0]
    else:
        raise ValueError("the callee is a constant expression")
    end, first = closing(text, start), _RESULT_TYPE.search(before)
    if first is None:
        raise ValueError("the call has no type")
    arguments = [
        operand(one)
        for one in split(text[start + 1 : end - 1])
        if not one.startswith(("metadata", "..."))
    ]
    labels = tuple(_LABEL.findall(text, end)) if opcode != "call" else ()
    type = leading_type(before[first.start() :])[0]
    return Instruction(
        opcode,
        type,
        (*arguments, IrValue("ptr", name)),
        labels,
        before[: first.start()] + text[end:],
    )
