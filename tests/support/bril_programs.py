"""Random Bril programs that end, and a strict interpreter that knows nothing of aliasflow."""

import operator
from itertools import count
from random import Random

NUMBERS, POINTERS = ["a", "b", "c", "d"], ["p", "q"]
INT, POINTER = "int", {"ptr": "int"}
OPERATIONS = {
    "add": lambda a, b: (a + b + 2**63) % 2**64 - 2**63,
    "mul": lambda a, b: (a * b + 2**63) % 2**64 - 2**63,
    "lt": operator.lt,
    "fadd": operator.add,
    "id": lambda a: a,
    "alloc": lambda size: ({}, 0),
    "ptradd": lambda pointer, offset: (pointer[0], pointer[1] + offset),
    "load": lambda pointer: pointer[0][pointer[1]],
    "store": lambda pointer, value: pointer[0].__setitem__(pointer[1], value),
    "free": lambda pointer: pointer[0].clear(),
    "undef": object,
}


def value(op, dest, *args, type=INT, **fields):
    return {"op": op, "dest": dest, "type": type, "args": list(args), **fields}


def effect(op, *args, **fields):
    return {"op": op, "args": list(args), **fields}


def random_bril(seed):
    random, labels = Random(seed), map("l{}".format, count())

    def statement(depth, may_call):
        x, y, z = random.choices(NUMBERS, k=3)
        p, q = random.choices(POINTERS, k=2)
        kind, top, body, done = (
            random.randrange(11 if depth < 2 else 9),
            *(next(labels) for _ in "123"),
        )
        if kind < 9:
            call = value("call", x, y, p, q, funcs=["f"]) if may_call else effect("nop")
            return [
                [value("const", x, value=random.randrange(3))],
                [value("id", x, y)],
                [value("add", x, *sorted([y, z]))],
                [value("mul", "t", y, z), value("id", x, "t")],
                [value("load", x, p)],
                [effect("store", p, x)],
                [call],
                [effect("print", x, y)],
                [effect("set", top, y), value("get", top), value("id", x, top)],
            ][kind]
        inner = [each for _ in range(4) for each in statement(depth + 1, may_call)]
        if kind == 9:
            test = [value("lt", "go", x, y, type="bool"), effect("br", "go", labels=[body, done])]
            return [*test, {"label": body}, *inner, {"label": done}]
        i = f"i{depth}"
        return [
            value("const", i, value=0),
            {"label": top},
            value("const", "n", value=3),
            value("lt", "go", i, "n", type="bool"),
            effect("br", "go", labels=[body, done]),
            {"label": body},
            *inner,
            value("const", "n", value=1),
            value("add", i, i, "n"),
            effect("jmp", labels=[top]),
            {"label": done},
        ]

    def code(may_call):
        start = [value("const", name, value=1) for name in NUMBERS[1:]]
        return start + [each for _ in range(12) for each in statement(0, may_call)]

    memory = [value("const", "n", value=1)]
    for name in POINTERS:
        memory += [value("alloc", name, "n", type=POINTER), effect("store", name, "a")]
    end = [effect("print", *NUMBERS), *(effect("free", name) for name in POINTERS)]
    formals = [{"name": "a", "type": INT}, *({"name": name, "type": POINTER} for name in POINTERS)]
    main = {"name": "main", "args": formals[:1], "instrs": memory + code(True) + end}
    f = {"name": "f", "args": formals, "type": INT, "instrs": [*code(False), effect("ret", "b")]}
    return {"functions": [main, f]}


def interpret(bril, *arguments):
    """What a program prints, and how many instructions that takes. To read what is unset fails."""
    functions, output, steps = {at["name"]: at for at in bril["functions"]}, [], count()

    def call(function, given):
        names = dict(zip((at["name"] for at in function.get("args", [])), given, strict=True))
        code, shadows, index = function["instrs"], {}, 0
        while index < len(code):
            each, index = code[index], index + 1
            if "label" in each:
                continue
            next(steps)
            op, dest = each["op"], each.get("dest")
            args = [names[name] for name in each.get("args", [])[op == "set" :]]
            if op == "ret":
                return args[0] if args else None
            if op in ("jmp", "br"):
                index = code.index({"label": each["labels"][op == "br" and not args[0]]})
            elif op == "print":
                output.append(repr(args))
            elif op == "set":
                shadows[each["args"][0]] = args[0]
            elif op == "call":
                names[dest] = call(functions[each["funcs"][0]], args)
            elif op in ("const", "get"):
                names[dest] = shadows[dest] if op == "get" else each["value"]
            elif op != "nop":
                names[dest] = OPERATIONS[op](*args)
        return None

    call(functions["main"], arguments)
    return output, next(steps)
