"""What a finding says can never happen does not happen in a run."""

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import check
from aliasflow.optimize import Observer
from tests.support.random_programs import EVERYTHING, executable_program, random_program, random_run


class Chains(Observer):
    """Notes the lines whose stores are read, and those whose first read finds a variable set."""

    def __init__(self):
        self.last_store, self.live, self.found_set = {}, set(), set()
        self.first_reads = {}

    def write(self, frame, variable, cell):
        self.last_store[id(cell)] = cell, frame.block.position.line

    def read(self, frame, variable, cell):
        place = frame.block.position.line, variable.name
        if is_set := id(cell) in self.last_store:
            self.live.add(self.last_store[id(cell)][1])
        if self.first_reads.setdefault((id(cell), place), (cell, is_set))[1]:
            self.found_set.add(place)


@pytest.mark.parametrize("generate", [random_program, executable_program])
@pytest.mark.parametrize("switches", [{}, EVERYTHING], ids=["core", "all"])
def test_no_run_reads_a_dead_store_or_finds_an_unset_local_set(generate, switches):
    findings = 0
    for seed in range(30):
        program = parse(generate(seed, **switches))
        chains = Chains()
        for run in range(5):
            random_run(program, run, observer=chains)
        for finding in check(analyze(program), select=["dead-store", "unset-use"]):
            line = finding.position.line
            if finding.rule == "dead-store":
                assert line not in chains.live, (seed, finding)
            elif finding.trace[-1].position == finding.position:
                assert (line, *finding.variables) not in chains.found_set, (seed, finding)
            findings += 1
    assert findings > 20
