"""Holds side effects against what really happens in a run, cell by cell."""

from dataclasses import dataclass, field

from aliasflow.cfg import Call, Role
from aliasflow.optimize import Observer
from tests.support.random_programs import random_run


@dataclass
class Extent:
    """One call, as its caller or its callee sees it."""

    procedure: str
    call: Call | None
    cells: dict
    written: set = field(default_factory=set)
    used: set = field(default_factory=set)
    returned: bool = False
    aliased: bool = False
    """Some frame that ran meanwhile, or that sees it, had two names for the same storage."""

    def facts(self):
        """The variables that were modified, used and killed."""
        pairs = self.cells.items()
        mod = {name for name, cell in pairs if any(_meet(cell, at) for at in self.written)}
        killed = {name for name, cell in pairs if any(_within(cell, at) for at in self.written)}
        return mod, self.used, killed


def _within(cell, outer):
    if cell is outer:
        return True
    return cell.whole is outer.whole and any(_within(cell, at) for at in outer.parts.values())


def _meet(one, other):
    return one.whole is other.whole and (_within(one, other) or _within(other, one))


class _Recorder(Observer):
    def __init__(self, program):
        self.program = program
        self.extents = []
        self.open = {}

    def begin(self, frame, call):
        chain = self.program.scope(frame.procedure).chain
        names = [*self.program.globals, *(name for host in chain for name in host.variables)]
        if call is None:
            names = [at for at in names if at.by_reference or at.owner != frame.procedure.name]
        cells = {name: frame.cell(name) for name in names if name.role is not Role.TEMPORARY}
        self.extents.append(Extent(frame.procedure.name, call, cells))
        self.open[frame, call is None] = self.extents[-1]

    def end(self, frame, of_procedure):
        if extent := self.open.pop((frame, of_procedure), None):
            extent.returned = True

    def enter(self, frame):
        self.begin(frame, None)
        wholes = [cell.whole for cell in self.extents[-1].cells.values()]
        if len(set(wholes)) < len(wholes):
            for extent in self.open.values():
                extent.aliased = True

    def leave(self, frame, exit):
        self.end(frame, False)
        self.end(frame, True)

    def block(self, frame, block):
        self.end(frame, False)
        if isinstance(block, Call):
            self.begin(frame, block)
            self.extents[-1].aliased = self.open[frame, True].aliased

    def read(self, frame, variable, cell):
        for extent in self.open.values():
            for name, named in extent.cells.items():
                if name not in extent.used and _meet(cell, named):
                    common = cell if _within(cell, named) else named
                    if not any(_within(common, at) for at in extent.written):
                        extent.used.add(name)

    def write(self, frame, variable, cell):
        for extent in self.open.values():
            extent.written.add(cell)


def observe(program, seeds, step_limit=80):
    """What each call did in some random runs: (extent, modified, used, killed)."""
    found = []
    for seed in seeds:
        recorder = _Recorder(program)
        random_run(program, seed, step_limit=step_limit, observer=recorder)
        found += [(extent, *extent.facts()) for extent in recorder.extents]
    return found


def losses(effects, observations):
    """Each thing that happened though `effects` rules it out."""
    answers = {}
    for extent, mod, use, killed in observations:
        key = name, call = extent.procedure, extent.call
        if key not in answers:
            answers[key] = effects[name] if call is None else effects.at(name, call)
        effect = answers[key]
        lost = {"use": use.difference(effect.use)}
        if extent.returned:
            lost.update(mod=mod.difference(effect.mod), pre=set(effect.must_define) - killed)
        yield from ((name, call and call.label, kind, lost[kind]) for kind in lost if lost[kind])
