import random
import re
from importlib.resources import files
from pathlib import Path

import pytest

from aliasflow.cfg import Builder, InputError, Part, ProcedureValue, Section, Variable
from aliasflow.cfg.expressions import BINARY, UNARY
from aliasflow.frontends import parse
from aliasflow.frontends.flow import dump, statement_text
from tests.support.random_programs import (
    EVERYTHING,
    executable_program,
    random_program,
    random_run,
)
from tests.support.structure import structure

SAMPLE = Path(__file__).with_name("everything.flow").read_text()
KEYWORDS = """global extern language proc in value result overlap synonym local temporary skip use
    def maydef if call end return stop by or and not mod main _ _1""".split()  # noqa: SIM905
ODD = ["", " ", "a b", "a::b", ":", 'q"', "\\", "\n", "#", "7", "07", "é", "p~2", "x.y", "\u2028"]


def assert_round_trip(program):
    text = dump(program)
    again = parse(text)
    assert structure(again) == structure(program), text
    assert dump(again) == text


def test_every_extension_is_printed_as_it_is_written():
    assert dump(parse(SAMPLE)).split() == SAMPLE.split()
    assert_round_trip(parse(SAMPLE))


@pytest.mark.parametrize("name", ["khedker-8.1", "khedker-8.6", "lomet-fig3"])
def test_figures_round_trip(name):
    assert_round_trip(parse(files("aliasflow").joinpath(f"tables/figures/{name}.flow").read_text()))


def test_statements_line_up_and_only_needed_labels_are_shown():
    text = "proc p(x)\n_1: def x -> _2\n_2: if x -> again\nuse x\nagain: skip -> return\nend"
    assert dump(parse(text)).splitlines()[1:-1] == [
        "         def x",
        "         if x -> again, _3",
        "  _3:    use x",
        "  again: skip",
    ]


def test_random_programs_round_trip():
    for seed in range(60):
        assert_round_trip(parse(random_program(seed, **EVERYTHING)))
        assert_round_trip(parse(executable_program(seed, procedures=2, **EVERYTHING)))


def test_a_core_program_comes_out_in_core_syntax():
    for seed in range(30):
        assert not re.search(r'["@?|&~]|::|extern|,\n', dump(parse(random_program(seed))))
    assert '"' not in dump(parse("proc end(value value, use)\nif: use = value -> if\nend"))


def random_term(rng, names, depth):
    def inner():
        return random_term(rng, names, depth - 1)

    def bound():
        return rng.choice([None, inner()])

    match rng.randrange(8 if depth else 2):
        case 0:
            return rng.randint(-2, 2)
        case 1:
            return rng.choice(names)
        case 2:
            return rng.choice(list(UNARY)), inner()
        case 3:
            return "?", *(inner() for _ in range(rng.randrange(3)))
        case 4:
            choices = [rng.choice(names), (inner(), Section(bound(), bound(), bound()))]
            return Part(rng.choice(names), tuple(rng.sample(choices, rng.randrange(3))))
    return rng.choice(list(BINARY)), inner(), inner()


def test_any_expression_and_any_name_round_trip():
    for seed in range(250):
        rng = random.Random(seed)
        names = rng.sample(KEYWORDS + ODD, 4)
        one, other, third, fourth = names
        builder = Builder([Variable(one, type=other), Variable(other, group=third + "_")])
        builder.extern(fourth + "_")
        p = builder.procedure(third or "p", [other, third], fourth, by_value=third)
        p.block(one, uses=names, defines=names, may_define=names, to=names)
        p.assign(other, rng.choice(names), random_term(rng, names, 3))
        p.branch(third, random_term(rng, names, 3), one, other)
        arguments = [random_term(rng, names, 1), None, ProcedureValue(fourth + "_")]
        p.call(fourth, fourth + "_", arguments, exits={one + "_": other})
        assert_round_trip(builder.build())


def test_labels_that_are_objects_get_distinct_names():
    p = (builder := Builder()).procedure("p")
    for label in (1, "1", ("loop", 2), object(), -1, ("entry",)):
        p.block(label, to=label)
    labels = [block.label for block in parse(dump(builder.build()))["p"].blocks]
    assert labels == ["1_", "1", "loop_2", "_4", "-1", "entry_"]


def test_a_statement_can_be_printed_without_its_program():
    inner = parse(SAMPLE)["main::inner"]
    assert statement_text(None, inner, inner.blocks[0]) == "use a, main::a, ::a, x"


def mutated(rng, text):
    tokens = re.findall(r"\w+|[^\S\n]+|[\s\S]", text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, width = rng.randrange(len(tokens)), rng.choice([0, 1, 1, 1, 3])
        donors = rng.choice([tokens, tokens, KEYWORDS, ODD, list("()[],:=@*&?|.-\0\t")])
        tokens[at : at + width] = rng.choices(donors, k=rng.choice([0, 1, 1, 2]))
    return "".join(tokens)


def test_mutated_text_is_refused_with_a_place_or_else_round_trips_and_runs():
    accepted = 0
    for seed in range(1000):
        text = SAMPLE if seed % 2 else random_program(seed, procedures=2, **EVERYTHING)
        try:
            program = parse(mutated(random.Random(seed), text))
        except InputError as error:
            assert error.position.line, (seed, error)
            continue
        assert_round_trip(program)
        if any(procedure.main and not procedure.parent for procedure in program):
            random_run(program, seed, step_limit=50)
        accepted += 1
    assert 50 < accepted < 500
