"""Allocations and pointers, held against a plain execution with real addresses."""

from random import Random

import pytest

from aliasflow import Builder, InputError, analyze, dump, parse
from aliasflow.cfg import base_of
from aliasflow.cfg.building import memory
from aliasflow.functional import solve

NAMES = ["p", "q", "r", "s", "g"]
KINDS = ["new", "new", "address", "copy", "offset", "load", "load", "store", "store", "call"]


def random_code(seed):
    """Straight-line procedures, each of which may call the later ones."""
    random = Random(seed)
    return {
        name: [
            (kind, random.choice(NAMES), random.choice(NAMES), random.choice(callees or [None]))
            for kind in random.choices(KINDS if callees else KINDS[:-1], k=12)
        ]
        for name, callees in {"main": ["f", "h"], "f": ["h"], "h": []}.items()
    }


def built(code):
    builder = Builder(["g"])
    for name, steps in code.items():
        procedure = builder.procedure(name, "p", ["q", "r", "s"], by_value="p", result="out")
        for label, (kind, one, other, callee) in enumerate(steps):
            values = {"address": ("address", other), "copy": other, "load": ("*", other)}
            if kind == "new":
                procedure.allocate(label, one)
            elif kind == "call":
                procedure.call(label, callee, [other], result=one)
            elif kind == "store":
                procedure.assign(label, ("*", one), other)
            else:
                procedure.assign(label, one, values.get(kind, ("offset", other, one)))
        procedure.returns("ret", "q")
    return builder.build()


class Box:
    def __init__(self, held=None):
        self.held = held


def accesses(code):
    """Each load and store of a run, as its procedure, its label and the box that it touches."""
    found, shared = [], Box()

    def call(name, argument):
        boxes = {"p": Box(argument), "q": Box(), "r": Box(), "s": Box(), "g": shared}
        for label, (kind, one, other, callee) in enumerate(code[name]):
            one, other = boxes[one], boxes[other]
            if kind == "store" and one.held:
                found.append((name, label, one.held))
                one.held.held = other.held
            elif kind == "load" and other.held:
                found.append((name, label, other.held))
                one.held = other.held.held
            elif kind == "call":
                one.held = call(callee, other.held)
            elif kind not in ("load", "store"):
                one.held = {"new": Box(), "address": other}.get(kind, other.held)
        return boxes["q"].held

    call("main", Box())
    return found


@pytest.mark.parametrize("most_regions", [256, 1])
def test_accesses_that_meet_in_a_run_are_to_variables_that_overlap(most_regions, monkeypatch):
    monkeypatch.setattr(memory, "_MOST_REGIONS", most_regions)
    met = apart = warned = 0
    for seed in range(150):
        code = random_code(seed)
        program, touched = built(code), []
        warned += len(program.warnings)
        for name, label, box in accesses(code):
            block = program[name].blocks[program[name].index[label]]
            part = block.destination if code[name][label][0] == "store" else block.value
            touched.append((base_of(part), box))
        for one, box in touched:
            for other, its_box in touched:
                may_meet = one is other or {(one, other), (other, one)} & set(program.overlaps)
                assert may_meet or box is not its_box, seed
                met, apart = met + (box is its_box and one is not other), apart + (not may_meet)
    assert (met > 50 and apart > 200 and not warned) if most_regions > 1 else warned


def with_an_address(add):
    builder = Builder()
    builder.extern("unknown")
    builder.procedure("set", "to", by_value="to").assign(1, ("*", "to"), 5)
    builder.procedure("get", "of", by_value="of").block(1, uses=[("*", "of")])
    main = builder.procedure("main", locals=["x", "y", "p", "q"])
    main.assign("point", "p", ("address", "x"))
    main.allocate("new", "q")
    main.assign("x", "x", 1)
    main.assign("y", "y", 2)
    add(main)
    return builder.build()


@pytest.mark.parametrize(
    ("add", "changes", "reads"),
    [
        (lambda main: main.assign(9, ("*", "p"), 5), True, False),
        (lambda main: main.assign(9, ("*", "q"), 5), False, False),
        (lambda main: main.assign(9, ("*", 4096), 5), True, False),
        (lambda main: main.call(9, "set", ["p"]), True, False),
        (lambda main: main.call(9, "get", ["p"]), False, True),
        (lambda main: main.call(9, "unknown", [("+", "p")]), True, True),
        (lambda main: main.call(9, "unknown", [("+", "q")]), False, False),
    ],
)
def test_a_variable_is_reached_through_its_address(add, changes, reads):
    original = with_an_address(add)
    for program in (original, parse(dump(original))):
        known = solve(program, "constants")["main"].before("return")
        assert known == ({"y": 2} if changes else {"x": 1, "y": 2})
        assert ("x" in solve(program, "live")["main"].after("y")) == reads


def test_a_pointer_from_an_outside_caller_may_be_any_other_from_there():
    builder = Builder()
    p = builder.procedure("p", ["a", "b"], ["own", "x"], by_value=["a", "b"])
    p.allocate("new", "own")
    p.assign("theirs", ("*", "a"), 1)
    p.assign("ours", ("*", "own"), 2)
    p.assign("load", "x", ("*", "b"))
    flow = analyze(builder.build())["p"]
    loaded = flow.procedure.blocks[3].value.variable
    assert {found.block for found in flow.reach(loaded, before="load")} == {"entry", "theirs"}


def test_a_replacement_that_redirects_a_pointer_separates_memory_again():
    builder = Builder(["p", "q"])
    main = builder.procedure("main")
    main.allocate(1, "p")
    main.allocate(2, "q")
    main.call(3, "change")
    main.assign("store", ("*", "p"), 1)
    builder.procedure("change").block(1)
    base = builder.build()

    def changed(value):
        builder = Builder(base=base)
        change = builder.procedure("change")
        change.assign(1, "p", value)
        return builder, change

    assert changed(("offset", "p", 1))[1].build().name == "change"
    builder, change = changed("q")
    assert "main#2" in analyze(builder.build())["main"].may_change("store")
    assert "main#2" not in analyze(base)["main"].may_change("store")
    with pytest.raises(InputError, match="change changes where pointers may lead"):
        change.build()


def test_the_address_of_a_reference_formal_is_refused():
    p = Builder().procedure("p", ["x"])
    p.assign(1, ("*", ("address", "x")), 1)
    with pytest.raises(InputError, match="x of p is passed by reference"):
        p.build()
