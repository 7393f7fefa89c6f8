"""No run of a generated program contradicts a verdict or a summary."""

import shutil

import pytest

from aliasflow.frontends.llvm import pointers
from aliasflow.sections.dependence import Dependences
from tests.support.c_programs import generate
from tests.support.c_trials import Library

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


def contradictions(seeds, folder):
    programs = list(map(generate, seeds))
    library = Library(programs, folder)
    return (found for program in programs for found in library.contradictions(program))


@pytest.mark.parametrize("first", [0, 10, 20])
def test_no_run_contradicts_an_answer(first, tmp_path):
    assert list(contradictions(range(first, first + 10), tmp_path)) == []


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (Dependences, "_carries", lambda *_: False),
        (pointers.PointsTo, "_put", lambda *_: None),
        (pointers, "_CARRYING", ()),
    ],
    ids=["loops carry nothing", "stored pointers are lost", "selected pointers are lost"],
)
def test_the_runs_catch_a_fault(owner, name, fault, tmp_path, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    batches = (contradictions(range(first, first + 10), tmp_path) for first in range(0, 200, 10))
    assert any(map(any, batches))
