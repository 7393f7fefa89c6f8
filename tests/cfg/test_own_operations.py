"""Operators and instructions of the user's own, from the builder to text and back."""

from enum import Enum
from operator import floordiv, lshift

import pytest

from aliasflow import Builder, InputError, dump, from_networkx, parse, to_networkx
from aliasflow.cfg import Operator
from aliasflow.functional import solve
from aliasflow.optimize import clone_by_condition, optimize, run

Opcode = Enum("Opcode", ["FADD"])
SHIFT, DIVIDE = Operator("<<", lshift), Operator("floor", floordiv, may_fail=True)


def computing(*values):
    builder = Builder()
    main = builder.procedure("main", locals=["a", "b", "x"])
    main.block("read", defines=["a", "b"])
    for label, value in enumerate(values):
        main.assign(label, "x", value)
    main.block("print", uses="x")
    return builder.build()


def at_end(program, analysis):
    return solve(program, analysis)["main"].before("return")


@pytest.mark.parametrize("name", ["fadd", "+", Opcode.FADD, ("vector", 4), 7, 'odd "\n', "min"])
def test_an_operation_stays_itself_and_is_available(name):
    program = computing((Operator(name), "a", "b"))
    operation = program["main"].blocks[1].value
    assert operation.name == name and operation in at_end(program, "available")
    assert len(at_end(parse(dump(program)), "available")) == 1
    assert dump(parse(dump(program))) == dump(program)


def test_operators_that_print_alike_read_back_as_different():
    program = computing((Operator(1), "a"), (Operator("1"), "a"), (Operator(1), "a"))
    first, second, third = (block.value for block in parse(dump(program))["main"].blocks[1:4])
    assert first == third != second


def test_an_available_operation_can_be_asked_for_by_its_text():
    available = at_end(computing((Operator("neg"), "a"), (SHIFT, "a", 2)), "available")
    assert "neg(a)" in available and "a << 2" in available and "neg(b)" not in available


@pytest.mark.parametrize("analysis", ["constants", "linear-constants", "conditional-constants"])
@pytest.mark.parametrize(
    ("value", "known"),
    [
        ((SHIFT, 3, ("+", 1, 1)), {"x": 12}),
        ((SHIFT, 3, -1), {}),
        ((SHIFT, 1, 5000), {}),
        ((DIVIDE, 1, 0), {}),
        ((Operator("+"), 1, 2), {}),
    ],
)
def test_only_a_folding_function_gives_a_constant(analysis, value, known):
    assert at_end(computing(value), analysis) == known


def test_a_run_uses_the_folding_function():
    execution = run(computing((SHIFT, "a", "b")), inputs=[3, 2])
    assert (execution.output, execution.warnings) == ((12,), ())


def test_an_operation_that_may_fail_is_kept_with_its_operands_even_after_a_dump():
    program = computing(("+", "a", 1), (DIVIDE, "b", "x"), (SHIFT, "a", "b"), 0)
    for version in (program, parse(dump(program))):
        assert [str(change.label) for change in optimize(version).changes] == ["2"]


def test_a_bad_operator_is_refused():
    with pytest.raises(InputError, match="not hashable"):
        Operator(["fadd"])
    with pytest.raises(InputError, match=r"folding 'half' gave 0\.5"):
        solve(computing((Operator("half", lambda n: n / 2), 1)), "constants")


def test_instructions_survive_graphs_cloning_and_folding():
    builder, instruction = Builder(), ("fadd", ["unhashable"])
    main = builder.procedure("main", locals=["a", "b"])
    main.call(1, "p", ["a", "b"], instruction=instruction)
    main.call(2, "p", ["a", "a"], instruction=instruction)
    main.block(3, uses=["a", "b"], instruction=instruction)
    p = builder.procedure("p", ["x", "y"])
    p.block("fence", instruction=instruction)
    p.assign("set", "x", (Operator("fadd"), "y", ("+", 1, 2)), instruction=instruction)
    p.branch("again", "x", "set", instruction=instruction)
    program = builder.build()
    results = [clone_by_condition(program).program, optimize(program).program]
    for version in (from_networkx(to_networkx(program)), *results):
        assert all(block.instruction is instruction for at in version for block in at.blocks)
        assert [block.label for block in version["p"].blocks] == ["fence", "set", "again"]
        assert version["p"].blocks[1].value.name == "fadd"
