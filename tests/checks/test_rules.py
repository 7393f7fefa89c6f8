"""Small programs must give exactly the findings that their `expect` comments name."""

import re
from pathlib import Path

import pytest

from aliasflow import InputError, analyze, load, parse
from aliasflow.checks import check

HERE = Path(__file__).parent
LANGUAGES = {".pas": "pascal", ".c": "c"}
CASES = {
    "callee_reads_unset.f": ["unset-use"],
    "dead_store.f": ["dead-store"],
    "disjoint_parts.f": [],
    "intent_inout.f90": ["alias-hazard"],
    "intent_out_read_first.f90": ["alias-hazard"],
    "overlapping_parts.f": ["alias-hazard"],
    "quick_return.f": ["intent-out-unset", "intent-in-written"],
    "read_then_write.f": ["alias-nonconforming"],
    "set_on_some_paths.f": [],
    "through_common.f": ["alias-hazard"],
    "through_module.f90": ["alias-hazard"],
    "two_calls_deep.f": ["alias-hazard"],
    "write_then_read.f": ["alias-hazard"],
}


def programs():
    for file in sorted((HERE / "programs").iterdir()):
        _, *pieces = re.split(
            r"^(?:[!{]|//) === (.*?)(?: })?\n", file.read_text(), flags=re.MULTILINE
        )
        for title, text in zip(pieces[::2], pieces[1::2], strict=True):
            yield pytest.param(file.name, text, id=f"{file.stem}: {title}")


def case(name, **options):
    return check(analyze(load(HERE / "cases" / name)), **options)


def rules(findings):
    return [finding.rule for finding in findings]


@pytest.mark.parametrize(("file", "text"), list(programs()))
def test_a_program_gives_what_its_comments_expect(file, text):
    expected = [
        (number, rule)
        for number, line in enumerate(text.splitlines(), start=1)
        for rule in re.findall(r"expect ([a-z-]+)", line)
    ]
    program = parse(text, LANGUAGES.get(Path(file).suffix, "fortran"), file=file)
    assert not program.warnings or "unknown" in text
    findings = check(analyze(program), notes=True)
    assert [(finding.position.line, finding.rule) for finding in findings] == expected
    assert all(finding.trace for finding in findings)
    assert check(analyze(program)) == [found for found in findings if found.severity != "note"]


@pytest.mark.parametrize("name", sorted(path.name for path in (HERE / "cases").iterdir()))
def test_a_case_gives_exactly_its_rules(name):
    assert rules(case(name)) == CASES[name]


def test_a_trace_has_the_calls_the_write_and_the_read():
    (finding,) = case("two_calls_deep.f")
    assert (finding.procedure, finding.variables, finding.position.line) == ("p", ("x",), 4)
    assert [(step.procedure, step.position.line, step.note) for step in finding.trace] == [
        ("p", 4, "'mid' is called with 'x' as 'u' and 'x' as 'v'"),
        ("mid", 9, "'s' is called with 'u' as 'a' and 'v' as 'b'"),
        ("s", 13, "'a' is written here"),
        ("s", 14, "'b' is read here"),
    ]


def test_a_trace_shows_the_way_round_a_loop():
    (finding,) = case("overlapping_parts.f")
    assert [step.position.line for step in finding.trace] == [4, 11, 10, 11]


def test_rules_are_chosen_by_name():
    assert rules(case("set_on_some_paths.f", notes=True)) == ["maybe-unset-use"]
    assert rules(case("set_on_some_paths.f", select=["maybe-unset-use"])) == ["maybe-unset-use"]
    assert rules(case("quick_return.f", select="intent-out-unset")) == ["intent-out-unset"]
    assert rules(case("quick_return.f", ignore=["intent-out-unset"])) == ["intent-in-written"]
    assert case("write_then_read.f", procedures=["S"]) == []
    with pytest.raises(InputError, match="did you mean 'dead-store'"):
        case("dead_store.f", ignore=["deadstore"])


def test_a_store_that_a_hazard_hides_is_not_dead_when_the_hazard_is_ignored():
    assert case("write_then_read.f", select=["dead-store"]) == []


def test_a_long_chain_of_calls_needs_no_deep_stack():
    depth = 1100
    chain = "".join(f"proc p{at}(a, b)\n call p{at + 1}(a, b)\nend\n" for at in range(depth))
    ends = f"proc p{depth}(a, b)\n def a\n use b\nend\n"
    ends += "proc main()\n local x\n def x\n call p0(x, x)\nend"
    (finding,) = check(analyze(parse(chain + ends)))
    assert len(finding.trace) == depth + 3
