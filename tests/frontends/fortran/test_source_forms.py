"""However the text is laid out or preprocessed, the program is the same."""

import pytest

from aliasflow import analyze, load, parse
from aliasflow.frontends.flow import dump

FIXED = """\
C     A comment
      SUBROUTINE S(A, B,
     $             C)
*     Another
      IF (A .GT. 0) GO TO 10
      B = A +
! between the lines of a statement
     1    C
   10 END
"""
FREE = """\
subroutine s(a, b, & ! a comment
             c)
if (a > 0) go to 10; b = &

  &a + c
10 end
"""


def loaded(folder, name, text, **options):
    (folder / name).write_text(text)
    return load(folder / name, **options)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("free.f90", FREE),
        ("free.f", FREE),
        ("fixed.f90", FIXED),
        ("lower.FOR", FIXED.lower()),
        (
            "numbered.f",
            "".join(f"{line:72}SUB{n:05}\n" for n, line in enumerate(FIXED.splitlines())),
        ),
        (
            "tabs.f",
            FIXED.replace("     1    ", "\t1").replace("\n      ", "\n\t").replace("10 E", "10\tE"),
        ),
        ("debug.f", FIXED.replace("*     Another", "D     A = 0")),
        ("zero.f", FIXED.replace("      IF", "     0IF").replace("   10", "0 1 0")),
    ],
)
def test_every_layout_gives_the_same_program(name, text, tmp_path):
    program = loaded(tmp_path, name, text)
    assert not program.warnings
    assert dump(program) == dump(loaded(tmp_path, "clean.f", FIXED))


def test_blocks_have_the_line_and_column_of_their_statement():
    positions = {block.position[1:] for block in parse(FREE, "fortran")["s"].blocks}
    assert positions == {(3, 1), (3, 22), (6, 4)}


def test_a_long_fixed_line_is_cut_with_a_warning_unless_the_option_allows_it(tmp_path):
    text = FIXED.replace("B = A +\n", f"{'B = A':66}+ B +\n").replace("1    C", "1  + C")
    (warning,) = loaded(tmp_path, "long.f", text).warnings
    assert "--fixed-line-length" in warning.message
    assert warning.position[1:] == (6, 73)
    program = loaded(tmp_path, "long.f", text, fixed_line_length=132)
    assert not program.warnings
    assert analyze(program)["s"].summary("b").used


def test_a_string_goes_on_across_lines():
    text = "subroutine s(a, b)\nprint *, 'b! &\n  &; b = ', a ! b\nend"
    flow = analyze(parse(text, "fortran"))["s"]
    assert (flow.summary("a").used, flow.summary("b").used) == (True, False)


CONDITIONAL = """\
#define SET(x, y) x = y // 'z'
#define LIMIT 2 /* a comment */
subroutine s(a, b, c, &
#ifdef WIDE
             wide, &
#endif
             d)
  character :: a, b, c, d
#if defined(WIDE) && LEVEL > LIMIT
  SET(a, d)
#elif !defined WIDE || \\
      LEVEL == 1
  SET(b, &
      d)
#else
#  if 0
  not Fortran
#  endif
  SET(c, d)
#endif
end
"""


@pytest.mark.parametrize(
    ("defines", "written"),
    [({}, "b"), ({"WIDE": "1", "LEVEL": "3"}, "a"), ({"WIDE": "", "LEVEL": "LIMIT"}, "c")],
)
def test_macros_choose_the_text(defines, written, tmp_path):
    program = loaded(tmp_path, "s.F90", CONDITIONAL, defines=defines)
    flow = analyze(program)["s"]
    assert len(program["s"].formals) == 4 + ("WIDE" in defines)
    assert [name for name in "abc" if flow.summary(name).defined] == [written]
    assert flow.summary("d").used


@pytest.mark.parametrize("line", ["      include 'part.f'", "#include <part.f>"])
def test_included_statements_keep_their_own_place(line, tmp_path):
    (tmp_path / "headers").mkdir()
    (tmp_path / "headers/part.f").write_text("      common /c/ g\n      g = 1\n")
    (tmp_path / "s.f").write_text(f"      subroutine s\n{line}\n      end\n")
    program = load(tmp_path, include_dirs=[tmp_path / "headers"])
    assert program["s"].blocks[0].position == (str(tmp_path / "headers/part.f"), 2, 7)
    assert analyze(program)["s"].summary("g").defined


def test_long_fixed_lines_that_make_sense_only_whole_are_read_with_a_warning(tmp_path):
    program = loaded(tmp_path, "long.f", FIXED.replace("0) GO TO", f"0{') GO TO':>70}"))
    (warning,) = program.warnings
    assert "--fixed-line-length" in warning.message
    assert dump(program) == dump(loaded(tmp_path, "clean.f", FIXED))
