from aliasflow.tables import compute
from aliasflow.tables.model import Erratum, Table, TableCell
from tests.support.command_line import aliasflow


def test_lomets_tables_match_the_print_but_for_two_bits():
    counts = {at.name: (at.cells, at.misprints, at.mismatches) for at in compute("lomet")}
    assert counts == {
        "lomet-1": (62, 0, 0),
        "lomet-2": (943, 2, 0),
        "lomet-examples": (24, 0, 0),
        "lomet-fig3": (6, 0, 0),
        "lomet-fig4": (6, 0, 0),
        "lomet-pe": (2, 0, 0),
        "lomet-ue": (2, 0, 0),
    }


def test_a_fault_in_the_engine_would_show_as_mismatches(monkeypatch):
    monkeypatch.setattr("aliasflow.reach.queries.layout.RR2", lambda names, is_killed: names)
    assert compute("lomet-1")[0].mismatches > 0


def test_an_erratum_excuses_only_the_value_that_it_explains():
    erratum = Erratum("1", "because")
    table = Table(
        "t", "t", ["a", "b"], [[TableCell("1", "0", erratum), TableCell("2", "0", erratum)]]
    )
    assert (table.misprints, table.mismatches) == (1, 1)


def test_the_command_fails_if_a_cell_mismatches(monkeypatch):
    assert aliasflow("tables", "lomet-2").exit_code == 0
    monkeypatch.setattr(TableCell, "is_misprint", False)
    result = aliasflow("tables", "lomet-2")
    assert (result.exit_code, "2 mismatches" in result.stdout) == (1, True)
