"""Functions that are stated through the builder."""

import pytest

from aliasflow import Builder, InputError, ProcedureFlow, Variable, analyze, dump, parse
from aliasflow.functional import solve
from aliasflow.optimize import run


def calling(argument, result):
    builder = Builder(["g", Variable("v", aggregate=True)])
    main = builder.procedure("main", locals=["a", "b"])
    for value, name in enumerate(["a", "b", "g", ("[]", "v", 1)], 1):
        main.assign(None, name, value)
    main.call("call", "f", [argument], result=result)
    main.block("print", uses=["a", "b", "g"])
    main.assign("get", "b", ("[]", "v", 1))
    main.block("element", uses="b")
    f = builder.procedure("f", ["x"], result="r")
    f.assign("early", "r", 100)
    f.returns("ret", ("+", ("*", "x", 10), "g"))
    return builder.build()


@pytest.mark.parametrize(
    ("argument", "result", "output"),
    [
        ("a", "b", (1, 13, 3, 4)),
        ("a", "a", (13, 2, 3, 4)),
        ("a", "g", (1, 2, 13, 4)),
        ("b", ("[]", "v", 1), (1, 2, 3, 23)),
        ("a", None, (1, 2, 3, 4)),
    ],
)
def test_the_destination_is_written_only_when_the_call_is_over(argument, result, output):
    program = calling(argument, result)
    assert run(program).output == run(parse(dump(program))).output == output
    known = solve(program, "constants")["main"].before("print")
    assert (known["a"], known["b"], known["g"]) == output[:3]
    at_worst = solve(program, "constants", aliasing=ProcedureFlow.worst_case)["main"]
    assert at_worst.before("print").items() <= known.items()


def test_a_result_kills_its_destination_whatever_is_known_of_the_callee():
    builder = Builder()
    builder.extern("unknown")
    builder.summary("stated", ["n"], uses="n", result="r")
    main = builder.procedure("main", locals=["a", "b"])
    main.block("read", defines=["a", "b"])
    main.call("one", "unknown", result="a")
    main.call("two", "stated", [1], result="b")
    flow = analyze(builder.build())["main"]
    reaching = [found.block for name in "ab" for found in flow.reach(name, before="return")]
    assert reaching == [("one", "result"), "two"]


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda p: p.returns(7, 1), "block 7 of p: it returns a value, but the procedure declares"),
        (lambda p: p.call(7, "p", ["x"], result="x"), "block 7 of p: p has no result"),
        (lambda p: p.call(7, "f", [1], result="x"), "block 7 of p: f takes 0 arguments, not 1"),
        (lambda p: p.call(7, "f", result=3), "block 7 of p: 3 cannot be assigned to"),
    ],
)
def test_a_misused_result_is_refused(add, message):
    builder = Builder()
    builder.procedure("f", result="r").returns(1, 0)
    with pytest.raises(InputError, match=message):
        add(builder.procedure("p", ["x"]))
        builder.build()
