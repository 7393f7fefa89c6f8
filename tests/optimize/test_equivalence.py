"""An optimized program prints what its original prints."""

import re
from collections import Counter
from functools import partial

import pytest

from aliasflow import Aliasing, dump, parse
from aliasflow.cfg import Primitive
from aliasflow.functional import solve
from aliasflow.optimize import optimize
from tests.support.random_programs import EVERYTHING, executable_program, random_program, random_run

SMALL = {"procedures": 2, "statements": 3, "globals": 2, "locals": 1}
SEEDS = range(1000)


def behaves_alike(program, result, step_limit):
    """Where the original is cut short, the result has got at least as far."""
    for seed in range(2):
        old, new = (random_run(at, seed, step_limit=step_limit) for at in (program, result))
        if old.exit is None and new.output[: len(old.output)] == old.output:
            continue
        if (old.output, old.exit) != (new.output, new.exit) or new.assignments > old.assignments:
            return False
    return True


def outcomes(**options):
    """For each small program: whether it behaves as before, and the kinds of its changes."""
    for seed in SEEDS:
        program = parse(executable_program(seed, **SMALL))
        result = optimize(program, **options)
        kinds = {change.kind for change in result.changes}
        yield seed, behaves_alike(program, result.program, 1000), kinds


def test_a_thousand_programs_with_aliasing_and_recursion_print_the_same():
    seen = Counter()
    for seed, alike, kinds in outcomes():
        assert alike, seed
        seen.update(kinds)
    assert min(seen[kind] for kind in ("folded", "decided", "dead", "cloned")) > 100


def test_the_same_programs_go_wrong_when_alias_conditions_are_ignored():
    blind = partial(solve, aliasing=lambda flow: Aliasing(flow.analysis.program, flow.procedure))
    assert not all(alike for _, alike, _ in outcomes(solver=blind))


@pytest.mark.parametrize("features", [{}, EVERYTHING], ids=["core", "everything"])
@pytest.mark.parametrize("generate", [random_program, partial(executable_program, statements=3)])
def test_the_printed_result_behaves_alike_and_keeps_what_it_must(generate, features):
    for seed in range(25):
        program = parse(generate(seed, **features))
        text = dump(optimize(program).program)
        result = parse(text)
        assert behaves_alike(program, result, 300), seed
        assert len(result.warnings) <= len(program.warnings)
        assert all(input_output(at) == input_output(result[at.name]) for at in program), seed
        assert features or not re.search(r"[@?&|~\"]|::|\b_\d", text), seed


def input_output(procedure):
    blocks = (block for block in procedure.blocks if isinstance(block, Primitive))
    effects = ((block.uses, block.defines, block.may_define) for block in blocks)
    return [[[at.name for at in part] for part in effect] for effect in effects if any(effect)]
