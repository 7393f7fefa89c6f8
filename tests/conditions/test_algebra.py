import pickle

from aliasflow import UNALIASED, Aliased, Interferes, MayAliased, parse
from aliasflow.conditions import G


def test_conditions_print_in_the_papers_notation():
    assert str(UNALIASED) == str(Aliased()) == "∅"
    assert str(Aliased("P3", "P2")) == "E({P2, P3})"
    assert str(MayAliased("c") & Interferes("b") & Aliased("a")) == "E({a}) ∧ I({b}) ∧ M({c})"


def test_conjunction_is_a_union_of_names():
    assert Aliased("a") & Aliased("b") == Aliased("b", "a")
    assert Aliased("a") & UNALIASED == Aliased("a") != Interferes("a")
    assert len({Aliased("a", "b"), Aliased("b") & Aliased("a")}) == 1


def test_a_condition_survives_pickling():
    assert pickle.loads(pickle.dumps(MayAliased("a"))) == MayAliased("a")


def test_g_keeps_globals_and_hosts_variables_only():
    program = parse("global g\nproc outer(h)\nend\nproc inner(x) in outer\n local t\nend")
    condition = Aliased("g", "h", "x") & MayAliased("t", "elsewhere")
    assert G(program.scope(program["inner"]), condition) == Aliased("g", "h")
