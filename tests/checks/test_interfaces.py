"""The matrix of safe aliases, and inferred intents."""

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import check, intents, safe_aliases
from aliasflow.dataflow import variable_set
from aliasflow.optimize import Observer
from tests.support.random_programs import EVERYTHING, random_program, random_run


def flow_of(text, name="p", language="flow"):
    return analyze(parse(text, language))[name]


def unsafe(matrix):
    return {pair.first + pair.second: pair.assumed for pair in matrix.pairs if not pair.safe}


def test_only_compatible_names_are_paired():
    matrix = safe_aliases(
        flow_of(
            "global g: int, h\nproc p(a: int, b: real, value n, result r)\n def g, a, b, r\nend"
        )
    )
    assert matrix.names == ("a", "b", "g")
    assert unsafe(matrix) == {"ag": False}
    assert matrix.pair("a", "b") is None


def test_a_callee_with_no_source_counts_and_is_named():
    text = "extern f\nproc p(a, b, c)\n use c\n call f(a)\n use b\nend"
    matrix = safe_aliases(flow_of(text))
    assert unsafe(matrix) == {"ab": True}
    assert matrix.assumed == ("f",)
    assert [step.note for step in matrix.trace("a", "b")] == [
        "this callee has no source, so 'a' is assumed to be written",
        "'b' is read here",
    ]


def test_an_interface_says_nothing_of_order():
    text = "proc f(x, y) @external\n use y maydef x\nend\nproc p(a, b)\n call f(a, b)\nend"
    assert unsafe(safe_aliases(flow_of(text))) == {"ab": True}


def test_a_write_counts_only_beyond_the_exit_that_it_leads_to():
    text = """
    proc q(x)
      skip -> w, return
      w: def x -> return fail
    end
    proc p(a, b, c)
      call q(a) -> ok, fail: bad
      ok: use b -> return
      bad: use c
    end"""
    assert unsafe(safe_aliases(flow_of(text))) == {"ac": False}


def test_constants_never_make_a_pair_safe():
    text = "proc q(x, value k)\n if k -> w, return\n w: def x\nend\n"
    text += "proc p(a, b)\n call q(a, 0)\n use b\nend"
    matrix = safe_aliases(flow_of(text))
    assert unsafe(matrix) == {"ab": False}
    assert matrix.trace("a", "b")


def test_intents_follow_calls_and_note_an_unset_output():
    text = """
    extern f
    proc set(x)
      def x
    end
    proc p(a, b, c, d, e, unused, value n)
      use a, n
      call set(b)
      c = c + b
      skip -> w, last
      w: def d
      last: call f(e)
    end"""
    assert [(at.inferred, at.sometimes_unset, at.assumed) for at in intents(flow_of(text))] == [
        ("in", False, False),
        ("out", False, False),
        ("inout", False, False),
        ("out", True, False),
        ("inout", False, True),
        (None, False, False),
        ("in", False, False),
    ]


def test_intent_out_would_break_a_caller_that_aliases_even_by_inheritance():
    text = """proc main()
      local x, y
      call p(x, y)
      call mid(x, x)
    end
    proc mid(u, v)
      call p(u, v)
    end
    proc p(a, b)
      a = b
    end"""
    a, b = intents(flow_of(text))
    assert [(step.position.line, step.note) for step in a.aliased_calls] == [
        (7, "'a' overlaps 'b', which is read")
    ]
    assert b.aliased_calls == ()


class Conflicts(Observer):
    """Watches the storage of each running procedure's names, where they are not aliased."""

    def __init__(self, program):
        self.program, self.running, self.seen = program, [], set()

    def enter(self, frame):
        names = [*self.program.globals, *(at for at in frame.procedure.formals if at.by_reference)]
        cells = {}
        for name in names:
            cells.setdefault(id(frame.cell(name).whole), []).append(name)
        alone = {cell: found[0] for cell, found in cells.items() if len(found) == 1}
        self.running.append(
            (frame.procedure.name, alone if len(alone) == len(names) else {}, set())
        )

    def leave(self, frame, exit):
        self.running.pop()

    def read(self, frame, variable, cell):
        for procedure, names, written in self.running:
            if name := names.get(id(cell.whole)):
                self.seen.update((procedure, other, name) for other in written - {name})

    def write(self, frame, variable, cell):
        self.read(frame, variable, cell)
        for _, names, written in self.running:
            if name := names.get(id(cell.whole)):
                written.add(name)


@pytest.mark.parametrize("switches", [{}, {**EVERYTHING, "overlaps": False}], ids=["core", "all"])
def test_every_conflict_in_a_run_is_called_unsafe(switches):
    conflicts = 0
    for seed in range(60):
        program = parse(random_program(seed, **switches))
        analysis, seen = analyze(program), set()
        for run in range(6):
            random_run(program, run, observer=(observer := Conflicts(program)))
            seen |= observer.seen
        matrices = {flow.procedure.name: safe_aliases(flow) for flow in analysis}
        for name, first, second in seen:
            if program.scope(program[name]).can_alias(first, second):
                pair = matrices[name].pair(first.qualified_name, second.qualified_name)
                assert not pair.safe, (seed, name, pair)
                conflicts += 1
    assert conflicts > 25


def answers(text):
    analysis = analyze(parse(text))
    findings = check(analysis, notes=True)
    assert all(finding.trace for finding in findings)
    matrices = [safe_aliases(flow) for flow in analysis]
    for matrix in matrices:
        assert all(pair.safe or matrix.trace(pair.first, pair.second) for pair in matrix.pairs)
    return findings, matrices, [intents(flow) for flow in analysis]


@pytest.mark.parametrize("seed", range(40))
def test_answers_have_traces_and_do_not_depend_on_how_sets_are_kept(seed, monkeypatch):
    text = random_program(seed, **EVERYTHING)
    plain = answers(text)
    monkeypatch.setattr(variable_set, "WIDE", 1)
    assert answers(text) == plain
