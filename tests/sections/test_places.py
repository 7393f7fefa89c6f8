"""Components and constant elements are variables to the engine, in every language."""

import json

import pytest

from aliasflow import Aliased, Builder, InputError, MayAliased, analyze, dump, parse
from aliasflow.cfg import Part, Variable, limits
from tests.support.command_line import aliasflow

RECORDS = """
proc main()
  local v[]
  both: call p(v, v)
  last: use v.y
end
proc p(r[], s[])
  x:    r.x = 1
  y:    r.y = 2
  over: s.x = 3
  get:  use r.x, r.y
end
"""
FORTRAN = """
subroutine outer(a, r)
  type pair
    real x, y
  end type
  real a(6)
  type(pair) r
  call shift(a(3))
  call set(r%y)
end
subroutine shift(v)
  real v(*)
  v(2) = v(1)
end
subroutine set(z)
  z = 1
end
"""


def blocks(answer):
    return {fact.block for fact in answer}


def flags(summary):
    return summary.defined, summary.preserved, summary.used


def test_under_e_a_component_kills_its_like_and_no_other():
    p = analyze(parse(RECORDS))["p"]
    assert blocks(p.reach("r.x", before="get")) == {"x"}
    assert blocks(p.reach("r.x", before="get", under=Aliased("s"))) == {"over"}
    assert blocks(p.reach("r.y", before="get", under=Aliased("s"))) == {"y"}
    assert blocks(p.exposed_uses("r.x", after="x", under=Aliased("s"))) == set()


def test_under_m_the_other_may_lie_anywhere():
    p = analyze(parse(RECORDS))["p"]
    assert blocks(p.reach("r.y", before="get", under=MayAliased("s"))) == {"y", "over"}


def test_a_call_binds_components_by_name_and_tailoring_shows_them():
    main = analyze(parse(RECORDS))["main"]
    assert blocks(main.reach("v.y", before="last")) == {"both"}
    assert blocks(main.reach("v.z", before="last")) == {"entry"}
    assert {one.use.variable for one in main.tailor("both").differences} == {"r.x"}


def test_every_query_takes_a_place():
    analysis = analyze(parse(RECORDS))
    main, p, under = analysis["main"], analysis["p"], Aliased("s")
    (definition,) = p.definitions_of("r.x", at="get", under=under)
    assert p.path(definition, to="get", variable="r.x", under=under) == ("over", "get")
    assert blocks(p.uses_of("r.y", at="y")) == {"get"}
    assert p.is_live("r.x", after="x") and not p.is_live("r.x", after="x", under=under)
    assert not p.summaries()["r.x"].preserved and not main.effects("both")["v.z"].defined
    assert "v.x" in main.may_change("both") and list(main.may_change("both")) == ["v"]
    assert {cell.variable for cell in p.layout(["r.x", "s.x"]).cells} == {"r.x", "s.x"}


def test_a_call_binds_elements_by_shifted_offset():
    outer = analyze(parse(FORTRAN, "fortran"))["outer"]
    assert flags(outer.summary("a[2]")) == (False, True, False)
    assert flags(outer.summary("A(3)")) == (False, True, True)
    assert flags(outer.summary("a[4]")) == (True, False, False)
    assert (outer.summary("r%x").defined, outer.summary("r.y").preserved) == (False, False)


def test_a_whole_assignment_kills_no_element_past_the_formal():
    text = "subroutine p(a, n)\nreal a(9)\ncall q(a, n)\nend\n"
    text += "subroutine q(v, n)\nreal v(n)\nv = 0\nend"
    assert analyze(parse(text, "fortran"))["p"].summary("a[5]").preserved


@pytest.mark.parametrize(
    "statement",
    ["z(1)%re = 0", "where (z(1:2) /= 0) z(1:2) = 0", "read (*, *) z(1)", "z(k) = 0"],
)
def test_what_may_leave_some_of_an_element_does_not_kill_it(statement):
    program = parse(f"subroutine p(z, k)\ncomplex z(2)\n{statement}\nend", "fortran")
    for read in (program, parse(dump(program))):
        assert flags(analyze(read)["p"].summary("z[1]"))[:2] == (True, True)


def test_pascal_has_places_and_a_record_is_killed_by_all_its_fields():
    text = """program t; type pair = record x, y: integer end; var g: pair;
    procedure half(var r: pair); begin with r do x := 1 end;
    procedure both(var r: pair); begin half(r); r.y := r.x end;
    begin both(g) end."""
    analysis = analyze(parse(text, "pascal"))
    assert flags(analysis["half"].summary("r.y")) == (False, True, False)
    assert flags(analysis["half"].summary("r")) == (True, True, False)
    assert flags(analysis["both"].summary("r")) == (True, False, False)


def test_the_builder_takes_parts_in_primitives():
    builder, record = Builder(), Variable("r", aggregate=True, components=("x", "y"))
    p = builder.procedure("p", formals=[record])
    p.block("x", defines=[Part(record, ("x",))])
    p.assign("y", (".", "r", "y"), ("min", 1, 2))
    program = builder.build()
    assert not analyze(parse(dump(program)))["p"].summary("r").preserved


@pytest.mark.parametrize(
    ("place", "cause"),
    [("r.z", "no component 'z'"), ("a[1, 2]", "takes 1"), ("b.x", "no variable 'b'")],
)
def test_a_place_that_cannot_exist_is_refused(place, cause):
    with pytest.raises(InputError, match=cause):
        analyze(parse(FORTRAN, "fortran"))["outer"].summary(place)


def test_the_commands_take_and_show_places(tmp_path):
    (path := tmp_path / "p.f90").write_text(FORTRAN)
    asked = aliasflow("reach", path, "--proc", "outer", "--var", "r%y", "--before", "return")
    assert "definitions of r.y" in asked.output and "entry" not in asked.output
    listed = aliasflow("summary", path, "--proc", "shift", "--places", "--format", "json")
    (procedure,) = json.loads(listed.output)["procedures"]
    assert [variable["name"] for variable in procedure["variables"]] == ["v", "v[1]", "v[2]"]
    assert (
        "v[2]"
        in aliasflow("graph", path, "--proc", "shift", "--var", "v(2)", "--format", "json").output
    )


def test_past_the_cap_a_record_is_a_whole_with_a_warning():
    body = "".join(f"r.c{number} = 1\n" for number in range(limits.PLACES + 1))
    analysis = analyze(parse(f"proc p(r[], s[])\n{body}s.c1 = 2\nend"))
    assert flags(analysis["p"].summary("r.c1")) == (True, True, False)
    assert len(analysis["p"].reach("r.c1", before="return", under=Aliased("s.c1"))) > limits.PLACES
    assert "treated as a whole" in analysis.warnings[0].message


def test_replacing_a_callee_changes_what_its_caller_fills():
    text = "language fortran\nproc p(a[2])\n call q(a, 2)\nend\n"
    text += "proc q(v[*], value n)\n v[1] = 0\n v[{}] = 0\nend"
    analysis = analyze(parse(text.format("n"))).solve()
    assert not analysis["p"].summary("a").preserved
    assert analysis.replace(parse(text.format("n - 1"))["q"])["p"].summary("a").preserved
