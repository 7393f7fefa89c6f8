"""The verdict on a pair is computed quickly. Here it is held against its definition under E."""

from itertools import permutations, product
from pathlib import Path

import pytest

from aliasflow import Aliased, analyze, load, parse
from aliasflow.cfg import Exit
from aliasflow.checks import check, safe_aliases
from tests.support.random_programs import random_program

EXAMPLES = Path(__file__).parents[2] / "examples"


def reaches_a_use(analysis, name, written, read, seen):
    """Whether, under E, a definition of one name reaches a use of the other, here or below."""
    flow, graph = analysis[name], analysis.dataflow.graph(name)
    spelt = analysis.program.scope(flow.procedure).name_of
    seen.add((name, written, read))
    for block in map(flow.procedure.blocks.__getitem__, graph.reachable()):
        use = flow.effects(block.label).get(spelt(read))
        reaching = flow.reach(read, before=block.label, under=Aliased(spelt(written)))
        real = {one.variable for one in reaching if one.block != "entry"}
        if use and use.used and spelt(written) in real:
            return True
    below = (
        (binding.callee.name, *pair)
        for _, binding in graph.bindings()
        for pair in product(binding.all_names(written), binding.all_names(read))
    )
    return any(inner not in seen and reaches_a_use(analysis, *inner, seen) for inner in below)


def reaches_an_exit(flow, written, output):
    spelt = flow.analysis.program.scope(flow.procedure).name_of
    under = Aliased(spelt(written))
    return flow.summary(output).defined and any(
        definition.variable == spelt(written) and definition.block != "entry"
        for end in flow.exits
        for definition in flow.reach(output, before=Exit(end), under=under)
    )


def is_written_only_on_the_way_to_a_stop(flow, variable):
    written = flow.analysis.dataflow.mod_refs[flow.procedure.name].written
    return variable in written and not flow.summary(variable).defined


def test_the_quick_verdict_is_that_of_reach_under_e():
    verdicts = {True: 0, False: 0}
    for seed in range(120):
        analysis = analyze(parse(random_program(seed)), "exact")
        for flow in analysis:
            name, scope = flow.procedure.name, analysis.program.scope(flow.procedure)
            for pair in safe_aliases(flow).pairs:
                both = scope[pair.first], scope[pair.second]
                unsafe = any(
                    reaches_a_use(analysis, name, *order, set()) or reaches_an_exit(flow, *order)
                    for order in permutations(both)
                )
                # REACH has no point at a stop, which counts as an exit too.
                if unsafe or not any(
                    is_written_only_on_the_way_to_a_stop(flow, one) for one in both
                ):
                    assert pair.safe != unsafe, (seed, name, pair)
                    verdicts[pair.safe] += 1
    assert min(verdicts.values()) > 100


def test_tailoring_and_the_rules_agree_on_two_outputs():
    analysis = analyze(load(EXAMPLES / "accounts.pas"))
    (finding,) = check(analysis, select=["alias-hazard"])
    tailored = analysis[finding.procedure].tailor(finding.position.line)
    (difference,), (verdict,) = tailored.differences, tailored.verdicts.values()
    assert (difference.use.variable, difference.use.block) == ("source", "return")
    assert not verdict.safe and finding.message.endswith(verdict.reason)


def test_tailoring_sees_a_conflict_that_lies_wholly_in_a_further_callee():
    text = "proc main()\n local v\n c: call p(v, v)\nend\nproc p(a, b)\n on: call q(a, b)\nend\n"
    main = analyze(parse(text + "proc q(x, y)\n def x\n use y\nend"))["main"]
    (difference,) = main.tailor("c").differences
    assert str(difference.use) == "u(b, on)" and "d(a, on)" in str(difference.tailored)


def test_an_input_that_an_output_overwrites_last_is_no_difference():
    text = "proc main()\n local v\n c: call p(v, v)\nend\nproc p(a, b)\n use b\n def a\nend"
    tailored = analyze(parse(text))["main"].tailor("c")
    assert tailored.differences == () and [pair.safe for pair in tailored.verdicts.values()] == [
        True
    ]


@pytest.mark.parametrize("claim", ["queries.alias_query.RE1", "queries.layout.RR1"])
def test_a_hazard_rests_on_the_claims(claim, monkeypatch):
    monkeypatch.setattr(f"aliasflow.reach.{claim}", None)
    with pytest.raises(TypeError):
        check(analyze(load(EXAMPLES / "complex_product.f90")))
