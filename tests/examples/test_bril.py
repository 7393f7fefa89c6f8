import json
import runpy
from pathlib import Path

import pytest

from aliasflow import analyze
from aliasflow.cfg import InputError
from aliasflow.optimize import run

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLE = json.loads((EXAMPLES / "bril_sample.json").read_text())
adapter = runpy.run_path(str(EXAMPLES / "bril.py"))
from_bril = adapter["from_bril"]


def test_the_program_computes_what_bril_would():
    assert run(from_bril(SAMPLE)).output[0] == 1 * 3 * 2


def test_definitions_come_back_as_the_indices_of_instructions():
    main = analyze(from_bril(SAMPLE))["main"]
    assert {found.block for found in main.reach("count", before=6)} == {1, 7}
    assert {found.block for found in main.reach("last", before=11)} == {6}
    assert {found.block for found in main.exposed_uses("count", after=7)} == {6, 7, 8}


def test_a_store_changes_memory_but_does_not_kill_it():
    summary = analyze(from_bril(SAMPLE))["scale"].summary(adapter["MEMORY"])
    assert (summary.defined, summary.preserved, summary.used) == (True, True, True)


def test_the_overwritten_sum_is_unused():
    found = [(name, each["op"]) for name, each in adapter["unused_assignments"](SAMPLE)]
    assert found == [("scale", "add")]


def test_an_unknown_effect_is_refused():
    with pytest.raises(InputError, match="'speculate' is not known"):
        from_bril({"functions": [{"name": "main", "instrs": [{"op": "speculate"}]}]})


def test_the_adapter_is_short():
    assert len((EXAMPLES / "bril.py").read_text().splitlines()) < 80
