"""Holds the answers on a program with arrays and records against its runs, element by element."""

import random
from collections import Counter
from contextlib import suppress
from functools import cache

from aliasflow import analyze, parse
from aliasflow.cfg import Part, place_in
from aliasflow.checks import intents, safe_aliases
from tests.support.array_programs import array_program
from tests.support.element_runs import InvalidRunError, Machine, View

RUNS = 8
RUNS_IN_PLACE = 24


class Trial:
    """`counts` says how many distinct claims of each kind met a run, and `faults` which failed."""

    def __init__(self, seed):
        self.seed, self.rng = seed, random.Random(seed)
        self.program = parse(array_program(seed))
        self.analysis = analyze(
            self.program, self.rng.choice(["pairwise", "pairwise", "exact", "unaliased"])
        )
        self.counts, self.faults = Counter(), []
        self._asked, self._viewed = cache(self._ask), cache(self._view)

    def hold(self):
        for run in range(RUNS):
            machine = Machine(self.program, self.seed * RUNS + run)
            with suppress(InvalidRunError):
                machine.run(self.program["main"])
                for frame in machine.activations[:8]:
                    self._hold_activation(machine, frame, constants=run % 2 == 1)
        for flow in self.analysis:
            if flow.procedure.formals:
                self._hold_alone(flow)
        return self

    def _view(self, calls, constants):
        """The procedure that some calls lead to, tailored to them."""
        if not calls:
            return self.analysis["main"]
        return self._viewed(calls[:-1], constants).tailor(calls[-1], constants=constants)

    def _ask(self, view, query, variable, side=None, label=None):
        self.counts[f"{query} of {'a whole' if variable is variable.whole else 'a place'}"] += 1
        if query == "summary":
            answer = view.summary(variable)
            self.counts["kills of a whole"] += variable is variable.whole and not answer.preserved
            return answer
        return {fact.block for fact in getattr(view, query)(variable, **{side: label})}

    def _require(self, holds, *claim):
        if not holds:
            self.faults.append(f"seed {self.seed}: " + " ".join(map(str, claim)))

    def _hold_activation(self, machine, frame, constants):
        calls, link = (), frame
        while link.caller:
            calls, link = (link.call.label, *calls), link.caller
        view, touched = self._viewed(calls, constants), {cell for _, _, cell in frame.log}
        for variable, cells in _subjects(machine, frame, touched, self.rng):
            where = frame.procedure.name, variable.name, calls, f"constants={constants}"
            last, is_used = dict.fromkeys(cells, "entry"), False
            for label, access, cell in frame.log:
                if access == "enter" and not label.startswith("_") and cells:
                    reaching = self._asked(view, "reach", variable, "before", label)
                    self._require(reaching >= set(last.values()), *where, "reach before", label)
                elif access == "write" and cell in last:
                    last[cell] = label
                elif access == "read" and cell in last:
                    is_used |= last[cell] == "entry"
                    reaching = self._asked(view, "reach", variable, "before", label)
                    self._require(last[cell] in reaching | {label}, *where, "reach before", label)
                    if last[cell] != label:
                        uses = self._asked(view, "exposed_uses", variable, "after", last[cell])
                        self._require(label in uses, *where, "use at", label, "after", last[cell])
            summary, final = self._asked(view, "summary", variable), set(last.values())
            self._require(
                self._asked(view, "reach", variable, "before", "return") >= final, *where, "exit"
            )
            self._require(summary.used or not is_used, *where, "is used")
            self._require(summary.defined or final <= {"entry"}, *where, "is defined")
            self._require(summary.preserved or "entry" not in final, *where, "is preserved")

    def _hold_alone(self, flow):
        """Call a procedure with distinct arrays, and again with one array for both."""
        procedure, pair = flow.procedure, safe_aliases(flow, outer=()).pair("x", "y")
        inferred = [formal.inferred for formal in intents(flow)]
        has_run = False
        for run in range(RUNS_IN_PLACE):
            scalars = {
                name: self.rng.choice([-2, -1, 0, 1, 1, 2, 2, 3]) for name in ("inc", "ld", "off")
            }
            scalars["n"] = self.rng.randint(0, 3)
            for condition in pair.in_place_if:
                left, relation, right = condition.split()
                if relation == "==":
                    scalars[left] = scalars.get(right, 1)
            with suppress(InvalidRunError):
                apart, frame = _called(self.program, procedure, run, scalars, in_place=False)
                cells = [set(apart.cells(frame, formal)) for formal in procedure.formals[:2]]
                written = set()
                for _, access, cell in frame.log:
                    written.update([cell] * (access == "write"))
                    for own, intent in zip(cells, inferred, strict=False):
                        is_input = access == "read" and cell in own and cell not in written
                        self._require(
                            intent in ("in", "inout") or not is_input, procedure.name, intent
                        )
                # The conditions are comparisons of the scalars, in a syntax that Python shares.
                if pair.in_place or (
                    pair.in_place_if and all(eval(one, {}, scalars) for one in pair.in_place_if)
                ):
                    self._hold_in_place(procedure, run, scalars, apart, frame, written)
                    has_run = True
        kind = (
            "safe"
            if pair.safe
            else "safe in place"
            if pair.in_place
            else "safe in place on a condition"
        )
        self.counts[f"pairs {kind}"] += has_run

    def _hold_in_place(self, procedure, run, scalars, apart, frame, written):
        try:
            shared, same = _called(self.program, procedure, run, scalars, in_place=True)
        except InvalidRunError:
            self._require(False, procedure.name, scalars, "fails in place")
            return
        outputs = [
            (apart.memory[cell], shared.memory[other])
            for formal in procedure.formals[:2]
            for cell, other in zip(
                apart.cells(frame, formal), shared.cells(same, formal), strict=True
            )
            if cell in written
        ]
        is_same = apart.values_read == shared.values_read and all(
            one == other for one, other in outputs
        )
        self._require(is_same, procedure.name, scalars, "differs in place")


def _called(program, procedure, seed, scalars, *, in_place):
    machine = Machine(program, seed)
    first, second = (machine.allocate(formal, size=12) for formal in procedure.formals[:2])
    for one, other in zip(first.elements, second.elements, strict=True):
        machine.memory.update(zip(other, map(machine.memory.get, one), strict=True))
    arguments = [first, first if in_place else second]
    for formal in procedure.formals[2:]:
        arguments.append(view := machine.allocate(formal))
        machine.memory[view.elements[0][0]] = scalars[formal.name]
    return machine, machine.run(procedure, [View(view.elements) for view in arguments])


def _subjects(machine, frame, touched, rng):
    """Each aggregate that a call touches, and a few of its places, with their cells."""
    for variable, view in frame.views.items():
        cells = machine.cells(frame, variable)
        if not variable.aggregate or touched.isdisjoint(cells):
            continue
        yield variable, cells
        for _ in range(2):
            path = [tuple(lower + rng.randint(0, 2) for lower, _ in view.bounds)] * bool(
                view.bounds
            )
            path += [rng.choice(variable.components)] if variable.components else []
            try:
                cells = machine.cells(frame, Part(variable, tuple(path)))
            except InvalidRunError:
                continue
            yield place_in(variable, path), cells
