"""How Pascal's constructs come out in the model."""

from pathlib import Path

import pytest

from aliasflow.cfg import STOP, Call, Dimension, Exit, Role
from aliasflow.frontends import load, parse
from aliasflow.frontends.flow import dump, statement_text
from aliasflow.reach.analysis import analyze

EVERYTHING = Path(__file__).with_name("everything.pas")


def pascal(declarations, body=""):
    return parse(f"program t(input, output);\n{declarations}\nbegin\n{body}\nend.", "pascal")


def statements(program, name="t"):
    return [statement_text(program, program[name], block) for block in program[name].blocks]


def summary(program, procedure, variable):
    found = analyze(program)[procedure].summary(variable)
    return "D" * found.defined + "P" * found.preserved + "U" * found.used


def test_every_construct_loads_and_survives_the_flow_format():
    program = load(EVERYTHING)
    assert not program.warnings
    assert " ".join(program.procedures) == "everything outside even odd total finish fail"
    assert dump(parse(dump(program))) == dump(program)


def test_declarations_get_their_roles_types_and_hosts():
    program = load(EVERYTHING)
    total, scope = program["total"], program.scope(program["finish"])
    assert [(at.name, at.role, at.type) for at in total.formals] == [
        ("a", Role.VALUE, "integer"),
        ("weight", Role.VALUE, "proc(integer,result_boolean)"),
        ("total", Role.RESULT, "integer"),
    ]
    assert (program["everything"].main, total.parent, program["finish"].parent) == (
        True,
        None,
        "total",
    )
    assert (scope["cells"].type, scope["cells"].aggregate, scope["log"].type) == (
        None,
        True,
        "char",
    )
    assert (scope["w"].shape, scope["g"].shape) == ((Dimension(1, 4),), ())
    assert summary(program, "total", "total") == "D"


def test_only_an_ambiguous_routine_is_named_after_its_host():
    p = "procedure p; begin end;"
    program = pascal(
        f"{p} procedure q; {p} procedure r; begin end; begin end; procedure t; begin end;"
    )
    assert list(program.procedures) == ["t", "p", "q", "q::p", "r", "t::t"]


def test_a_statement_keeps_its_label_and_its_place():
    program = pascal("label 7, 8; var i: integer;", "  007: begin 8: i := 1 end;\n  goto 7")
    blocks = program["t"].blocks
    assert [block.label for block in blocks[:2]] == ["7", "8"]
    assert [block.position[1:] for block in blocks[1:]] == [(4, 17), (5, 3)]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("i := -j mod 3 + j div 2", "i = -(j mod 3) + j / 2"),
        ("i := ord('a') + size", "i = 101"),
        ("i := j * -2 + -j", "i = j * -2 + -j"),
        ("i := maxint", "i = ?"),
        ("i := 2147483647 + 1", "i = ?"),
        ("r := j", "r = ?(j)"),
        ("r := i / j + r", "r = ?(r, i, j)"),
        ("b := (r < 1) or b", "b = ?(b, r)"),
        ("b := not b and (i <> j)", "b = not b and i != j"),
        ("small := i + 1", "small = ?(i)"),
        ("a[i, j] := a[j][i]", "a[i][j] = a[j][i]"),
    ],
)
def test_only_ordinal_arithmetic_is_known(statement, expected):
    declarations = "const size = 4; var i, j: integer; r: real; b: boolean; small: byte;"
    program = pascal(declarations + "a: array [1..2, 1..2] of integer;", statement)
    assert statements(program) == [expected]


@pytest.mark.parametrize(
    ("statement", "variable", "expected"),
    [
        ("x := 1", "x", "D"),
        ("a[1] := 1", "a", "DP"),
        ("read(x, a[x])", "x", "D"),
        ("read(a[x], x)", "x", "DU"),
        ("read(x)", "input", "DPU"),
        ("write(1:x)", "x", "PU"),
        ("reset(input)", "input", "DPU"),
        ("reset(input, 'name')", "input", "DP"),
        ("new(h)", "h", "D"),
        ("h^ := 1", "h", "PU"),
        ("h^ := 1", "integer^", "DP"),
        ("for x := 1 to y do", "x", "DP"),
        ("for y := 1 to 2 do x := 1", "x", "D"),
        ("while true do begin x := 1; break end", "x", "D"),
        ("case y of 1: x := 1; 2: x := 2 end", "x", "DP"),
        ("case b of true: x := 1; false: x := 2 end", "x", "D"),
        ("case y of 1: x := 1 otherwise x := 2 end", "x", "D"),
        ("outside(x, y)", "x", "DPU"),
        ("halt", "x", ""),
        # A compiler may evaluate operands in any order, and skip a side of `and` or `or`.
        ("y := setx", "x", "D"),
        ("y := setx + x", "x", "DU"),
        ("a[x] := setx", "x", "DU"),
        ("y := setx + getx", "x", "DPU"),
        ("b := b and (setx = 1)", "x", "DP"),
        ("b := (setx = 1) or b", "x", "DP"),
        ("write(setx, x)", "x", "D"),
        ("write(x, setx)", "x", "DU"),
        ("outside(y, setx + x)", "x", "DU"),
    ],
)
def test_a_statement_has_its_effects(statement, variable, expected):
    program = pascal(f"""
        var x, y: integer; b: boolean; h: ^integer; a: array [1..2] of integer;
        procedure outside(var m: integer; n: integer); external;
        function setx: integer; begin x := 1; setx := 1 end;
        function getx: integer; begin getx := x end;
        procedure p; begin {statement} end;""")
    assert summary(program, "p", variable) == expected


def test_a_value_that_depends_on_the_order_of_evaluation_is_unknown():
    function = "var g: integer; function f(n: integer): integer; begin f := n * f(n - 1) end;"
    program = pascal(function, "g := g + f(1)")
    assert statements(program, "f")[-1] == "f = n * T1"
    assert statements(program) == ["use g", "call f(1, T1)", "g = ?(g, T1)"]


RECORDS = """
    type r = record x, y: integer; case boolean of true: (m: integer); false: (n: integer) end;
    var i: integer; v: r; a: array [1..2] of r; p, q: ^r;
    procedure two(var one, other: integer); begin end;"""


@pytest.mark.parametrize(
    ("statement", "overlap"),
    [
        ("two(v.x, v.y)", "APART"),
        ("two(v.x, v.m)", "APART"),
        ("two(v.m, v.n)", "UNKNOWN"),
        ("with v do two(x, v.x)", "SAME"),
        ("with a[i] do two(x, x)", "SAME"),
        ("with a[i] do begin i := 2; two(x, a[i].x) end", "UNKNOWN"),
        ("two(p^.x, p^.x)", "SAME"),
        ("two(p^.x, q^.x)", "UNKNOWN"),
        ("two(p^.x, q^.y)", "APART"),
        ("with p^ do begin p := q; two(x, p^.x) end", "UNKNOWN"),
    ],
)
def test_parts_are_the_same_or_apart_only_when_they_are(statement, overlap):
    aliasing = analyze(pascal(RECORDS, statement))["two"].actual_callers()
    assert aliasing.overlap("one", "other").name == overlap


def exits(program, name):
    return [block.exits for block in program[name].blocks if isinstance(block, Call)]


def test_a_goto_out_of_a_routine_is_an_exit_that_each_call_passes_on():
    program = pascal(
        "label 9; procedure p; begin goto 9 end; procedure q; begin p end;", "q; 9: writeln"
    )
    assert exits(program, "q") == [(("t.9", Exit("t.9")),)]
    assert exits(program, "t") == [(("t.9", "9"),)]


def test_a_jump_through_a_parameter_may_be_to_an_older_generation():
    program = pascal(
        """
        procedure p(procedure f); label 1;
          procedure leave; begin goto 1 end;
        begin f; p(leave); leave; 1: end;
        procedure nothing; begin end;""",
        "p(nothing)",
    )
    both = (("p.1", "1"), ("p.1", Exit("p.1")))
    assert exits(program, "p") == [both, both, (("p.1", "1"),)]
    assert exits(program, "t") == [(("p.1", STOP),)]


def test_the_generations_of_a_host_stay_apart_through_a_parameter():
    program = pascal(
        """
        procedure p(procedure f); label 1, 2; var x: integer;
          procedure setx; begin x := 1 end;
        begin x := 0; 1: f; if eof then 2: p(setx) end;
        procedure nothing; begin end;""",
        "p(nothing)",
    )
    flow = analyze(program)["p"]
    assert ("x" in flow.may_change("1"), "x" in flow.may_change("2")) == (False, True)


def test_an_external_routine_keeps_its_value_parameters_to_itself():
    program = pascal("""
        procedure outside(var m: integer; n: integer); extern;
        procedure p(var x, y: integer); begin outside(x, y) end;""")
    assert program["outside"].external
    assert (summary(program, "p", "x"), summary(program, "p", "y")) == ("DPU", "PU")


def test_a_routine_of_a_compilers_library_has_no_source_and_says_so_once():
    program = pascal("var r: real; s: string;", "r := random; r := random; str(r + 1:5, s)")
    assert [text for text in statements(program) if "call" in text] == [
        "call ?(T1)",
        "call ?(T1)",
        "call ?(?(r), 5, s)",
    ]
    assert [notice.message.split()[0] for notice in program.warnings] == ["'random'", "'str'"]


def test_standard_names_can_be_redeclared():
    program = pascal(
        "var output, otherwise: integer; procedure read(n: integer); begin end;",
        "read(output); case 1 of 1: otherwise := 1 end; writeln",
    )
    assert "call read(output)" in statements(program)
    assert statements(program)[-1] == "use Output maydef Output"


def test_a_parameter_in_the_old_style_is_read_with_a_warning():
    program = pascal(
        """var r: real;
        function twice(x: real): real; begin twice := 2 * x end;
        function apply(function f: real): real; begin apply := f(1.0) end;""",
        "r := apply(twice)",
    )
    assert program.callees(program["apply"].calls[0]) == ("twice",)
    assert "declares no parameters" in program.warnings[0].message


def test_a_function_may_give_the_file_that_is_written_or_read():
    declarations = "type pt = ^text; var p: pt; n: integer; function f: pt; begin f := p end;"
    program = pascal(declarations, "write(f^, 1); read(f^, n)")
    transfers = [line for line in statements(program) if "maydef" in line]
    assert len(transfers) == 2
    assert not any("Output" in line or "Input" in line for line in transfers)
