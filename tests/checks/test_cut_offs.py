"""Neither an interruption nor the size of a procedure loses a finding."""

import sys
from contextlib import suppress

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import check, intents, safe_aliases

DEPTH = 12
CHAIN = "\n".join(
    [
        "proc main()\n local x, y\n def x\n call p0(x, x)\n call p0(x, y)\n x = 1\nend",
        *(f"proc p{at}(a, b)\n call p{at + 1}(a, b)\nend" for at in range(DEPTH)),
        f"proc p{DEPTH}(a, b)\n def a\n use b -> return, again\n again: call p3(a, b)\nend",
    ]
)


def answers(analysis):
    return safe_aliases(analysis["p0"]).pairs, check(analysis, notes=True), intents(analysis["p1"])


def interrupted(work, after):
    """Raise KeyboardInterrupt in some work, as its function call number `after` begins."""
    calls = 0

    def count(frame, event, argument):
        nonlocal calls
        # An exception in a generator's clean-up would only be printed.
        calls += event == "call" and not frame.f_code.co_flags & 0x20
        if calls == after:
            sys.setprofile(None)
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        sys.setprofile(count)
        work()
        sys.setprofile(None)
    return calls


def test_an_analysis_that_was_interrupted_anywhere_still_answers_rightly():
    program = parse(CHAIN)
    expected = answers(analyze(program))
    assert not expected[0][0].safe
    assert {found.rule for found in expected[1]} == {"alias-hazard", "unset-use", "dead-store"}
    total = interrupted(lambda: answers(analyze(program)), -1)
    for moment in range(1, total, total // 150):
        analysis = analyze(program)
        interrupted(lambda analysis=analysis: answers(analysis), moment)
        assert answers(analysis) == expected, moment


@pytest.mark.parametrize("guarded", [7, 8, 200])
def test_an_unguarded_read_is_found_after_any_number_of_guarded_ones(guarded):
    lines = ["subroutine s(x, n)", "intent(out) x", "if (n > 0) x = 1"]
    lines += ["if (n > 0) print *, x"] * guarded + ["print *, x", "end"]
    (finding,) = check(analyze(parse("\n".join(lines), "fortran")))
    assert (finding.rule, finding.position.line) == ("intent-out-read", guarded + 4)
