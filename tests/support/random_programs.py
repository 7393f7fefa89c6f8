"""Seeded random programs, as `.flow` text.

`random_program` gives arbitrary graphs with free choices and a label on every statement.
`executable_program` gives structured, deterministic code that ends. Both take the switches of
`Features` as keywords. By default all of the core syntax is on, and every extension is off.
"""

import random
from dataclasses import dataclass, field

from aliasflow.optimize import RunError, run


@dataclass(frozen=True)
class Features:
    procedures: int = 4
    """At most this many besides `main`. The next four are upper bounds too."""
    globals: int = 3
    formals: int = 3
    locals: int = 2
    statements: int = 7
    recursion: bool = True
    repeated_arguments: bool = True
    global_arguments: bool = True
    value_formals: bool = True
    """Also literals, expressions and copies as arguments."""
    exits: bool = True
    stops: bool = True
    """`stop`, and with `loops`, paths that never end."""
    unreachable: bool = True
    loops: bool = True
    maydef: bool = True
    multiple_definitions: bool = True
    types: bool = False
    aggregates: bool = False
    nesting: bool = False
    procedure_parameters: bool = False
    externals: bool = False
    several_callees: bool = False
    overlaps: bool = False


EXTENSIONS = (
    "types",
    "aggregates",
    "nesting",
    "procedure_parameters",
    "externals",
    "several_callees",
    "overlaps",
)
EVERYTHING = dict.fromkeys(EXTENSIONS, True)


def random_program(seed, **switches):
    return _Graphs(seed, Features(**switches)).text()


def executable_program(seed, **switches):
    """`maydef`, `externals` and `several_callees` play no part: they leave choices open."""
    return _Structured(seed, Features(**switches)).text()


def random_run(program, seed, *, step_limit=300, **options):
    """One execution with random input and choices. Its `exit` is None if it was cut short."""
    rng = random.Random(seed)
    inputs = iter(lambda: rng.randint(-3, 9), None)
    options = {"choose": rng.choice, "simulate_externs": True, **options}
    try:
        return run(program, inputs, step_limit=step_limit, **options)
    except RunError as error:
        return error.execution


@dataclass(frozen=True)
class _Variable:
    name: str
    type: str | None = None
    aggregate: bool = False
    by_value: bool = False

    def __str__(self):
        typed = f": {self.type}" if self.type else ""
        return "value " * self.by_value + self.name + "[]" * self.aggregate + typed


@dataclass(eq=False)
class _Procedure:
    name: str
    rank: int
    parent: "_Procedure | None" = None
    formals: list = field(default_factory=list)
    locals: list = field(default_factory=list)
    exits: list = field(default_factory=list)
    passable: bool = False

    @property
    def chain(self):
        return [self, *self.parent.chain] if self.parent else [self]


class _Generator:
    """Declarations, expressions and calls. A subclass writes the bodies."""

    extra_formals = ()

    def __init__(self, seed, features):
        self.rng, self.on = random.Random(seed), features
        count = self.rng.randint(min(1, features.globals), features.globals)
        self.globals = [self.variable(f"g{number}") for number in range(count)]
        # What is passed as a value has one formal of this type, and ranks after what receives it.
        self.passed_type = "int" if features.types else None
        count = self.rng.randint(min(1, features.procedures), features.procedures)
        self.first_passable = max(2, count // 2 + 1) if features.procedure_parameters else count + 1
        self.procedures = []
        for rank in range(max(count, self.first_passable * features.procedure_parameters) + 1):
            self.procedures.append(self.plan(rank))
        self.current = self.procedures[0]

    def chance(self, probability):
        return self.rng.random() < probability

    def variable(self, name, by_value=False):
        type_name = self.rng.choice(["int", "int", "real"]) if self.on.types else None
        return _Variable(name, type_name, self.on.aggregates and self.chance(0.3), by_value)

    def plan(self, rank):
        procedure = _Procedure(f"p{rank}" if rank else "main", rank)
        # Names differ between procedures only where nesting would otherwise hide them all.
        mark = rank if self.on.nesting else ""
        count = self.rng.randint(0 if rank and self.globals else 1, max(1, self.on.locals))
        procedure.locals = [self.variable(f"{name}{mark}") for name in _names("abcde", count)]
        if not rank:
            return procedure
        if self.on.nesting and rank != self.first_passable and self.chance(0.6):
            procedure.parent = self.rng.choice(self.procedures)
        if rank == self.first_passable or (rank > self.first_passable and self.chance(0.7)):
            procedure.formals, procedure.passable = [_Variable(f"x{mark}", self.passed_type)], True
            return procedure
        count = max(self.rng.randint(0, self.on.formals) for _ in range(2))
        for name in _names("xyzwu", count):
            by_value = self.on.value_formals and self.chance(0.2)
            procedure.formals.append(self.variable(f"{name}{mark}", by_value))
        if self.on.procedure_parameters and rank < self.first_passable and self.chance(0.8):
            procedure.formals.append(_Variable(f"f{mark}", "proc", by_value=True))
        if self.on.exits and self.chance(0.3):
            procedure.exits = ["fail", "retry"][: self.rng.choice([1, 1, 2])]
        return procedure

    def text(self):
        lines = [f"global {_listed(self.globals)}"] if self.globals else []
        lines += self.overlap(self.globals)
        lines += ["extern ext"] * self.on.externals
        for procedure in self.procedures:
            self.current = procedure
            body = self.body()
            formals = [*procedure.formals, *(self.extra_formals if procedure.rank else ())]
            within = f" in {procedure.parent.name}" if procedure.parent else ""
            declared = [*procedure.locals, *self.extra_locals()]
            inner = [f"local {_listed(declared)}"] * bool(declared) + self.overlap(procedure.locals)
            lines += ["", f"proc {procedure.name}({_listed(formals)}){within}"]
            lines += [*(f"  {line}" for line in inner + body), "end"]
        return "\n".join(lines) + "\n"

    def extra_locals(self):
        return []

    def overlap(self, variables):
        if not self.on.overlaps or len(variables) < 2 or self.chance(0.4):
            return []
        one, other = self.rng.sample(variables, 2)
        alike = (one.type, one.aggregate) == (other.type, other.aggregate)
        return [f"overlap {one.name}, {other.name}"] * alike

    def visible(self, outer=True):
        chain = self.current.chain if outer else [self.current]
        declared = [variable for p in chain for variable in p.formals + p.locals]
        return [v for v in declared + self.globals * outer if v.type != "proc"]

    def names(self, most):
        visible = self.visible()
        count = self.rng.randint(1, min(most, len(visible)))
        return ", ".join(variable.name for variable in self.rng.sample(visible, count))

    def reference(self, variable=None):
        variable = variable or self.rng.choice(self.visible())
        if not variable.aggregate:
            return variable.name
        scalars = [other.name for other in self.visible() if not other.aggregate]
        subscript = (
            self.rng.choice(scalars) if scalars and self.chance(0.4) else self.rng.choice("12")
        )
        return f"{variable.name}[{subscript}]"

    def expression(self):
        one, other, small = self.reference(), self.reference(), self.rng.randint(1, 9)
        shapes = [small, one, f"{one} + {small}", f"{one} + {other}", f"{one} - {other}"]
        shapes += [f"{one} * {self.rng.randint(2, 3)}", f"({one} + {other}) * 2 - {small}"]
        return str(self.rng.choices(shapes, [6, 3, 3, 3, 1, 1, 1])[0])

    def test(self):
        right = self.reference() if self.chance(0.4) else self.rng.randint(0, 9)
        return f"{self.reference()} {self.rng.choice(['<', '<=', '>', '>=', '==', '!='])} {right}"

    def in_sight(self):
        return [p for p in self.procedures[1:] if p.parent in [None, *self.current.chain]]

    def callees(self):
        """What may be called from here. Later procedures are likelier: they cannot recurse."""
        later = [p for p in self.in_sight() if p.rank > self.current.rank]
        return later * 2 + (self.in_sight() if self.on.recursion and self.chance(0.6) else [])

    def procedure_variables(self):
        if not self.on.recursion and self.current.rank >= self.first_passable:
            return []
        return [v.name for p in self.current.chain for v in p.formals if v.type == "proc"]

    def procedure_value(self):
        values = [f"&{p.name}" for p in self.in_sight() if p.passable]
        return self.rng.choice(values + self.procedure_variables())

    def arguments(self, formals):
        arguments, passed = [], []
        for formal in formals:
            fitting = [
                variable
                for variable in self.visible(self.on.global_arguments)
                if variable.type == formal.type and variable.aggregate >= formal.aggregate
            ]
            again = [variable for variable in fitting if variable in passed]
            if not self.on.repeated_arguments:
                fitting = [variable for variable in fitting if variable not in passed]
            elif again and self.chance(0.25):
                fitting = again
            if formal.type == "proc":
                arguments.append(self.procedure_value())
            elif not fitting:
                arguments.append(str(self.rng.randint(0, 9)))
            elif self.on.value_formals and self.chance(0.4 if formal.by_value else 0.1):
                arguments.append(f"({self.expression()})")
            else:
                passed.append(variable := self.rng.choice(fitting))
                arguments.append(variable.name if formal.aggregate else self.reference(variable))
        return arguments


class _Graphs(_Generator):
    def body(self):
        self.size = self.rng.randint(1, self.on.statements)
        self.recursive = []
        lines = [self.statement(index) for index in range(self.size)]
        # Most recursive calls get a way round, or few procedures would ever return.
        for index in self.recursive:
            if not self.on.stops or self.chance(0.9):
                text, targets = lines[index - 1]
                targets[1 : 1 + text.startswith("if ")] = [self.next(index)]
        # A procedure has the exits that it mentions, so each planned one gets a way to it.
        for name in self.current.exits:
            open_ended = [at for at, (text, _) in enumerate(lines) if not text.startswith("if ")]
            if not any(f"return {name}" in ", ".join(targets) for _, targets in lines):
                if open_ended:
                    lines[self.rng.choice(open_ended)][1].append(f"return {name}")
                else:
                    lines.append((f"use {self.names(1)}", [f"return {name}"]))
                    lines[-2][1][0] = f"s{len(lines) - 1}"
        return [
            f"s{index}: {text}" + f" -> {', '.join(targets)}" * (targets != [self.next(index)])
            for index, (text, targets) in enumerate(lines)
        ]

    def next(self, index):
        return f"s{index + 1}" if index + 1 < self.size else "return"

    def target(self, index):
        labels = [f"s{at}" for at in range(0 if self.on.loops else index + 1, self.size)]
        ends = ["return", *(f"return {name}" for name in self.current.exits)]
        if self.on.stops and self.chance(0.4):
            ends.append("stop")
        return self.rng.choice(labels if labels and self.chance(0.7) else ends)

    def targets(self, index):
        if self.on.unreachable and self.chance(0.08):
            lone = self.target(index)
            backward = lone[1:].isdigit() and int(lone[1:]) <= index
            if self.on.stops or not backward:
                return [lone]
        extra = self.rng.choices([0, 1, 2], [14, 5, 1])[0]
        return list(dict.fromkeys([self.next(index), *(self.target(index) for _ in range(extra))]))

    def statement(self, index):
        opening = self.current.rank == 0 and index == self.size // 2
        if (opening or self.chance(0.3)) and (call := self.call(index)):
            text, exits = call
            return text, self.targets(index) + [f"{name}: {self.target(index)}" for name in exits]
        if self.chance(0.1):
            return f"if {self.test()}", [self.next(index), self.target(index)]
        if self.chance(0.3):
            return f"{self.reference()} = {self.expression()}", self.targets(index)
        most = 3 if self.on.multiple_definitions and self.chance(0.4) else 1
        parts = [f"use {self.names(2)}"] * self.chance(0.5)
        defining = self.chance(0.6)
        parts += [f"def {self.names(most)}"] * defining
        if self.on.maydef and (self.on.multiple_definitions or not defining) and self.chance(0.2):
            parts.append(f"maydef {self.names(most)}")
        return " ".join(parts) or "skip", self.targets(index)

    def call(self, index):
        """A call's text, and the exits that need a target."""
        if self.procedure_variables() and self.chance(0.5):
            (argument,) = self.arguments([_Variable("x", self.passed_type)])
            return f"call *{self.rng.choice(self.procedure_variables())}({argument})", []
        if self.on.externals and self.chance(0.2):
            arguments = self.arguments([self.variable("x") for _ in range(self.rng.randint(0, 2))])
            if self.on.procedure_parameters and self.chance(0.3):
                arguments.append(self.procedure_value())
            exits = ["fail"] * (self.on.exits and self.chance(0.2))
            return f"call {self.rng.choice(['ext', '?'])}({', '.join(arguments)})", exits
        if not (candidates := self.callees()):
            return None
        callees = [first := self.rng.choice(candidates)]
        if self.on.several_callees and self.chance(0.5):
            alike = [p for p in candidates if _signature(p) == _signature(first) and p is not first]
            callees += self.rng.sample(alike, min(1, len(alike)))
        if min(callee.rank for callee in callees) <= self.current.rank:
            if not index:
                return None
            self.recursive.append(index)
        names = " | ".join(callee.name for callee in callees)
        exits = dict.fromkeys(name for callee in callees for name in callee.exits)
        return f"call {names}({', '.join(self.arguments(first.formals))})", list(exits)


class _Structured(_Generator):
    """Loops count up to a constant, and each recursive call lowers `depth`, so every run ends."""

    @property
    def extra_formals(self):
        return ["value depth"] * self.on.recursion

    def extra_locals(self):
        return self.counters

    def body(self):
        self.lines, self.counters, self.labels = [], [], 0
        own = self.current.locals + self.globals * (self.current.rank == 0)
        for variable in own:
            if self.chance(0.8):
                value = f"{self.reference(variable)} = {self.rng.randint(0, 9)}"
                self.lines.append(f"def {variable.name}" if self.chance(0.3) else value)
        self.sequence(self.rng.randint(min(3, self.on.statements), self.on.statements), 0)
        for name in self.current.exits:
            self.leave_if(f"return {name}")
        if self.current.rank == 0:
            for _ in range(2):
                self.call()
        if self.current.rank == 0 or self.chance(0.4):
            self.lines.append(f"use {self.names(3)}")
        return _tidied(self.lines)

    def label(self):
        self.labels += 1
        return f"L{self.labels}"

    def sequence(self, length, depth):
        for _ in range(length):
            kinds = ["assign", "call", "use", "def", "if", "loop", "leave"]
            nested = depth < 2
            weights = [10, 4, 3, 1, 2 * nested, nested * self.on.loops, 0.4]
            match self.rng.choices(kinds, weights)[0]:
                case "assign":
                    self.lines.append(f"{self.reference()} = {self.expression()}")
                case "call":
                    self.call()
                case "use":
                    self.lines.append(f"use {self.names(2)}")
                case "def":
                    self.lines.append(f"def {self.names(1 + self.on.multiple_definitions)}")
                case "if":
                    self.conditional(depth)
                case "loop":
                    self.loop(depth)
                case "leave":
                    self.leave_if("stop" if self.on.stops and self.chance(0.3) else "return")

    def leave_if(self, target):
        onward = self.label()
        self.lines += [f"if {self.test()} -> {target}, {onward}"]
        if self.on.unreachable and self.chance(0.2):
            self.lines.append(f"{self.reference()} = {self.expression()}")
        self.lines.append(f"{onward}: skip")

    def conditional(self, depth):
        then, otherwise, join = self.label(), self.label(), self.label()
        self.lines += [f"if {self.test()} -> {then}, {otherwise}", f"{then}: skip"]
        self.sequence(self.rng.randint(1, 2), depth + 1)
        self.lines += [f"skip -> {join}", f"{otherwise}: skip"]
        self.sequence(self.rng.randint(0, 2), depth + 1)
        self.lines.append(f"{join}: skip")

    def loop(self, depth):
        top, done = self.label(), self.label()
        self.counters.append(counter := f"i{self.labels}")
        self.lines += [f"{counter} = 0", f"{top}: skip"]
        self.sequence(self.rng.randint(1, 3), depth + 1)
        self.lines.append(f"{counter} = {counter} + 1")
        self.lines += [f"if {counter} < {self.rng.randint(2, 3)} -> {top}, {done}", f"{done}: skip"]

    def call(self):
        if self.procedure_variables() and self.chance(0.5):
            callee = _Procedure(f"*{self.rng.choice(self.procedure_variables())}", rank=0)
            callee.formals = [_Variable("x", self.passed_type)]
        elif candidates := self.callees():
            callee = self.rng.choice(candidates)
        else:
            return
        arguments, after = self.arguments(callee.formals), self.label()
        guarded = self.on.recursion and callee.rank <= self.current.rank
        if self.on.recursion:
            arguments.append("depth - 1" if guarded else "depth" if self.current.rank else "2")
        text = f"call {callee.name}({', '.join(arguments)})"
        if guarded:
            self.lines.append(f"if depth > 0 -> {(again := self.label())}, {after}")
            text = f"{again}: {text}"
        if callee.exits:
            handler = self.label()
            text += f" -> {after}, " + ", ".join(f"{name}: {handler}" for name in callee.exits)
            self.lines += [text, f"{handler}: {self.reference()} = {self.expression()}"]
        else:
            self.lines.append(text)
        self.lines += [f"{after}: skip"] * bool(guarded or callee.exits)


def _tidied(lines):
    """Fold each `skip` that only bears a label or a jump into the statement beside it."""
    kept = []
    for line in lines:
        last = kept[-1] if kept else "->"
        if last.endswith(": skip") and not line.startswith("L"):
            kept[-1] = last.removesuffix("skip") + line
        elif line.startswith("skip ->") and "->" not in last:
            kept[-1] += line.removeprefix("skip")
        else:
            kept.append(line)
    return kept


def _names(letters, count):
    return [letters[index % len(letters)] * (index // len(letters) + 1) for index in range(count)]


def _listed(items):
    return ", ".join(map(str, items))


def _signature(procedure):
    return [(formal.type, formal.aggregate) for formal in procedure.formals]
