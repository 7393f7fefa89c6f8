"""Seeded random programs with records, arrays, loops, offsets and strides, as `.flow` text."""

import random

RECORD = '[] @components("x y")'
VECTORS = ["[n]", "[n]", "[*]", "[*]", "[3]", "[0..2]", "[..]", "[0..*]"]
MATRICES = ["[ld, *]", "[2, 2]", "[n, 2]", "[2, *]"]


def array_program(seed):
    return _Generator(seed).text()


class _Generator:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        # Where elements are integers too, a write of one may change a bound or a stride.
        self.element = rng.choice(["real", "real", "integer"])
        self.signatures = [self.signature() for _ in range(rng.randint(1, 3))]
        self.labels = 0

    def signature(self):
        rng = self.rng
        kinds = rng.choice(
            [[VECTORS] * 2] * 4 + [[MATRICES] * 2, [MATRICES, VECTORS], [[RECORD]] * 2]
        )
        first = rng.choice(kinds[0])
        second = first if kinds[0] is kinds[1] and rng.random() < 0.6 else rng.choice(kinds[1])
        return {"x": first, "y": second.replace("ld", rng.choice(["ld", "inc"]))}

    def declared(self, shapes):
        typed = {
            name: "" if "@" in shape else f": {self.element}" for name, shape in shapes.items()
        }
        return ", ".join(name + shapes[name] + typed[name] for name in shapes)

    def text(self):
        outer = {"g": "[4]", "h": RECORD}
        lines = [f"global {self.declared(outer)}", "language fortran"]
        own = {"a": "[12]", "b": "[0..3]", "c": "[3]", "m": "[2, 4]", "r": RECORD}
        own["w"] = RECORD.replace("[]", "[2]")
        scalars = "n: integer, inc: integer, ld: integer, off: integer"
        for rank, formals in enumerate([{}, *self.signatures]):
            local = own if not rank else {"c": "[3]"}
            self.rank, self.shapes, self.lines = rank, {**outer, **local, **formals}, []
            self.favoured = list(formals or local)
            head = f"p{rank}({self.declared(formals)}, {scalars})" if rank else "main()"
            lines += [f"proc {head}", f"local {self.declared(local)}, t: {self.element}"]
            lines.append("local i: integer, j: integer, ix: integer, iy: integer, k: integer")
            if not rank:
                lines += [f"local {scalars}", "def n, inc, ld, off"]
            self.lines += ["i = 1", "j = 1", "ix = 1", "iy = 1", "k = 2"]
            self.sequence(self.rng.randint(1, 3), [])
            for _ in range(0 if rank else 2):
                self.call([])
            lines += [*self.lines, "skip", "end"]
        return "\n".join(lines) + "\n"

    def label(self):
        self.labels += 1
        return f"L{self.labels}"

    def name(self, wanted=lambda shape: True):
        names = [*self.favoured * 5, *self.shapes]
        return self.rng.choice([name for name in names if wanted(self.shapes[name])] or [None])

    def subscript(self, loops, lower):
        rng = self.rng
        if not loops or rng.random() < 0.12:
            return rng.choice([str(lower), str(lower + 1), str(lower + 1), "k", "n", "off + 1"])
        i = rng.choice([loops[-1], *loops])
        others = [f"{i} + 1", f"{i} - 1", f"n - {i} + 1", f"2 * {i} - 1", f"{i} + off", "ix", "iy"]
        return rng.choice(others) if rng.random() < 0.35 else i if lower else f"{i} - 1"

    def part(self, loops, name=None):
        name = name or self.name()
        shape = self.shapes[name]
        lower, rank = (
            int(not shape.startswith("[0")),
            0 if shape == RECORD else shape.count(",") + 1,
        )
        subscripts = [self.subscript(loops[: len(loops) - axis], lower) for axis in range(rank)]
        if self.strided and name in "xy" and rank == 1:
            subscripts = [f"i{name}" + " - 1" * (not lower)]
        component = self.rng.choice([".x", ".y"]) if "@" in shape else ""
        return name + f"[{', '.join(subscripts)}]" * bool(rank) + component

    strided = False

    def sequence(self, length, loops):
        kinds = [
            self.assign,
            self.loop,
            self.conditional,
            self.call,
            self.array_statement,
            self.other,
        ]
        nested = len(loops) < 2 and len(self.lines) < 30
        for _ in range(length):
            weights = [8 if loops else 5, 7 * nested / (1 + len(loops)), 1.5 * nested, 1.5, 1, 2]
            self.rng.choices(kinds, weights)[0](loops)

    def assign(self, loops):
        target = self.part(loops, "y" if self.rank and self.rng.random() < 0.6 else None)
        operands = [self.part(loops) for _ in range(self.rng.choice([0, 1, 1, 2]))]
        self.lines.append(f"{target} = ?({', '.join(operands)})")

    def other(self, loops):
        part, whole = self.part(loops), self.name(lambda shape: "*" not in shape)
        options = [f"use {part}", f"def {part}", f"maydef {part}", f"t = {part}", f"use {whole}"]
        options += [
            f"def {whole}",
            "k = k + 1",
            "k = ?min(n, 2)",
            "n = n - 1",
            "off = 0",
            "k = n % 2",
        ]
        self.lines.append(self.rng.choice(options))

    def array_statement(self, loops):
        def section():
            name = self.name(lambda shape: "," not in shape and "@" not in shape)
            spans = ["1..2", "1..2", "2..3", "2..1 by -1", "1..3 by 2"]
            return f"{name}[{self.rng.choice(spans)}]"

        operand = self.rng.choice([section(), section(), self.part(loops), ""])
        self.lines.append(f"{section()} = ?({operand}) @elementwise")

    def test(self, loops):
        tests = [
            "n <= 0",
            "n > 1",
            "inc == 1",
            "inc < 0",
            "off != 0",
            "k == n",
            "off == 1 or n < 2",
        ]
        return self.rng.choice(
            [*tests, f"?({self.part(loops)}) % 2", *(f"{i} != k" for i in loops)]
        )

    def conditional(self, loops):
        then, otherwise, join = self.label(), self.label(), self.label()
        if self.rng.random() < 0.25:
            self.lines += [f"if {self.test(loops)} -> return, {join}", f"{join}: skip"]
            return
        self.lines += [f"if {self.test(loops)} -> {then}, {otherwise}", f"{then}: skip"]
        self.sequence(1, loops)
        self.lines += [f"skip -> {join}", f"{otherwise}: skip"]
        self.sequence(self.rng.randint(0, 1), loops)
        self.lines.append(f"{join}: skip")

    def loop(self, loops):
        rng, i = self.rng, "ij"[len(loops)]
        top, body, done = self.label(), self.label(), self.label()
        first = rng.choice(["1"] * 5 + ["2", *loops])
        last = rng.choice(["n", "n", "n", "2", "3", "n - 1", *loops])
        step = rng.choice([1, 1, 1, 1, -1, 2])
        start, end, relation = (first, last, "<=") if step > 0 else (last, first, ">=")
        steps = (
            {"ix": "inc", "iy": rng.choice(["inc", "ld", "ld", "1"])} if rng.random() < 0.3 else {}
        )
        for index, stride in steps.items():
            back, on = self.label(), self.label()
            self.lines += [f"{index} = 1", f"if {stride} < 0 -> {back}, {on}"]
            self.lines += [f"{back}: {index} = (1 - n) * {stride} + 1", f"{on}: skip"]
        test, at_bottom = f"if {i} {relation} {end} -> {body}, {done}", rng.random() < 0.25
        self.lines += [
            f"{i} = {start}",
            *[f"{top}: {test}"] * (not at_bottom or rng.random() < 0.7),
        ]
        self.lines.append(f"{body}: skip")
        outer, self.strided = self.strided, bool(steps)
        self.sequence(rng.randint(1, 2), [*loops, i])
        self.strided = outer
        if rng.random() < 0.1:
            self.lines.append(f"if {self.test([i])} -> {done}")
        self.lines += [f"{index} = {index} + {stride}" for index, stride in steps.items()]
        self.lines += [f"{i} = {i} + {step}" + f" -> {top}" * (not at_bottom), *[test] * at_bottom]
        self.lines.append(f"{done}: skip")

    def call(self, loops):
        if not (later := range(self.rank + 1, len(self.signatures) + 1)):
            self.assign(loops)
            return
        rng, callee = self.rng, self.rng.choice([later[0], *later])
        arguments, name = [], None
        for shape in self.signatures[callee - 1].values():

            def fits(own, shape=shape):
                is_vector = "," not in own and "*" not in own
                return ("@" in own) == ("@" in shape) and (shape != "[..]" or is_vector)

            name = (
                name if name and fits(self.shapes[name]) and rng.random() < 0.4 else self.name(fits)
            )
            arguments.append(self.argument(shape, name, loops))
        in_array = ["c[1]"] * (self.element == "integer")
        arguments.append(rng.choice(["n", "n", "1", "2", "2", "3", "0", *in_array]))
        arguments.append(rng.choice(["inc", "1", "1", "2", "-1", "0", "n"]))
        arguments += [rng.choice(["ld", "2", "2", "1", "inc"]), rng.choice(["off", "0", "1", "n"])]
        self.lines.append(f"call p{callee}({', '.join(arguments)})")

    def argument(self, shape, name, loops):
        rng, own = self.rng, self.shapes[name]
        if shape == RECORD:
            return name if own == RECORD else f"{name}[{rng.choice(['1', '2', 'k'])}]"
        if "," not in own and rng.random() < (0.6 if shape == "[..]" else 0.15):
            spans = ["1..3", "2..3", "1..n"] + ["3..1 by -1", "1..3 by 2"] * (shape == "[..]")
            return f"{name}[{rng.choice(spans)}]"
        is_whole = shape == "[..]" or self.shapes[name] == "[..]" or rng.random() < 0.5
        return name if is_whole else self.part(loops, name)
