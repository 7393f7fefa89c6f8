"""Constants, copies, available expressions and dead code, for programs from `bril.py`.

Each pass yields edits. A new block carries its new Bril instruction, so nothing is translated back.
"""

from collections import Counter
from dataclasses import replace

from bril import BRIL, LARGEST_LITERAL

from aliasflow import analyze
from aliasflow.cfg import (
    RETURN,
    Assign,
    Branch,
    Call,
    Operation,
    Substitution,
    Variable,
    variables_read,
)
from aliasflow.functional import FLAT, Framework, Lattice, Pef, PrimaryFramework, evaluate, solve
from aliasflow.optimize import Edit, Splice, apply_edits

# Each pass may uncover work for the others. The program is right after any number of rounds.
ROUNDS = 6


def optimized(program):
    """The program after all the passes."""
    flow = analyze(program)
    passes = [merge_copies, fold_constants, reuse_values, propagate_copies, remove_dead_code]
    for _ in range(ROUNDS):
        start = flow
        for each_pass in passes:
            if edits := list(each_pass(flow)):
                flow = flow.updated(apply_edits(flow.program, edits))
        if flow is start:
            break
    return flow.program


def blocks_with_facts(flow, analysis):
    for facts in solve(flow, analysis):
        for block, before, after in facts:
            yield facts.procedure.name, block, before, after


def computes(block):
    """Whether all that a block does is to give a variable a value."""
    is_plain = isinstance(block, Assign) and "dest" in block.instruction
    return is_plain and block.instruction["op"] not in ("alloc", "call")


def assigning(block, value):
    """The same assignment, of a number or of a variable."""
    dest, kind = block.instruction["dest"], block.instruction["type"]
    if isinstance(value, Variable):
        fields = {"op": "id", "args": [value.name]}
    else:
        fields = {"op": "const", "value": bool(value) if kind == "bool" else value}
    return replace(block, value=value, instruction={"dest": dest, "type": kind, **fields})


def fold_constants(flow):
    for name, block, known, _ in blocks_with_facts(flow, "conditional-constants"):
        if known is None:
            yield Edit.removal("unreachable", name, block, RETURN)
        elif isinstance(block, Branch) and block.test in known:
            yield Edit.removal("decided", name, block, block.targets[not known[block.test]])
        elif computes(block) and isinstance(block.value, Operation):
            value = evaluate(block.value, known, BRIL)
            if value is not None and abs(value) < LARGEST_LITERAL:
                yield Edit("folded", name, block, assigning(block, value))


def held(block, value_of):
    """A variable holds the expression that it was given, until an operand may be written."""
    is_repeatable = computes(block) and block.instruction["op"] != "undef"
    return (
        {block.destination: (str(block.instruction["type"]), block.value)} if is_repeatable else {}
    )


HOLDS = Framework(FLAT, "forward", held, mentions=lambda value: variables_read(value[1]))
"""Available expressions, with the variables that hold them. A copy holds another variable."""


def reuse_values(flow):
    for name, block, holds, _ in blocks_with_facts(flow, HOLDS):
        if holds is None or not (wanted := held(block, None)):
            continue
        holders = [holder for holder in holds if holds[holder] == wanted[block.destination]]
        if block.destination.name in holders or block.value is block.destination:
            yield Edit.removal("redundant", name, block)
        elif holders and not isinstance(block.value, Variable):
            holder = flow.program[name].names[holders[0]]
            yield Edit("reused", name, block, assigning(block, holder))


def propagate_copies(flow):
    for name, block, holds, _ in blocks_with_facts(flow, HOLDS):
        if holds is None or block.instruction is None:
            continue
        args, variables = block.instruction.get("args", []), flow.program[name].names
        sources = {variables[arg]: source_of(variables[arg], holds) for arg in args}
        if any(source is not copy for copy, source in sources.items()):
            new = Substitution(sources).block(block)
            instruction = {**new.instruction, "args": [sources[variables[a]].name for a in args]}
            new = replace(new, instruction=instruction)
            if "dest" in instruction:
                new = written_to(new, variables[instruction["dest"]])
            yield Edit("propagated", name, block, new)


def source_of(variable, holds):
    while variable in holds and isinstance(holds[variable][1], Variable):
        variable = holds[variable][1]
    return variable


def written_to(block, variable):
    """The same assignment or call, with another destination."""
    block = replace(block, instruction={**block.instruction, "dest": variable.name})
    if isinstance(block, Call):
        return replace(block, arguments=(*block.arguments[:-1], variable))
    return replace(block, destination=variable)


def merge_copies(flow):
    """`t = a + b` and then `x = t` become `x = a + b`, if `t` is not read again."""
    for live in solve(flow, "live"):
        procedure, merged = live.procedure, set()
        ways_in = Counter(target for block in procedure.blocks for target in block.targets)
        ways_in[procedure.blocks[0].label] += 1
        for block in procedure.blocks:
            dest, (following, *_) = (block.instruction or {}).get("dest"), block.targets
            if not dest or block.label in merged or following == RETURN or ways_in[following] > 1:
                continue
            copy, later = procedure.blocks[procedure.index[following]], live.after(following)
            is_copy = computes(copy) and copy.value is procedure.names[dest]
            if is_copy and following not in merged and later is not None and dest not in later:
                merged.update([block.label, following])
                new = replace(written_to(block, copy.destination), targets=copy.targets)
                yield Splice("merged", procedure.name, (block, copy), (new,))


def is_removable(block):
    operation = block.value if computes(block) else None
    if isinstance(operation, Operation):
        return not (operation.own.may_fail if operation.own else operation.operator == "/")
    return operation is not None


def feeds(block):
    """As for `faint`, but a store or a division stays, and so needs all its operands."""
    return [(used, Pef(block.destination)) for used in block.uses] if is_removable(block) else []


UNNEEDED = PrimaryFramework(Lattice(True, False, min), "backward", feeds)


def remove_dead_code(flow):
    for name, block, _, unneeded in blocks_with_facts(flow, UNNEEDED):
        if is_removable(block) and unneeded is not None and block.destination in unneeded:
            yield Edit.removal("dead", name, block)
