"""Reads Bril's JSON, with its memory extension, and lists the assignments that nothing uses.

Run it as `python examples/bril.py examples/bril_sample.json`.
"""

import json
import sys
from pathlib import Path

from aliasflow import analyze
from aliasflow.cfg import RETURN, Builder, InputError, Language, Variable

BRIL = Language("bril", integer_bits=64)
OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "eq": "==", "lt": "<", "gt": ">"}
OPERATORS |= {"le": "<=", "ge": ">=", "and": "and", "or": "or", "not": "not", "id": "+"}
# Any pointer may reach any allocation, so memory is one aggregate. No Bril name has a bracket.
MEMORY, RESULT = "<memory>", "<result>"


def from_bril(bril):
    """A program whose blocks are labelled by each instruction's index in its function."""
    builder = Builder(globals=[Variable(MEMORY, aggregate=True)])
    returning = {function["name"] for function in bril["functions"] if "type" in function}
    for function in bril["functions"]:
        name, code = function["name"], function.get("instrs", [])
        given = [argument["name"] for argument in function.get("args", [])]
        assigned = {each["dest"] for each in code if "dest" in each}.difference(given)
        formals = given + [RESULT] * (name in returning)
        procedure = builder.procedure(name, formals, assigned, by_value=given, language=BRIL)
        labels = {each["label"]: index for index, each in enumerate(code) if "label" in each}
        for index, instruction in enumerate(code):
            add_instruction(procedure, index, instruction, labels, returning)
    return builder.build()


def add_instruction(procedure, index, instruction, labels, returning):
    dest, args = instruction.get("dest"), instruction.get("args", [])
    targets = [labels.get(label, label) for label in instruction.get("labels", [])]
    match instruction.get("op", "nop"):
        case "nop" | "print" | "free":
            procedure.block(index, uses=args)
        case "jmp":
            procedure.block(index, to=targets)
        case "br":
            procedure.branch(index, args[0], *targets)
        case "ret" if args:
            procedure.assign(index, RESULT, args[0], to=RETURN)
        case "ret":
            procedure.block(index, to=RETURN)
        case "call":
            (callee,) = instruction["funcs"]
            procedure.call(index, callee, args + [dest] * (callee in returning))
        case "const" if instruction.get("type") in ("int", "bool"):
            procedure.assign(index, dest, int(instruction["value"]))
        case "load":
            procedure.assign(index, dest, ("[]", MEMORY, ("?", args[0])))
        case "store":
            procedure.assign(index, ("[]", MEMORY, ("?", args[0])), args[1])
        case operator if dest:
            procedure.assign(index, dest, (OPERATORS.get(operator, "?"), *args))
        case operator:
            raise InputError(f"instruction {index}: the effect of {operator!r} is not known")


def unused_assignments(bril):
    """Each instruction, with its function's name, whose result no path goes on to read."""
    flow = analyze(from_bril(bril))
    for function in bril["functions"]:
        facts = flow[function["name"]]
        for index, instruction in enumerate(function.get("instrs", [])):
            if "dest" in instruction and not facts.exposed_uses(instruction["dest"], after=index):
                yield function["name"], instruction


if __name__ == "__main__":
    for name, instruction in unused_assignments(json.loads(Path(sys.argv[1]).read_bytes())):
        print(f"@{name}: {instruction['dest']} = {instruction['op']} is never used")
