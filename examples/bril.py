"""Reads Bril's JSON into aliasflow's model, and writes it back.

It takes the core language, memory, floating point, characters, bit casts and the SSA form.

    python examples/bril.py examples/bril_sample.json             lists unused assignments
    python examples/bril.py examples/bril_sample.json --optimize  writes optimized Bril
"""

import argparse
import json
import sys
from itertools import count
from pathlib import Path

from aliasflow import analyze
from aliasflow.cfg import RETURN, Branch, Builder, InputError, Language, Operator

BRIL = Language("bril", integer_bits=64)
OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "eq": "==", "lt": "<", "gt": ">"}
OPERATORS |= {"le": "<=", "ge": ">=", "and": "and", "or": "or", "not": "not"}
OPERATORS |= {"ptradd": "offset", "load": "*", "undef": "?"}
OWN = "fadd fsub fmul fdiv feq flt fgt fle fge ceq clt cgt cle cge char2int float2bits bits2float"
OPERATORS |= {name: Operator(name) for name in OWN.split()}
OPERATORS["int2char"] = Operator("int2char", may_fail=True)
# Bril's reference interpreter reads JSON numbers as doubles.
LARGEST_LITERAL = 2**53


def from_bril(bril):
    """A program whose blocks are labelled by each instruction's index in its function."""
    builder = Builder()
    for function in bril["functions"]:
        given = [argument["name"] for argument in function.get("args", [])]
        code = without_shadows(function.get("instrs", []), given)
        # Code that never runs may read a variable that nothing assigns.
        named = {name for each in code for name in (each.get("dest"), *each.get("args", ()))}
        result = "<result>" if "type" in function else None
        procedure = builder.procedure(
            function["name"],
            given,
            named - {None, *given},
            by_value=given,
            result=result,
            language=BRIL,
        )
        labels = {each["label"]: index for index, each in enumerate(code) if "label" in each}
        for index, instruction in enumerate(code):
            add_instruction(procedure, index, instruction, labels)
    return builder.build()


def without_shadows(code, given):
    """SSA's `set` and `get` are copies to and from a shadow, which becomes a plain variable."""
    taken = {*given, *(each.get("dest") for each in code)}
    shadows = {}
    for get in (each for each in code if each.get("op") == "get"):
        names = (f"{get['dest']}.in{number or ''}" for number in count())
        shadow = next(name for name in names if name not in taken)
        shadows[get["dest"]] = {"op": "id", "dest": shadow, "type": get["type"]}

    def plain(instruction):
        match instruction:
            case {"op": "get", "dest": name}:
                return {**instruction, "op": "id", "args": [shadows[name]["dest"]]}
            case {"op": "set", "args": [name, value]}:
                return {**shadows[name], "args": [value]} if name in shadows else {"op": "nop"}
        return instruction

    return list(map(plain, code))


def add_instruction(procedure, index, instruction, labels):
    dest, args = instruction.get("dest"), instruction.get("args", [])
    targets = [labels.get(label, label) for label in instruction.get("labels", [])]
    match instruction.get("op", "nop"):
        case "nop":
            procedure.block(index)
        case "jmp":
            procedure.block(index, to=targets)
        case "ret" if not args:
            procedure.block(index, to=RETURN)
        case "ret":
            procedure.returns(index, args[0], instruction=instruction)
        case "br":
            procedure.branch(index, args[0], *targets, instruction=instruction)
        case "call":
            procedure.call(index, instruction["funcs"], args, result=dest, instruction=instruction)
        case "print" | "free":
            procedure.block(index, uses=args, instruction=instruction)
        case "alloc":
            procedure.allocate(index, dest, args[0], instruction=instruction)
        case "store":
            procedure.assign(index, ("*", args[0]), args[1], instruction=instruction)
        case _:
            procedure.assign(index, dest, value_of(instruction, index), instruction=instruction)


def value_of(instruction, index):
    match instruction:
        case {"op": "id", "args": [source]}:
            return source
        case {"op": "const", "type": "int" | "bool", "value": n} if abs(n) < LARGEST_LITERAL:
            return int(n)
        case {"op": "const", "value": literal}:
            return (Operator(repr(literal)),)
        case {"op": operator, "dest": _} if operator in OPERATORS:
            return (OPERATORS[operator], *instruction.get("args", []))
    raise InputError(f"instruction {index}: the effect of {instruction['op']!r} is not known")


def to_bril(program, original):
    """The `original`, with the instructions that the program's blocks carry, and new jumps."""
    flow = analyze(program)
    functions = [
        {**function, "instrs": list(instructions_of(flow[function["name"]]))}
        for function in original["functions"]
    ]
    return {**original, "functions": functions}


def instructions_of(flow):
    blocks = [block for block in flow.procedure.blocks if flow.is_reachable(block.label)]
    present = {block.label for block in blocks}

    def name(target):
        # What follows a call that never returns has been left out.
        return f"b{target}" if target in present else "end"

    code = []
    for block, following in zip(blocks, [*(at.label for at in blocks[1:]), RETURN], strict=True):
        code.append({"label": name(block.label)})
        if isinstance(block, Branch):
            code.append({**block.instruction, "labels": list(map(name, block.targets))})
            continue
        code += [block.instruction] if block.instruction else []
        (target,) = block.targets
        if name(target) != name(following) and (block.instruction or {}).get("op") != "ret":
            code.append({"op": "jmp", "labels": [name(target)]})
    code.append({"label": "end"})
    wanted = {label for each in code for label in each.get("labels", ())}
    return (each for each in code if "op" in each or each["label"] in wanted)


def unused_assignments(bril):
    """Each instruction, with its function's name, whose result no path goes on to read."""
    for flow in analyze(from_bril(bril)):
        for block in flow.procedure.blocks:
            dest = (block.instruction or {}).get("dest")
            if dest and not flow.exposed_uses(dest, after=block.label):
                yield flow.procedure.name, block.instruction


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, nargs="?", help="by default, standard input")
    parser.add_argument("--optimize", action="store_true", help="write optimized Bril")
    options = parser.parse_args()
    bril = json.loads(options.file.read_bytes() if options.file else sys.stdin.read())
    if options.optimize:
        from bril_passes import optimized

        print(json.dumps(to_bril(optimized(from_bril(bril)), bril), indent=1))
        return
    for name, instruction in unused_assignments(bril):
        print(f"@{name}: {instruction['dest']} = {instruction['op']} is never used")


if __name__ == "__main__":
    try:
        main()
    except (InputError, OSError, json.JSONDecodeError) as error:
        sys.exit(f"error: {error}")
