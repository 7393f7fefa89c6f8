"""The storage behind pointers, as variables that every analysis understands.

Each allocating block has a global aggregate, its *site*. An access through a pointer is to an
unknown element of the one site that the pointer can lead to, or else of a *region*, which overlaps
all that it may be.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, combinations

from aliasflow.cfg.blocks import Assign, Block, Primitive, expressions_of, variables_named
from aliasflow.cfg.building.points_to import OUTSIDE, PointerTargets
from aliasflow.cfg.diagnostics import InputError, Notice, Position
from aliasflow.cfg.expressions import Part, subexpressions
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.rewriting import Substitution
from aliasflow.cfg.variables import Variable

_SITES, _REGIONS = "<memory>", "<region>"
MEMORY = Variable("<outside>", aggregate=True, group=_SITES)
"""The site of what the program did not allocate. Until `separated`, all accesses are to this."""
# Any two regions may overlap, so the pairs grow with the square of this.
_MOST_REGIONS = 256

_Pair = tuple[Variable, Variable]


def allocation_site(procedure: str, number: int, position: Position) -> Variable:
    """The variable for all that one block allocates."""
    return Variable(f"{procedure}#{number}", aggregate=True, group=_SITES, position=position)


def is_memory(variable: Variable) -> bool:
    """Whether a variable is a site or a region."""
    return variable.group in (_SITES, _REGIONS)


def separated(program: Program) -> Program:
    """The program with each access through a pointer in the storage that it may lead to."""
    known = {one.qualified_name: one for one in program.globals if is_memory(one)}
    outside = known.get(MEMORY.qualified_name)
    if outside is None:
        return program
    memory = set(known.values())
    accesses = {
        procedure.name: {
            block.label: list(_indirect(block))
            for block in procedure.blocks
            if not memory.isdisjoint(variables_named(block))
        }
        for procedure in program
    }
    parts = [part for own in accesses.values() for some in own.values() for part in some]
    pointers = PointerTargets(program, _is_indirect)
    pointers.solve(parts, [one for one in program.globals if not is_memory(one)])

    def storage(targets: Iterable[Variable]) -> frozenset[Variable]:
        return frozenset(outside if one is OUTSIDE else one for one in targets)

    targets = {part: storage(pointers.targets(part)) for part in parts}
    # Code with no source touches every global, and by this region whatever has escaped to it.
    escaped = frozenset(one for one in pointers.escaped if one.owner is not None)
    warnings = list(program.warnings)
    if len({some for some in targets.values() if len(some) > 1}) > _MOST_REGIONS:
        targets = dict.fromkeys(targets, frozenset[Variable]().union(*targets.values()))
        message = f"pointers lead to over {_MOST_REGIONS} sets of places; all are taken as one"
        warnings += {Notice(message)}.difference(warnings)
    sets = dict.fromkeys(filter(None, [*targets.values(), escaped]))
    regions = {some: _region(some, known) for some in sets}
    shared: dict[str | None, list[_Pair]] = {}
    for pair in _overlaps(regions):
        shared.setdefault(pair[0].owner, []).append(pair)
    moving = _Moving({part: regions[some] for part, some in targets.items()})

    def moved(procedure: Procedure) -> Procedure:
        own = accesses[procedure.name]
        blocks = tuple([moving.block(at) if at.label in own else at for at in procedure.blocks])
        overlaps = (*_stated(procedure.overlaps), *shared.get(procedure.name, ()))
        is_same = (blocks, overlaps) == (procedure.blocks, procedure.overlaps)
        return procedure if is_same else replace(procedure, blocks=blocks, overlaps=overlaps)

    globals = [one for one in program.globals if one.group != _REGIONS]
    globals += (one for one in regions.values() if one.group == _REGIONS)
    overlaps = [*_stated(program.overlaps), *shared.get(None, ())]
    return Program(map(moved, program), globals, overlaps, warnings)


def _is_indirect(part: Part) -> bool:
    return is_memory(part.variable) and bool(part.selectors)


def _indirect(block: Block) -> Iterator[Part]:
    written = [block.destination] if isinstance(block, Assign) else []
    named = chain(*block.parts) if isinstance(block, Primitive) else expressions_of(block)
    terms = subexpressions([*named, *written])
    return (term for term in terms if isinstance(term, Part) and _is_indirect(term))


def _region(targets: frozenset[Variable], known: Mapping[str, Variable]) -> Variable:
    if len(targets) == 1 and is_memory(only := next(iter(targets))):
        return only
    for formal in sorted((one for one in targets if one.by_reference), key=str):
        cause = "is passed by reference, so its address is not known; pass a pointer instead"
        raise InputError(f"{formal.name} of {formal.owner} {cause}", formal.position)
    names = sorted(one.name if is_memory(one) else one.qualified_name for one in targets)
    region = Variable("|".join(names), aggregate=True, group=_REGIONS)
    return known.get(region.qualified_name, region)


def _overlaps(regions: Mapping[frozenset[Variable], Variable]) -> Iterator[_Pair]:
    """Each pair that may share storage. A procedure's own variable comes first."""
    proper = {targets: one for targets, one in regions.items() if one.group == _REGIONS}
    for targets, region in proper.items():
        yield from ((target, region) for target in sorted(targets, key=str))
    for first, second in combinations(proper, 2):
        if not first.isdisjoint(second):
            yield proper[first], proper[second]


def _stated(overlaps: Iterable[_Pair]) -> Iterator[_Pair]:
    """Those that the user gave, and that an earlier separation did not add."""
    return (pair for pair in overlaps if pair[1].group != _REGIONS)


class _Moving(Substitution):
    def __init__(self, storage: Mapping[Part, Variable]) -> None:
        super().__init__()
        self._storage = storage

    def _rewrite(self, node: object) -> object:
        if isinstance(node, Part) and _is_indirect(node):
            return Part(self._storage[node], self.apply(node.selectors), node.aspect)
        return super()._rewrite(node)
