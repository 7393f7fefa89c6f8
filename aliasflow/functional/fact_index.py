"""The facts that a bit-vector framework gives bits to in each procedure."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property

from aliasflow.cfg import Assign, Block, Branch, Call, Expression, Operation, Part, Variable
from aliasflow.cfg.expressions import leaves_of, subscripts_of, variables_read
from aliasflow.cfg.rewriting import Substitution
from aliasflow.dataflow.variable_set import BitIndex
from aliasflow.fixpoint import iterate
from aliasflow.functional.frameworks import BitVectorFramework
from aliasflow.functional.network import Network

_ANY = Variable("any")


def evaluated(block: Block) -> Iterable[Expression]:
    """What a block evaluates, whoever it calls."""
    if isinstance(block, Assign):
        place = block.destination
        return (block.value, *subscripts_of(place)) if isinstance(place, Part) else (block.value,)
    if isinstance(block, Branch):
        return (block.test,)
    if not isinstance(block, Call):
        return block.uses
    found: list[Expression] = [block.through] if block.through else []
    for argument in block.arguments:
        if isinstance(argument, Part):
            found += subscripts_of(argument)
        elif isinstance(argument, Operation):
            found.append(argument)
    return found


class FactIndex(BitIndex[Expression]):
    """One procedure's facts, in the order of their bits."""

    def __init__(self, facts: Iterable[Expression]) -> None:
        super().__init__(facts)
        self.operands = list(map(_operands, self.members))
        """The variables in each fact, place by place."""
        self._mentions: dict[Variable, list[int]] = {}
        for bit, operands in enumerate(self.operands):
            for variable in operands:
                self._mentions.setdefault(variable, []).append(bit)

    def mentioning(self, variables: Iterable[Variable]) -> list[int]:
        """The bits of the facts that mention any of some variables."""
        return [bit for variable in variables for bit in self._mentions.get(variable, ())]

    def about(self, variables: Set[Variable]) -> list[int]:
        """The bits of the facts that mention some of these variables, and no others."""
        bits = self.mentioning(variables)
        return [bit for bit in bits if all(map(variables.__contains__, self.operands[bit]))]

    def alike(self, bit: int, names: Sequence[Sequence[Variable]]) -> list[int]:
        """The facts that read like one, with any of some `names` in the place of each operand."""
        bits = self.mentioning(names[0])
        if isinstance(self.members[bit], Variable):
            return [other for other in bits if isinstance(self.members[other], Variable)]
        return [
            other
            for other in bits
            if self._shapes[other] == self._shapes[bit]
            and all(
                name in options for name, options in zip(self.operands[other], names, strict=True)
            )
        ]

    @cached_property
    def _shapes(self) -> Sequence[Expression]:
        return list(map(Substitution(dict.fromkeys(self._mentions, _ANY)).apply, self.members))

    def matched(self, other: FactIndex, names: Mapping[Variable, Variable]) -> dict[int, int]:
        """The bit in `other` of each fact that is one there too, under other names."""
        rename = Substitution(names).apply
        renamed = ((bit, rename(self.members[bit])) for bit in self.about(names.keys()))
        return {bit: other.bit[fact] for bit, fact in renamed if fact in other.bit}


def _operands(fact: Expression) -> Sequence[Variable]:
    if isinstance(fact, Variable):
        return (fact,)
    return [leaf for leaf in leaves_of([fact]) if isinstance(leaf, Variable)]


def fact_indexes(network: Network, framework: BitVectorFramework) -> dict[str, FactIndex]:
    """Each procedure's own facts, and those of its callees that are about its variables."""
    program, facts_in = network.program, framework.facts_in
    own: dict[str, list[Expression]] = {}
    outer: dict[str, dict[Expression, None]] = {name: {} for name in network.views}
    for name in network.views:
        expressions = [
            term for block in program.procedures[name].blocks for term in evaluated(block)
        ]
        own[name] = [
            fact for term in (*network.variables[name], *expressions) for fact in facts_in(term)
        ]

    def gathered(name: str) -> dict[Expression, None]:
        follows = frozenset(network.variables[name]).issuperset
        facts = dict.fromkeys(own[name])
        for callee in program.call_graph.callees(name):
            fresh = [fact for fact in outer.get(callee, ()) if fact not in facts]
            facts.update((fact, None) for fact in fresh if follows(variables_read(fact)))
        return facts

    def update(name: str) -> bool:
        known = len(outer[name])
        for fact in gathered(name):
            if isinstance(fact, Operation) and all(
                variable.owner != name for variable in variables_read(fact)
            ):
                outer[name][fact] = None
        return len(outer[name]) != known

    iterate(program.call_graph, network.views, update)
    return {name: FactIndex(gathered(name)) for name in network.views}
