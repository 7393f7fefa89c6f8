"""Generates a Pascal program with the size and the shape of a one-pass compiler.

It has about 4,000 lines: 105 procedures, nested up to five deep, which make about 1,100 calls.
"""

from random import Random

GLOBALS = [f"g{number}" for number in range(70)]
PROCEDURES = 105
DEEPEST = 5


def compiler_sized_program(seed: int = 0) -> str:
    random, names = Random(seed), (f"p{number}" for number in range(PROCEDURES))

    def statement(variables: list[str], callees: list[str], depth: int) -> list[str]:
        one, two, three = (random.choice(random.choice([variables, variables[-6:]])) for _ in "123")
        kind = random.random()
        if kind < 0.22 and depth < 3:
            head = random.choice([f"if {one} < {two} then", f"while {one} > {three} do"])
            inner = [line for _ in range(3) for line in statement(variables, callees, depth + 1)]
            return [f"{head} begin", *inner, "end;"]
        if kind < 0.52:
            return [f"{random.choice(callees)}({one}, {two} + 1);"]
        return [f"{one} := {two} + table[{three} mod 64] * {random.randrange(9)};"]

    def block(variables: list[str], callees: list[str], depth: int) -> list[str]:
        lines, callees = [], list(callees)
        while (not depth or (depth < DEEPEST and random.random() < 0.45)) and (
            name := next(names, "")
        ):
            own = [f"{name}{letter}" for letter in "abcde"]
            callees.append(name)
            lines.append(f"procedure {name}(var {own[0]}: integer; {own[1]}: integer);")
            lines.append(f"var {', '.join(own[2:])}: integer;")
            lines += [*block(variables + own, callees, depth + 1), "end;"]
        return [
            *lines,
            "begin",
            *(line for _ in range(13) for line in statement(variables, callees, 0)),
        ]

    declared = f"var {', '.join(GLOBALS)}: integer; table: array [0..63] of integer;"
    return "\n".join(["program sized(output);", declared, *block(GLOBALS, [], 0), "end.\n"])
