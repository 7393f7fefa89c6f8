"""Splices, clones, and what a change says of itself."""

from dataclasses import replace
from random import Random

import pytest

from aliasflow import InputError, analyze, dump, parse
from aliasflow.cfg import NEXT, Assign, Role, Variable
from aliasflow.optimize import Edit, Observer, Splice, apply_edits, clone_by_condition, optimize
from tests.reach.test_updating import everything_about
from tests.support.random_programs import EVERYTHING, executable_program, random_run


class Trace(Observer):
    def __init__(self):
        self.labels = []

    def block(self, frame, block):
        if isinstance(block, Assign):
            self.labels.append((frame.procedure.name, block.label))


def traced(program, seed):
    trace = Trace()
    return random_run(program, seed, observer=trace, step_limit=100_000).output, trace.labels


@pytest.mark.parametrize("insert", [Splice.before, Splice.after])
def test_inserted_blocks_run_exactly_when_their_neighbour_does(insert):
    for seed in range(25):
        program, random = parse(executable_program(seed)), Random(seed)
        splices, chosen = [], set()
        for procedure in program:
            counter = Variable("counter", Role.LOCAL, procedure.name)
            for block in procedure.blocks:
                if isinstance(block, Assign) and len(block.targets) == 1 and random.random() < 0.5:
                    new = (Assign((block.label, at), (NEXT,), counter, at) for at in (1, 2))
                    splice = insert("counted", procedure.name, block, *new)
                    splices.append(splice._replace(locals=(counter,)))
                    chosen.add((procedure.name, block.label))
        output, labels = traced(program, seed)
        expected = []
        for name, label in labels:
            added = [(name, (label, 1)), (name, (label, 2))] * ((name, label) in chosen)
            expected += (
                [*added, (name, label)] if insert is Splice.before else [(name, label), *added]
            )
        assert traced(apply_edits(program, splices), seed) == (output, expected), seed


LOOP = parse("proc p(x)\n a: x = 1\n b: x = 2\n c: x = 3\n d: if x -> b, return\nend")
A, B, C, D = LOOP["p"].blocks


def test_jumps_to_removed_blocks_go_on_to_what_followed():
    blocks = apply_edits(LOOP, [Splice("removed", "p", (B, C))])["p"].blocks
    assert [(block.label, block.targets[0]) for block in blocks] == [("a", "d"), ("d", "d")]


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([Splice("k", "p", (A, B))], "block 'd' of p: no label 'b'"),
        ([Splice("k", "p", (C, A))], "a splice removes the entry of p"),
        ([Splice("k", "p", (B,)), Edit.removal("k", "p", B)], "block 'b' of p: two edits change"),
        ([Splice("k", "p", (D,))], "block 'd' of p: it has several targets"),
        ([Splice("k", "p", ())], "has no old block"),
        ([Splice("k", "q", (A,))], "no procedure 'q'"),
        ([Splice("k", "p", (replace(A, label="z"),))], "no label 'z' in p"),
        ([Splice.before("k", "p", C, replace(A, targets=(NEXT,)))], "has the same label"),
    ],
)
def test_a_malformed_splice_is_refused(edits, message):
    with pytest.raises(InputError, match=message):
        apply_edits(LOOP, edits)


CALLS = parse("""
    proc main()
      local a, b
      same:  call reset(a, a)
      first: use a
      apart: call reset(a, b)
      again: call reset(b, a)
             use a, b
    end
    proc reset(x, y)
      one: x = 1
      two: y = 2
      sum: x = x + y
    end""")


def clones_of(result):
    clones = (change for change in result.changes if change.kind == "cloned")
    return [(at.procedure, at.origin, [call[:2] for call in at.calls]) for at in clones]


def test_a_change_names_its_block_and_a_clone_its_origin_and_calls():
    result = optimize(CALLS)
    assert clones_of(result) == [("reset_1", "reset", [("main", "apart"), ("main", "again")])]
    folded = {(at.procedure, at.label) for at in result.changes if at.kind == "folded"}
    assert folded == {("reset", "sum"), ("reset_1", "sum")}


def test_only_the_selected_calls_get_a_clone():
    result = clone_by_condition(CALLS, select=lambda call: bool(call.condition))
    assert clones_of(result) == [("reset_1", "reset", [("main", "same")])]
    assert not analyze(result.program)["reset"].any_caller()


def test_cloning_says_when_its_budget_is_spent():
    result = clone_by_condition(CALLS, budget=2)
    assert not result.changes and "further calls of reset share it" in result.warnings[0].message


@pytest.mark.parametrize("select", [None, lambda call: bool(call.condition)])
def test_clones_change_no_run_and_an_updated_analysis_equals_a_fresh_one(select):
    clones = 0
    for seed in range(15):
        program = parse(executable_program(seed, **EVERYTHING))
        analysis = analyze(program)
        result = clone_by_condition(analysis, select=select)
        clones += len(result.changes)
        assert random_run(result.program, seed).output == random_run(program, seed).output
        for version in (result.program, optimize(program).program, program):
            analysis = analysis.updated(version)
            fresh = analyze(parse(dump(version)))
            assert everything_about(analysis) == everything_about(fresh), seed
    assert clones > 5
