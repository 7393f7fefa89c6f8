"""What the analyses are told of declarations, arguments and procedures."""

import pytest

from aliasflow import parse
from aliasflow.cfg import OPAQUE, Dimension, Intent, Operation, Part, Role, Section, Storage


def fortran(*lines):
    return parse("\n".join(lines), "fortran", file="x.f90")


@pytest.mark.parametrize(
    ("spellings", "type"),
    [
        (
            ["real*8", "double precision", "real(kind(1d0))", "real(kind=dp)", "real(c_double)"],
            "real*8",
        ),
        (["real", "real*4", "real(selected_real_kind(6, r=30))"], "real"),
        (["complex*16", "double complex", "complex(dp)"], "complex*16"),
        (["integer", "integer(c_int)", "type(integer)"], "integer"),
        (["character*8", "character(len=*)", "character"], "character"),
        (["real(c_long_double)", "type(c_ptr)", "class(*)"], None),
    ],
)
def test_every_spelling_of_a_type_has_one_name(spellings, type):
    for spelling in spellings:
        program = fortran(
            *("subroutine s(x)", "use iso_c_binding", "integer, parameter :: dp = 2**3"),
            *(f"{spelling} x", "end"),
        )
        assert program["s"].formals[0].type == type


def test_shapes_and_lengths_are_those_declared():
    lines = ["parameter (k = 4)", "real a(0:n - 1, *), b(:), old(1)", "real, allocatable :: c(:)"]
    procedure = fortran("subroutine s(a, b, c, old, t, n)", *lines, "character*(k*2) t", "end")["s"]
    a, b, c, old, t, n = procedure.formals
    assert a.shape == (Dimension(0, Operation("-", (n, 1))), Dimension(1, None, open_ended=True))
    assert (b.shape, c.shape, old.shape) == ((Dimension(1, None),), (), a.shape[1:])
    assert (t.length, t.aggregate, n.aggregate, procedure.locals) == (8, True, False, ())


def test_arguments_keep_their_form():
    procedure = fortran(
        *("subroutine s(w, i, t, p)", "type pair", "real x(2)", "end type", "type(pair) p"),
        *("real w(9)", "character*9 t(2)"),
        *(
            "call t2(w(i + 1), w(2::i), t(1)(2:3), p%x(1), (i), i*2, w(1)*2, %val(i), %ref(i))",
            "end",
        ),
    )["s"]
    w, i, t, p = procedure.formals
    assert procedure.calls[0].arguments == (
        Part(w, ((Operation("+", (i, 1)),),)),
        Part(w, ((Section(2, None, i),),)),
        Part(t, ((1,), (Section(2, 3),))),
        Part(p, ("x", (1,))),
        Operation("+", (i,)),
        Operation("*", (i, 2)),
        Operation(OPAQUE, (Part(w, ((1,),)),)),
        Operation("+", (i,)),
        i,
    )


@pytest.mark.parametrize(
    "statement", ["x = i + 1", "i = x", "long = i + 1", "i = long + 1", "v = i", "i = i**i"]
)
def test_arithmetic_that_is_not_of_default_integers_is_opaque(statement):
    procedure = fortran("subroutine s", "integer*8 long", "integer v(2)", statement, "end")["s"]
    assert procedure.blocks[0].value.operator == OPAQUE


def test_intents_are_declared_or_documented():
    program = fortran(
        *("!> \\param[in] A", "!> @param[in, out] b", "subroutine s(a, b, c, d)"),
        *("!> \\param[out] c, d", "intent(in out) a", "optional d", "end"),
        *("subroutine t(a)", "end"),
    )
    a, *_, d = formals = program["s"].formals
    assert [at.documented_intent for at in formals] == ["in", "inout", "out", "out"]
    assert (a.intent, a.optional, d.intent, d.optional) == (Intent.INOUT, False, None, True)
    assert program["t"].formals[0].documented_intent is None


def test_a_function_is_called_with_a_temporary_for_its_result():
    program = fortran("function f(x) result(r)", "r = x", "end", "y = f(y)", "end")
    assert [(at.name, at.role) for at in program["f"].formals] == [
        ("x", "reference"),
        ("r", "result"),
    ]
    assert program["main"].calls[0].arguments[-1].role is Role.TEMPORARY


def test_only_ambiguous_names_are_qualified():
    module = "module {}\ncontains\nsubroutine s\nend\nsubroutine only_{}\nend\nend".format
    host = ["subroutine h", "contains", "subroutine s", "end", "end", "subroutine s", "end"]
    program = fortran(module("a", "a"), module("b", "b"), *host)
    assert list(program.procedures) == ["a::s", "only_a", "b::s", "only_b", "h", "h::s", "s"]
    assert program["h::s"].parent == "h"


@pytest.mark.parametrize(
    ("main", "public"),
    [([], ["shown"]), (["program p", "end"], []), (["program p", "call gone", "end"], ["shown"])],
)
def test_procedures_are_public_unless_the_program_is_whole(main, public):
    routines = ["subroutine shown", "end", "subroutine hidden", "end"]
    program = fortran("module m", "private hidden", "contains", *routines, "end", *main)
    assert [procedure.name for procedure in program if procedure.public] == public


def test_members_of_common_know_their_place_unless_padding_may_move_them():
    program = fortran("real*8 d", "common /c/ i, j(2), d", "end")
    assert [at.storage for at in program.globals] == [
        Storage("/c/", 0, 4),
        Storage("/c/", 4, 4),
        None,
    ]


def test_the_programs_own_procedure_hides_an_intrinsic():
    program = fortran("function erf(x)", "erf = x", "end", "y = erf(y) + sin(y)", "end")
    assert [call.callees for call in program["main"].calls] == [("erf",)]


def test_a_single_character_is_known_by_its_code():
    lines = [
        "character c, long*2",
        "c = 'N'",
        "long = 'N'",
        "c = long",
        "if (c == ';') i = ichar(c)",
    ]
    procedure = fortran("subroutine s", *lines, "i = int(z'F')", "end")["s"]
    one, padded, cut, test, code, bits, _ = procedure.blocks
    c = one.destination
    assert (one.value, test.test) == (ord("N"), Operation("==", (c, ord(";"))))
    assert code.value == Operation("+", (c,))
    assert {block.value.operator for block in (padded, cut, bits)} == {OPAQUE}


def test_a_condition_keeps_the_operand_that_is_known():
    procedure = fortran("subroutine s(n, x)", "if (n <= 0 .or. abs(x) == 1) return", "end")["s"]
    n, x = procedure.formals
    known, unknown = Operation("<=", (n, 0)), Operation(OPAQUE, (x,), formula=1)
    assert procedure.blocks[0].test == Operation("or", (known, unknown))


@pytest.mark.parametrize("power", ["2**3**2", "tower"])
def test_powers_are_never_grouped_from_the_left(power):
    program = fortran(
        "subroutine s(i)", "integer, parameter :: tower = 2**3**2", f"i = {power}", "end"
    )
    assert program["s"].blocks[0].value in (512, Operation(OPAQUE, ()))


def test_the_first_target_of_a_procedure_pointer_has_callers_that_are_not_shown():
    program = fortran(
        *("module m", "procedure(a), pointer :: p => a"),
        *("type t", "procedure(b), pointer, nopass :: q => b", "end type", "contains"),
        *(f"subroutine {name}()\nend" for name in "abc"),
        *("end", "program main", "use m", "call a", "call b", "call c", "end"),
    )
    assert [procedure.name for procedure in program if procedure.public] == ["a", "b"]


def test_a_local_whose_address_is_taken_may_be_read_before_a_function_changes_it():
    program = fortran("subroutine s(y)", "pointer (p, z)", "p = loc(x)", "y = x + f(p)", "end")
    blocks = program["s"].blocks
    before = blocks[: blocks.index(program["s"].calls[0])]
    assert "x" in [variable.name for block in before for variable in block.uses]


def test_data_saves_the_objects_of_an_implied_do_and_nothing_else():
    program = fortran(
        *("subroutine s", "type t", "integer n", "end type", "type(t) x(2)", "real a(2)"),
        *("data (x(i)%n, a(i), i = 1, size(a)) /4*0/", "end"),
    )
    assert [variable.name for variable in program.globals] == ["x", "a"]
