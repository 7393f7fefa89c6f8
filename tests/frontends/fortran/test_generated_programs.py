"""No compiled run of a generated program contradicts an answer, unless a fault is put back in."""

import shutil
from operator import neg, not_

import pytest

from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.statements import transfers
from aliasflow.frontends.fortran.names.symbols import ANY_TYPE, Generic, generic_key
from tests.support.fortran_programs import generate
from tests.support.fortran_trials import Batch

pytestmark = pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")


@pytest.mark.parametrize("first", [0, 40])
def test_runs_agree_with_constants_dead_stores_and_safe_pairs(first, tmp_path):
    batch = Batch([generate(seed) for seed in range(first, first + 40)], tmp_path)
    assert not [(at.seed, found) for at in batch.programs for found in batch.contradictions(at)]
    assert min(batch.counts[kind] for kind in ("constants", "removals", "safe pairs")) > 100


def nothing(*arguments, **options):
    return ()


def written_without_allocation(body, value, written=Emitter.written):
    return written(body, value._replace(dynamic=False))


def every_item_set(body, keyword, items, effects, certain, lay=transfers._items):
    return lay(body, keyword, items, effects, True)


def generic_never_hidden(scope, name):
    return iter([found] if isinstance(found := scope.find(generic_key(name)), Generic) else [])


# For each feature: what to replace under `aliasflow.frontends`, so that a safeguard is gone.
FAULTS = {
    "allocation": {"fortran.lowering.body.Emitter.written": written_without_allocation},
    "arrays": {
        "fortran.lowering.statements.constructs.repeat": nothing,
        "fortran.lowering.statements.assignments.repeat": nothing,
        "fortran.lowering.statements.sequence.repeat": nothing,
        "fortran.lowering.intrinsics.read_again": nothing,
    },
    "records": {"fortran.lowering.statements.assignments.read_again": nothing},
    "polymorphism": {
        "fortran.lowering.calls._sees_only_a_part": nothing,
        "fortran.names.constants.UNLIMITED": ANY_TYPE,
    },
    "pointers": {
        "fortran.lowering.statements.pointers._has_pointer_dummy": nothing,
        "fortran.lowering.program._with_their_arguments": nothing,
    },
    "names": {
        "fortran.names.symbols.ScopingUnit.generics": generic_never_hidden,
        "fortran.names.declarations._declare_by_access": nothing,
        "fortran.syntax.headers.binding_label": lambda attributes, name: "",
        "fortran.lowering.callees.SUBROUTINES": (),
    },
    "storage": {"fortran.lowering.body.as_declared": lambda value: value},
    "constants": {"fortran.names.constants._complex_kind": lambda parts, scope: 4},
    "preprocessor": {"preprocessor.conditions._UNARY": {"-": neg, "~": not_}},
    "openmp": {
        "fortran.syntax.files.parallel_builds": nothing,
        "fortran.lowering.statements.directives.Regions.weakened": lambda regions, blocks: blocks,
    },
    "input": {"fortran.lowering.statements.transfers._items": every_item_set},
}


@pytest.mark.parametrize("feature", FAULTS)
def test_the_runs_catch_a_fault_that_is_put_back(feature, tmp_path, monkeypatch):
    choice = (["input"], feature) if feature in ("arrays", "records") else ([feature], None)
    batch = Batch([generate(seed, *choice) for seed in range(50)], tmp_path)
    for name, fault in FAULTS[feature].items():
        with monkeypatch.context() as patch:
            patch.setattr(f"aliasflow.frontends.{name}", fault)
            culprit = next((at for at in batch.programs if any(batch.contradictions(at))), None)
        assert culprit, name
        assert not list(batch.contradictions(culprit))
