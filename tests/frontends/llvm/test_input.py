"""Which files are read, and what comes of bad ones."""

import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
from llvmlite import binding

from aliasflow import InputError, load
from aliasflow.frontends.llvm import module_of, toolchain
from aliasflow.frontends.llvm.lowering.program import link
from tests.support.command_line import aliasflow, as_json
from tests.support.mutations import mutated

GOOD = "void set(int *p) { *p = 1; }\n"
IR = "define void @set(ptr %p) {\n  store i32 1, ptr %p\n  ret void\n}\n"
SAMPLE = (Path(__file__).parent / "modules" / "flang.ll").read_bytes()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names(*arguments):
    return [procedure["name"] for procedure in as_json("summary", *arguments)["procedures"]]


def test_a_header_gives_its_inline_functions():
    Path("v.h").write_text(f"static inline {GOOD}")
    assert names("v.h") == ["set"]


def test_bitcode_is_read():
    Path("x.bc").write_bytes(binding.parse_assembly(IR).as_bitcode())
    assert names("x.bc") == ["set"]


def test_a_folder_with_other_source_gives_its_c_only_if_asked():
    Path("x.c").write_text(GOOD)
    Path("y.f90").write_text("subroutine s\nend\n")
    assert (names("."), names(".", "--with-c")) == (["s"], ["s", "set"])


def test_macros_and_folders_come_from_options_or_from_the_build():
    Path("inc").mkdir()
    Path("inc/h.h").write_text("typedef int number;\n")
    Path("x.c").write_text('#include "h.h"\nvoid NAME(number *p) { *p = 1; }\n')
    assert names("x.c", "-DNAME=one", "-Iinc") == ["one"]
    entry = {"directory": ".", "file": "x.c", "command": "cc -DNAME=two -Iinc -fplugin=x.so x.c"}
    Path("compile_commands.json").write_text(json.dumps([entry]))
    assert names("x.c") == ["two"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("file", "text"), [("x.c", GOOD), ("x.ll", IR)])
def test_a_byte_order_mark_and_windows_line_ends_change_nothing(file, text, encoding):
    Path(file).write_text("\n" + text, encoding, newline="\r\n")
    assert load(file)["set"].position[:2] == (file, 2)


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("bad.c", b"void f(void) {\n  x = 1;\n}", "bad.c:2:3: error: use of undeclared identifier"),
        ("bad.c", b'#include "gone.h"', "give its folder with -I"),
        ("bad.ll", b"define void @f() {\n  frob\n}", "bad.ll:2:3: error: expected instruction"),
        (
            "bad.ll",
            b"define i8 @f() {\n  %x = add i8 %x, 1\n  ret i8 %x\n}",
            "bad.ll:2: error: this is not valid IR",
        ),
        ("bad.bc", b"BC\xc0\xde" + bytes(range(200)), "bad.bc: error:"),
        ("bad.cpp", b"int main() {}", "-emit-llvm"),
    ],
)
def test_a_bad_file_gives_its_place_and_cause_and_the_rest_is_read(file, content, message):
    Path(file).write_bytes(content)
    Path("good.c").write_text(GOOD)
    result = aliasflow("summary", file, "good.c")
    assert (result.exit_code, "set  good.c:1" in result.stdout) == (2, True)
    assert message in result.stderr


def test_a_missing_package_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(toolchain, "find_spec", lambda name: None)
    Path("x.c").write_text(GOOD)
    with pytest.raises(InputError, match=r"pip install 'aliasflow\[c\]'"):
        load("x.c")


def test_the_core_loads_nothing_of_llvm():
    script = "import sys, aliasflow; aliasflow.parse('proc p()\\nend'); print(*sys.modules)"
    assert "llvm" not in subprocess.check_output([sys.executable, "-c", script], text=True)


def test_damaged_files_give_an_error_with_their_place():
    bitcode, refused = binding.parse_assembly(SAMPLE.decode()).as_bitcode(), 0
    for seed in range(12):
        file, data = ("x.ll", SAMPLE) if seed % 2 else ("x.bc", bitcode)
        Path(file).write_bytes(mutated(data, random.Random(seed)))
        errors = []
        load(file, on_error=errors.append)
        assert all(error.position.file == file for error in errors)
        refused += len(errors)
    assert refused > 5


def test_whatever_llvm_accepts_is_read():
    lines, accepted = SAMPLE.decode().split("\n"), 0
    for seed in range(400):
        rng = random.Random(seed)
        at = rng.randrange(len(lines))
        line = mutated(lines[at].encode(), rng).decode("ascii", "ignore")
        try:
            module = binding.parse_assembly("\n".join([*lines[:at], line, *lines[at + 1 :]]))
            module.verify()
        except RuntimeError:
            continue
        accepted += len(link([module_of(str(module), "x.ll")]).procedures) > 0
    assert accepted > 20
