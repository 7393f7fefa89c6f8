from operator import itemgetter

import pytest

from aliasflow.cfg import InputError
from aliasflow.frontends import parse
from aliasflow.optimize import Observer, RunError, StepLimitError, run
from tests.support.random_programs import EVERYTHING, executable_program, random_run

LAST = itemgetter(-1)


def program(text):
    return parse(text.replace(";", "\n"))


def output(text, *inputs, **options):
    return list(run(program(text), inputs, **options).output)


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("a, b", [1, 0, 0, 1]),
        ("a, a", [1, 1, 0, 1]),
        ("a, (a)", [1, 0, 0, 1]),
        ("g, g", [1, 1, 1, 0]),
        ("a + 0, a", [1, 0, 0, 0]),
        ("-, a", [1, 0, 0, 0]),
    ],
)
def test_a_reference_formal_is_its_arguments_storage(arguments, printed):
    text = f"global g; proc main; local a, b; call p({arguments}); use a; end;"
    assert output(text + "proc p(x, y); x = 1; use x, y, g; end") == printed


def test_a_value_formal_is_a_copy():
    text = "proc main; local a; a = 1; call p(a, a); use a; end;"
    assert output(text + "proc p(x, value y); x = 2; use y; y = 3; end") == [1, 2]


def test_input_runs_out_as_zero_and_uses_come_first():
    assert output("global a, b; proc main; def a; use a def a, b; use a, b; end", 4, 5) == [4, 5, 0]


def test_each_call_has_new_locals_and_depth_is_no_limit():
    text = """proc main; local r; call sum(20000, r); use r; end
        proc sum(value n, r); local t; if n -> more, return; more: call sum(n - 1, t)
        r = t + n; end"""
    assert output(text) == [20000 * 20001 // 2]


def test_a_closure_keeps_the_generation_that_made_it():
    text = """proc main; call outer(1, -); end
        proc outer(value n, f: proc); if n == 1 -> again, last
          again: call outer(2, &show) -> return
          last: call *f(); call show(); end
        proc show() in outer; use n; end"""
    assert output(text) == [1, 2]


def test_named_exits_and_stop():
    text = """global g; proc main; call p() -> return, fail: caught; caught: use g -> stop; end
        proc p; call q() -> fail: return fail; g = 9; end
        proc q; g = 1 -> return fail; end"""
    execution = run(program(text))
    assert (execution.output, execution.exit, execution.assignments) == ((1,), "stop", 1)


def test_parts_are_apart_unless_their_subscripts_are_equal():
    text = """proc main; local v[], i; i = 2; call p(v[1], v[i]); call p(v[2], v[i]); end
        proc p(x, y); x = 5; use y; end"""
    assert output(text) == [0, 5]


def test_a_whole_aggregate_is_copied_and_its_parts_stay_bound():
    text = """global v[], w[]; proc main; w[1].f = 7; call p(v[1].f); end
        proc p(x); x = 1; v = w; w[1].f = 8; use x; v = 0; use x, w; end"""
    assert output(text) == [7, 0, 8]


def test_choose_settles_all_that_is_left_open():
    text = """global a, b; overlap a, b; proc main; maydef a; use a; call p | q() -> 1, 2
        1: use a -> return; 2: use b; end; proc p; a = 1; end; proc q; a = 2; end"""
    assert output(text, 9) == [9, 1]
    assert output(text, 9, choose=LAST) == [0, 2]


def test_a_simulated_extern_may_write_and_call_back():
    text = "global g; proc main; local a; call ?(a, &p); use a, g; end; proc p; g = 3; end"
    assert output(text, 1, 2, simulate_externs=True) == [1, 2]
    assert output(text, 1, 2, simulate_externs=True, choose=LAST) == [0, 3]


def test_the_observer_is_told_of_each_event_in_order():
    events = []

    class Log(Observer):
        def enter(self, frame):
            cells = {id(frame.cell(formal)) for formal in frame.procedure.formals}
            events.append(f"enter {frame.procedure.name} {len(cells)}")

        def leave(self, frame, exit):
            events.append(f"leave {frame.procedure.name} {exit}")

        def block(self, frame, block):
            events.append(block.label)

        def read(self, frame, variable, cell):
            events.append(f"read {variable.name}")

        def write(self, frame, variable, cell):
            events.append(f"write {variable.name} {cell.value}")

    text = "global g; proc main; c: call p(g, g, g); end; proc p(x, y, value n); s: x = y + 1; end"
    run(program(text), observer=Log())
    assert ", ".join(events) == (
        "enter main 0, c, read g, enter p 2, s, read y, write x 1, "
        "leave p return, leave main return"
    )


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("g = 1 % g", "division by zero"),
        ("g = 1 mod -2", "mod needs a positive divisor"),
        ("top: g = g * g + 2 -> top", "the limit on bits in a value"),
        ("call ?()", "has no source"),
        ("call *f()", "f is called, but holds no procedure"),
        ("g = g[1..2]", "a section of an array cannot be run"),
    ],
)
def test_a_run_that_cannot_go_on_says_where_and_keeps_its_output(statement, message):
    with pytest.raises(RunError, match=message) as caught:
        output(f"global g, f: proc; proc main; use g; {statement}; end")
    assert (caught.value.position.line, caught.value.execution.output) == (4, (0,))


def test_the_step_limit_is_exact():
    assert output("proc main; skip; skip; end", step_limit=2) == []
    with pytest.raises(StepLimitError, match="limit of 1 steps"):
        output("proc main; skip; skip; end", step_limit=1)


def test_a_program_with_no_main_needs_a_start():
    assert output("proc p(x); use x; end", start="p") == [0]
    with pytest.raises(InputError, match="no main procedure"):
        output("proc p(x); use x; end")


def test_executable_programs_end_and_leave_nothing_open():
    for seed in range(40):
        text = executable_program(seed, **{**EVERYTHING, "overlaps": False})
        execution = random_run(parse(text), seed, step_limit=200_000, choose=pytest.fail)
        assert execution.exit in ("return", "stop")
