"""A local that overlaps a formal or a global may be needed after its procedure returns."""

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import check
from aliasflow.functional import solve

TEXT = """
proc p(x) {}
  local l
  overlap l, x
  set: l = 1
end
proc main()
  local v
  v = 0
  call p(v)
  use v
end"""


@pytest.mark.parametrize("method", ["closed-form", "enumerated"])
@pytest.mark.parametrize("mark", ["", "@public"])
def test_it_is_live_and_not_faint(method, mark):
    program = parse(TEXT.format(mark))
    assert "l" in solve(program, "live", method=method)["p"].after("set")
    assert "l" not in solve(program, "faint", method=method)["p"].after("set")
    assert not check(analyze(program), select="dead-store")
