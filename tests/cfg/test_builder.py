from dataclasses import dataclass

import pytest

from aliasflow.cfg import RETURN, STOP, Builder, Dimension, Exit, InputError, Variable
from aliasflow.frontends import parse
from aliasflow.optimize import run
from tests.support.structure import structure


@dataclass(eq=False)
class Instruction:
    text: str


def test_the_builder_and_the_reader_make_the_same_program():
    builder = Builder(globals=["g", Variable("v", aggregate=True, shape=(Dimension(0, "g"),))])
    builder.extern("log")
    builder.summary("scale", ["x", "n"], by_value="n", uses=["x", "n"], may_define="x")
    p = builder.procedure("p", ["x", Variable("f", type="proc")], locals={"u", "t"})
    p.assign("top", (".", ("[]", "v", "x"), "next"), ("+", ("-", "x"), ("?", "g")))
    p.branch(None, ("<", "t", 3), then="top")
    p.call(None, ["scale", "log"], [("+", "t"), None], to=[RETURN, "top"], exits={"no": STOP})
    p.call(None, through="f", arguments=[("&", "log")], to=Exit("fail"))
    text = """
        global g, v[0..g]
        extern log
        proc scale(x, value n) @external
          summary: use x, n maydef x
        end
        proc p(x, f: proc)
          local t, u
          top: v[x].next = -x + ?(g)
          if t < 3 -> top
          call scale | log((t), -) -> return, top, no: stop
          call *f(&log) -> return fail
        end"""
    assert structure(builder.build()) == structure(parse(text))


def test_labels_stay_the_users_own_objects():
    labels = [Instruction("load"), ("loop", 1), 0, frozenset(), Instruction("load")]
    p = Builder().procedure("p")
    for label in labels:
        p.block(label, to=labels[1])
    blocks = p.build().blocks
    assert all(block.label is label for block, label in zip(blocks, labels, strict=True))
    assert all(block.targets[0] is labels[1] for block in blocks)


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda p: p.block(7, uses=["totl"]), "block 7 of p: no variable 'totl' in p; did you"),
        (lambda p: p.block(7, to=8), "block 7 of p: no label 8"),
        (lambda p: p.block(7, to=[]), "block 7 of p: it has no target"),
        (lambda p: p.block(7, defines=[3]), "block 7 of p: a variable is given by its name"),
        (lambda p: p.block([7]), "block [7] of p: [7] is not hashable"),
        (lambda p: p.block("entry"), "block 'entry' of p: this label is reserved"),
        (lambda p: [p.block(7), p.block(7)], "block 7 of p: another block has the same label"),
        (lambda p: p.call(7, "printf"), "block 7 of p: no procedure 'printf'; define it, or"),
        (lambda p: p.call(7, "p"), "block 7 of p: p takes 1 arguments, not 0"),
        (lambda p: p.call(7, through="total"), "block 7 of p: total is called, but is not of"),
        (lambda p: p.assign(7, 1, 2), "block 7 of p: 1 cannot be assigned to"),
        (lambda p: p.assign(7, "total", ("<<", 1, 2)), "no operator '<<' takes 2 operands"),
        (lambda p: p.assign(7, "total", 1.5), "block 7 of p: 1.5 is no expression"),
    ],
)
def test_a_malformed_graph_is_refused_with_the_block_and_the_cause(add, message):
    p = Builder().procedure("p", ["total"])
    with pytest.raises(InputError) as caught:
        add(p)
        p.build()
    assert message in str(caught.value)


BASE = parse("global g\nproc main()\ncall p(g)\nuse g\nend\nproc p(x) @public\nx = 1\nend")


def test_a_replacement_uses_the_programs_own_variables_and_keeps_its_flags():
    p = Builder(base=BASE).procedure("p", ["x"])
    p.assign(1, "x", ("+", "g", 2))
    replacement = p.build()
    assert replacement.public
    assert (replacement.formals, replacement.blocks[0].uses) == (BASE["p"].formals, BASE.globals)
    assert (run(BASE).output, run(BASE.replace(replacement)).output) == ((1,), (2,))


def test_a_procedure_and_its_caller_can_change_their_arguments_together():
    builder = Builder(["h"], base=BASE)
    builder.procedure("p").assign(1, "h", 3)
    main = builder.procedure("main")
    main.call(1, "p")
    main.block(2, uses=["g", "h"])
    assert run(builder.build()).output == (0, 3)
