"""The programs in `unsafe/` each have a construct that invites an answer which holds too little."""

import shutil
import subprocess
from pathlib import Path

import pytest

from aliasflow import analyze, load
from aliasflow.checks import check, safe_aliases
from aliasflow.functional import solve
from aliasflow.optimize import optimize

CASES = Path(__file__).with_name("unsafe")
# The constants that are known at a program's PRINT. None is a variable that must not be one.
CONSTANTS = {
    "binding_label.f90": {"n": 2},
    "class_star_final.f90": {"closed": None},
    "cpp_backslash.F90": {"n": 1},
    "cpp_comments.F90": {"n": 1},
    "cpp_condition.F90": {"i": 2, "j": 1},
    "cpp_conditional_operator.F90": {"n": 1},
    "cpp_fortran_include.F90": {"n": 1},
    "form_feed_in_string.f90": {"n": 12},
    "intrinsic_hidden.f90": {"n": None},
    "kinds.f90": {"k": 8, "n": 8},
    "openmp.f90": {"k": None, "threads": None},
    "pointer_moved_by_external.f90": {"a": None, "b": None},
    "pure_interface_target.f90": {"n": None},
    "specific_hides_generic.f90": {"n": 2},
    "use_twice_rename.f90": {"n": 2},
}
FINDINGS = {
    "allocatable_bounds.f90": [],
    "allocatable_filled.f90": [],
    "allocatable_part_store.f90": [("dead-store", "a(2) = 5")],
    "class_passed_as_type.f90": [],
    "complex_part.f90": [("alias-hazard", "call s(z, z%re)")],
    "constructor_pointer.f90": [],
    "list_input.f90": [],
    "one_element_dummy.f90": [],
    "openmp.f90": [],
    "public_declares.f90": [],
    "safe_array_component.f90": [("alias-hazard", "call s(x, x)")],
    "safe_elemental_function.f90": [("alias-hazard", "call s(x, x)")],
    "safe_where_mask.f90": [("alias-hazard", "call s(x, x)")],
    "use_twice_rename.f90": [("dead-store", "n = 1")],
}


def lines_of(name):
    return [line.strip() for line in (CASES / name).read_text().split("\n")]


def test_every_case_has_an_expected_answer():
    assert {path.name for path in CASES.glob("*.?90")} == {*CONSTANTS, *FINDINGS}


@pytest.mark.parametrize("name", CONSTANTS)
def test_the_constants_at_the_print(name):
    program = load(CASES / name)
    line = next(at for at, text in enumerate(lines_of(name), 1) if text.startswith("print"))
    (owner,) = [procedure for procedure in program if procedure.has_place(f":{line}")]
    known = solve(program, "constants")[owner.name].before(f":{line}")
    assert {variable: known.get(variable) for variable in CONSTANTS[name]} == CONSTANTS[name]


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
@pytest.mark.parametrize("name", [name for name in CONSTANTS if all(CONSTANTS[name].values())])
def test_the_expected_constants_are_what_a_run_prints(name, tmp_path):
    subprocess.run(["gfortran", "-w", CASES / name], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.out"]).split()
    assert list(map(int, printed)) == list(CONSTANTS[name].values())


@pytest.mark.parametrize("name", FINDINGS)
def test_the_findings(name):
    findings = check(analyze(load(CASES / name)))
    assert [(at.rule, lines_of(name)[at.position.line - 1]) for at in findings] == FINDINGS[name]


@pytest.mark.parametrize(
    "path", [*CASES.glob("safe_*"), CASES / "complex_part.f90"], ids=lambda at: at.name
)
def test_the_pair_is_unsafe(path):
    (pair,) = safe_aliases(analyze(load(path))["s"]).pairs
    assert not pair.safe


def test_input_to_an_allocatable_uses_its_allocation():
    assert analyze(load(CASES / "allocatable_filled.f90"))["parse"].summary("v").used


def test_assigning_the_parent_part_preserves_the_rest():
    assert analyze(load(CASES / "class_passed_as_type.f90"))["clear"].summary("self").preserved


def test_the_optimizer_keeps_a_store_that_one_element_does_not_replace():
    assert not optimize(load(CASES / "one_element_dummy.f90")).changes
