"""Small programs with the facts that each line must have.

`# NAME: a, b` gives the facts of that analysis after the line's statement, and `-` is none at all.
"""

import re

import pytest

from aliasflow import InputError, ProcedureFlow, parse
from aliasflow.cfg import Assign, Exit
from aliasflow.functional import Framework, Lattice, solve, worst_case_calls

FLOW = {
    "each call has its own aliases": """
        proc main()
          local a, b, c
          call set(a, b)          # both: a=1, b=2
          call set(c, c)          # both: a=1, b=2, c=2
        end
        proc set(x, y)
          x = 1                   # both: x=1
          y = 2                   # both: y=2
        end""",
    "a global is written through a formal": """
        global g, h
        proc main()
          g = 1
          h = 1
          call bump(g)            # both: g=2, h=2
        end
        proc bump(x)
          x = x + 1
          h = g
        end""",
    "a value formal is a copy": """
        proc main()
          local a, b
          a = 3
          call p(a, 2 * a, b)     # both: a=3, b=7
        end
        proc p(value n, m, r)
          n = 0
          r = m + 1
        end""",
    "a recursive call has new locals": """
        proc main()
          local a
          call p(a)               # both: a=2
        end
        proc p(x)
          local t
          t = 1 -> again, done
          again: call p(x)        # both: x=2, t=1
          done: t = t + 1
          x = t
        end""",
    "an unset variable meets nothing to a constant": """
        proc main()
          local a
          skip -> set, join
          set: a = 1
          join: skip              # both: -
        end""",
    "each exit has its own facts": """
        proc main()
          local a, b
          call p(a) -> ok, fail: bad
          ok: use a -> return     # both: a=1
          bad: use b              # both: a=2
        end
        proc p(x)
          skip -> good, poor
          good: x = 1 -> return   # live: x
          poor: x = 2 -> return fail  # live: -
        end""",
    "a callee with no source reaches globals and arguments only": """
        global g
        proc main()
          local a, b
          g = 1
          a = 1
          b = 1                   # live: g, a
          call ?(a)               # both: b=1
        end""",
    "a formal loses what unknown code may do to its global": """
        global g
        proc main()
          local a
          call p(g)               # both: -
          call p(a)               # both: a=1
        end
        proc p(x)
          x = 1
          call ?()
        end""",
    "outsiders may pass anything, and read what they passed": """
        proc main()
          call p(1, 2)
        end
        proc p(x, y) @public
          x = 1                   # both: x=1
          y = 2                   # both: y=2
          skip                    # live: x, y
        end""",
    "a formal may be what overlaps a global of another type": """
        global g: int, h: real
        overlap g, h
        proc p(x: real)
          g = 1                   # both: g=1
          def x                   # both: -
        end""",
    "writing a part keeps the rest": """
        proc main()
          local v[], i
          def v, i                # live: v, i
          call p(v[i])            # live: v
          use v
        end
        proc p(x)
          x = 1                   # live: x
        end""",
    "a use on a path that stops counts": """
        proc main()
          local a
          def a                   # live: a
          call p(a)               # live: unreachable
          use a                   # both: unreachable
        end
        proc p(x)
          use x -> stop           # live: -
        end""",
    "a closure writes its host's variable": """
        proc main()
          local a, b
          a = 1
          b = 1
          call apply(&inner)      # both: b=1
          use a
        end
        proc apply(value f: proc)
          call *f()
        end
        proc inner() in main
          a = 2                   # live: a
        end""",
    "faintness passes through parameters": """
        proc main()
          local a, b, c, d
          def a, b                # faint: b, c, d
          call copy(a, c)
          call copy(b, d)         # faint: a, b, d
          use c
        end
        proc copy(n, r)
          r = n + 1
        end""",
    "a value that is passed or returned is read, even if it is then ignored": """
        proc main()
          local a, b, c
          def a, b                # faint: c
          call ignore(a, b + 1, c)
        end
        proc ignore(value n, m, result r)
          local t
          t = 1                   # faint: n, m, r
          r = t
        end""",
    "a divisor is not faint": """
        proc main()
          local a, b, c
          def a, b                # faint: a, c
          c = a / b
        end""",
    "an expression is available under the caller's names": """
        proc main()
          local a, b, c
          call sum(a, b, c)       # available: a + b
          call sum(a, b, a)       # available: -
          c = a + b
        end
        proc sum(x, y, r)
          r = x + y
        end""",
    "only full constants combine variables": """
        proc main()
          local a, b
          a = 3
          b = a * a               # constants: a=3, b=9
          skip                    # linear-constants: a=3
          a = 1 / (a - 3)         # constants: b=9
          b = ?(b)                # constants: -
        end""",
    "a known test ends a recursion": """
        proc main()
          local r
          call factorial(5, r)    # conditional-constants: r=120
        end
        proc factorial(value n, r)
          r = 1
          if n < 0 -> stop, positive
          positive: if n > 1 -> again, return
          again: call factorial(n - 1, r)
          r = r * n
        end""",
}
FORTRAN = """
program t
  integer :: i, j, e
  real :: r
  equivalence (e, r)
  i = 2147483646
  call bump(i)                    ! both: i=2147483647
  call bump(i)                    ! both: -
  e = 1                           ! both: e=1
  r = 1                           ! both: -
  j = -7
  i = j / 2                       ! constants: i=-3, j=-7
end
subroutine bump(n)
  n = n + 1
end
"""
PASCAL = """
program t(output);
var i, j: integer;
procedure outer(var x: integer);
  var k: integer;
  procedure inner; begin x := x * 2; k := 1 end;
begin
  inner                           { both: x=-14, k=1 }
end;
begin
  i := -7;
  outer(i);
  j := i mod 3                    { constants: i=-14, j=1 }
end.
"""
CASES = {name: (text, "flow") for name, text in FLOW.items()}
CASES |= {"fortran": (FORTRAN, "fortran"), "pascal": (PASCAL, "pascal")}


def spelt(facts):
    if facts is None:
        return {"unreachable"}
    return {f"{at}={facts[at]}" if hasattr(facts, "items") else at for at in facts} or {"-"}


@pytest.mark.parametrize("case", CASES)
def test_lines_have_the_facts_written_beside_them(case):
    text, language = CASES[case]
    program = parse(text, language)
    expectations = list(re.finditer(r"[#!{] ([a-z-]+): (.*?)(?: })?$", text, re.MULTILINE))
    assert expectations
    for found in expectations:
        line = text.count("\n", 0, found.start()) + 1
        (procedure,) = [at for at in program if at.has_place(line)]
        for name in ["constants", "linear-constants"] if found[1] == "both" else [found[1]]:
            facts = solve(program, name)[procedure.name].after(line)
            assert spelt(facts) == set(found[2].split(", ")), (name, line)


def test_untouched_globals_are_not_followed_and_get_the_safe_answer():
    names = ", ".join(f"g{number}" for number in range(3000))
    program = parse(f"global {names}\nproc p(x)\n g1 = x\n c: call ?()\nend")
    live, faint = (solve(program, name)["p"].before("c") for name in ("live", "faint"))
    assert list(live) == ["g1", "x"]
    assert "g2" in live
    assert "g2" not in faint


def test_all_variables_are_followed_on_request():
    program = parse("global g, h\nproc main()\n g = 1\n call p()\n use g\nend\nproc p()\nend")
    assert solve(program, "constants", all_variables=True)["p"].after("entry") == {"g": 1}
    assert "h" not in solve(program, "live", all_variables=True)["p"].after("entry")


def test_a_procedure_that_only_dead_code_calls_is_unreachable():
    program = parse("proc main()\n skip -> return\n call p()\nend\nproc p()\n s: skip\nend")
    assert not solve(program, "live")["p"].is_reachable("s")


def test_places_and_names_are_checked():
    p = solve(parse("proc p(x)\n top: x = x + 1 -> return fail\nend"), "live")["p"]
    assert p.before(Exit("fail")) == {"x"}
    assert p.before("return") is None
    with pytest.raises(InputError, match="did you mean 'top'"):
        p.before("tap")
    with pytest.raises(InputError, match="no variable 'xx'"):
        _ = "xx" in p.before("top")


def test_the_caller_may_supply_aliases_and_the_effects_of_calls():
    text = "global g\nproc main()\n local a, b\n g = 0\n c: call set(a, b)\nend\n"
    program = parse(text + "proc set(x, y)\n x = 1\n y = 2\nend")

    def after_call(**options):
        return solve(program, "constants", **options)["main"].after("c")

    assert after_call() == {"g": 0, "a": 1, "b": 2}
    assert after_call(aliasing=ProcedureFlow.worst_case) == {"g": 0, "b": 2}
    assert after_call(calls=lambda caller, call: (call.arguments, ())) == {"g": 0}
    assert after_call(calls=worst_case_calls(program)) == {}


def test_calls_past_the_limit_on_aliasings_share_a_safe_one():
    patterns = ["abcd", "aacd", "abad", "abca", "abbd", "abcb", "abcc", "aacc", "abab", "abba"]
    calls = "".join(f" {names}: call p({', '.join(names)})\n" for names in patterns)
    callee = "proc p(w, x, y, z)\n w = 1\n x = 2\n y = 3\n z = 4\nend"
    main = solve(parse(f"proc main()\n local a, b, c, d\n{calls}end\n{callee}"), "constants")[
        "main"
    ]
    for names in patterns:
        real = dict(zip(names, [1, 2, 3, 4], strict=True))
        assert all(main.after(names).get(name) in (real[name], None) for name in real)
    assert main.after("aacd").items() >= {("a", 2), ("c", 3), ("d", 4)}


def test_a_backward_analysis_of_the_users_gets_parameters_and_aliases():
    def steps_to_output(block, value_of):
        distance = value_of(block.destination) + 1 if isinstance(block, Assign) else 1
        return dict.fromkeys(block.uses, distance)

    framework = Framework(Lattice(float("inf"), 0, min), "backward", steps_to_output)
    main = "proc main()\n local a, b\n c: call p(a, b, b)\nend\n"
    program = parse(main + "proc p(value n, x, y)\n x = n\n use y\nend")
    assert solve(program, framework)["main"].before("c") == {"a": 3, "b": float("inf")}
