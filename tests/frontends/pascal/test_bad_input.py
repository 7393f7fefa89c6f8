"""Bad Pascal gets its place and its cause, and odd Pascal is read as it was meant."""

import random
import re
from pathlib import Path

import pytest

from aliasflow.cfg import InputError, limits
from aliasflow.frontends import load, parse
from aliasflow.frontends.flow import dump

EVERYTHING = Path(__file__).with_name("everything.pas")
EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.pas"))
HEAD = """program t; label 1; const c = 1; type link = ^integer;
var count: integer; r: real; v: record f: integer end; h: link; other: ^real;
procedure p(var x: integer; n: integer); begin end; function f: integer; begin f := 1 end;
begin
"""


def error_of(text):
    with pytest.raises(InputError) as raised:
        parse(text, "pascal", file="t.pas")
    return str(raised.value)


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("count := ", "6:1: syntax error: expected an expression, but found 'end'"),
        (
            "if count > 1 Than",
            "5:14: syntax error: expected 'then' or an operator, but found 'Than'",
        ),
        ("cuont := 1", "5:1: undeclared name 'cuont'; did you mean 'count'?"),
        ("v.g := 1", "5:3: undeclared field 'g'"),
        ("p(count)", "5:1: 'p' takes 2 arguments, not 1"),
        ("r := f(1)", "5:6: 'f' takes 0 arguments, not 1"),
        ("r := sqrt(1, 2)", "5:6: 'sqrt' takes 1 argument, not 2"),
        ("new", "5:1: 'new' takes at least 1 argument, not 0"),
        ("p(count + 1, 1)", "5:3: 'x' of 'p' is a var parameter, so it needs a variable"),
        ("p(r, 1)", "5:3: this has type real, where integer is needed"),
        ("h := other", "5:6: this has type ^real, where ^integer is needed"),
        ("h := link(count)", "5:6: 'link' is a type; a cast to it is not supported"),
        ("c := 2", "5:1: 'c' is not a variable"),
        ("f := 2", "5:1: the result of 'f' can be set only within it"),
        ("r := p(count, 1)", "5:6: 'p' is a procedure, so it has no value"),
        ("count[1] := 1", "5:7: this subscript is applied to what is not an array"),
        ("count", "5:1: 'count' is not a procedure"),
        ("goto 2", "5:6: undeclared label '2'"),
        ("goto 1", "5:6: no statement has the label 1"),
        ("1: ; 1: ", "5:6: two statements have the label 1"),
        ("case count of count: end", "5:15: a constant is needed here"),
        ("writeln('open)", "5:9: this string is never closed"),
        ("{ open", "5:1: this comment is never closed"),
        ("count := 1 ? 2", "5:12: the character '?' is not Pascal"),
    ],
)
def test_a_bad_statement_gets_its_place_and_cause(statement, expected):
    assert error_of(f"{HEAD}{statement}\nend.") == f"t.pas:{expected}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "1:1: there is no program in this file"),
        ("program t; begin", "1:17: syntax error: expected a statement, but the file ends"),
        ("var a, a: integer; begin end.", "1:8: 'a' is declared twice"),
        ("procedure p; forward; begin end.", "1:1: 'p' is declared forward, but has no body"),
        ("type p = ^q; begin end.", "1:11: undeclared name 'q'"),
        ("function f; begin end; begin end.", "1:1: a function needs a result type"),
    ],
)
def test_a_bad_declaration_gets_its_place_and_cause(text, expected):
    assert error_of(text).startswith(f"t.pas:{expected}")


@pytest.mark.parametrize(
    ("text", "construct"),
    [
        ("{$mode objfpc}\nUnit Shapes;\ninterface\nimplementation\nend.", "2:1: a 'unit'"),
        ("library l; begin end.", "1:1: a 'library'"),
        ("program t; uses SysUtils; begin end.", "1:12: a 'uses' clause"),
        ("type s = class x: integer; end; begin end.", "1:10: a 'class' type"),
        ("type s = class(TObject) end; begin end.", "1:10: a 'class' type"),
        ("procedure s.draw; begin end; begin end.", "1:1: a method"),
        ("begin try writeln finally writeln end end.", "1:7: a 'try' statement"),
        ("var a: array of integer; begin end.", "1:8: a dynamic or open array"),
        ("const n: integer = 1; begin end.", "1:7: a typed constant or an initial value"),
        ("var n: integer = 1; begin end.", "1:5: a typed constant or an initial value"),
        ("procedure p(const n: integer); begin end; begin end.", "1:13: a 'const' or 'out' formal"),
        ("var c: char; begin for c in ['a'] do end.", "1:20: a 'for ... in' loop"),
        ("var p: ^char; c: char; begin p := @c end.", "1:35: the address operator '@'"),
        ("var n: integer; begin n += 1 end.", "1:25: an assignment operator"),
        ("procedure p; overload; begin end; begin end.", "1:14: the directive 'overload'"),
        ("begin {$IFDEF debug} writeln {$endif} end.", "1:7: the compiler directive {$IFDEF}"),
        ("{$i more.inc} begin end.", "1:1: the compiler directive {$i}"),
    ],
)
def test_a_construct_of_another_dialect_is_named(text, construct):
    assert error_of(text).startswith(f"t.pas:{construct} is not supported")


@pytest.mark.parametrize(
    "comment", ["{ a *)", "(* a }", "{ (* a *) b }", "(* { a } b *)", "// {\n"]
)
def test_both_conventions_for_closing_a_comment_are_read(comment):
    program = parse(f"var n: integer; begin {comment} n := 1; writeln('{{') end.", "pascal")
    assert len(program["main"].blocks) == 2


def test_text_after_the_program_is_not_skipped_in_silence():
    (warning,) = parse("begin end.\n{ fine }\n12 34 $", "pascal", file="t.pas").warnings
    assert str(warning) == "t.pas:3:1: the text after the program's final 'end.' is not read"


def test_preprocessor_lines_are_obeyed_and_places_are_those_of_the_files(tmp_path):
    (tmp_path / "names.inc").write_text("{ names }\nvar wide: integer;\n")
    main = tmp_path / "t.pas"
    main.write_text(
        '#include "names.inc"\nbegin\n#ifdef W\nwide := W\n#else\nslim := 1\n#endif\nend.'
    )
    program = load(main, defines={"W": "64"})
    assert (program["main"].blocks[0].value, program["main"].blocks[0].position.line) == (64, 4)
    assert program.globals[0].position == (str(tmp_path / "names.inc"), 2, 5)
    with pytest.raises(InputError, match=r"t\.pas:6:1: undeclared name 'slim'"):
        load(main)
    (tmp_path / "names.inc").unlink()
    with pytest.raises(InputError, match=r"t\.pas:1:1: include file 'names\.inc' is missing"):
        load(main)


def nested(depth):
    head = "var n: integer; a: array [1..1] of integer;"
    head += "function f(n: integer): integer; begin f := n end;"
    half = depth // 2
    yield f"{head} begin {'begin ' * depth} n := 1 {' end' * depth} end."
    yield f"{head} begin {'while n > 0 do ' * depth} n := 1 end."
    yield f"{head} begin {'case n of 1: ' * depth} n := 1 {' end' * depth} end."
    yield f"{head} begin n := {'(' * depth} n {')' * depth} end."
    yield f"{head} begin n := {'f(' * half} n {')' * half} end."
    yield f"{head} begin n := {'a[' * half} n {']' * half} end."
    yield f"{'procedure p;' * depth} {'begin end;' * depth} begin end."
    yield f"var v: {'record f: ' * depth} char {' end' * depth}; begin end."


def test_nesting_is_read_up_to_the_limit_and_refused_past_it():
    for text in nested(limits.NESTING_DEPTH - 6):
        assert dump(parse(text, "pascal"))
    for text in nested(limits.NESTING_DEPTH * 8):
        assert "the limit on nesting depth is 150" in error_of(text)


def test_what_is_long_but_flat_has_no_limit():
    head = "type l = ^r; r = record next: l end; var n: integer; p: l; begin "
    for body in (
        "if n = 0 then n := 1 else " * 1200,
        "n := n" + " + n" * 1200,
        "p := p" + "^.next" * 1200,
        "case n of 0" + "".join(f", {at}" for at in range(1, 1200)) + ": end",
        "n := " + "9" * 5000,
    ):
        assert dump(parse(f"{head}{body} end.", "pascal"))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("Every", "\xc9very", 1).encode("latin-1"),
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: text.replace("\n\n", "\n\f\n").replace("  ", "\t").encode(),
        lambda text: text.lower().encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(save, tmp_path):
    path = tmp_path / "SAVED.PAS"
    path.write_bytes(save(EVERYTHING.read_text()))
    assert dump(load(path)) == dump(load(EVERYTHING))


def mutant(text, rng):
    words = re.findall(r"\w+|'[^']*'|:=|\.\.|\S", re.sub(r"(?s)(\{|\(\*).*?\}", "", text))
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(words))
        alike = [word for word in words if word.isidentifier() == words[at].isidentifier()]
        other = rng.choice(alike)
        words[at : at + 1] = rng.choice([[], [other], [other], [other], [words[at], other]])
    return " ".join(words)


def test_a_mutant_is_read_or_refused_with_a_place():
    texts = [
        path.read_text().replace("(.", "[").replace(".)", "]") for path in (EVERYTHING, *EXAMPLES)
    ]
    read = 0
    for seed in range(400):
        rng = random.Random(seed)
        try:
            parse(mutant(rng.choice(texts).replace("1.5E-3", "1e3"), rng), "pascal")
            read += 1
        except InputError as error:
            assert error.position.line, (seed, error)
    assert read > 5
