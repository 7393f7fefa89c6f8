import pytest

from aliasflow import parse

PROGRAM = """
    extern outside
    global hook: proc
    proc main()
      {}
    end
    proc apply(value f: proc)
      call *f()
    end
    proc one()
    end
    proc two()
    end"""


@pytest.mark.parametrize(
    ("statements", "callees", "open_procedures"),
    [
        ("call apply(&one)\n call two()", ("one",), set()),
        ("call apply(&one)\n call apply(&two)", ("one", "two"), set()),
        ("call apply(&one)\n call outside(&two)", ("one",), {"two"}),
        ("hook = &one\n call apply(hook)\n call two()", ("?", "one"), {"one"}),
        ("call one()\n call two()", ("?",), {"apply"}),
    ],
)
def test_a_call_through_a_variable_has_every_value_that_may_flow_there(
    statements, callees, open_procedures
):
    program = parse(PROGRAM.format(statements))
    assert program.callees(program["apply"].calls[0]) == callees
    assert program.procedure_values.open == open_procedures


def test_a_value_that_a_callee_stores_in_a_component_escapes():
    text = "proc main()\n local r[]\n call choose(r.f)\nend\n"
    text += "proc choose(f: proc)\n f = &g\nend\nproc g()\nend"
    assert parse(text).procedure_values.escaped == {"g"}


def test_variables_that_overlap_hold_each_others_values():
    statements = "local f: proc, g: proc\n overlap f, g\n f = &one\n g = &two\n call apply(f)"
    program = parse(PROGRAM.format(statements))
    assert program.callees(program["apply"].calls[0]) == ("one", "two")


@pytest.mark.parametrize("leak", ["overlap g, n", "use g def f", "use g maydef n"])
def test_a_value_escapes_where_it_may_be_copied_unseen(leak):
    program = parse(PROGRAM.format(f"local f: proc, g: proc, n\n {leak}\n g = &one"))
    assert program.procedure_values.escaped == {"one"}


def test_replacing_a_procedure_follows_what_it_now_passes_for_a_procedure():
    old, new = (
        parse(
            PROGRAM.format("call apply(&one)\n call two()").replace(
                "proc two()", f"proc two()\n local n\n call apply({argument})"
            )
        )
        for argument in ("-", "n")
    )
    assert old.call_graph.callees("apply") == ["one"]
    assert old.replace(new["two"]).callees(old["apply"].calls[0]) == ("?", "one")
