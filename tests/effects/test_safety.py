"""No method rules out anything that happens in a real run, unless it has given a warning."""

from functools import cache

import pytest

from aliasflow.effects import METHODS, side_effects
from aliasflow.effects.methods import DEFAULT_METHOD
from aliasflow.frontends import parse
from tests.support.observed_effects import losses, observe
from tests.support.random_programs import EVERYTHING, random_program

NESTED = {"nesting": True, "procedures": 6, "statements": 4, "stops": False}
KINDS = (
    EVERYTHING,
    {**EVERYTHING, **NESTED, "loops": False},
    {**NESTED, "procedure_parameters": True},
    {**NESTED, "formals": 0},
)
ALWAYS_SAFE = [
    name
    for name in METHODS
    if name.startswith(("barth", "cin7", "lomet"))
    and not name.endswith(("unshared", "simplified", "cin7-2"))
]


@cache
def observed():
    programs = [parse(random_program(seed, **KINDS[seed % len(KINDS)])) for seed in range(100)]
    return [(program, observe(program, range(4))) for program in programs]


@pytest.mark.parametrize("method", METHODS)
def test_a_method_that_gives_no_warning_loses_nothing(method):
    checked = 0
    for seed, (program, observations) in enumerate(observed()):
        effects = side_effects(program, method)
        assert not (effects.warnings and method in ALWAYS_SAFE)
        if not effects.warnings:
            assert not list(losses(effects, observations)), seed
            checked += len(observations)
    assert checked > 100


def test_the_default_is_safe_on_any_program():
    assert DEFAULT_METHOD in ALWAYS_SAFE


@pytest.mark.parametrize("method", ["barth-4-unshared", "cin7-algorithm-3-simplified"])
def test_the_runs_catch_a_method_whose_assumption_is_broken(method):
    assert any(any(losses(side_effects(program, method), seen)) for program, seen in observed())


@pytest.mark.parametrize("method", ["cin7-algorithm-2-simplified", "cin7-algorithm-3-simplified"])
def test_the_simplified_methods_are_safe_where_their_assumptions_hold(method):
    checked = 0
    for seed, (program, observations) in enumerate(observed()):
        if program.overlaps or any(procedure.overlaps for procedure in program):
            continue

        def holds(extent, program=program):
            chain = program.scope(program[extent.procedure]).chain
            has_parameter = any(at.holds_procedure for host in chain for at in host.formals)
            return not (extent.aliased or has_parameter)

        within = [found for found in observations if holds(found[0])]
        assert not list(losses(side_effects(program, method), within)), seed
        checked += len(within)
    assert checked > 500


HOST = "proc main(); local a; call p(a, &inner); end; proc inner() in main; {0} a; end;"
CLOSURES = {
    "a formal is the host's local": HOST + "proc p(y, value f: proc); call *f(); end",
    "it is passed on": HOST
    + "proc p(y, value f: proc); call q(f); end; proc q(value f: proc); call *f(); end",
    "it is called back": "extern e;" + HOST + "proc p(y, value f: proc); call e(f); end",
    "a global is the host's formal": """global g; proc main(); call h(g); end
        proc h(x); call p(&inner); end; proc inner() in h; {0} x; end
        proc p(value f: proc); call *f(); end""",
    "it is stored": """global f: proc; proc main(); local a; f = &inner; call p(a); end
        proc inner() in main; {0} a; end; proc p(y); call q(); end; proc q(); call *f(); end""",
    "a formal is an older generation": """proc main(); local b; call p(b, &main); end
        proc p(y, value f: proc); local a; skip -> l, r; l: call p(a, &inner) -> return
        r: call *f(); end; proc inner() in p; {0} a; end""",
    "a formal overlaps the host's local": """proc main(); local a, b; overlap a, b
        call p(b, &inner); end; proc inner() in main; {0} a; end
        proc p(y, value f: proc); call *f(); end""",
}


@pytest.mark.parametrize("access", ["def", "use"])
@pytest.mark.parametrize("case", CLOSURES)
def test_a_closure_reaches_its_hosts_variables_under_the_callers_names(case, access):
    program = parse(CLOSURES[case].format(access).replace(";", "\n"))
    observations = observe(program, range(30))
    for method in METHODS:
        effects = side_effects(program, method)
        assert effects.warnings or not list(losses(effects, observations)), method
