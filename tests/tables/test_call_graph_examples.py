"""Each formula of Barth and of CIN-7 is precise on just the examples that its paper says."""

import pytest

from aliasflow.tables import compute
from aliasflow.tables.call_graph_examples import TABLES


@pytest.mark.parametrize("name", TABLES)
def test_the_computed_table_agrees_with_the_paper(name):
    (table,) = compute(name)
    assert table.cells >= 6
    assert not list(table.differences())


def test_the_runs_find_that_only_the_examples_of_sharing_and_binding_modify_x():
    tables = [*compute("barth-scope"), *compute("barth-sharing"), *compute("cin7")]
    modifying = {row[0] for table in tables for row in table.rows if row[1] == "yes"}
    assert modifying == {"cin7-parameter.pas", *(f"barth-sharing-{at}.pas" for at in "123")}
