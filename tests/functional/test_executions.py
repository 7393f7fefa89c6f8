"""Every fact is held against real runs of random programs."""

import pytest

from aliasflow import Aliasing, ProcedureFlow, analyze, parse
from aliasflow.cfg import Call, Operation, Variable
from aliasflow.cfg.expressions import variables_read
from aliasflow.dataflow import tracked_variables, variable_set
from aliasflow.functional import (
    BitVectorFramework,
    operations_in,
    solve,
    worst_case_calls,
)
from aliasflow.functional.fact_index import evaluated
from aliasflow.optimize import Observer
from tests.support.random_programs import EVERYTHING, executable_program, random_program, random_run

GARBAGE = 777_001


class Checker(Observer):
    """Calls `check` with the facts at each point that a run passes, and counts what it tests."""

    def __init__(self, solution):
        self.solution, self.last = solution, {}
        self.claims, self.faults = 0, []

    def enter(self, frame):
        self.at(frame, self.solution[frame.procedure.name].after("entry"))

    def block(self, frame, block):
        self.finish(frame)
        self.at(frame, self.solution[frame.procedure.name].before(block.label))
        self.last[frame] = block

    def leave(self, frame, exit):
        self.finish(frame)
        if exit == "return":
            self.at(frame, self.solution[frame.procedure.name].before("return"))

    def finish(self, frame):
        if frame in self.last:
            self.at(frame, self.solution[frame.procedure.name].after(self.last[frame].label))

    def at(self, frame, facts):
        if facts is None:
            self.expect(False, frame, "unreachable")
        else:
            self.check(frame, facts)

    def expect(self, holds, frame, claim):
        self.claims += 1
        if not holds:
            self.faults.append((frame.procedure.name, frame.block.label, claim))

    def visible(self, frame):
        program = self.solution.program
        hosts = program.scope(frame.procedure).chain
        return [*program.globals, *(variable for host in hosts for variable in host.variables)]


class Constants(Checker):
    def check(self, frame, facts):
        for variable in self.visible(frame):
            if variable in facts:
                self.expect(frame.cell(variable).number() == facts[variable], frame, variable)


class Spoiler(Checker):
    """Overwrites each variable whose value is said not to matter, and notes if it then does."""

    def __init__(self, solution, is_idle, notices):
        super().__init__(solution)
        self.is_idle, self.notices, self.trace = is_idle, notices, []

    def check(self, frame, facts):
        self.trace.append(frame.block.label)
        for variable in self.visible(frame):
            if self.is_idle(variable, facts):
                self.claims += 1
                frame.cell(variable).store(GARBAGE + self.claims)

    def read(self, frame, variable, cell):
        if self.notices(self.solution.program, frame.block):
            self.trace.append(cell.number())

    def output(self, value):
        self.trace.append(value)


def on_storage(frame, expression):
    if isinstance(expression, Operation):
        return expression.operator, *(on_storage(frame, at) for at in expression.operands)
    return frame.cell(expression) if isinstance(expression, Variable) else expression


class Operations(Checker):
    """Keeps the operations, on cells, that have had no operand written since they were noted."""

    def __init__(self, solution):
        super().__init__(solution)
        self.noted = {}
        blocks = [block for procedure in solution.program for block in procedure.blocks]
        self.operations = list({found: None for at in blocks for found in self.computed(at)})

    def computed(self, block):
        return [found for expression in evaluated(block) for found in operations_in(expression)]

    def note(self, frame, operation):
        self.noted[on_storage(frame, operation)] = list(map(frame.cell, variables_read(operation)))

    def spoilt_by(self, cell):
        return [key for key, cells in self.noted.items() if cell in cells or cell.whole in cells]


class Available(Operations):
    def block(self, frame, block):
        super().block(frame, block)
        for operation in self.computed(block):
            self.note(frame, operation)

    def write(self, frame, variable, cell):
        for key in self.spoilt_by(cell):
            del self.noted[key]

    def check(self, frame, facts):
        for operation in filter(facts.__contains__, self.operations):
            self.expect(on_storage(frame, operation) in self.noted, frame, operation)


class PartiallyAvailable(Available):
    def check(self, frame, facts):
        sees = self.solution.program.scope(frame.procedure).sees
        for operation in self.operations:
            if operation not in facts and all(map(sees, variables_read(operation))):
                self.expect(on_storage(frame, operation) not in self.noted, frame, operation)


class VeryBusy(Operations):
    """What is noted has been promised, and must be computed before it is spoilt or the run ends."""

    def block(self, frame, block):
        super().block(frame, block)
        for operation in self.computed(block):
            self.noted.pop(on_storage(frame, operation), None)

    def write(self, frame, variable, cell):
        self.expect(not self.spoilt_by(cell), frame, variable)

    def check(self, frame, facts):
        for operation in filter(facts.__contains__, self.operations):
            self.note(frame, operation)


def calls_unknown_code(program, block):
    return isinstance(block, Call) and not any(name in program for name in program.callees(block))


SPOILERS = {
    "live": (lambda variable, facts: variable not in facts, lambda program, block: True),
    "faint": (lambda variable, facts: variable in facts, calls_unknown_code),
}
CHECKERS = dict.fromkeys(["constants", "linear-constants", "conditional-constants"], Constants)
CHECKERS |= {
    "available": Available,
    "partially-available": PartiallyAvailable,
    "very-busy": VeryBusy,
}
DEFINED_HERE = {
    "partially-available": BitVectorFramework("forward", must=False, facts_in=operations_in),
    "very-busy": BitVectorFramework("backward", must=True, facts_in=operations_in),
}
ANALYSES = [*CHECKERS, *SPOILERS]


def held_against_a_run(name, solution, **how):
    """The number of claims that one run tests, and those that it refutes."""
    program = solution.program
    if name in SPOILERS:
        is_idle, notices = SPOILERS[name]
        plain = Spoiler(solution, lambda variable, facts: False, notices)
        checker = Spoiler(solution, is_idle, notices)
        random_run(program, observer=plain, **how)
        random_run(program, observer=checker, **how)
        checker.faults += ["the run changed"] * (plain.trace != checker.trace)
    else:
        checker = CHECKERS[name](solution)
        ends = random_run(program, observer=checker, **how).exit is not None
        if name == "very-busy":
            # A backward problem of all paths says nothing of those that never end.
            checker.faults = [*checker.faults, *checker.noted] * ends
    return checker.claims, checker.faults


def held_against_runs(name, flows, options=lambda program: {}):
    claims, faults = 0, []
    for number, flow in enumerate(flows):
        program = flow.program
        solution = solve(flow, DEFINED_HERE.get(name, name), **options(program))
        outermost = [at.name for at in program if at.parent is None]
        starts = ["main", "main", *filter(program.procedure_values.open.__contains__, outermost)]
        for seed, start in enumerate(starts):
            tested, refuted = held_against_a_run(
                name, solution, seed=seed, start=start, step_limit=80
            )
            claims += tested
            faults += [(number, start, fault) for fault in refuted[:1]]
    return claims, faults


def analysed(seeds):
    return [
        analyze(parse(generate(seed, **switches)))
        for seed in seeds
        for generate in (random_program, executable_program)
        for switches in ({}, EVERYTHING)
    ]


@pytest.fixture(scope="module")
def flows():
    return analysed(range(25))


@pytest.mark.parametrize("name", ANALYSES)
def test_facts_hold_in_real_runs(name, flows):
    claims, faults = held_against_runs(name, flows)
    assert not faults
    assert claims > 300


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize(
    "options",
    [
        lambda program: {"method": "enumerated", "budget": 1, "all_variables": True},
        lambda program: {"aliasing": ProcedureFlow.worst_case},
        lambda program: {"calls": worst_case_calls(program)},
    ],
    ids=["past the budget", "worst-case aliases", "worst-case calls"],
)
def test_facts_hold_in_real_runs_under_other_options(name, options, flows):
    claims, faults = held_against_runs(name, flows[:24], options)
    assert not faults
    assert claims


@pytest.mark.parametrize("name", ANALYSES)
def test_facts_hold_in_real_runs_with_too_many_globals_to_carry(name, monkeypatch):
    monkeypatch.setattr(tracked_variables, "MOST_TRACKED", 0)
    monkeypatch.setattr(variable_set, "WIDE", 1)
    programs = [
        parse(random_program(seed, globals=6, statements=4, **EVERYTHING)) for seed in range(12)
    ]
    assert any("not carried" in str(solve(program, "live").warnings) for program in programs)
    assert not held_against_runs(name, map(analyze, programs))[1]


@pytest.mark.parametrize("name", ["constants", "available", "live", "faint"])
def test_runs_refute_facts_that_ignore_aliases(name, flows):
    def unaliased(program):
        return {"aliasing": lambda flow: Aliasing(program, flow.procedure)}

    assert any(held_against_runs(name, [flow], unaliased)[1] for flow in flows)
