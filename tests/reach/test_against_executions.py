"""The engine and the aliases that it finds, held against real executions of the whole model."""

import pytest

from aliasflow import Overlap, analyze, parse
from aliasflow.cfg import Call
from aliasflow.optimize import Observer
from tests.support.random_programs import EVERYTHING, random_program, random_run

SEEDS = range(120)
RUNS = 3


class Auditor(Observer):
    """Asks, at each event of a run, whether the analysis allowed for it."""

    def __init__(self, flow):
        self.flow = flow
        self.aliasing = {}
        # For each running frame: the block during which each cell was last written.
        self.written = {}
        self.checks = 0

    def visible(self, frame):
        hosts = self.flow.program.scope(frame.procedure).chain
        return [*self.flow.program.globals, *(v for host in hosts for v in host.variables)]

    def running(self, frame):
        while frame is not None:
            yield frame
            frame = frame.caller

    def names(self, frame, cell):
        return [variable for variable in self.visible(frame) if frame.cell(variable) is cell]

    def enter(self, frame):
        self.written[frame] = {}
        callee = self.flow[frame.procedure.name]
        aliasing = callee.actual_callers()
        self.check_aliasing(frame, aliasing)
        call = frame.caller and frame.caller.block
        if call and frame.procedure.name in self.flow.program.callees(call):
            caller = self.flow[frame.caller.procedure.name]
            under = self.aliasing[frame.caller]
            aliasing = caller.tailor(call.label, callee=frame.procedure.name, under=under).aliasing
            self.check_aliasing(frame, aliasing)
        self.aliasing[frame] = aliasing

    def check_aliasing(self, frame, aliasing):
        for one in self.visible(frame):
            for other in self.visible(frame):
                first, second = frame.cell(one), frame.cell(other)
                overlap = aliasing.overlap(one, other)
                if first is second or first.whole is second:
                    assert overlap is not Overlap.APART, (frame.procedure, one, other)
                if overlap is Overlap.SAME:
                    assert first is second, (frame.procedure, one, other)

    def write(self, frame, variable, cell):
        for running in self.running(frame):
            self.written[running][cell] = running.block

    def read(self, frame, variable, cell):
        for running in self.running(frame):
            procedure, under = self.flow[running.procedure.name], self.aliasing[running]
            source = self.written[running].get(cell)
            if cell.whole in self.written[running] and cell is not cell.whole:
                continue
            for name in self.names(running, cell):
                self.checks += 1
                if source is None:
                    assert procedure.summary(name, under=under).used, (procedure, name)
                elif source is not running.block or not isinstance(source, Call):
                    uses = procedure.exposed_uses(name, after=source.label, under=under)
                    assert running.block.label in {use.block for use in uses}, (procedure, name)
                    assert procedure.is_live(name, after=source.label, under=under)

    def block(self, frame, block):
        procedure, under = self.flow[frame.procedure.name], self.aliasing[frame]
        for name in self.visible(frame):
            cell = frame.cell(name)
            if cell is cell.whole:
                source = self.written[frame].get(cell)
                reaching = {
                    at.block for at in procedure.reach(name, before=block.label, under=under)
                }
                assert (source.label if source else "entry") in reaching, (procedure, name, block)
                self.checks += 1

    def leave(self, frame, exit):
        procedure, under = self.flow[frame.procedure.name], self.aliasing[frame]
        written = self.written[frame]
        for name in self.visible(frame):
            cell, summary = frame.cell(name), procedure.summary(name, under=under, exit=exit)
            if any(cell in (other, other.whole) for other in written):
                assert summary.defined, (procedure, name)
            if cell not in written and cell.whole not in written:
                assert summary.preserved, (procedure, name)


@pytest.mark.parametrize(
    ("switches", "options"),
    [
        ({}, {}),
        (EVERYTHING, {}),
        (EVERYTHING, {"precision": "unaliased", "recursion": "pessimistic"}),
        ({"nesting": True, "procedure_parameters": True}, {"precision": "exact"}),
    ],
)
def test_every_read_write_and_alias_of_a_run_was_foreseen(switches, options):
    checks = 0
    for seed in SEEDS:
        program = parse(random_program(seed, **switches), file=f"seed {seed}")
        flow = analyze(program, **options)
        for run in range(RUNS):
            auditor = Auditor(flow)
            random_run(program, run, step_limit=40, observer=auditor)
            checks += auditor.checks
    assert checks > 10_000
