import pytest

from aliasflow.cfg import (
    RETURN,
    STOP,
    Assign,
    Branch,
    Call,
    Exit,
    InputError,
    Operation,
    Position,
    Primitive,
    Role,
)
from aliasflow.frontends import load, parse
from aliasflow.optimize import run


def body(text, header="proc p(x, y)"):
    return parse(f"{header}\n{text}\nend")["p"].blocks


def test_core_statements_become_the_four_kinds_of_block():
    program = parse("""
        global a, b
        proc q(x, y, value n)
          local e
          top: x = a + 1
               use x, y def e maydef b
               if x < y -> c3, return
          c3:  call p(y, y) -> top, 9, fail: return fail
          9:   skip -> stop
        end
        proc p(u, v)
          skip -> return, return fail
        end""")
    q = program["q"]
    (a, b), (x, y, n, e) = program.globals, q.variables
    assert [(type(block), block.label, block.targets) for block in q.blocks] == [
        (Assign, "top", ("_2",)),
        (Primitive, "_2", ("_3",)),
        (Branch, "_3", ("c3", RETURN)),
        (Call, "c3", ("top", "9")),
        (Primitive, "9", (STOP,)),
    ]
    assign, primitive, _, call, _ = q.blocks
    assert (assign.destination, assign.value) == (x, Operation("+", (a, 1)))
    assert (primitive.uses, primitive.defines, primitive.may_define) == ((x, y), (e,), (b,))
    assert (call.arguments, call.exits) == ((y, y), (("fail", Exit("fail")),))
    assert (x.role, n.role, e.role) == (Role.REFERENCE, Role.VALUE, Role.LOCAL)
    assert assign.position == Position("<text>", 5, 16)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3", 7),
        ("10 - 3 - 2", 5),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("-7 mod 2", 1),
        ("2--3", 5),
        ("-(1 + 2) * 2", -6),
        ("not 1 == 2", 1),
        ("1 or 0 and 0", 1),
        ("(1 < 2) + (2 <= 2) + (3 > 4) + (4 >= 4) + (1 != 1)", 3),
        pytest.param(" - ".join(["1"] * 5001), -4999, id="long difference"),
        pytest.param("0" + " + 5 - 2 - 1" * 1111, 2222, id="long sum"),
        pytest.param(" * ".join(["2"] * 999), 2**999, id="long product"),
        pytest.param("(" * 3000 + "4" + ")" * 3000, 4, id="many parentheses"),
    ],
)
def test_expressions_have_their_usual_value(expression, value):
    assert run(parse(f"global g\nproc main\ng = {expression}\nuse g\nend")).output == (value,)


def test_a_missing_target_is_the_next_statement():
    test, call, _ = body("if x -> last\ncall ?() -> fail: stop\nlast: skip")
    assert (test.targets, call.targets) == (("last", "_2"), ("last",))


def test_a_parenthesised_argument_is_a_copy():
    (call,) = body("call p((x), y)")
    assert call.arguments[0].operator == "+"
    assert [variable.name for variable in call.uses] == ["x"]


def test_a_label_may_stand_alone():
    blocks = body("a:\n\nuse x -> b, d\nb:\nc: def x\nd:")
    assert [block.label for block in blocks] == ["a", "b", "c", "d"]
    assert [len(block.uses + block.defines) for block in blocks] == [1, 0, 1, 0]


def test_an_empty_body_returns():
    assert [block.targets for block in body("")] == [(RETURN,)]


def test_names_may_be_repeated_and_declared_late():
    program = parse("proc p()\nlocal t\ndef g, t, g\nlocal t\nend\nglobal g\nglobal g")
    assert program["p"].blocks[0].defines == (*program.globals, *program["p"].locals)


def test_only_a_top_level_main_is_main():
    assert parse("proc main()\nend")["main"].main
    assert not parse("proc main() @nomain\nend")["main"].main
    assert not parse("proc p()\nend\nproc main() in p\nend")["main"].main


def test_a_target_for_an_exit_that_no_callee_has_is_a_warning():
    (warning,) = parse("proc p()\n  call p() -> fial: stop\nend").warnings
    assert str(warning) == "<text>:2:3: p has no exit 'fial'; its target is not used"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("proc p(total)\n use totl\nend", "2:6: no variable 'totl' in p; did you mean 'total'?"),
        ("proc p()\n top: skip -> tpo\nend", "2:15: no label 'tpo'; did you mean 'top'?"),
        ("proc sort()\n call srt()\nend", "2:7: no procedure 'srt'; did you mean 'sort'?"),
        ("proc p()\n call exit()\nend", "2:7: no procedure 'exit'; define it, or declare it"),
        ("proc p(f: proc)\n call f()\nend", "2:7: f is a variable; call through it as *f"),
        ("proc p(x)\n call p()\nend", "2:2: block '_1' of p: p takes 1 arguments, not 0"),
        ("proc p(x)\n x =\nend", "2:5: expected an expression, not the end of the line"),
        ("proc p(x)\n usee x\nend", "2:7: 'usee' begins no statement"),
        ("proc p(x)\n use x", "'end' is missing"),
        ("proc p()\nproc q()\nend", "2:6: 'proc' within a procedure"),
        ("proc p(x)\n x = 1 $ 2\nend", "2:8: expected an operator"),
        ("proc p(x, x)\nend", "1:11: x is already declared at <text>:1:8"),
        ("global g, g[]", "1:11: g is already declared differently"),
        ("proc p()\nend\nproc p()\nend", "3:1: p is defined twice"),
        ("proc p()\n a: skip\n a: skip\nend", "3:5: block 'a' of p: another block has the same"),
        ("proc p()\n stop: skip\nend", '2:2: as a target, stop is an exit; write this label as "'),
        ("proc p()\n skip -> a: stop\nend", "2:10: only a call has targets for named exits"),
        ("proc p(x)\n if x -> stop, stop, stop\nend", "a test needs two targets"),
        ("proc p() @pubic\nend", "1:11: no attribute 'pubic'; did you mean 'public'?"),
        ("proc p(x @intent(up))\nend", "1:11: @intent takes in, out or inout"),
        ("proc p(a[b[1]], b[a[1]])\nend", "the bounds of a depend on a"),
        ("proc p() in q\nend\nproc q() in p\nend", "p is nested in itself"),
        ("language fortan", "did you mean 'fortran'?"),
        ('global "\\q"', "1:8: a quoted name has the escapes of a JSON string"),
        pytest.param(f"proc p(x)\nx = {'9' * 5000}\nend", "digits in a number", id="number"),
        pytest.param(f"proc p(x)\nx = {'-' * 5000}x\nend", "nesting depth is 150", id="signs"),
        pytest.param(f"proc p(x)\nx = x{'/x' * 5000}\nend", "nesting depth", id="quotients"),
        pytest.param(f"proc p(x)\nx = {'x[..' * 999}{']' * 999}\nend", "nesting", id="parts"),
    ],
)
def test_bad_text_is_refused_with_its_place_and_cause(text, message):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert message in str(caught.value)


def load_files(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.flow").write_text(text)
    errors = []
    return load(folder, on_error=errors.append), errors


def test_files_share_globals_and_call_their_own_procedures_first(tmp_path):
    program, errors = load_files(
        tmp_path,
        a="global g\nproc main()\ncall p()\ncall q()\nuse g\nend\nproc p()\ng = g + 1\nend",
        b="global g\nproc q()\ncall p()\nend\nproc p()\nlocal t\np::t = 10\ng = g * t\nend",
    )
    assert (errors, list(program.procedures)) == ([], ["main", "p", "q", "p~2"])
    assert [warning.message.split("; ")[1] for warning in program.warnings] == [
        "this one is called p~2"
    ]
    assert run(program).output == (10,)


@pytest.mark.parametrize("fault", ["use use use", "use nothing", "call p(1)"])
def test_a_bad_file_is_left_out_and_its_procedures_have_no_source(tmp_path, fault):
    program, errors = load_files(tmp_path, a="proc main\ncall p\nend", b=f"proc p\n{fault}\nend")
    assert [error.position[:2] for error in errors] == [(str(tmp_path / "b.flow"), 2)]
    assert list(program.procedures) == ["main"]
    assert "p is in no file that could be read" in program.warnings[0].message
