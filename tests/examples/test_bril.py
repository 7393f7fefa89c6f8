import ast
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from aliasflow import analyze
from aliasflow.cfg import InputError
from aliasflow.optimize import run
from tests.support.bril_programs import POINTER, effect, interpret, random_bril, value

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLE = json.loads((EXAMPLES / "bril_sample.json").read_text())
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(EXAMPLES)
    adapter, passes = import_module("bril"), import_module("bril_passes")
from_bril = adapter.from_bril


def optimized(bril):
    return adapter.to_bril(passes.optimized(from_bril(bril)), bril)


def main_of(*code):
    return {"functions": [{"name": "main", "args": [{"name": "a", "type": "int"}], "instrs": code}]}


def operations(bril):
    return [each["op"] for each in bril["functions"][0]["instrs"] if "op" in each]


def test_the_program_computes_what_bril_would():
    assert run(from_bril(SAMPLE)).output[0] == 1 * 3 * 2


def test_definitions_come_back_as_the_indices_of_instructions():
    main = analyze(from_bril(SAMPLE))["main"]
    assert {found.block for found in main.reach("count", before=6)} == {1, 7}
    assert {found.block for found in main.reach("last", before=11)} == {6}
    assert {found.block for found in main.exposed_uses("count", after=7)} == {6, 7, 8}


def test_a_store_changes_memory_but_does_not_kill_it():
    summary = analyze(from_bril(SAMPLE))["scale"].summary("main#1")
    assert (summary.defined, summary.preserved, summary.used) == (True, True, True)


def test_the_overwritten_sum_is_unused():
    found = [(name, each["op"]) for name, each in adapter.unused_assignments(SAMPLE)]
    assert found == [("scale", "add")]


def test_code_that_never_runs_may_read_what_nothing_assigns():
    bril = main_of(effect("print", "a"), effect("ret"), effect("print", "unset"))
    assert operations(optimized(bril)) == ["print"]


def test_an_unknown_effect_is_refused():
    with pytest.raises(InputError, match="'speculate' is not known"):
        from_bril(main_of({"op": "speculate"}))


def test_optimized_programs_print_the_same_in_fewer_steps():
    before = after = 0
    for seed in range(20):
        bril = random_bril(seed)
        result = optimized(bril)
        for argument in (0, 5):
            (expected, old), (output, new) = interpret(bril, argument), interpret(result, argument)
            assert output == expected, seed
            before, after = before + old, after + new
    assert after < 0.8 * before


@pytest.mark.parametrize(("stored", "loads"), [("p", 2), ("q", 1)])
def test_a_load_is_reused_past_a_store_to_another_allocation(stored, loads):
    bril = main_of(
        *(value("alloc", name, "a", type=POINTER) for name in "pq"),
        effect("store", "p", "a"),
        value("load", "x", "p"),
        effect("store", stored, "x"),
        value("load", "y", "p"),
        effect("print", "x", "y"),
    )
    assert operations(optimized(bril)).count("load") == loads


def test_floating_point_is_reused_and_literals_that_compare_equal_stay_apart():
    literals = {"zero": 0.0, "minus": -0.0, "one": 1}
    bril = main_of(
        *(value("const", name, type="float", value=n) for name, n in literals.items()),
        *(value("fadd", name, "one", "zero", type="float") for name in "xy"),
        value("const", "yes", type="bool", value=True),
        value("const", "n", value=1),
        effect("print", "x", "y", "minus", "yes", "n"),
    )
    result = optimized(bril)
    assert operations(result).count("fadd") == 1
    assert interpret(result, 0)[0] == ["[1.0, 1.0, -0.0, True, 1]"]


def test_the_ssa_form_may_swap_and_carry_undefined_values():
    bril = main_of(
        value("undef", "u"),
        value("const", "one", value=1),
        value("const", "limit", value=4),
        *(effect("set", *pair) for pair in [("x", "a"), ("y", "one"), ("i", "one"), ("z", "u")]),
        {"label": "top"},
        *(value("get", name) for name in "xyiz"),
        effect("print", "x", "y"),
        value("add", "j", "i", "one"),
        value("lt", "go", "j", "limit", type="bool"),
        *(effect("set", *pair) for pair in ["xy", "yx", "ij", "zz"]),
        effect("br", "go", labels=["top", "done"]),
        {"label": "done"},
    )
    assert interpret(optimized(bril), 7)[0] == ["[7, 1]", "[1, 7]", "[7, 1]"]


def test_the_script_writes_optimized_bril():
    command = [sys.executable, EXAMPLES / "bril.py", "--optimize"]
    done = subprocess.run(command, input=json.dumps(SAMPLE), capture_output=True, text=True)
    assert json.loads(done.stdout) == optimized(SAMPLE) != SAMPLE


@pytest.mark.parametrize("name", ["bril.py", "bril_passes.py"])
def test_the_example_uses_only_the_public_interface(name):
    nodes = ast.walk(ast.parse((EXAMPLES / name).read_text()))
    ours = [at for at in nodes if isinstance(at, ast.ImportFrom) and "aliasflow" in at.module]
    assert ours and all(
        one.name in import_module(at.module).__all__ for at in ours for one in at.names
    )
